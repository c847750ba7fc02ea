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
    /// A positive whole number, searched by its logarithm.
    #[cfg_attr(feature = "serde", serde(rename = "log-integer"))]
    LogInteger,
}

impl Kind {
    /// Whether it takes whole numbers only.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::LogInteger)
    }

    /// Whether it is searched by its logarithm.
    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::LogInteger)
    }

    /// The number that is searched in place of the user's `x`.
    #[doc(hidden)]
    pub fn inward(self, x: f64) -> f64 {
        if self.is_log() { libm::log(x.max(0.0)) } else { x }
    }

    /// The user's number for the searched one.
    #[doc(hidden)]
    pub fn outward(self, v: f64) -> f64 {
        match self {
            Self::Real => v,
            Self::Log => libm::exp(v).clamp(f64::MIN_POSITIVE, f64::MAX),
            // Adding zero turns −0 into 0.
            Self::Integer => v.round() + 0.0,
            Self::LogInteger => libm::exp(v).round().clamp(1.0, f64::MAX),
        }
    }

    /// The searched number of the allowed value that `v` stands for.
    #[doc(hidden)]
    pub fn nearest(self, v: f64) -> f64 {
        match self {
            Self::Real | Self::Log => v,
            Self::Integer => v.round(),
            Self::LogInteger => self.inward(self.outward(v)),
        }
    }

    /// The length of the searched numbers that stand for the same value as `v`.
    #[doc(hidden)]
    pub fn step(self, v: f64) -> f64 {
        match self {
            Self::Real | Self::Log => 0.0,
            Self::Integer => 1.0,
            Self::LogInteger => libm::log1p((self.outward(v) - 0.5).recip()),
        }
    }

    /// The middle of two finite bounds, on this kind's scale.
    pub fn middle(self, lower: f64, upper: f64) -> f64 {
        let middle = if self.is_log() && lower > 0.0 {
            (lower.sqrt() * upper.sqrt()).max(lower).min(upper)
        } else {
            lower / 2.0 + upper / 2.0
        };
        match self {
            Self::Real | Self::Log => middle,
            Self::Integer => middle.floor() + 0.0,
            Self::LogInteger => middle.round(),
        }
    }

    /// The kind's number in a stored fold.
    pub(crate) fn number(self) -> f64 {
        f64::from(self as u8)
    }

    pub(crate) fn numbered(number: f64) -> Self {
        [Self::Real, Self::Log, Self::Integer, Self::LogInteger][(number as usize).min(3)]
    }
}
