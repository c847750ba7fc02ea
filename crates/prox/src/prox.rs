use ardfds_geometry::{Direction, Norm};

use crate::{Error, check};

/// A prox-function d: 1-strongly convex in [`norm`](Self::norm), and least at its centre, where it
/// is zero.
pub trait Prox {
    /// The norm ‖·‖ₚ in which d is 1-strongly convex.
    fn norm(&self) -> Norm;

    /// The point c where d is least. Its length is the dimension.
    fn center(&self) -> &[f64];

    /// d(x).
    fn value(&self, x: &[f64]) -> Result<f64, Error>;

    /// ∇d(x).
    fn gradient(&self, x: &[f64]) -> Result<Vec<f64>, Error>;

    /// The inverse of ∇d. Writes `shape` and returns a factor such that the point whose gradient is
    /// `dual` is c + factor·shape. Both slices have the dimension's length.
    ///
    /// The factor is kept apart because it depends on every coordinate, so applying it here would
    /// cost another pass.
    fn mirror_map(&self, dual: &[f64], shape: &mut [f64]) -> f64;

    /// dual ← dual + step·e, then [`mirror_map`](Self::mirror_map). Override it to fuse the two.
    fn advance(&self, dual: &mut [f64], step: f64, e: &Direction, shape: &mut [f64]) -> f64 {
        e.add_to(step, dual);
        self.mirror_map(dual, shape)
    }

    /// The Bregman divergence V\[z\](x) = d(x) − d(z) − ⟨∇d(z), x − z⟩.
    fn divergence(&self, z: &[f64], x: &[f64]) -> Result<f64, Error> {
        check(x, self.center().len())?;
        let gradient = self.gradient(z)?;
        let linear: f64 = gradient.iter().zip(x).zip(z).map(|((g, x), z)| g * (x - z)).sum();
        Ok(self.value(x)? - self.value(z)? - linear)
    }
}

impl<P: Prox + ?Sized> Prox for &P {
    fn norm(&self) -> Norm {
        (**self).norm()
    }

    fn center(&self) -> &[f64] {
        (**self).center()
    }

    fn value(&self, x: &[f64]) -> Result<f64, Error> {
        (**self).value(x)
    }

    fn gradient(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        (**self).gradient(x)
    }

    fn mirror_map(&self, dual: &[f64], shape: &mut [f64]) -> f64 {
        (**self).mirror_map(dual, shape)
    }

    fn advance(&self, dual: &mut [f64], step: f64, e: &Direction, shape: &mut [f64]) -> f64 {
        (**self).advance(dual, step, e, shape)
    }

    fn divergence(&self, z: &[f64], x: &[f64]) -> Result<f64, Error> {
        (**self).divergence(z, x)
    }
}
