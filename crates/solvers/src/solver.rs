use ardfds_estimators::Scatter;

use crate::{Batch, Calibration, Error, Minimum};

/// A method as a state machine: it asks for values and is told them.
///
/// A solver never calls the objective and knows no limits. Those belong to a [`Run`](crate::Run).
///
/// A random search that moves to the best of three points on a line:
///
/// ```
/// use ardfds_solvers::*;
///
/// struct ThreePoints {
///     x: Vec<f64>,
///     step: f64,
///     seeds: Seeds,
///     queries: Vec<Query>,
/// }
///
/// impl Solver for ThreePoints {
///     fn dim(&self) -> usize {
///         self.x.len()
///     }
///
///     fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
///         if self.queries.is_empty() {
///             let (e, sample) = (self.seeds.draw(), self.seeds.sample());
///             self.queries.extend([0.0, self.step, -self.step].map(|t| Query::new(e, t, sample)));
///         }
///         (allowance >= 3).then(|| Batch::new(&self.x, &Directions::Sphere, &self.queries))
///     }
///
///     fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
///         let told = self.queries.iter().zip(values);
///         let (&best, _) = told.min_by(|a, b| a.1.total_cmp(b.1)).ok_or(Error::NotAsked)?;
///         let batch = Batch::new(&self.x, &Directions::Sphere, &[]);
///         self.x = batch.point(best, &mut Scratch::new()).to_vec();
///         self.step *= if best.offset == 0.0 { 0.8 } else { 1.2 };
///         self.queries.clear();
///         Ok(None)
///     }
///
///     fn write_point(&self, x: &mut [f64]) {
///         x.copy_from_slice(&self.x);
///     }
///
///     fn calibration(&self) -> Option<Calibration> {
///         let mut found = Calibration::default();
///         found.smoothing = self.step;
///         Some(found)
///     }
/// }
///
/// let solver = ThreePoints { x: vec![0.0; 3], step: 1.0, seeds: Seeds::new(0), queries: vec![] };
/// let mut run = Run::new(solver, Limits::new().budget(1000))?;
/// run.drive(from_fn(|x| x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>()), ())?;
/// assert!(run.outcome().value.unwrap() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Solver {
    /// The dimension n.
    fn dim(&self) -> usize;

    /// The next round, or `None` if it cannot be made to fit in `allowance` values. Until
    /// [`tell`](Self::tell), asking again gives the same round.
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>>;

    /// Takes the round's values, in order. Returns a reason if the solver itself ends the run. An
    /// error leaves the state as it was.
    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error>;

    /// Writes the point that the method would return now to `x`, whose length is n.
    fn write_point(&self, x: &mut [f64]);

    /// The point that the method would return now.
    fn point(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.dim()];
        self.write_point(&mut x);
        x
    }

    /// A value already seen at or near that point, if the method keeps one. It shows progress.
    fn level(&self) -> Option<f64> {
        None
    }

    /// What the method has measured and chosen so far, if it tunes itself.
    fn calibration(&self) -> Option<Calibration> {
        None
    }

    /// Why the point should not be taken for a success, if the method knows a reason.
    fn warning(&self) -> Option<Warning> {
        None
    }

    /// Whether [`level`](Self::level) is the point's exact value, so that no estimate is needed.
    #[doc(hidden)]
    fn knows_value(&self) -> bool {
        false
    }

    /// Takes note of the limits beside the budget, before a round is opened.
    #[doc(hidden)]
    fn foresee(&mut self, _horizon: Horizon) {}

    /// What it knows that bears on how the run ends.
    #[doc(hidden)]
    fn insight(&self) -> Option<Insight> {
        None
    }

    /// The minima found, best first, if it looks for several.
    #[doc(hidden)]
    fn minima(&self) -> Vec<Minimum> {
        Vec::new()
    }
}

/// What a solver has seen of the noise and of its own gains, in the values' unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Insight {
    /// The noise near its point, and the step between values that are counts.
    pub(crate) scatter: Scatter,
    pub(crate) grain: f64,
    /// Whether a point has ever given two values.
    pub(crate) random: bool,
    /// How many values have shown no gain.
    pub(crate) idle_for: u64,
    /// The mean and the count of its values at the start, while its gain may be luck.
    pub(crate) start: Option<(f64, u64)>,
}

/// What a run has left under its limits on rounds and on time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Horizon {
    pub(crate) rounds: Option<u64>,
    /// The values that the time would allow at the pace so far, if time is the only limit.
    pub(crate) values_in_time: Option<u64>,
}

/// Why a run that has not failed is no success either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// No point was shown to be better than the start.
    NoGain,
    /// Every value was the same.
    NoChange,
    /// The bounds fix every coordinate.
    AllFixed,
    /// The final estimate is no better than the first value, in a method that does not itself test
    /// its gains. Under noise that is a hint, not a proof.
    NoBetter,
    /// Every value of the final estimate was NaN or infinite.
    NotFinite,
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::NoGain => {
                "no gain over the start was shown: unless the start is already the best, try a \
                 larger budget, another radius, or drawing the noise from the seed"
            }
            Self::NoChange => {
                "the values never changed: check that the objective uses x and prints all its \
                 digits, or try a larger radius or another start"
            }
            Self::AllFixed => "the bounds fix every coordinate, so there was nothing to search",
            Self::NoBetter => {
                "the last value is no better than the first: unless the start is already the \
                 best, try a larger budget or Lipschitz constant, or more smoothing if the values \
                 are rounded or noisy"
            }
            Self::NotFinite => {
                "every fresh value at the returned point was NaN or infinite: the objective is \
                 undefined there, or has stopped working"
            }
        })
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Stop {
    /// No further round fits in the budget.
    Budget,
    /// The limit on iterations was reached.
    Iterations,
    /// The limit on time was reached.
    Time,
    /// The value reached the target.
    Target,
    /// The objective is deterministic, and the point is a smooth minimum along every axis, as far as
    /// double precision or the objective's own can resolve.
    Converged,
    /// An observer ended the run.
    Requested,
    /// The run has not ended. It was paused, and can go on.
    Interrupted,
    /// The values blew up or stopped being finite.
    Diverged,
    /// The objective kept falling as the point ran off towards infinity.
    Unbounded,
    /// The objective is NaN, infinite or a huge penalty all around the best point, however near, or
    /// has been at that point too for hundreds of values.
    Blocked,
    /// The objective failed, or its values were unusable.
    Failed,
    /// As many values as the patience allows have shown no gain.
    Stalled,
}

impl Stop {
    /// Whether the run went wrong, so that its point is only the last good one.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Diverged | Self::Unbounded | Self::Blocked | Self::Failed)
    }
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Budget => "the budget of values ran out",
            Self::Iterations => "the limit on iterations was reached",
            Self::Time => "the limit on time was reached",
            Self::Target => "the target was reached",
            Self::Requested => "the caller ended the run",
            Self::Interrupted => "the run was interrupted",
            Self::Diverged => {
                "the run diverged: its values blew up or stopped being finite \
                 (try a larger Lipschitz constant or a smaller step scale)"
            }
            Self::Converged => "converged: no further progress can be resolved",
            Self::Unbounded => "the objective looks unbounded: it keeps improving as x runs off",
            Self::Blocked => {
                "the objective is NaN, infinite or a huge penalty all around the best point, or has \
                 stopped working"
            }
            Self::Stalled => "stalled: the last values showed no gain",
            Self::Failed => "the objective failed",
        })
    }
}

/// Copies the coordinates that both slices have.
pub(crate) fn copy(to: &mut [f64], from: &[f64]) {
    let n = to.len().min(from.len());
    to[..n].copy_from_slice(&from[..n]);
}
