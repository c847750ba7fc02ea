/// Which numbers a coordinate takes, and on what scale it is searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Kind {
    /// Any number.
    #[default]
    Real,
    /// A positive number, searched by its logarithm.
    Log,
    /// A whole number.
    Integer,
}

impl Kind {
    /// The number that is searched in place of the user's `x`.
    #[doc(hidden)]
    pub fn inward(self, x: f64) -> f64 {
        if self == Self::Log { libm::log(x.max(0.0)) } else { x }
    }

    /// The user's number for the searched one.
    pub(crate) fn outward(self, v: f64) -> f64 {
        match self {
            Self::Real => v,
            Self::Log => libm::exp(v).clamp(f64::MIN_POSITIVE, f64::MAX),
            // Adding zero turns −0 into 0.
            Self::Integer => v.round() + 0.0,
        }
    }

    /// The kind's number in a stored fold.
    pub(crate) fn number(self) -> f64 {
        f64::from(self as u8)
    }

    pub(crate) fn numbered(number: f64) -> Self {
        [Self::Real, Self::Log, Self::Integer][(number as usize).min(2)]
    }
}
