//! The minima that earlier searches found, and where the next one begins.

use ardfds_engines::{Context, ENGINES};

use super::search::Search;
use super::{Calibration, Start};

/// Two searches have found the same minimum if they end within so many sizes: without noise, and with it.
const SAME: (f64, f64) = (1e-3, 0.3);
/// At most so many minima are kept, and fewer where they would take more numbers than the second figure.
const KEPT: (usize, usize) = (100, 1 << 22);
/// Without bounds, a search begins within this many sizes of the start.
const AROUND: f64 = 3.0;

/// A working point, and its value as told.
pub(super) type Found = (Vec<f64>, f64);

/// Part of the stored core, so a new field needs a default.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Restarts {
    /// The user's start as a working point, and its value once a search has ended.
    start: Vec<f64>,
    first: Option<f64>,
    /// Best first.
    pub minima: Vec<Found>,
    /// What the earlier searches measured and counted, and whether any beat the start.
    pub calibration: Calibration,
    pub gained: bool,
    /// The engine that led each of them, by name.
    leaders: Vec<String>,
    /// How many values have shown no gain on the best minimum.
    pub idle_for: u64,
}

impl Restarts {
    pub fn new(start: &[f64]) -> Self {
        Self { start: start.into(), ..Self::default() }
    }

    #[cfg(feature = "serde")]
    pub fn fits(&self, dim: usize) -> bool {
        self.start.len() == dim && self.minima.iter().all(|(x, _)| x.len() == dim)
    }

    /// The best minimum, unless the `search` has gone below it.
    pub fn better_than(&self, search: &Search) -> Option<&Found> {
        self.minima.first().filter(|best| search.level().is_none_or(|level| best.1 <= level))
    }

    /// The minima with the `search`'s point among them, if it has a `level`, which may be `exact`.
    pub fn with(&self, search: &Search, level: Option<f64>, exact: bool) -> Vec<Found> {
        let (context, mut minima) = (&search.context, self.minima.clone());
        let Some(level) = level else { return minima };
        let boxed = |point: &[f64]| {
            let mut boxed = point.to_vec();
            context.frame.enbox(&mut boxed);
            boxed
        };
        let (point, near) = (search.point(), if exact { SAME.0 } else { SAME.1 });
        let own = boxed(&point);
        let is_same = |(other, _): &Found| {
            let apart: Vec<f64> = boxed(other).iter().zip(&own).map(|(a, b)| a - b).collect();
            context.sizes.measure(0, &apart) < near
        };
        if !minima.iter().any(|other| other.1 <= level && is_same(other)) {
            minima.retain(|other| !is_same(other));
            minima.insert(minima.partition_point(|other| other.1 <= level), (point, level));
        }
        minima.truncate(KEPT.0.min(KEPT.1 / context.dim().max(1)).max(1));
        minima
    }

    /// Whether any search so far has shown a point to be better than the user's start.
    pub fn has_gained(&self, search: &Search) -> bool {
        let is_lower = self.first.zip(search.level()).is_none_or(|(first, level)| level < first);
        self.gained || (is_lower && search.judge.claims_gain(&search.context))
    }

    /// Records how the `search` ended. Unless it has `settled`, its point is listed only as the best.
    pub fn close(&mut self, search: &Search, settled: bool) {
        let context = &search.context;
        let beaten = self.better_than(search).is_some();
        self.idle_for =
            if beaten { self.idle_for + context.used } else { search.progress.idle_for() };
        self.gained = self.has_gained(search);
        self.first.get_or_insert(context.values.findings().first);
        if settled || !beaten {
            self.minima = self.with(search, search.level(), context.values.are_exact());
        }
        self.calibration = Calibration::of(search.turns.standings(), context, self.calibration);
    }

    /// The next search. It is left to the engine that has had the fewest values, so that quick local
    /// searches and ever larger populations get like shares.
    pub fn next(&mut self, last: &Context) -> Search {
        let mut context = last.elsewhere(&self.start);
        Start::scatter(AROUND, &mut context);
        let applying =
            ENGINES.iter().enumerate().filter(|(_, entry)| (entry.turn)(&context).is_some());
        let leader =
            applying.min_by_key(|(_, entry)| self.calibration.engine_values.of(entry.name));
        self.leaders.extend(leader.map(|(_, entry)| entry.name.into()));
        context.breadth =
            self.leaders.iter().filter(|&name| Some(name) == self.leaders.last()).count() as u32;
        Search::led_by(leader.map(|(i, _)| i), context)
    }
}
