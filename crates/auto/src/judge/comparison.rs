//! What two lists of values, under the same samples, say about their points.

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
            let error = mean.standard_error().unwrap_or(change.abs()).max(least);
            let by_ratios = ratio_score(candidate, anchor, least / value.max(value - change));
            // Under one sample both values can be tiny, and their ratio then says little of the means.
            let other = by_ratios.filter(|_| !found.shared).map(|score| change / score);
            let other = other.filter(|error| *error > 0.0);
            (change, error.min(other.unwrap_or(error)))
        };
        // A standard error from few samples is often too small.
        Some(Self { value, change, doubt: error * (1.0 + 2.0 / count) })
    }
}

/// The mean logarithm of the values' ratios, over its standard error or the `least` one, if all are
/// positive. Where noise multiplies the value, a hundredfold fall shows only so.
fn ratio_score(candidate: &Poll, anchor: &Poll, least: f64) -> Option<f64> {
    let pairs = || candidate.values().zip(anchor.values()).filter(|(a, b)| !(a + b).is_nan());
    let logs: Mean = pairs().map(|(new, old)| libm::log(new / old)).collect();
    let positive = pairs().all(|(new, old)| new > 0.0 && old > 0.0);
    positive.then_some(logs.value()? / logs.standard_error()?.max(least))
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
    fn a_hundredfold_fall_shows_through_noise_that_multiplies() {
        let [new, old] = [[1.0, 3.0, 0.5, 2.0], [60.0, 900.0, 100.0, 40.0]];
        let score = |shift: f64| {
            let [new, old] = [new, old].map(|values| poll(&values.map(|value| value - shift)));
            let found = Comparison::of(&new, &old, 1e4, Findings::default()).unwrap();
            found.change / found.doubt
        };
        assert!(score(0.0) < -2.5 && score(1.0) > -1.0, "{} {}", score(0.0), score(1.0));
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
