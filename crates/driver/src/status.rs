//! What a run and its solver tell each other, beside rounds and their values.

use crate::Evaluation;

/// What a run has left under its limits on rounds and on time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Horizon {
    /// The rounds that are left, if they are limited.
    pub rounds: Option<u64>,
    /// The values that the time would allow at the pace so far, if time is the only limit.
    pub values_in_time: Option<u64>,
    /// How many trials are under way, if the run goes by trials and not by rounds.
    pub under_way: Option<u64>,
}

/// A value that comes outside any round.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrival<'a> {
    /// What the solver [proposed](crate::Solver::propose) it under. It has none if it was asked for a
    /// round that has gone on without it, or that will never be whole.
    pub ticket: Option<u64>,
    /// The point in the solver's own coordinates, before the batch's scale and bounds.
    pub point: &'a [f64],
    /// The point as the objective got it.
    pub x: &'a [f64],
    /// The sample's seed.
    pub sample: u64,
    /// What it gave, or `None` if it will never come.
    pub evaluation: Option<&'a Evaluation>,
}

/// What a solver has seen of the noise and of its own gains. The default claims nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Whether its [`level`](crate::Solver::level) is the point's exact value, so that the run needs no
    /// final estimate.
    pub knows_value: bool,
    /// The noise near its point. The run pools it with the final estimate's, for the standard error.
    pub noise: Option<Noise>,
    /// How many values have shown no gain, for [`patience`](crate::Limits::patience).
    pub idle_for: u64,
    /// The mean and the count of its values at the start, while its gain may be luck. The final
    /// estimate must then beat them, or the run has a warning.
    pub start: Option<(f64, u64)>,
    /// Whether its point has yet to be shown to meet the measured constraints. No target counts until it has.
    pub infeasible: bool,
}

/// The noise in one value, as repeats have measured it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Noise {
    /// The standard deviation.
    pub deviation: f64,
    /// Its degrees of freedom.
    pub freedom: f64,
    /// The step between values that are counts, and otherwise 0.
    pub grain: f64,
    /// Whether a point has ever given two values.
    pub random: bool,
}
