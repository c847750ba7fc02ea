use std::collections::VecDeque;

use ardfds_estimators::Query;

use super::Values;

/// Two readings further apart than this many times the noise need a third.
const DISCORD: f64 = 8.0;
/// A reading this many times the noise from two that agree is an outlier.
const OUTLIER: f64 = 100.0;

/// A wanted value, and what has been read for it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Reading {
    query: Query,
    /// The values read so far, and then NaN.
    seen: [f64; 3],
    /// How often it has failed.
    failures: u8,
}

impl Reading {
    fn count(&self) -> usize {
        self.seen.iter().filter(|value| !value.is_nan()).count()
    }

    /// The median, or NaN if every try failed.
    fn value(&self) -> f64 {
        let [a, b, c] = self.seen;
        match self.count() {
            2 => a / 2.0 + b / 2.0,
            3 => a.min(b).max(a.max(b).min(c)),
            _ => a,
        }
    }
}

/// A list of wanted values of any length, asked in rounds. It asks again for those that fail at
/// random, and outvotes outliers.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Poll {
    readings: Vec<Reading>,
    /// Which reading each value still to be asked is for.
    waiting: VecDeque<usize>,
    confirming: bool,
}

impl Poll {
    /// Whether each value is asked twice.
    pub fn is_confirming(&self) -> bool {
        self.confirming
    }

    /// Starts a new list. If `twice`, each value must be confirmed by a repeat.
    pub fn open(&mut self, queries: impl IntoIterator<Item = Query>, twice: bool) {
        self.confirming = twice;
        let reading = |query| Reading { query, seen: [f64::NAN; 3], failures: 0 };
        self.readings.clear();
        self.readings.extend(queries.into_iter().map(reading));
        self.waiting.clear();
        (0..=u8::from(twice)).for_each(|_| self.waiting.extend(0..self.readings.len()));
    }

    /// Appends the next round's queries, at most `most` of them.
    pub fn ask(&self, most: usize, round: &mut Vec<Query>) {
        round.extend(self.waiting.iter().take(most).map(|&index| self.readings[index].query));
    }

    /// Takes the round's `read` values, whose noise is about `noise`. Returns whether all are in.
    pub fn tell(&mut self, read: &[f64], noise: f64, values: &mut Values) -> bool {
        for &value in read {
            let Some(index) = self.waiting.pop_front() else { break };
            let reading = &mut self.readings[index];
            let count = reading.count();
            if reading.failures > 0 || count > 0 {
                values.repeated(reading.seen[0], value);
            }
            if value.is_nan() {
                reading.failures += 1;
                if reading.failures <= values.retries() {
                    self.waiting.push_back(index);
                }
                continue;
            }
            reading.seen[count.min(2)] = value;
            let [a, b, _] = reading.seen;
            if count == 1 && (a - b).abs() > DISCORD * noise {
                self.waiting.push_back(index);
            } else if count == 2 {
                let nearest = (value - a).abs().min((value - b).abs());
                if (a - b).abs() > OUTLIER * noise.max(10.0 * nearest) {
                    values.saw_outlier();
                }
            }
        }
        self.waiting.is_empty()
    }

    /// Each query with its value, which is NaN if it failed.
    pub fn results(&self) -> impl ExactSizeIterator<Item = (Query, f64)> + Clone {
        self.readings.iter().map(|reading| (reading.query, reading.value()))
    }

    /// The values that a repeat has confirmed exactly.
    pub fn confirmed(&self) -> impl Iterator<Item = f64> {
        self.readings.iter().filter_map(|Reading { seen: [a, b, _], .. }| (a == b).then_some(*a))
    }

    /// The values alone.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.readings.iter().map(Reading::value)
    }

    /// The query at `index`.
    pub fn query(&self, index: usize) -> Query {
        self.readings[index].query
    }

    /// The value of the query at `index`.
    pub fn value(&self, index: usize) -> f64 {
        self.readings.get(index).map_or(f64::NAN, Reading::value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Polls one query, and answers with `answers` in turn. Gives its value and how many were used.
    fn polled(answers: &[f64], twice: bool, values: &mut Values) -> (f64, usize) {
        let mut poll = Poll::default();
        poll.open([Query::new(0, 0.0, 0)], twice);
        let last = answers.iter().position(|&answer| poll.tell(&[answer], 0.01, values)).unwrap();
        (poll.value(0), last + 1)
    }

    #[test]
    fn an_outlier_is_outvoted_and_noted() {
        let mut values = Values::new(&[1.0]);
        assert_eq!(polled(&[1.0, 1.0625, 9.0], true, &mut values), (1.03125, 2));
        assert!(!values.findings().outliers);
        assert_eq!(polled(&[1.0, 500.0, 1.0625], true, &mut values), (1.0625, 3));
        assert!(values.findings().outliers);
    }

    #[test]
    fn a_failure_is_asked_again_until_failures_prove_to_mark_a_region() {
        let mut values = Values::new(&[1.0]);
        assert_eq!(polled(&[f64::NAN, 2.0], false, &mut values), (2.0, 2));
        assert_eq!(polled(&[f64::NAN; 9], false, &mut values).1, 4);
        let mut values = Values::new(&[1.0]);
        let tries = [(); 8].map(|()| polled(&[f64::NAN; 9], false, &mut values).1);
        assert_eq!(tries, [2, 2, 2, 2, 2, 2, 1, 1]);
    }
}
