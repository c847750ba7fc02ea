//! Doubts about a run that has ended without a failure.

use super::Run;
use crate::support::Mean;
use crate::{Solver, Warning};

/// Luck gives a gain of so many standard errors in under one run of a hundred.
const BEYOND_LUCK: f64 = 2.5;

impl<S: Solver> Run<S> {
    /// The gravest warning, once the search has ended without a failure.
    pub(super) fn warning(&self) -> Option<Warning> {
        if self.failed || self.stop()?.is_failure() {
            return None;
        }
        let estimated = self.is_done() && !self.estimate.queries.is_empty();
        let value = self.estimate.mean.value().filter(|_| estimated);
        if estimated && value.is_none() {
            return Some(Warning::NotFinite);
        }
        let no_better = value.zip(self.start_value).is_some_and(|(end, start)| end >= start);
        // A solver that keeps its point's value can judge a gain better than two readings do.
        let idle = self.solver.level().is_none() && (no_better || self.iterations == 0);
        // Where the solver's own tests may have been lucky, the fresh values must bear them out.
        let status = self.solver.status();
        let is_borne_out = |(value, (start, count)): (f64, (f64, u64))| {
            let counts = [count, self.estimate.mean.count()].map(|count| (count as f64).recip());
            start - value
                > BEYOND_LUCK
                    * self.estimate.noise(status.noise).unwrap_or(0.0)
                    * (counts[0] + counts[1]).sqrt()
        };
        let lucky = !value.zip(status.start).is_none_or(is_borne_out);
        self.solver
            .warning()
            .or(lucky.then_some(Warning::NoGain))
            .or(idle.then_some(Warning::NoBetter))
    }

    /// The mean of the open round's finite values at its base point.
    #[cold]
    pub(super) fn at_base(&mut self, values: &[f64]) -> Option<f64> {
        let told = self.solver.ask(u64::MAX)?.queries().iter().zip(values);
        let at_base = told.filter(|(query, value)| query.offset == 0.0 && value.is_finite());
        let mean: Mean = at_base.map(|(_, &value)| value).collect();
        mean.value().filter(|value| value.is_finite())
    }
}
