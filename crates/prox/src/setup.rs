use std::ops::RangeInclusive;

use ardfds_geometry::kernels::{self, Vector};
use ardfds_geometry::{Direction, Norm};

use crate::{Error, Prox, check};

/// Where Σ|sᵢ|ʳ⁺¹ lands in this range, no power overflowed and none that matters underflowed.
const SAFE_SUM: RangeInclusive<f64> = 1e-250..=1e250;

/// The choice of r in the 1-norm set-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Exponent {
    /// r = ⌈ln n⌉, so that the mirror map's power is a few multiplications.
    #[default]
    Integer,
    /// r = ln n, as in the paper.
    Paper,
}

impl Exponent {
    fn r(self, dim: usize) -> f64 {
        let r = match self {
            Self::Integer => libm::log(dim as f64).ceil(),
            Self::Paper => libm::log(dim as f64),
        };
        // Below n = 3, ln n would put κ above 2, where ‖·‖²_κ is not strongly convex.
        r.max(1.0)
    }

    /// The constant C of [`Setup::one_norm`] in `dim` dimensions.
    pub fn constant(self, dim: usize) -> f64 {
        let r = self.r(dim);
        r * libm::pow(dim as f64, 2.0 / (r + 1.0))
    }
}

/// The prox-function d(x) = (C/2)‖x − c‖²_κ, with κ = 1 + 1/r and r ≥ 1.
///
/// | Set-up | r | C | Strongly convex in |
/// |---|---|---|---|
/// | [`euclidean`](Self::euclidean) | 1 | 1 | ‖·‖₂ |
/// | [`one_norm`](Self::one_norm) | see [`Exponent`] | r·n^(2/(r+1)) | ‖·‖₁ |
///
/// Its mirror map is s ↦ c + (1/C)·‖s‖^(1−r)·sign(s)·|s|ʳ, with the norm taken in r + 1.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Setup {
    center: Vector,
    norm: Norm,
    r: f64,
    constant: f64,
}

impl Setup {
    /// d(x) = ½‖x − c‖₂², whose mirror step is a gradient step.
    pub fn euclidean(center: &[f64]) -> Result<Self, Error> {
        check(center, center.len())?;
        Ok(Self { center: center.into(), norm: Norm::TWO, r: 1.0, constant: 1.0 })
    }

    /// The set-up for the 1-norm. Centre it at the start of a run: the theorems' Θ is then
    /// d(x*), which is small when x* − x₀ is sparse.
    pub fn one_norm(center: &[f64], exponent: Exponent) -> Result<Self, Error> {
        let (r, constant) = (exponent.r(center.len()), exponent.constant(center.len()));
        Ok(Self { norm: Norm::ONE, r, constant, ..Self::euclidean(center)? })
    }

    /// The exponent r.
    pub fn exponent(&self) -> f64 {
        self.r
    }

    /// The constant C.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    pub(crate) fn restart(&mut self, point: &[f64], euclidean: bool) {
        if euclidean {
            (self.norm, self.r, self.constant) = (Norm::TWO, 1.0, 1.0);
        } else {
            self.center.iter_mut().zip(point).for_each(|(c, z)| *c = *z);
        }
    }

    /// x − c and its κ-norm.
    fn displacement(&self, x: &[f64]) -> Result<(Vec<f64>, f64), Error> {
        check(x, self.center.len())?;
        let v: Vec<f64> = x.iter().zip(self.center.iter()).map(|(x, c)| x - c).collect();
        let length = Norm::new(1.0 + self.r.recip()).map_or(f64::NAN, |kappa| kappa.of(&v));
        Ok((v, length))
    }

    /// (1/C)·‖u‖^(1−r), from Σ|uᵢ|ʳ⁺¹.
    #[inline]
    fn factor(&self, sum: f64) -> f64 {
        if self.r == 1.0 {
            return self.constant.recip();
        }
        // Arranged so that no division waits for the sum.
        libm::exp(libm::log(sum) * ((1.0 - self.r) / (1.0 + self.r))) * self.constant.recip()
    }

    /// The mirror map for duals of any size, at the price of a pass to find the largest entry.
    fn rescaled(&self, dual: &[f64], shape: &mut [f64]) -> f64 {
        let largest = kernels::max_abs(dual);
        if largest == 0.0 {
            shape.fill(0.0);
            return 0.0;
        }
        largest * self.factor(kernels::signed_power(dual, largest, self.r, shape))
    }
}

impl Prox for Setup {
    fn norm(&self) -> Norm {
        self.norm
    }

    #[inline]
    fn center(&self) -> &[f64] {
        &self.center
    }

    fn value(&self, x: &[f64]) -> Result<f64, Error> {
        let (_, length) = self.displacement(x)?;
        Ok(self.constant / 2.0 * length * length)
    }

    fn gradient(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        let (mut v, length) = self.displacement(x)?;
        for v in v.iter_mut().filter(|v| **v != 0.0) {
            *v = if self.r == 1.0 {
                self.constant * *v
            } else {
                self.constant * length * libm::pow(v.abs() / length, self.r.recip()).copysign(*v)
            };
        }
        Ok(v)
    }

    fn mirror_map(&self, dual: &[f64], shape: &mut [f64]) -> f64 {
        let sum = kernels::signed_power(dual, 1.0, self.r, shape);
        if SAFE_SUM.contains(&sum) { self.factor(sum) } else { self.rescaled(dual, shape) }
    }

    #[inline]
    fn advance(&self, dual: &mut [f64], step: f64, e: &Direction, shape: &mut [f64]) -> f64 {
        let sum = kernels::advance_and_power(dual, step, e, self.r, shape);
        if SAFE_SUM.contains(&sum) { self.factor(sum) } else { self.rescaled(dual, shape) }
    }
}
