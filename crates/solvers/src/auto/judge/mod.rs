//! The best point that has been shown, and the verdict on each new one.

mod comparison;

use ardfds_estimators::{Poll, Values};
use ardfds_geometry::kernels::{Vector, max_abs};

use super::Context;
use crate::solver::copy;
use crate::{Batch, Directions, Query};
use comparison::{Comparison, has_outcomes, mostly_agree};

/// A change of this many standard errors is shown.
const SHOWN: f64 = 2.5;
/// Once a gain is shown, a later point has the benefit of this many standard errors of doubt.
const BENEFIT: f64 = 1.5;
/// In loud noise, reviews can show together what none can alone. The earlier ones keep this weight
/// at each new one, none counts for more than the second figure, and their sum must be the third.
const FADING: f64 = 0.9;
const LOUDEST_REVIEW: f64 = 3.0;
const SHOWN_TOGETHER: f64 = 2.0;
/// A path is astray once its reviews' losses, each less the allowance, sum to so many standard errors.
const ASTRAY: f64 = 3.0;
const ALLOWANCE: f64 = 0.5;

/// How a candidate compares with the anchor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// It is shown to be better by this much, and is the new anchor.
    Gain(f64),
    /// Nothing is shown either way.
    Even,
    /// It is shown to be worse by this much.
    Loss(f64),
    /// It has no value, or has looked worse for too long.
    Astray,
}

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

/// What stands behind the anchor's claim to beat the start.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Standing {
    /// It is the start. This holds a fading sum of the reviews' changes in standard errors, and the
    /// sum's variance.
    Start(f64, f64),
    /// It looked better at the end of the budget, though no gain was shown.
    Likely,
    /// Single values, which had always repeated.
    Exact,
    /// Fresh samples.
    Sampled,
}

stored!(enum Standing: Start(sum, variance), Likely, Exact, Sampled);

/// Keeps the anchor, and reviews candidates against it under shared, fresh samples.
#[derive(Clone, Debug)]
pub(super) struct Judge {
    start: Vector,
    anchor: Vector,
    /// The anchor's value, and how far the accepted changes have brought it below the start's.
    value: f64,
    gained: f64,
    standing: Standing,
    /// Whether the last candidate was accepted.
    trusting: bool,
    /// The evidence, in standard errors, that the candidates are going astray.
    against: f64,
    candidate: Vector,
    /// The candidate's values, and then the anchor's.
    polls: [Poll; 2],
    asking_anchor: bool,
}

stored!(struct Judge {
    start, anchor, value, gained, standing, trusting, against, candidate, polls, asking_anchor
});

impl Judge {
    pub fn new(start: &[f64]) -> Self {
        Self {
            start: start.into(),
            anchor: start.into(),
            value: 0.0,
            gained: 0.0,
            standing: Standing::Start(0.0, 0.0),
            trusting: false,
            against: 0.0,
            candidate: Vector::default(),
            polls: Default::default(),
            asking_anchor: false,
        }
    }

    /// Takes the value at the start.
    pub fn begin(&mut self, value: f64) {
        self.value = value;
    }

    pub fn start(&self) -> &[f64] {
        &self.start
    }

    pub fn anchor(&self) -> &[f64] {
        &self.anchor
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn gained(&self) -> f64 {
        self.gained
    }

    pub fn has_shown_gain(&self) -> bool {
        matches!(self.standing, Standing::Exact | Standing::Sampled)
    }

    /// The same, but single values count only while they are still `exact`.
    pub fn claims_gain(&self, exact: bool) -> bool {
        self.standing == Standing::Sampled || (self.standing == Standing::Exact && exact)
    }

    pub fn is_trusting(&self) -> bool {
        self.trusting
    }

    /// Takes a point whose value is exact, if that is the least so far.
    pub fn offer(&mut self, point: &[f64], value: f64) {
        if value < self.value && max_abs(point).is_finite() {
            copy(&mut self.anchor, point);
            (self.gained, self.value) = (self.gained + self.value - value, value);
            self.standing = Standing::Exact;
        }
    }

    /// Begins a review, on `samples` samples, of the candidate that `write` writes.
    pub fn open(
        &mut self,
        write: impl FnOnce(&mut [f64]),
        samples: u64,
        context: &mut Context<'_>,
    ) {
        write(self.candidate.sized(self.anchor.len()));
        if self.standing == Standing::Exact && !context.values.are_exact() {
            // Those values may have been luck.
            copy(&mut self.anchor, &self.start);
            (self.value, self.gained) = (self.value + self.gained, 0.0);
            self.standing = Standing::Start(0.0, 0.0);
        }
        let twice = context.values.findings().outliers;
        let [candidate, anchor] = &mut self.polls;
        candidate.open((0..samples).map(|_| Query::new(0, 0.0, context.seeds.sample())), twice);
        anchor.open(candidate.results().map(|(query, _)| query), twice);
        self.asking_anchor = false;
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.polls[usize::from(self.asking_anchor)].ask(most, queries);
    }

    pub fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        let point = if self.asking_anchor { &self.anchor } else { &self.candidate };
        Batch::new(point, &Directions::Signs, queries)
    }

    /// Takes a round's values, whose own noise is about `noise`.
    pub fn tell(
        &mut self,
        read: &[f64],
        noise: f64,
        terms: Terms,
        values: &mut Values,
    ) -> Option<Verdict> {
        if !self.polls[usize::from(self.asking_anchor)].tell(read, noise, values) {
            return None;
        }
        self.asking_anchor = !self.asking_anchor;
        if self.asking_anchor {
            return None;
        }
        if values.are_exact() {
            values.repeated(self.value, self.polls[1].value(0));
        }
        if self.polls.iter().any(has_outcomes) {
            values.saw_outcomes();
        } else if !values.are_exact() && self.polls.iter().any(mostly_agree) {
            values.saw_outlier();
        }
        let found = Comparison::of(&self.polls, noise, values.findings().outliers);
        let Some(found) = found.filter(|_| max_abs(&self.candidate).is_finite()) else {
            self.trusting = false;
            return Some(Verdict::Astray);
        };
        let doubt = if values.are_exact() { 0.0 } else { found.doubt };
        Some(self.decide(Comparison { doubt, ..found }, terms, values))
    }

    fn decide(&mut self, found: Comparison, terms: Terms, values: &mut Values) -> Verdict {
        let Comparison { value, change, doubt } = found;
        let shown = change < -SHOWN * doubt;
        if terms == Terms::Strict && !shown {
            return Verdict::Even;
        }
        let proof = if values.are_exact() { Standing::Exact } else { Standing::Sampled };
        let standing = match &mut self.standing {
            _ if shown => Some(proof),
            Standing::Start(sum, variance) if doubt > 0.0 => {
                *sum = FADING * *sum + (change / doubt).clamp(-LOUDEST_REVIEW, LOUDEST_REVIEW);
                *variance = FADING * FADING * *variance + 1.0;
                let together = change < 0.0 && *sum < -SHOWN_TOGETHER * variance.sqrt();
                let likely = terms == Terms::Last && *sum < 0.0 && change < doubt;
                together.then_some(proof).or(likely.then_some(Standing::Likely))
            }
            Standing::Start(..) => None,
            // The benefit of the doubt is never enough to give back what was gained.
            standing => (change <= (BENEFIT * doubt).min(self.gained / 2.0)).then_some(*standing),
        };
        self.trusting = standing.is_some();
        if let Some(standing) = standing {
            std::mem::swap(&mut self.anchor, &mut self.candidate);
            (self.value, self.gained, self.standing) = (value, self.gained - change, standing);
            values.confirm(value);
        }
        match self.is_astray(found) {
            _ if shown => Verdict::Gain(-change),
            true => Verdict::Astray,
            false if change > SHOWN * doubt => Verdict::Loss(change),
            false => Verdict::Even,
        }
    }

    /// Adds a review to the evidence against the path, which starts afresh once it is enough.
    fn is_astray(&mut self, Comparison { change, doubt, .. }: Comparison) -> bool {
        let against = (self.against + (change / doubt).min(SHOWN) - ALLOWANCE).max(0.0);
        let counts = !self.trusting && doubt > 0.0;
        let astray = counts && against > ASTRAY;
        self.against = if counts && !astray { against } else { 0.0 };
        if astray && let Standing::Start(sum, variance) = &mut self.standing {
            (*sum, *variance) = (0.0, 0.0);
        }
        astray
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Surroundings, evaluate, noise};
    use super::*;

    /// Reviews the point `x` of f(x) = x on 16 samples, under uniform noise of this `size`.
    fn review(judge: &mut Judge, x: f64, size: f64, seed: u64) -> Verdict {
        let (mut around, mut noise, mut queries) =
            (Surroundings::noisy(), noise(size, seed), vec![]);
        judge.open(|candidate| candidate[0] = x, 16, &mut around.context());
        loop {
            queries.clear();
            judge.ask(8, &mut queries);
            let read = evaluate(judge.batch(&queries), |x| x[0] + noise());
            if let Some(verdict) = judge.tell(&read, size / 2.0, Terms::Usual, &mut around.values) {
                return verdict;
            }
        }
    }

    #[test]
    fn the_anchor_moves_for_a_gain_and_not_for_a_loss() {
        let mut judge = Judge::new(&[0.0]);
        assert!(matches!(review(&mut judge, 1.0, 0.1, 0), Verdict::Loss(_)));
        assert!(judge.anchor() == [0.0] && !judge.has_shown_gain());
        assert!(matches!(review(&mut judge, -1.0, 0.1, 1), Verdict::Gain(_)));
        assert!(judge.anchor() == [-1.0] && judge.claims_gain(false));
    }

    #[test]
    fn faint_reviews_add_up_either_way() {
        let mut judge = Judge::new(&[0.0]);
        assert!((0..20).any(|seed| review(&mut judge, 0.3, 1.0, seed) == Verdict::Astray));
        assert_eq!(judge.anchor(), [0.0]);
        (0..20).for_each(|seed| _ = review(&mut judge, -0.3, 1.0, seed));
        assert_eq!(judge.anchor(), [-0.3]);
    }

    #[test]
    fn a_gain_from_single_values_is_withdrawn_once_they_prove_random() {
        let mut judge = Judge::new(&[0.0]);
        judge.offer(&[5.0], -1.0);
        assert!(judge.claims_gain(true) && !judge.claims_gain(false));
        review(&mut judge, 5.0, 0.1, 0);
        assert_eq!(judge.anchor(), [0.0]);
    }
}
