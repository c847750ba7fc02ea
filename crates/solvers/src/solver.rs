use crate::{Batch, Calibration, Error};

/// A method as a state machine: it asks for values and is told them.
///
/// A solver never calls the objective and knows no limits. Those belong to a [`Run`](crate::Run).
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
    /// The objective is NaN or infinite all around the best point, however near.
    Blocked,
    /// The objective failed, or its values were unusable.
    Failed,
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
            Self::Blocked => "the objective is NaN or infinite all around the best point",
            Self::Failed => "the objective failed",
        })
    }
}

/// Copies the coordinates that both slices have.
pub(crate) fn copy(to: &mut [f64], from: &[f64]) {
    let n = to.len().min(from.len());
    to[..n].copy_from_slice(&from[..n]);
}
