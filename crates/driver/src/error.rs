use ardfds_estimators::Error as EstimatorError;
use ardfds_prox::Error as ProxError;

use crate::{Method, Outcome};

/// Input that a solver or a run cannot work with.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The start has no coordinates.
    #[error("the start needs at least one coordinate")]
    EmptyStart,
    /// A coordinate of the start is NaN or infinite.
    #[error("coordinate {index} of the start is {value}, but must be finite")]
    StartNotFinite {
        /// Which coordinate, from 0.
        index: usize,
        /// What it holds.
        value: f64,
    },
    /// A coordinate's bounds are crossed, or one is NaN.
    #[error("coordinate {index} has the bounds {lower} and {upper}, between which no number lies")]
    Bounds {
        /// Which coordinate, from 0.
        index: usize,
        /// Its lower bound.
        lower: f64,
        /// Its upper bound.
        upper: f64,
    },
    /// A coordinate of the start is outside its bounds.
    #[error("coordinate {index} of the start is {value}, outside its bounds {lower} and {upper}")]
    StartOutside {
        /// Which coordinate, from 0.
        index: usize,
        /// What it holds.
        value: f64,
        /// Its lower bound.
        lower: f64,
        /// Its upper bound.
        upper: f64,
    },
    /// A coordinate's start or bound does not fit its kind.
    #[error("coordinate {index} has the {what} {value}, but {needs}")]
    Kind {
        /// Which coordinate, from 0.
        index: usize,
        /// "start", "lower bound" or "upper bound".
        what: &'static str,
        /// What it is.
        value: f64,
        /// What the kind needs, in words.
        needs: &'static str,
    },
    /// There is no start, and a coordinate has an open side.
    #[error("coordinate {index} needs a start, or else two finite bounds to start between")]
    NoMiddle {
        /// Which coordinate, from 0.
        index: usize,
    },
    /// One side's bounds are too few or too many.
    #[error(
        "there are {found} {side} bounds for {expected} coordinates, so coordinate {} {}",
        .found.min(.expected),
        if .found < .expected { "has none" } else { "is bounded but does not exist" }
    )]
    BoundsLength {
        /// "lower" or "upper".
        side: &'static str,
        /// The dimension.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An error about a coordinate that has a name.
    #[error("the parameter `{name}`: {error}")]
    Named {
        /// The coordinate's name.
        name: String,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// The objective is NaN or infinite at the start.
    #[error("the objective is {0} at the start; start where it is finite")]
    ValueAtStart(f64),
    /// A vector has the wrong length.
    #[error("{what}: expected {expected}, found {found}")]
    Length {
        /// What was counted.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A setting is out of range.
    #[error("{name} must be {allowed}, not {value}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        allowed: &'static str,
    },
    /// The method needs a setting that was not given.
    #[error("the method {method} needs the setting {name}")]
    Missing {
        /// The method.
        method: Method,
        /// The setting.
        name: &'static str,
    },
    /// The method cannot honour a setting that was given.
    #[error("the method {method} cannot honour the setting {name}")]
    Unsupported {
        /// The method.
        method: Method,
        /// The setting.
        name: &'static str,
    },
    /// A published method was given bounds.
    #[error("the method {0} cannot honour bounds, since its theorem is for all of space: use auto")]
    BoundsRefused(Method),
    /// Two settings exclude each other.
    #[error("{0} cannot be given with {1}")]
    Conflict(&'static str, &'static str),
    /// No theorem covers the request, or no plan meets it.
    #[error("no plan is possible: {0}")]
    Impossible(String),
    /// Values were told when none were asked for.
    #[error("no values are awaited: ask before each tell")]
    NotAsked,
    /// The solver was given something that it has no way to use.
    #[error("this solver cannot {0}")]
    Cannot(&'static str),
    /// An evaluation holds more or fewer numbers than the first did.
    #[error("an evaluation gave {found} {what}, but the earlier ones gave {expected}")]
    Changed {
        /// "residuals", "constraints" or "outputs".
        what: &'static str,
        /// How many there were.
        expected: usize,
        /// How many there are now.
        found: usize,
    },
    /// A least-squares fit was told a value without residuals.
    #[error("least squares needs at least one residual from each evaluation, but one gave none")]
    NoResiduals,
    /// A constraint is malformed.
    #[error("a constraint cannot be used: {0}")]
    Constraint(String),
    /// No point was found at which the known constraints hold. This names those that the start breaks.
    #[error(
        "no point was found that meets the known constraints within the bounds, so they may \
         conflict; the start breaks {0}"
    )]
    NoFeasiblePoint(String),
    /// A stored run lacks the functions of its known constraints.
    #[error("the functions of known constraints are not stored: give them back with `reattach`")]
    Detached,
    /// A stored run was given other known constraints than it began with.
    #[error("the known constraints are not those that the run began with")]
    OtherConstraints,
    /// A trial was told or forgotten that is not under way.
    #[error(
        "trial {0} is not under way: it was never asked, or has been told or forgotten already"
    )]
    UnknownTrial(u64),
    /// A whole round was told while the run goes by trials.
    #[error("trials are under way or partly told: go on one at a time, not by rounds")]
    TrialsUnderWay,
    /// A published method was asked to go by trials.
    #[error(
        "the method {0} cannot run asynchronously, since each step needs all of its values and its \
         theorem is for that order: use auto, or rounds"
    )]
    TrialsRefused(Method),
    /// An estimator's setting is out of range.
    #[error(transparent)]
    Estimator(#[from] EstimatorError),
    /// The prox-function does not fit the start.
    #[error(transparent)]
    Prox(#[from] ProxError),
}

impl Error {
    /// The same error with its coordinate's name, if it has one among `names`.
    #[doc(hidden)]
    #[must_use]
    pub fn named(self, names: &[String]) -> Self {
        match self {
            Self::StartNotFinite { index, .. }
            | Self::Bounds { index, .. }
            | Self::Kind { index, .. }
            | Self::NoMiddle { index }
            | Self::StartOutside { index, .. }
                if index < names.len() =>
            {
                Self::Named { name: names[index].clone(), error: self.into() }
            }
            error => error,
        }
    }
}

/// Why a run could not go on. The run itself keeps its state.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError<E> {
    /// The objective failed, with its own error.
    #[error("{0}")]
    Oracle(E),
    /// The settings, the start or the values were unusable.
    #[error(transparent)]
    Input(#[from] Error),
}

/// A failed minimisation, with whatever it had reached.
#[derive(thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Failure<E> {
    /// What went wrong.
    pub error: RunError<E>,
    /// The last good point, unless the run was refused before it began.
    pub outcome: Option<Box<Outcome>>,
}

impl<E> Failure<E> {
    /// The failure for this `error`, of a run that may have reached an `outcome`.
    pub fn new(error: RunError<E>, outcome: Option<Outcome>) -> Self {
        Self { error, outcome: outcome.map(Box::new) }
    }
}

/// Leaves out the point, which `unwrap` would otherwise print in its millions of coordinates.
impl<E: std::fmt::Debug> std::fmt::Debug for Failure<E> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Failure").field("error", &self.error).finish_non_exhaustive()
    }
}

/// The `value` of the setting `name`, if it `holds` that it is as `allowed`.
pub fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    allowed: &'static str,
) -> Result<f64, Error> {
    if holds { Ok(value) } else { Err(Error::Setting { name, value, allowed }) }
}

/// The `value`, if it is positive and finite.
pub fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value > 0.0 && value.is_finite(), name, value, "positive and finite")
}

/// The `value`, if it is finite and not negative.
pub fn non_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value >= 0.0 && value.is_finite(), name, value, "finite and not negative")
}

/// Checks a count of `what`.
pub fn same_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Checks that a start has coordinates, all finite.
pub fn check_start(start: &[f64]) -> Result<(), Error> {
    match start.iter().position(|x| !x.is_finite()) {
        Some(index) => Err(Error::StartNotFinite { index, value: start[index] }),
        None if start.is_empty() => Err(Error::EmptyStart),
        None => Ok(()),
    }
}
