use crate::support::{Mean, Scatter};
use crate::{Noise, Query, Seeds};

/// Fresh values at a chosen point. Values seen during the search would flatter it, since the search
/// moved towards the lucky ones.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Estimate {
    seeds: Seeds,
    pub queries: Vec<Query>,
    pub mean: Mean,
    /// How often a target has been tested.
    #[cfg_attr(feature = "serde", serde(default))]
    tests: u64,
}

impl Estimate {
    pub fn new(seed: u64) -> Self {
        // Any fixed change of the seed parts this stream from the solver's.
        let seeds = Seeds::new(Seeds::new(seed).draw().rotate_left(17));
        Self { seeds, queries: Vec::new(), mean: Mean::default(), tests: 0 }
    }

    /// How many values a run of this size spends on an estimate: 2%, from 2 to 64.
    #[inline]
    pub fn size(evaluations: u64) -> u64 {
        (evaluations / 50).clamp(2, 64).min(evaluations.max(1))
    }

    pub fn plan(&mut self, count: u64) {
        self.mean = Mean::default();
        self.extend(count);
    }

    /// Asks for `count` more values of the same mean.
    pub fn extend(&mut self, count: u64) {
        self.queries.clear();
        self.queries.extend((0..count).map(|_| Query::new(0, 0.0, self.seeds.sample())));
    }

    /// Adds the finite values to the mean.
    pub fn take(&mut self, values: &[f64]) {
        values.iter().filter(|value| value.is_finite()).for_each(|&value| self.mean.push(value));
    }

    /// The noise in one value. A few repeats say little, so the solver's are pooled with them.
    pub fn noise(&self, seen: Option<Noise>) -> Option<f64> {
        let Noise { deviation, freedom, grain, random } = seen.unwrap_or_default();
        // The noise may have been another where the solver measured it.
        let mut scatter = Scatter { deviation, freedom: freedom.min(20.0) };
        scatter.pool(self.mean);
        // Counts that have differed may still agree by chance.
        let random = random || scatter.deviation > 0.0;
        let unseen = if random { grain / (scatter.freedom + 2.0).sqrt() } else { 0.0 };
        (scatter.freedom > 0.0).then(|| libm::hypot(scatter.cautious(), unseen))
    }

    pub fn standard_error(&self, seen: Option<Noise>) -> Option<f64> {
        let own =
            seen.map(|_| self.noise(seen).map(|noise| noise / (self.mean.count() as f64).sqrt()));
        own.unwrap_or(self.mean.standard_error()).filter(|_| self.mean.count() > 0)
    }

    /// Whether the mean is below the `target` beyond luck, where a rare outcome may `jump` so far. Each
    /// test is stricter than the last, so that all of a run's together seldom err.
    ///
    /// The margin is Bernstein's. Its second term allows for a tail that few values have yet to show.
    pub fn is_surely_below(&mut self, target: f64, seen: Option<Noise>, jump: f64) -> bool {
        self.tests += 1;
        let share = 2.0 * libm::log(30.0 * (self.tests as f64).powi(2)) / self.mean.count() as f64;
        let noise = self.noise(seen).unwrap_or(0.0);
        let margin = share.sqrt() * noise + share * noise.max(jump / 2.0);
        self.mean.value().is_some_and(|value| value + margin <= target)
    }
}
