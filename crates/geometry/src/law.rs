use crate::{Direction, Norm, kernels};

/// A distribution of directions e with E eeᵀ = I/n.
///
/// The convergence theorems also need ‖e‖₂ = 1 and the two inequalities under [`rho`](Self::rho).
///
/// ```
/// use ardfds_geometry::{Direction, DirectionLaw, Norm};
///
/// /// One coordinate axis at a time.
/// struct Axes;
///
/// impl DirectionLaw for Axes {
///     fn sample(&self, seed: u64, direction: &mut Direction) {
///         direction.set_with(|e| e[(seed % e.len() as u64) as usize] = 1.0);
///     }
///
///     fn rho(&self, _dim: usize, _q: Norm) -> f64 {
///         1.0
///     }
/// }
///
/// let mut e = Direction::new(3);
/// Axes.sample(4, &mut e);
/// assert_eq!(e.to_vec(), [0.0, 1.0, 0.0]);
/// ```
pub trait DirectionLaw: Sync {
    /// Overwrites `direction` with a draw. The same seed must give the same direction, because
    /// workers rebuild directions from their seeds.
    fn sample(&self, seed: u64, direction: &mut Direction);

    /// A constant ρₙ with E‖e‖²_q ≤ ρₙ and E[⟨s, e⟩²‖e‖²_q] ≤ 6ρₙ‖s‖₂²/n for every s, where q ≥ 2.
    fn rho(&self, dim: usize, q: Norm) -> f64;
}

impl<D: DirectionLaw + ?Sized> DirectionLaw for &D {
    fn sample(&self, seed: u64, direction: &mut Direction) {
        (**self).sample(seed, direction);
    }

    fn rho(&self, dim: usize, q: Norm) -> f64 {
        (**self).rho(dim, q)
    }
}

/// The built-in direction laws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Directions {
    /// Independent entries ±1/√n. ρₙ = n^(2/q − 1) exactly, for every n.
    #[default]
    Signs,
    /// Uniform on the unit sphere, as in the paper. Its Lemma 1 gives
    /// ρₙ = min{q − 1, 16 ln n − 8}·n^(2/q − 1) for n ≥ 8. Below that ρₙ = 1, since ‖e‖_q ≤ 1.
    Sphere,
    /// N(0, I/n), so that √n·e is a standard normal vector. Only the mean of ‖e‖₂² is 1, so the
    /// paper's theorems do not cover it. It shares the sphere's ρₙ.
    Gaussian,
}

impl DirectionLaw for Directions {
    #[inline]
    fn sample(&self, seed: u64, direction: &mut Direction) {
        match self {
            Self::Signs => direction.draw_signs(seed),
            Self::Sphere => {
                let normals = direction.draw_normals(seed);
                direction.factor = kernels::dot(normals, normals).sqrt().recip();
            }
            Self::Gaussian => {
                direction.draw_normals(seed);
                direction.factor = direction.unit;
            }
        }
    }

    fn rho(&self, dim: usize, q: Norm) -> f64 {
        let (n, q) = (dim as f64, q.exponent());
        let of_signs = libm::pow(n, 2.0 / q - 1.0);
        match self {
            // Below q = 2, signs have the largest norm of all unit vectors.
            _ if q <= 2.0 => of_signs,
            Self::Signs => of_signs,
            _ if dim < 8 => 1.0,
            _ => (q - 1.0).min(16.0 * libm::log(n) - 8.0) * of_signs,
        }
    }
}
