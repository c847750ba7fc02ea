//! The best point that has been shown, and the verdict on each new one.

mod comparison;

use ardfds_driver::support::Mean;
use ardfds_estimators::{Batch, Query, Seeds};
use ardfds_geometry::Directions;
use ardfds_geometry::kernels::{Vector, max_abs};

use crate::context::Context;
use crate::engines::Verdict;
use crate::evidence::{Poll, rounding};
use comparison::{Comparison, has_outcomes, mostly_agree};

/// In loud noise, reviews can show together what none can alone. The earlier ones keep this weight
/// at each new one.
const FADING: f64 = 0.9;
/// Of many reviews some show a gain by luck, but never one of this many standard errors in all.
const SURE: f64 = 4.5;
/// The degrees of freedom that the measured noise keeps when the anchor moves.
const MEMORY: f64 = 4.0;

/// What a candidate that shows no gain may still hope for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Terms {
    /// Nothing, since it is a challenger's.
    Strict,
    /// The benefit of the doubt, once the anchor has left the start.
    Usual,
    /// That too at the start, since no values are left to show more.
    Last,
}

/// Keeps the anchor, and reviews candidates against it under shared, fresh samples.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Judge {
    start: Vector,
    /// Noisy values at the start.
    pub at_start: Mean,
    /// The gain as of the last review that showed one.
    shown: f64,
    /// The variance of the gain, until it is beyond doubt.
    unsure: Option<f64>,
    /// Since then, a fading sum of the reviews' changes in standard errors, and the sum's variance.
    evidence: (f64, f64),
    /// The exact value to beat: the anchor's at the last review, before the probes since moved it.
    mark: f64,
    /// The candidate being asked.
    candidate: Vector,
    /// The anchor's values and then each candidate's, of which so many are still to be asked.
    polls: Vec<Poll>,
    waiting: usize,
    /// The anchor under review and its value, if a late value has since moved it.
    former: Option<(Vec<f64>, f64)>,
}

/// How a review ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Decision {
    pub verdict: Verdict,
    /// The candidate that did best, and whether it is now the anchor.
    pub which: usize,
    pub accepted: bool,
    /// Its value, which is NaN if it has none.
    pub value: f64,
}

impl Judge {
    pub fn new(start: &[f64]) -> Self {
        Self {
            start: start.into(),
            at_start: Mean::default(),
            shown: 0.0,
            unsure: Some(0.0),
            evidence: (0.0, 0.0),
            mark: 0.0,
            candidate: Vector::default(),
            polls: Vec::new(),
            waiting: 0,
            former: None,
        }
    }

    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// How far the anchor is shown to lie below the start, if by more than rounding.
    #[inline]
    pub fn gain(&self, context: &Context) -> f64 {
        let gain = if context.values.are_exact() { context.gained() } else { self.shown };
        if gain > rounding(context.level()) { gain } else { 0.0 }
    }

    pub fn claims_gain(&self, context: &Context) -> bool {
        self.gain(context) > 0.0
    }

    /// Whether luck in the reviews might explain all of the gain.
    pub fn is_unsure(&self, context: &Context) -> bool {
        self.unsure.is_some() && !context.values.are_exact()
    }

    /// Begins an engine's turn, whose candidates must beat the anchor as it is now.
    pub fn begin_turn(&mut self, context: &Context) {
        self.mark = context.level();
    }

    /// Goes back to the start, since the values that moved the anchor may have been luck. The old anchor
    /// becomes the candidate.
    pub fn withdraw(&mut self, context: &mut Context) {
        self.candidate = context.best.withdraw(self.start.clone());
    }

    /// The room for the next candidate to be asked.
    pub fn candidate(&mut self) -> &mut [f64] {
        self.candidate.sized(self.start.len())
    }

    /// Gives that room up, since the final estimate needs as much.
    pub fn rest(&mut self) {
        self.candidate = Vector::default();
    }

    /// Begins a review of so many `candidates`, on `samples` samples. They are asked from the last to
    /// the first, and then the anchor is, unless it is to be `spared`.
    pub fn open(&mut self, candidates: usize, samples: u64, spared: bool, context: &mut Context) {
        let (twice, seeds) = (context.values.findings().outliers, &mut context.seeds);
        self.polls.resize_with(self.polls.len().max(1 + candidates), Poll::default);
        let first = seeds.clone();
        for (i, poll) in self.polls.iter_mut().enumerate() {
            seeds.clone_from(&first);
            let count = if i > candidates || (i == 0 && spared) { 0 } else { samples };
            poll.open((0..count).map(|_| Query::new(0, 0.0, seeds.sample())), twice);
        }
        *seeds = Seeds::new(first.clone().draw() ^ samples);
        (self.waiting, self.former) = (1 + candidates, None);
    }

    /// Keeps the open review to the anchor as it is, which is about to move.
    pub fn hold(&mut self, context: &Context) {
        self.former.get_or_insert_with(|| (context.anchor().into(), context.level()));
    }

    /// Which candidate is being asked, unless the anchor is.
    pub fn asking(&self) -> Option<usize> {
        self.waiting.checked_sub(2)
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.polls[self.waiting - 1].ask(most, queries);
    }

    pub fn batch<'a>(&'a self, anchor: &'a [f64], queries: &'a [Query]) -> Batch<'a> {
        let anchor = self.former.as_ref().map_or(anchor, |former| &former.0);
        Batch::new(
            if self.waiting > 1 { &self.candidate } else { anchor },
            &Directions::Signs,
            queries,
        )
    }

    /// Takes a round's values, whose own noise is about `noise`. Candidates are written by `write`.
    pub fn tell(
        &mut self,
        read: &[f64],
        (noise, terms): (f64, Terms),
        write: impl Fn(usize, &mut [f64]),
        context: &mut Context,
    ) -> Option<Decision> {
        if !self.polls[self.waiting - 1].tell(read, noise, &mut context.values) {
            return None;
        }
        self.waiting -= 1;
        if let Some(which) = self.asking() {
            write(which, self.candidate());
        }
        if self.waiting > usize::from(self.polls[0].values().len() == 0) {
            return None;
        }
        let level = self.former.take().map_or(context.level(), |former| former.1);
        let outliers = self.polls.iter().any(mostly_agree);
        let values = &mut context.values;
        if values.are_exact() {
            self.polls[0].values().for_each(|value| values.repeated(level, value));
            return Some(self.decide_exactly(context));
        } else if self.polls.iter().any(has_outcomes) {
            values.saw_outcomes();
        } else if outliers {
            values.saw_outlier();
        }
        let compare = |new: usize, old: usize| {
            Comparison::of(self.polls.get(new)?, &self.polls[old], noise, values.findings())
        };
        // A second guess must beat the first by a standard error.
        let which = usize::from(compare(2, 1).is_some_and(|found| found.change < -found.doubt));
        let found = compare(1 + which, 0);
        if which > 0 {
            write(which, self.candidate());
        }
        let decision = match found.filter(|_| max_abs(&self.candidate).is_finite()) {
            Some(found) => Decision { which, ..self.decide(found, terms, context) },
            None => Decision { verdict: Verdict::LOST, which, accepted: false, value: f64::NAN },
        };
        // The noise may differ where the value does, so only the anchor's values measure it.
        let level = !decision.verdict.is_gain() && !decision.verdict.is_loss();
        let sound = |i: usize| self.polls[i].values().filter(|value| !value.is_nan());
        let at_anchor = sound(if decision.accepted { 1 + which } else { 0 });
        context.best.repeat(at_anchor.collect(), if level { 4.0 * MEMORY } else { MEMORY });
        if context.gained() == 0.0 {
            sound(0).for_each(|value| self.at_start.push(value));
        }
        Some(decision)
    }

    /// Any lower value has already moved the anchor.
    fn decide_exactly(&mut self, context: &mut Context) -> Decision {
        let known = self.polls.get(1).and_then(|poll| poll.values().next());
        let value = known.unwrap_or(context.level());
        let gain =
            (std::mem::replace(&mut self.mark, context.level()) - value).max(f64::NEG_INFINITY);
        let verdict = Verdict { gain, doubt: 0.0 };
        Decision { verdict, which: 0, accepted: value == context.level(), value }
    }

    fn decide(&mut self, found: Comparison, terms: Terms, context: &mut Context) -> Decision {
        let Comparison { value, change, doubt, calm } = found;
        let (score, (sum, variance)) = ((change / doubt).clamp(-3.0, 3.0), &mut self.evidence);
        let verdict = Verdict { gain: -change, doubt };
        let strict = terms == Terms::Strict || score.is_nan();
        if !strict {
            (*sum, *variance) = (FADING * *sum + score, FADING * FADING * *variance + 1.0);
        }
        let shown = verdict.is_gain() || (!strict && change < 0.0 && *sum < -2.0 * variance.sqrt());
        let accepted = match terms {
            _ if shown || strict => shown,
            // The benefit of the doubt is never enough to give back what was gained, and a candidate
            // earns none by being noisier than the anchor.
            _ if self.shown > 0.0 => change <= doubt.min(calm).min(context.gained() / 2.0),
            Terms::Last => *sum < 0.0 && score < 1.0,
            _ => false,
        };
        if accepted {
            context.best.accept(&mut self.candidate, value, -change);
            context.values.confirm(value);
            let variance = self.unsure.map(|variance| variance + doubt * doubt);
            self.unsure = variance.filter(|variance| context.gained() <= SURE * variance.sqrt());
        }
        if shown {
            (self.shown, self.evidence) = (context.gained().max(self.shown), (0.0, 0.0));
        }
        Decision { verdict, which: 0, accepted, value }
    }
}
