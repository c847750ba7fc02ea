use crate::{Calibration, Stop, Warning};

/// What a run has reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The returned point. After a failure it is the last good one.
    pub x: Vec<f64>,
    /// The mean of fresh values at `x`, drawn after `x` was chosen. Absent if the run did not get
    /// as far as that estimate, unless `auto` already knew a deterministic objective's value there.
    pub value: Option<f64>,
    /// The standard error of `value`, from those values and from what `auto` knows of the noise.
    pub standard_error: Option<f64>,
    /// How many values were used.
    pub evaluations: u64,
    /// How many of them were NaN or infinite.
    pub non_finite: u64,
    /// How many rounds the solver took.
    pub iterations: u64,
    /// Time in the solver and the objective, without the observers'.
    pub seconds: f64,
    /// Why the run ended.
    pub stop: Stop,
    /// Why `x` should not be taken for a success, though nothing failed.
    pub warning: Option<Warning>,
    /// What [`Auto`](crate::Auto) measured and chose.
    pub calibration: Option<Calibration>,
    /// With [`restarts`](crate::Settings::restarts), the minima found, best first. The first is `x`.
    pub minima: Vec<Minimum>,
}

/// Where one of a run's searches ended.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Minimum {
    /// The point.
    pub x: Vec<f64>,
    /// Its value. Under noise it is the search's own figure, which may flatter it.
    pub value: f64,
}

impl Outcome {
    /// Why the run ended, in words, with any warning.
    pub fn message(&self) -> String {
        match self.warning {
            Some(warning) => format!("{}; {warning}", self.stop),
            None => self.stop.to_string(),
        }
    }
}
