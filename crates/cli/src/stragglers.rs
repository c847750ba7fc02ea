//! Starting a trial again that keeps a whole run waiting.
//!
//! The run itself measures a trial's age in other arrivals. An exact fit has nothing to start beside its
//! round, so there none come, and only a clock can tell.

use ardfds_solvers::{Run, Trial};
use ardfds_store::keeper::Answer;

/// A silence is too long at so many times the longest evaluation, if it has lasted a second.
const OVERDUE: f64 = 8.0;

#[derive(Default)]
pub struct Stragglers {
    longest: Option<f64>,
    silence: f64,
    /// Each point is given up only once, so that being slow never makes it a failure.
    given_up: Vec<Trial>,
}

fn are_twins(a: &Trial, b: &Trial) -> bool {
    a.seed == b.seed && a.x == b.x
}

impl Stragglers {
    /// The trial under way that an answer serves: its own, or else the one that took its place.
    pub fn heard(&mut self, run: &Run, id: u64, answer: &Answer) -> Option<u64> {
        self.silence = 0.0;
        if answer.evaluation.value.is_finite() {
            self.longest = Some(answer.seconds.max(self.longest.unwrap_or(0.0)));
        }
        let old = self.given_up.iter().find(|old| old.id == id);
        let serves = |trial: &&Trial| old.map_or(trial.id == id, |old| are_twins(old, trial));
        run.under_way().find(serves).map(|trial| trial.id)
    }

    /// The trials to forget, now that a free worker has waited so many more `seconds`. The run then asks
    /// for their points again, and the budget counts both tries.
    pub fn waited(&mut self, run: &Run, seconds: f64) -> Vec<u64> {
        self.silence += seconds;
        let is_overdue =
            self.longest.is_some_and(|longest| self.silence > (OVERDUE * longest).max(1.0));
        let needed = run.evaluations() + (self.given_up.len() + 3 * run.under_way().len()) as u64;
        if !is_overdue
            || run.stop().is_some()
            || run.limits().budget.is_some_and(|most| most < needed)
        {
            return Vec::new();
        }
        let is_new = |trial: &&Trial| !self.given_up.iter().any(|old| are_twins(old, trial));
        let overdue: Vec<_> = run.under_way().filter(is_new).cloned().collect();
        self.given_up.extend_from_slice(&overdue);
        overdue.iter().map(|trial| trial.id).collect()
    }
}
