//! Whether a run has reached its target, or has only been lucky.

use super::estimate::Estimate;
use super::{Phase, Run};
use crate::{Noise, Solver, Stop};

/// An objective that has given fewer different values than this may have only those outcomes.
const OUTCOMES: usize = 4;
/// Counts that have never differed at one point are taken to be exact after so many repeats: if the
/// start repeated a value above the target, as a rare failure would not, and if it did not.
const REPEATS: (u64, u64) = (16, 300);

impl<S: Solver> Run<S> {
    /// Ends the run, or asks for fresh values, if any of a round's `values` may have met the `target`.
    pub(super) fn check_target(&mut self, target: f64, values: &[f64]) {
        for &value in values.iter().filter(|value| value.is_finite()) {
            if self.distinct.len() < OUTCOMES && !self.distinct.contains(&value) {
                self.distinct.push(value);
            }
        }
        let jump = self.jump(target);
        let count =
            Estimate::size(self.evaluations).max(if jump > 0.0 { REPEATS.0 / 2 } else { 0 });
        let status = self.solver.status();
        if status.infeasible {
            return;
        }
        if status.knows_value && jump == 0.0 {
            if self.solver.level().is_some_and(|level| level <= target) {
                self.finish(Stop::Target);
            }
        } else if self.phase == Phase::Search
            && self.evaluations >= self.next_check
            && values.iter().any(|&value| value <= target)
            && count + self.reserve() <= self.remaining()
        {
            self.plan_estimate(count);
            self.phase = Phase::Confirm;
        }
    }

    fn began_at(&self, target: f64) -> bool {
        self.distinct.first().is_some_and(|&first| first <= target)
    }

    /// By how much a rare outcome may differ from the usual one, if values look like counts.
    fn jump(&self, target: f64) -> f64 {
        let Some(Noise { grain, random, .. }) = self.solver.status().noise else { return 0.0 };
        let are_outcomes = self.distinct.len() < OUTCOMES && (random || self.began_at(target));
        let jumps = self.distinct.iter().map(|value| (value - self.distinct[0]).abs());
        jumps.filter(|_| are_outcomes).fold(grain, f64::max)
    }

    /// Judges the fresh values, of which so many were just `told`. It may ask for more.
    pub(super) fn confirm_target(&mut self, told: u64) -> Option<Stop> {
        let target = self.signed(self.limits.target.unwrap_or(f64::NAN));
        let (seen, count) = (self.solver.status().noise, self.estimate.mean.count());
        let is_random = seen.is_some_and(|noise| noise.random);
        let has_repeated = !is_random && self.estimate.noise(seen) == Some(0.0);
        let repeats = if self.began_at(target) { REPEATS.1 } else { REPEATS.0 };
        let jump = if has_repeated && count >= repeats { 0.0 } else { self.jump(target) };
        let reached =
            self.estimate.is_surely_below(target, seen, jump) && !self.outputs.show_a_violation();
        // While the mean meets the target, more values may yet show it.
        let is_cheap = count <= self.evaluations / 10 || (has_repeated && count < REPEATS.0);
        if !reached
            && is_cheap
            && 2 * count + self.reserve() <= self.remaining()
            && self.estimate.mean.value().is_some_and(|value| value <= target)
            && !self.is_out_of_time()
        {
            self.estimate.extend(count);
            return None;
        }
        self.phase = Phase::Search;
        // Failed checks then take a tenth of the values at most.
        self.next_check = self.evaluations + (10 * count.max(told)).max(self.evaluations / 20);
        reached.then_some(Stop::Target)
    }
}
