//! The exact values of points that come up again: by rounding to integers, after a restart, or from a prior.

use std::collections::{BTreeMap, BTreeSet};

use ardfds_estimators::{Query, Seeds};
use ardfds_geometry::{Fold, Frame};

/// The memo is emptied once it holds this many values, which take a megabyte.
const CAPACITY: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Memo {
    /// Values as told, by a 64-bit digest of the user's point, and the points that have failed.
    values: BTreeMap<u64, f64>,
    failed: BTreeSet<u64>,
    /// Whether an earlier search has tested for noise, so that no point need be repeated.
    pub trusted: bool,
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

    /// The digest of the user's point for a working one.
    pub fn locate(mut working: Vec<f64>, frame: &Frame) -> u64 {
        working.resize(frame.fold.as_ref().map_or(working.len(), Fold::dim), 0.0);
        frame.apply(&mut working);
        Self::digest(&working)
    }

    /// The memo for the search that follows.
    pub fn handed_on(self) -> Self {
        Self { values: self.values, failed: self.failed, trusted: true, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn knows(&self, digest: u64) -> bool {
        self.values.contains_key(&digest)
    }

    pub fn get(&self, digest: u64) -> Option<f64> {
        self.values.get(&digest).copied()
    }

    pub fn insert(&mut self, digest: u64, value: f64) {
        self.values.insert(digest, value);
    }

    /// Opens a round of queries, each with its point's digest. Known points are `spared`, or else repeated.
    pub fn open(&mut self, round: Vec<(Query, u64)>, spared: bool) {
        if self.values.len() >= CAPACITY {
            (self.values, self.failed) = Default::default();
        }
        let mut met = BTreeSet::new();
        for (query, digest) in round {
            self.round.push(digest);
            if !spared || (!self.knows(digest) && met.insert(digest)) {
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

    /// Takes the values `told` for those queries, and gives the whole round's if some were spared.
    #[inline]
    pub fn complete(&mut self, told: &[f64]) -> Option<Vec<f64>> {
        self.values.extend(self.asked.iter().copied().zip(told.iter().copied()));
        let whole = self.round.iter().map(|digest| self.values[digest]);
        (told.len() < self.round.len()).then(|| whole.collect())
    }

    /// Closes the round, whose values were `read` so. A failure is believed the second time, unless
    /// failures come `at_random`.
    #[inline]
    pub fn close(&mut self, read: &[f64], at_random: bool) {
        for (digest, _) in self.round.drain(..).zip(read).filter(|(_, value)| value.is_nan()) {
            if self.failed.insert(digest) || at_random {
                self.values.remove(&digest);
            }
        }
        self.wanted.clear();
        self.asked.clear();
    }

    /// Forgets the failures, since an outage may have caused them.
    pub fn forgive(&mut self) {
        std::mem::take(&mut self.failed).iter().for_each(|digest| _ = self.values.remove(digest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_asked_once_and_one_that_fails_twice() {
        let mut memo = Memo::default();
        let mut round = |points: &[f64]| {
            let round = points.iter().map(|&x| (Query::new(0, x, 0), Memo::digest(&[x])));
            memo.open(round.collect(), true);
            let told: Vec<f64> = memo.wanted().unwrap().iter().map(|q| q.offset.sqrt()).collect();
            let whole = memo.complete(&told).unwrap_or(told.clone());
            memo.close(&whole, false);
            (told.len(), whole)
        };
        assert_eq!(round(&[1.0, 4.0, 1.0]), (2, vec![1.0, 2.0, 1.0]));
        assert_eq!(round(&[9.0, 4.0]), (1, vec![3.0, 2.0]));
        assert_eq!([(); 3].map(|()| round(&[-1.0]).0), [1, 1, 0]);
    }
}
