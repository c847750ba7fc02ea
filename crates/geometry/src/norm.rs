use crate::kernels;

/// The norm ‖x‖ₚ = (Σ|xᵢ|ᵖ)^(1/p), for p in [1, ∞].
///
/// ```
/// use ardfds_geometry::Norm;
///
/// assert_eq!(Norm::TWO.of(&[3e300, 4e300]), 5e300);
/// assert_eq!(Norm::new(3.0)?.dual().exponent(), 1.5);
/// # Ok::<(), ardfds_geometry::NormError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "f64", into = "f64"))]
pub struct Norm(f64);

/// An exponent that defines no norm.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("a norm's exponent must be in [1, ∞], not {0}")]
pub struct NormError(f64);

impl Norm {
    /// The sum of magnitudes.
    pub const ONE: Self = Self(1.0);
    /// The Euclidean norm.
    pub const TWO: Self = Self(2.0);
    /// The largest magnitude, p = ∞.
    pub const MAX: Self = Self(f64::INFINITY);

    /// The norm with exponent `p`, which must be in [1, ∞].
    pub fn new(p: f64) -> Result<Self, NormError> {
        if p >= 1.0 { Ok(Self(p)) } else { Err(NormError(p)) }
    }

    /// The exponent p.
    pub fn exponent(self) -> f64 {
        self.0
    }

    /// The dual norm, whose exponent q is conjugate to p: 1/p + 1/q = 1.
    pub fn dual(self) -> Self {
        if self == Self::MAX { Self::ONE } else { Self(self.0 / (self.0 - 1.0)) }
    }

    /// ‖x‖ₚ. It overflows only if the result itself does, and is NaN if an entry is.
    pub fn of(self, x: &[f64]) -> f64 {
        let largest = kernels::max_abs(x);
        if self == Self::MAX || largest == 0.0 || !largest.is_finite() {
            return largest;
        }
        if self == Self::ONE {
            return kernels::power_sum(x, 1.0, 1.0);
        }
        let sum = kernels::power_sum(x, largest, self.0);
        largest * if self == Self::TWO { sum.sqrt() } else { libm::pow(sum, self.0.recip()) }
    }
}

impl TryFrom<f64> for Norm {
    type Error = NormError;

    fn try_from(p: f64) -> Result<Self, NormError> {
        Self::new(p)
    }
}

impl From<Norm> for f64 {
    fn from(norm: Norm) -> f64 {
        norm.0
    }
}
