use crate::Norm;

/// What [`Auto`](crate::Auto) has measured and chosen, as of now. Under a scale, lengths are in its
/// units. Of its two engines, the one that has had more values speaks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Calibration {
    /// t, the distance of each probe from the iterate.
    pub smoothing: f64,
    /// The mean curvature along the directions: about the Hessian's trace over n.
    pub curvature: f64,
    /// The noise in a value that a shared sample does not cancel, rounding included.
    pub noise: f64,
    /// The share of the slopes' mean square that is noise, from 0 to 1.
    pub noise_share: f64,
    /// Whether every repeated point has given the same value.
    pub deterministic: bool,
    /// The gradient step along a direction, per unit of slope.
    pub step: f64,
    /// How many directions the momentum remembers. Zero is none.
    pub momentum: f64,
    /// The norm of the prox set-up in use.
    pub norm: Norm,
    /// How often the run went back to its best point.
    pub retreats: u64,
    /// The root mean square of the coordinates' first radii, as given or found.
    #[cfg_attr(feature = "serde", serde(default))]
    pub radius: f64,
    /// How many values went to descent along random directions.
    #[cfg_attr(feature = "serde", serde(default))]
    pub descent_values: u64,
    /// How many went to quasi-Newton sweeps.
    #[cfg_attr(feature = "serde", serde(default))]
    pub sweep_values: u64,
}

impl Calibration {
    pub(super) const NONE: Self = Self {
        smoothing: 0.0,
        curvature: 0.0,
        noise: 0.0,
        noise_share: 0.0,
        deterministic: false,
        step: 0.0,
        momentum: 0.0,
        norm: Norm::TWO,
        retreats: 0,
        radius: 0.0,
        descent_values: 0,
        sweep_values: 0,
    };
}

/// Nothing measured yet. A [`Solver`](crate::Solver) of your own starts from this, and sets the fields
/// that it knows.
impl Default for Calibration {
    fn default() -> Self {
        Self::NONE
    }
}
