//! What the judge is given to compare, on how many samples, and who hears its decision.

use super::transitions::{Event, Why};
use super::{Stage, Turns};
use crate::context::Context;
use crate::engines::AnyEngine;
use crate::judge::{Decision, Terms};

/// A review takes one sample for so many values since the last. While no gain is shown, it takes
/// one for every so many of the whole run.
const VALUES_A_SAMPLE: (u64, u64) = (64, 40);
/// The fewest and the most samples of a noisy review.
const SAMPLES: (u64, u64) = (3, 512);

impl Turns {
    /// How many samples a review compares its points on: a few hundredths of the values, and enough to
    /// keep the workers busy.
    #[inline]
    fn samples(&self, context: &Context) -> u64 {
        if context.values.are_exact() {
            return 1;
        }
        let used = context.budget.used;
        let unproven = if self.judge.claims_gain(context) { 0 } else { used / VALUES_A_SAMPLE.1 };
        let samples = ((used - self.reviewed) / VALUES_A_SAMPLE.0).max(unproven);
        samples.clamp(SAMPLES.0, SAMPLES.1).max(context.width_to_fill().min(used / 16))
    }

    /// As many of those as the last review can afford.
    pub(super) fn last_samples(&self, context: &Context) -> u64 {
        self.samples(context).min(context.budget.allowance / self.each_sample(context))
    }

    /// The values that a review takes for each sample.
    #[inline]
    fn each_sample(&self, context: &Context) -> u64 {
        let points = 1 + self.engine().map_or(0, |engine| candidates(engine, context)) as u64;
        points * if context.values.findings().outliers { 3 } else { 1 }
    }

    /// The values held back for the last review, repeats included.
    #[inline]
    pub(super) fn reserve(&self, context: &Context) -> u64 {
        let hurried = context.budget.hurried;
        let round = if hurried { context.policy.workers() as u64 } else { 1 };
        if context.values.are_exact() {
            return round * (1 + 2 * u64::from(self.has_idle())) - u64::from(hurried);
        }
        self.each_sample(context) * self.samples(context).max(round)
            + 2 * u64::from(context.values.fail_at_random())
    }

    /// Begins a review. Returns whether there is anything to ask.
    pub(super) fn open_review(&mut self, why: Why, context: &mut Context) -> bool {
        let candidates = self.write_candidate(why, context);
        let samples = if why == Why::Last {
            self.last_samples(context).max(1)
        } else {
            self.samples(context)
        };
        // The anchor's exact value is repeated only to test for noise.
        let spared = context.values.are_exact() && !matches!(why, Why::Due | Why::Stalled);
        let asks = candidates > 0 || !spared;
        if asks {
            self.judge.open(candidates, samples, spared, context);
            self.review = Some(why);
        }
        asks
    }

    /// Gives the judge the candidate that it asks first. Returns how many there are.
    fn write_candidate(&mut self, why: Why, context: &Context) -> usize {
        match why {
            // It has the point that was withdrawn.
            Why::Doubt => {}
            Why::Prior => {
                let Some(best) = self.prior.best() else { return 0 };
                self.judge.candidate().copy_from_slice(best);
                context.frame.unbox(self.judge.candidate());
            }
            Why::Idle { .. } => {
                self.judge.candidate().copy_from_slice(context.anchor());
                for &j in self.idle.iter().flatten() {
                    self.judge.candidate()[j] = self.judge.start()[j];
                }
            }
            Why::Effect => {
                self.judge.candidate().copy_from_slice(context.anchor());
                for &j in self.idle.iter().flatten() {
                    self.judge.candidate()[j] += context.sizes.of(j);
                }
                self.idle_at = Some(context.level());
            }
            Why::Due | Why::Stalled | Why::Last => {
                let Some(engine) = &self.standings.running().engine else { return 0 };
                let exact = context.values.are_exact();
                let count = if exact { 1 } else { candidates(engine, context) };
                engine.write_candidate(count - 1, self.judge.candidate());
                return count - usize::from(exact && self.judge.candidate() == context.anchor());
            }
        }
        1
    }

    pub(super) fn tell_review(
        &mut self,
        why: Why,
        read: &[f64],
        context: &mut Context,
    ) -> Option<Event> {
        let was_exact = context.values.are_exact();
        let decision = self.tell_judge(why, read, context)?;
        (self.review, self.reviewed) = (None, context.budget.used);
        if was_exact && !context.values.are_exact() {
            // The decision went by single values.
            return None;
        }
        match why {
            Why::Prior => self.known = self.prior.settle(decision.value, context),
            Why::Effect if self.idle_at != Some(decision.value) => self.idle = Some(Vec::new()),
            Why::Idle { .. } if decision.accepted => {
                context.best.offer(self.judge.candidate(), context.best.level());
            }
            // They have an effect after all.
            Why::Idle { .. } => self.idle = Some(Vec::new()),
            Why::Doubt | Why::Effect => {}
            Why::Due | Why::Stalled | Why::Last => {
                if self.standings.is_leading() || decision.accepted {
                    self.looked = context.budget.used;
                }
                let is_likely = context.budget.by_trials && decision.verdict.gain > 0.0;
                let trusted = (decision.accepted || is_likely) && self.standings.is_leading();
                self.stage = Stage::Turn { trusted };
                let engine = self.standings.engine_mut()?;
                engine.heed(decision.verdict, decision.which, &mut context.view());
                if why == Why::Last {
                    self.judge.rest();
                } else if self.has_run_away(context) {
                    return Some(Event::RanAway);
                }
            }
        }
        Some(Event::Reviewed(why))
    }

    fn tell_judge(&mut self, why: Why, read: &[f64], context: &mut Context) -> Option<Decision> {
        let leading = self.standings.is_leading();
        let terms = match why {
            Why::Doubt => Terms::Strict,
            Why::Prior => Terms::Last,
            _ if !leading => Terms::Strict,
            Why::Last => Terms::Last,
            _ => Terms::Usual,
        };
        let own = self.engine().map_or(context.readings, |engine| engine.readings()).noise;
        let noise = if leading { own } else { own.max(context.readings.noise) };
        let engine = self.standings.running().engine.as_ref();
        let write = |which: usize, x: &mut [f64]| {
            engine.inspect(|engine| engine.write_candidate(which, x));
        };
        self.judge.tell(read, (noise, terms), write, context)
    }
}

/// By trials the engine moves on during a review, so it could not write a second guess twice.
#[inline]
fn candidates(engine: &AnyEngine, context: &Context) -> usize {
    if context.budget.by_trials { 1 } else { engine.candidates() }
}
