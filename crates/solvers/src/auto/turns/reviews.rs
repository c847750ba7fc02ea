//! When the judge is called, on how many samples, and what follows from its decision.

use ardfds_engines::{AnyEngine, Context};

use super::{Stage, Turns, is_unbounded};
use crate::Stop;
use crate::auto::judge::{Decision, Judge, Terms};

/// A review takes one sample for so many values since the last. While no gain is shown, it takes
/// one for every so many of the whole run.
const VALUES_A_SAMPLE: (u64, u64) = (64, 40);
/// The fewest and the most samples of a noisy review.
const SAMPLES: (u64, u64) = (3, 512);
/// An old value stands if it is within so many times the noise, since the least of many was lucky, or
/// within this share of its size, since tables round.
const AGREES: (f64, f64) = (5.0, 1e-3);

/// Why there is a review.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Review {
    /// The engine wants one, or its turn is over.
    Due,
    Stalled,
    /// The values have proved random, so the anchor must earn its place again.
    Doubt,
    /// The best of some old values is measured again.
    Prior,
    /// The run is about to end.
    Last,
    /// The anchor is tried with its idle coordinates back at the start, before a run that may have
    /// `converged` ends.
    Idle {
        converged: bool,
    },
}

impl Turns {
    /// How many samples a review compares its points on: a few hundredths of the values, and enough to
    /// keep the workers busy.
    #[inline]
    pub(super) fn samples(&self, judge: &Judge, context: &Context) -> u64 {
        if context.values.are_exact() {
            return 1;
        }
        let unproven =
            if judge.claims_gain(context) { 0 } else { context.used / VALUES_A_SAMPLE.1 };
        let samples = ((context.used - self.reviewed) / VALUES_A_SAMPLE.0).max(unproven);
        samples.clamp(SAMPLES.0, SAMPLES.1).max((context.width as u64).min(context.used / 16))
    }

    /// The values that a review takes for each sample.
    #[inline]
    fn each_sample(&self, context: &Context) -> u64 {
        let points = 1 + self.engine().map_or(0, AnyEngine::candidates) as u64;
        points * if context.values.findings().outliers { 3 } else { 1 }
    }

    /// The values held back for the last review, repeats included.
    #[inline]
    pub(super) fn reserve(&self, judge: &Judge, context: &Context) -> u64 {
        let round = if context.hurried { 2 * context.width as u64 } else { 1 };
        if context.values.are_exact() {
            return round * (1 + u64::from(!self.idle.is_empty())) - u64::from(context.hurried);
        }
        self.each_sample(context) * self.samples(judge, context).max(round)
            + 2 * u64::from(context.values.retries() > 1)
    }

    /// Opens the last review, if there is anything to decide.
    #[cold]
    pub(super) fn close(&mut self, judge: &mut Judge, context: &mut Context) {
        let samples =
            self.samples(judge, context).min(context.allowance / self.each_sample(context));
        if self.engine().is_some()
            && context.used > self.reviewed
            && (samples > 0 || context.values.are_exact())
        {
            self.open_review(Review::Last, samples.max(1), judge, context);
        }
        if self.review.is_none() {
            self.try_idle(false, judge, context);
        }
    }

    pub(super) fn open_review(
        &mut self,
        review: Review,
        samples: u64,
        judge: &mut Judge,
        context: &mut Context,
    ) {
        let Some(engine) = self.engine() else { return };
        let exact = context.values.are_exact();
        let mut count = if exact { 1 } else { engine.candidates() };
        engine.write_candidate(count - 1, judge.candidate());
        // An exact value is not paid for twice, but for the repeats that test for noise.
        count -= usize::from(exact && *judge.candidate() == *context.anchor);
        self.open(review, count, samples, judge, context);
    }

    /// Asks for the anchor with its idle coordinates back at the start, unless they are there.
    pub(super) fn try_idle(
        &mut self,
        converged: bool,
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        if !context.values.are_exact()
            || self.idle.iter().all(|&j| context.anchor[j] == judge.start()[j])
        {
            return converged.then_some(Stop::Converged);
        }
        judge.candidate().copy_from_slice(&context.anchor);
        for &j in &self.idle {
            judge.candidate()[j] = judge.start()[j];
        }
        self.open(Review::Idle { converged }, 1, 1, judge, context);
        None
    }

    pub(super) fn tell_review(
        &mut self,
        review: Review,
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        let terms = match review {
            Review::Doubt => Terms::Strict,
            Review::Prior => Terms::Last,
            _ if !self.standings.is_leading() => Terms::Strict,
            Review::Last => Terms::Last,
            _ => Terms::Usual,
        };
        let own = self.engine().map_or(context.readings, AnyEngine::readings).noise;
        let noise = if self.standings.is_leading() { own } else { own.max(context.readings.noise) };
        let write = |which: usize, x: &mut [f64]| {
            self.engine().inspect(|engine| engine.write_candidate(which, x));
        };
        let Decision { verdict, which, accepted, value } =
            judge.tell(read, (noise, terms), write, context)?;
        (self.review, self.reviewed) = (None, context.used);
        if self.exact && !context.values.are_exact() {
            return None;
        }
        match review {
            Review::Doubt => return None,
            Review::Prior => {
                self.take_prior(value, context);
                if matches!(self.stage, Stage::Turn) {
                    self.next_turn(judge, context);
                }
                return None;
            }
            Review::Idle { converged } => {
                if accepted {
                    Judge::offer(judge.candidate(), context.level, context);
                }
                return converged.then_some(Stop::Converged);
            }
            _ => {}
        }
        self.trusted = accepted && self.standings.is_leading();
        let engine = self.standings.running_mut().engine.as_mut()?;
        engine.heed(verdict, which, context);
        if review == Review::Last {
            judge.rest();
            return self.try_idle(false, judge, context);
        }
        let stalled = review == Review::Stalled;
        if is_unbounded(judge, context) {
            return Some(Stop::Unbounded);
        }
        (stalled || self.standings.is_over(context))
            .then(|| self.end_turn(stalled, judge, context))?
    }

    /// Begins a review of so many `candidates`. The anchor's exact value is repeated only to test for noise.
    pub(super) fn open(
        &mut self,
        review: Review,
        candidates: usize,
        samples: u64,
        judge: &mut Judge,
        context: &mut Context,
    ) {
        let spared = context.values.are_exact() && !matches!(review, Review::Due | Review::Stalled);
        if candidates > 0 || !spared {
            judge.open(candidates, samples, spared, context);
            self.review = Some(review);
        }
    }

    /// Asks for the best old point, if there is one. Returns whether it did.
    pub(super) fn try_prior(&mut self, judge: &mut Judge, context: &mut Context) -> bool {
        self.prior.retain(|kept| !kept.1.is_nan());
        self.prior.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some((best, ..)) = self.prior.last() else { return false };
        judge.candidate().copy_from_slice(best);
        context.frame.unbox(judge.candidate());
        self.open(Review::Prior, 1, self.samples(judge, context), judge, context);
        true
    }

    /// Puts the old values in the archive, if the best of them is still about this `value`.
    fn take_prior(&mut self, value: f64, context: &mut Context) {
        let prior = std::mem::take(&mut self.prior);
        let old = prior.last().map_or(f64::NAN, |best| context.values.read(best.1));
        let tolerance = AGREES.0 * context.scatter.cautious() + AGREES.1 * old.abs().max(1e-6);
        self.dropped_prior = !((old - tolerance)..=(old + tolerance)).contains(&value);
        for (point, value, sample) in prior.iter().filter(|_| !self.dropped_prior) {
            context.archive.push(point, context.values.read(*value), *sample);
        }
    }
}
