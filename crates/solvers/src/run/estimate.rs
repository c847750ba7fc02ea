use ardfds_estimators::Mean;

use crate::{Query, Seeds};

/// Fresh values at a chosen point. Values seen during the search would flatter it, since the search
/// moved towards the lucky ones.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Estimate {
    seeds: Seeds,
    pub queries: Vec<Query>,
    pub mean: Mean,
}

impl Estimate {
    pub fn new(seed: u64) -> Self {
        // Any fixed change of the seed parts this stream from the solver's.
        let seeds = Seeds::new(Seeds::new(seed).draw().rotate_left(17));
        Self { seeds, queries: Vec::new(), mean: Mean::default() }
    }

    /// How many values a run of this size spends on an estimate: 2%, from 2 to 64.
    #[inline]
    pub fn size(evaluations: u64) -> u64 {
        (evaluations / 50).clamp(2, 64).min(evaluations.max(1))
    }

    pub fn plan(&mut self, count: u64) {
        self.queries.clear();
        self.queries.extend((0..count).map(|_| Query::new(0, 0.0, self.seeds.sample())));
        self.mean = Mean::default();
    }

    /// Takes the mean of the finite values.
    pub fn take(&mut self, values: &[f64]) {
        self.mean = values.iter().copied().filter(|value| value.is_finite()).collect();
    }

    pub fn is_surely_below(&self, target: f64) -> bool {
        let margin = 2.0 * self.mean.standard_error().unwrap_or(0.0);
        self.mean.value().is_some_and(|value| value + margin <= target)
    }
}
