//! Why a run ended, and why its result may be no success.

/// Why a run that has not failed is no success either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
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
    /// No point was shown to meet the measured constraints, so the result is the least violating.
    Infeasible,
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
            Self::Infeasible => {
                "no feasible point was shown: the one returned violates the measured constraints \
                 least, or lies too near them for the noise"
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
    /// double precision or the objective's own can resolve. A noisy fit has converged once noise moves its
    /// parameters by next to nothing beside their errors.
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
    /// As many values as the patience allows have shown no gain, or a model's steps find none at a kink,
    /// a wall or a plateau.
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
