use crate::Norm;

/// What [`Auto`](crate::Auto) has measured and chosen, as of now. Under a scale, lengths are in its
/// units.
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
}
