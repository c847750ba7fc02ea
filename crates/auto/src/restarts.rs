//! A wrapper that starts the search again elsewhere whenever it has ended, and keeps the minima.

use ardfds_driver::support::copy;
use ardfds_driver::{Arrival, Error, Horizon, Status, Stop};
use ardfds_estimators::Seeds;

use crate::context::Context;
use crate::engines::Id;
use crate::memo::Memo;
use crate::report::Report;
use crate::search::Search;

/// A search has stalled once half of its values, and so many a dimension, have shown no gain.
const PATIENCE: u64 = 100;
/// Two searches have found the same minimum if they end within so many sizes: without noise, and with it.
const SAME: (f64, f64) = (1e-3, 0.3);
/// At most so many minima are kept, and fewer where they would take more numbers than the second figure.
const KEPT: (usize, usize) = (100, 1 << 22);
/// Without bounds, a search begins within this many sizes of the start.
const AROUND: f64 = 3.0;
/// With so many random starts for each known point, a last unknown one is all but sure to be drawn.
const DRAWS: usize = 20;

/// A working point, and its value as told.
pub(super) type Found = (Vec<f64>, f64);

#[derive(Clone, Debug)]
pub(crate) struct Restarts {
    pub search: Search,
    /// Absent unless the user wants restarts.
    pub history: Option<Box<History>>,
}

/// What the searches that have ended left.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// The user's start as a working point, and its value once a search has ended.
    pub start: Vec<f64>,
    pub first: Option<f64>,
    /// Best first.
    pub minima: Vec<Found>,
    /// Whether the best is where a search was cut off, and so is listed only until it is beaten.
    pub unsettled: bool,
    pub report: Report,
    /// The engine that led each of them, by name.
    pub leaders: Vec<String>,
    /// How many values have shown no gain on the best minimum.
    pub idle_for: u64,
}

impl Restarts {
    /// The history, once a search has ended.
    #[inline]
    fn past(&self) -> Option<&History> {
        self.history.as_deref().filter(|history| !history.minima.is_empty())
    }

    /// The best minimum, unless the search has gone below it.
    #[inline]
    fn earlier(&self) -> Option<&Found> {
        let best = self.past()?.minima.first();
        best.filter(|best| self.search.level().is_none_or(|level| best.1 <= level))
    }

    #[inline]
    pub fn level(&self) -> Option<f64> {
        self.earlier().map(|best| best.1).or(self.search.level())
    }

    pub fn write_point(&self, x: &mut [f64]) {
        match self.earlier() {
            Some((point, _)) => copy(x, point),
            None => self.search.write_point(x),
        }
    }

    #[inline]
    pub fn status(&self) -> Status {
        let (mut status, context) = (self.search.status(), &self.search.context);
        let Some(past) = self.past() else { return status };
        status.knows_value = past.report.calibration.deterministic && context.values.are_exact();
        if self.earlier().is_some() {
            status.idle_for = past.idle_for + context.budget.used;
            status.start = None;
        }
        status
    }

    pub fn report(&self) -> Report {
        let mut own = self.search.report();
        let Some(past) = self.past() else { return own };
        // A gain on a random start is none on the user's.
        own.gained &= past.first.zip(self.search.level()).is_none_or(|(first, now)| now < first);
        if self.earlier().is_some() {
            (own.constant, own.gaining_fast) = (false, false);
        }
        own.after(&past.report)
    }

    /// A search that is still on its way has found no minimum, but may have the best point.
    pub fn minima(&self) -> Vec<Found> {
        let Some(history) = &self.history else { return Vec::new() };
        let level = self.search.level().filter(|_| self.earlier().is_none());
        history.minima_with(&self.search, level, self.search.context.values.are_exact())
    }

    /// Opens a round. Searches that end on known values give way to the next at no cost.
    #[inline]
    pub fn open(&mut self, allowance: u64, horizon: Horizon) {
        self.search.open(allowance, horizon, self.history.is_some());
        if self.search.queries.is_empty()
            && let Some(stop) = self.search.ended.take()
        {
            self.close(stop != Stop::Budget);
            self.search.ended = self.restart();
            self.search.open(allowance, horizon, false);
        }
    }

    #[inline]
    pub fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        let outcome = self.search.tell(told);
        self.follow(outcome, told.len())
    }

    pub fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        let is_foreign = self.past().is_some() && !self.search.has_proposed(arrival.ticket);
        if let Some(told) =
            arrival.evaluation.filter(|_| is_foreign || self.search.turns.is_opening())
        {
            self.keep_if_best(arrival.point, told.value);
        }
        // An earlier search's point would draw this one back to the same minimum.
        let stop = if is_foreign { None } else { self.search.receive(arrival) };
        if self.search.queries.is_empty() { self.follow(Ok(stop), 1) } else { Ok(stop) }
    }

    /// Lists a point that the search cannot take, if its exact `value` is the least of all.
    fn keep_if_best(&mut self, point: &[f64], value: f64) {
        let is_best = value.is_finite() && self.level().is_some_and(|level| value < level);
        if is_best
            && self.past().is_some_and(|past| past.report.calibration.deterministic)
            && let Some(history) = &mut self.history
        {
            history.minima = history.with((point.into(), value), true, &self.search.context);
            (history.unsettled, history.report.gained) = (true, true);
        }
    }

    /// Ends the search if the `outcome` of so many more `values` calls for that.
    #[inline]
    fn follow(
        &mut self,
        outcome: Result<Option<Stop>, Error>,
        values: usize,
    ) -> Result<Option<Stop>, Error> {
        let Some(history) = &mut self.history else { return outcome };
        let Search { context, progress, turns, .. } = &mut self.search;
        let patience = (PATIENCE * (context.dim() as u64 + 1)).max(context.budget.used / 2);
        match outcome {
            // A random point may have no value.
            Err(Error::ValueAtStart(_)) if !history.minima.is_empty() => {
                history.idle_for += values as u64;
            }
            Ok(Some(Stop::Converged | Stop::Stalled)) if context.dim() > 0 => self.close(true),
            Ok(None) if progress.idle_for() > patience => {
                let noisy = !context.values.are_exact();
                if noisy && turns.polish(context) {
                    progress.begin(context.budget.used);
                    return Ok(None);
                }
                self.close(noisy);
            }
            outcome => return outcome,
        }
        Ok(self.restart())
    }

    /// Begins the next search. The run has converged if every point that it could start from is known.
    fn restart(&mut self) -> Option<Stop> {
        let (history, last) = (self.history.as_mut()?, &mut self.search.context);
        let memo = self.search.memo.take_if(|_| last.values.are_exact()).map(Memo::handed_on);
        let is_new = |x: &Vec<f64>| {
            memo.as_ref().is_none_or(|memo| !memo.knows(Memo::locate(x.clone(), &last.frame)))
        };
        let mut seeds = last.seeds.clone();
        let draws = 0..=DRAWS * memo.as_ref().map_or(0, Memo::len);
        let start = draws.map(|_| history.somewhere(last, &mut seeds)).find(is_new);
        last.seeds = seeds;
        self.search = history.next(last, start.as_deref().unwrap_or(last.anchor()));
        self.search.memo = memo.or(self.search.memo.take());
        start.is_none().then_some(Stop::Converged)
    }

    /// Records how the search ended. Unless it has `settled`, its point is listed only as the best.
    fn close(&mut self, settled: bool) {
        let (beaten, report) = (self.earlier().is_some(), self.report());
        let (search, idle_for) = (&self.search, self.status().idle_for);
        let Some(history) = &mut self.history else { return };
        (history.report, history.idle_for) = (report, idle_for);
        history.first.get_or_insert(search.context.values.findings().first);
        if settled || !beaten {
            let exact = search.context.values.are_exact();
            history.minima = history.minima_with(search, search.level(), exact);
            history.unsettled = if beaten { history.unsettled } else { !settled };
        }
    }
}

impl History {
    /// The minima with the `search`'s point among them, if it has a `level`, which may be `exact`.
    pub fn minima_with(&self, search: &Search, level: Option<f64>, exact: bool) -> Vec<Found> {
        let with = |level| self.with((search.point(), level), exact, &search.context);
        level.map_or_else(|| self.minima.clone(), with)
    }

    fn with(&self, (point, level): Found, exact: bool, context: &Context) -> Vec<Found> {
        let mut minima = self.minima.clone();
        let boxed = |point: &[f64]| {
            let mut boxed = point.to_vec();
            context.frame.enbox(&mut boxed);
            boxed
        };
        let near = if exact { SAME.0 } else { SAME.1 };
        let own = boxed(&point);
        let is_same = |(other, _): &Found| context.sizes.between(&boxed(other), &own) < near;
        if self.unsettled && minima.first().is_some_and(|best| level < best.1) {
            minima.remove(0);
        }
        if !minima.iter().any(|other| other.1 <= level && is_same(other)) {
            minima.retain(|other| !is_same(other));
            minima.insert(minima.partition_point(|other| other.1 <= level), (point, level));
        }
        minima.truncate(KEPT.0.min(KEPT.1 / context.dim().max(1)).max(1));
        minima
    }

    /// The search after the `last`. It is left to the engine that has had the fewest values, so that
    /// quick local searches and ever larger populations get like shares.
    fn next(&mut self, last: &Context, start: &[f64]) -> Search {
        let mut context = Context::new(last.frame.clone(), start, last.sizes.clone());
        (context.policy, context.values, context.seeds) =
            (last.policy, last.values, last.seeds.clone());
        (context.budget.left, context.budget.counted) = (last.budget.left, last.budget.counted);
        context.sizes.known = true;

        let applying = Id::ALL.iter().copied().filter(|id| id.turn(&context).is_some());
        let leader = applying.min_by_key(|id| self.report.calibration.engine_values.of(id.name()));
        self.leaders.extend(leader.map(|id| id.name().into()));
        let led = self.leaders.iter().filter(|&name| Some(name) == self.leaders.last());
        context.policy.breadth = led.count() as u32;
        Search::new(context, leader)
    }

    /// A random point: anywhere between bounds that are near, and otherwise around the start.
    fn somewhere(&self, context: &Context, seeds: &mut Seeds) -> Vec<f64> {
        let mut point = self.start.clone();
        context.frame.enbox(&mut point);
        for (i, (x, [lower, upper])) in point.iter_mut().zip(context.frame.bounds()).enumerate() {
            let reach = AROUND * context.sizes.of(i);
            let reach = if upper - lower <= 10.0 * reach { upper - lower } else { reach };
            let (lower, upper) = (lower.max(*x - reach), upper.min(*x + reach));
            *x = (lower + (upper - lower) * (seeds.draw() as f64 / u64::MAX as f64))
                .max(lower)
                .min(upper);
        }
        context.frame.unbox(&mut point);
        point
    }
}
