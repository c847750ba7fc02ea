//! What the limits still allow.

use super::Run;
use super::estimate::Estimate;
use crate::{Horizon, Limits, Solver, Stop};

impl<S: Solver> Run<S> {
    pub(super) fn remaining(&self) -> u64 {
        self.limits
            .budget
            .unwrap_or(u64::MAX)
            .saturating_sub(self.evaluations + self.trials.untold())
    }

    /// The values held back for the final estimate.
    pub(super) fn reserve(&self) -> u64 {
        let size = self.limits.budget.unwrap_or(self.evaluations.max(2));
        if self.estimates_value && !self.solver.status().knows_value {
            Estimate::size(size)
        } else {
            0
        }
    }

    /// The clock plans a run only if nothing else limits it, so that other runs keep their bits.
    #[inline]
    pub(super) fn horizon(&self) -> Horizon {
        let Limits { budget, iterations, max_seconds, .. } = self.limits;
        let timed = max_seconds.filter(|_| budget.or(iterations).is_none() && self.evaluations > 0);
        let in_time =
            |limit: f64| (self.evaluations as f64 * (limit / self.elapsed() - 1.0)) as u64;
        let rounds = iterations.map(|limit| limit.saturating_sub(self.iterations));
        Horizon { rounds, values_in_time: timed.map(in_time), under_way: None }
    }

    fn elapsed(&self) -> f64 {
        self.working.seconds() + self.observing.seconds()
    }

    #[inline]
    pub(super) fn is_out_of_iterations(&self) -> bool {
        self.limits.iterations.is_some_and(|limit| self.iterations >= limit)
    }

    #[inline]
    pub(super) fn is_out_of_time(&self) -> bool {
        self.limits.max_seconds.is_some_and(|limit| self.elapsed() >= limit)
    }

    #[inline]
    pub(super) fn is_out_of_patience(&self) -> bool {
        self.limits.patience.is_some_and(|limit| self.solver.status().idle_for >= limit)
    }

    /// Opens the next round unless a limit forbids it.
    #[inline]
    pub(super) fn limit_reached(&mut self) -> Option<Stop> {
        self.working.start();
        if self.is_out_of_iterations() {
            Some(Stop::Iterations)
        } else if self.is_out_of_time() {
            Some(Stop::Time)
        } else if self.is_out_of_patience() {
            Some(Stop::Stalled)
        } else {
            self.solver.plan(self.horizon());
            let allowance = self.remaining().saturating_sub(self.reserve());
            self.solver.ask(allowance).is_none().then_some(Stop::Budget)
        }
    }
}
