use ardfds_geometry::Direction;
use ardfds_geometry::kernels::{self, Vector};

use crate::{Error, Prox, Setup, check};

/// A point z that takes mirror steps.
///
/// It is stored as its dual point s = ∇d(z). A step is then s ← s − αg, and z is one mirror map
/// away, with no round trip through ∇d to lose digits in.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Mirror<P> {
    prox: P,
    dual: Vector,
}

impl<P: Prox> Mirror<P> {
    /// The point `start` under `prox`.
    pub fn new(prox: P, start: &[f64]) -> Result<Self, Error> {
        check(start, prox.center().len())?;
        let dual = prox.gradient(start)?;
        check(&dual, start.len())?;
        Ok(Self { prox, dual: dual[..].into() })
    }

    /// z ← argmin over u of { α⟨g, u − z⟩ + V\[z\](u) }. On an error z is unchanged.
    pub fn step(&mut self, alpha: f64, g: &[f64]) -> Result<(), Error> {
        check(g, self.dual.len())?;
        if !alpha.is_finite() {
            return Err(Error::Step(alpha));
        }
        kernels::axpy(&mut self.dual, -alpha, g);
        Ok(())
    }

    /// The solvers' unchecked, fused [`step`](Self::step) with g = e. The new z is
    /// c + factor·`shape`, where the factor is returned.
    #[doc(hidden)]
    #[inline]
    pub fn step_along(&mut self, alpha: f64, e: &Direction, shape: &mut [f64]) -> f64 {
        self.prox.advance(&mut self.dual, -alpha, e, shape)
    }

    /// z, in a new vector.
    pub fn point(&self) -> Vec<f64> {
        let mut z = vec![0.0; self.dual.len()];
        self.write_point(&mut z);
        z
    }

    /// [`point`](Self::point) into a slice of the dimension's length.
    #[doc(hidden)]
    pub fn write_point(&self, z: &mut [f64]) {
        let factor = self.prox.mirror_map(&self.dual, z);
        z.iter_mut().zip(self.prox.center()).for_each(|(z, c)| *z = c + factor * *z);
    }

    /// The dual point s = ∇d(z).
    pub fn dual(&self) -> &[f64] {
        &self.dual
    }

    /// The prox-function.
    pub fn prox(&self) -> &P {
        &self.prox
    }
}

impl Mirror<Setup> {
    /// Moves z to `point` in place, for a solver that restarts. The 1-norm set-up is centred anew
    /// there, unless `euclidean` turns it into the Euclidean one about its old centre.
    #[doc(hidden)]
    pub fn restart(&mut self, point: &[f64], euclidean: bool) {
        self.prox.restart(point, euclidean);
        let offsets = point.iter().zip(self.prox.center()).map(|(z, c)| z - c);
        self.dual.iter_mut().zip(offsets).for_each(|(s, offset)| *s = offset);
    }
}
