//! The exact values of points that rounding to integers brings up again.

use std::collections::BTreeMap;

use ardfds_estimators::{Query, Seeds};

/// The memo is emptied once it holds this many values, which take a megabyte.
const CAPACITY: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Memo {
    /// Read values, by a 64-bit digest of the point.
    values: BTreeMap<u64, f64>,
    /// The digests of the open round's points, and those of its queries that have to be asked.
    round: Vec<u64>,
    wanted: Vec<Query>,
    asked: Vec<u64>,
}

impl Memo {
    /// In more dimensions points seldom recur, and their digests would be dear.
    pub const MOST_DIM: usize = 4096;

    pub fn digest(point: &[f64]) -> u64 {
        point.iter().fold(0, |digest, x| Seeds::new(digest ^ (x + 0.0).to_bits()).draw())
    }

    /// Opens a round of queries, each with its point's digest. Known points are `spared`, or else repeated.
    pub fn open(&mut self, round: Vec<(Query, u64)>, spared: bool) {
        if self.values.len() >= CAPACITY {
            self.values.clear();
        }
        let mut met = std::collections::BTreeSet::new();
        for (query, digest) in round {
            self.round.push(digest);
            if !spared || (!self.values.contains_key(&digest) && met.insert(digest)) {
                self.wanted.push(query);
                self.asked.push(digest);
            }
        }
    }

    /// The queries to ask in place of the whole round, if it is open.
    #[inline]
    pub fn wanted(&self) -> Option<&[Query]> {
        (!self.round.is_empty()).then_some(&self.wanted)
    }

    /// Turns the values `read` for those queries into the whole round's.
    #[inline]
    pub fn complete(&mut self, read: &mut Vec<f64>) {
        if self.round.is_empty() {
            return;
        }
        // A failure is not kept, since it may have come at random.
        let sound =
            self.asked.drain(..).zip(read.iter().copied()).filter(|(_, value)| !value.is_nan());
        self.values.extend(sound);
        if read.len() < self.round.len() {
            *read = self
                .round
                .iter()
                .map(|digest| *self.values.get(digest).unwrap_or(&f64::NAN))
                .collect();
        }
        self.round.clear();
        self.wanted.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_asked_once_within_a_round_and_across_rounds() {
        let mut memo = Memo::default();
        let mut round = |points: &[f64]| {
            memo.open(
                points.iter().map(|&x| (Query::new(0, x, 0), Memo::digest(&[x]))).collect(),
                true,
            );
            let mut read: Vec<f64> =
                memo.wanted().unwrap().iter().map(|query| 10.0 * query.offset).collect();
            let asked = read.len();
            memo.complete(&mut read);
            (asked, read)
        };
        assert_eq!(round(&[1.0, 2.0, 1.0]), (2, vec![10.0, 20.0, 10.0]));
        assert_eq!(round(&[3.0, 2.0]), (1, vec![30.0, 20.0]));
    }
}
