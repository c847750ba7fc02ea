//! What two lists of values, under the same samples, say about their points.

use std::f64::consts::SQRT_2;

use ardfds_driver::support::{Mean, median};

use crate::evidence::{Findings, Poll, quantum};

/// A value whose last bits are finer than this share of it is no count, and never repeats by chance.
const FULL_PRECISION: f64 = 1e-9;

/// How a candidate's value differs from the anchor's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Comparison {
    /// The candidate's mean value.
    pub value: f64,
    pub change: f64,
    /// The standard error of the change.
    pub doubt: f64,
    /// What that would be at most, if the candidate were no noisier than the anchor.
    pub calm: f64,
}

impl Comparison {
    /// From values whose own `noise` no sample cancels. Against outliers it goes by medians.
    ///
    /// There is none if the candidate fails far more often, however good its other values.
    pub fn of(candidate: &Poll, anchor: &Poll, noise: f64, found: Findings) -> Option<Self> {
        let is_sound = |value: &f64| !value.is_nan();
        let [new, old]: [Mean; 2] =
            [candidate, anchor].map(|poll| poll.values().filter(is_sound).collect());
        let value = new.value().filter(|_| 2 * new.count() > old.count())?;
        let changes = candidate.values().zip(anchor.values()).map(|(new, old)| new - old);
        let changes = changes.filter(is_sound);
        let mean: Mean = changes.clone().collect();
        let count = mean.count().max(1) as f64;
        let (change, error) = if found.outliers {
            let middle = median(changes.clone());
            (middle, 2.0 * median(changes.map(|change| (change - middle).abs())) / count.sqrt())
        } else {
            let change = mean.value().unwrap_or(0.0);
            // An engine's figure is for its probes, where noise that follows the value is far louder.
            let scatter =
                [new, old].map(|mean| mean.standard_error().unwrap_or(0.0) * count.sqrt());
            let most = scatter[0].max(scatter[1]);
            let noise = if most > FULL_PRECISION * value.abs() { noise.min(most) } else { noise };
            let least = noise * (2.0 / count).sqrt();
            (change, mean.standard_error().unwrap_or(change.abs()).max(least))
        };
        // A standard error from few samples is often too small.
        let margin = 1.0 + 2.0 / count;
        let calm = old.standard_error().map_or(f64::MAX, |error| error * SQRT_2 * margin);
        Some(Self { value, change, doubt: error * margin, calm })
    }
}

/// Whether most values at one point agree to the last bit, so that any others are outliers.
pub(super) fn mostly_agree(poll: &Poll) -> bool {
    // The majority vote of Boyer and Moore, which needs no memory.
    let vote = |(leader, lead): (f64, u32), value: f64| match lead {
        0 => (value, 1),
        _ => (leader, if value == leader { lead + 1 } else { lead - 1 }),
    };
    let (usual, _) = poll.values().fold((0.0, 0), vote);
    let agreeing = poll.values().filter(|&value| value == usual).count();
    let majority = agreeing >= 3 && 2 * agreeing > poll.values().len();
    majority && quantum([usual]) < FULL_PRECISION * usual.abs()
}

/// Whether one point has given two different values, and repeated each exactly.
pub(super) fn has_outcomes(poll: &Poll) -> bool {
    let first = poll.confirmed().next();
    poll.confirmed().any(|value| Some(value) != first)
}

#[cfg(test)]
mod tests {
    use ardfds_estimators::Query;

    use super::*;
    use crate::evidence::Values;

    fn poll(values: &[f64]) -> Poll {
        let mut poll = Poll::default();
        poll.open(values.iter().map(|_| Query::new(0, 0.0, 0)), false);
        poll.tell(values, 0.0, &mut Values::new(&[1.0]));
        poll
    }

    #[test]
    fn shared_luck_cancels_and_a_median_ignores_one_wild_value() {
        let polls = [poll(&[9.0, 0.0, 4.0, 5.0, 1e5]), poll(&[10.0, 1.0, 5.0, 6.0, 2.0])];
        let robust = Comparison::of(
            &polls[0],
            &polls[1],
            0.0,
            Findings { outliers: true, ..Findings::default() },
        )
        .unwrap();
        assert_eq!((robust.change, robust.doubt), (-1.0, 0.0));
        assert!(
            Comparison::of(&polls[0], &polls[1], 0.0, Findings::default()).unwrap().change > 1e4
        );
    }

    #[test]
    fn a_constant_added_to_the_values_changes_no_verdict() {
        let [new, old] = [[1.0, 3.0, 0.5, 2.0], [60.0, 900.0, 100.0, 40.0]];
        let score = |shift: f64| {
            let [new, old] = [new, old].map(|values| poll(&values.map(|value| value - shift)));
            let found = Comparison::of(&new, &old, 1e4, Findings::default()).unwrap();
            found.change / found.doubt
        };
        assert!((score(0.0) - score(1.0)).abs() < 1e-12 && score(0.0) < 0.0);
    }

    #[test]
    fn a_wild_candidate_earns_no_more_doubt_than_the_anchor_has() {
        let polls = [poll(&[2.0, 90.0, 10.0]), poll(&[1.0, 1.2, 0.8])];
        let found = Comparison::of(&polls[0], &polls[1], 0.0, Findings::default()).unwrap();
        assert!(found.change < found.doubt && found.calm < 0.3, "{found:?}");
    }

    #[test]
    fn a_candidate_that_mostly_fails_has_no_value() {
        let polls = [poll(&[0.0, f64::NAN, f64::NAN]), poll(&[1.0; 3])];
        assert_eq!(Comparison::of(&polls[0], &polls[1], 0.0, Findings::default()), None);
    }

    #[test]
    fn wins_and_losses_agree_only_by_chance() {
        assert!(mostly_agree(&poll(&[7.0, 0.1, 0.1, 0.1])));
        assert!(!mostly_agree(&poll(&[0.0, 1.0, 1.0, 1.0])));
    }
}
