//! Giving a run more.

use super::{Limits, Phase, Run};
use crate::error::require;
use crate::{Error, Solver, Stop};

impl<S: Solver> Run<S> {
    /// Sets a new budget for the whole run. One that ended on a limit other than its target goes
    /// on, without that limit.
    pub fn extend(&mut self, budget: u64) -> Result<(), Error> {
        let mut limits = self.limits.budget(budget);
        match self.stop() {
            Some(Stop::Iterations) => limits.iterations = None,
            Some(Stop::Time) => limits.max_seconds = None,
            Some(Stop::Stalled) => limits.patience = None,
            _ => {}
        }
        self.set_limits(limits)
    }

    /// Replaces all the limits, which count from the run's start. A run goes on if the limit that
    /// ended it no longer would, or if its caller ended it.
    pub fn set_limits(&mut self, limits: Limits) -> Result<(), Error> {
        let limits = limits.resolved(self.solver.dim(), 1)?;
        let needed = self.evaluations + self.trials.untold() + self.awaited.unwrap_or(0) as u64;
        let budget = limits.budget.unwrap_or(u64::MAX);
        require(budget >= needed, "budget", budget as f64, "no less than the values already used")?;
        let old = std::mem::replace(&mut self.limits, limits);
        let freed = match self.stop() {
            Some(Stop::Budget) => budget > old.budget.unwrap_or(u64::MAX),
            Some(Stop::Iterations) => !self.is_out_of_iterations(),
            Some(Stop::Time) => !self.is_out_of_time(),
            Some(Stop::Target) => limits.target != old.target,
            Some(Stop::Stalled) => !self.is_out_of_patience(),
            stop => stop == Some(Stop::Requested),
        };
        // With no value left, it would only lose its final estimate.
        if freed && self.remaining() > 0 {
            (self.phase, self.awaited) = (Phase::Search, None);
            self.trials.forget_estimate();
        }
        Ok(())
    }
}
