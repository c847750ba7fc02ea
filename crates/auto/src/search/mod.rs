//! One search, from a start to a minimum: the way of a round between the caller and its part.

mod offers;
mod trials;

use ardfds_driver::support::{copy, same_length};
use ardfds_driver::{Error, Horizon, Stop};
use ardfds_estimators::{Batch, Query, Scratch};
use ardfds_geometry::Directions;
use ardfds_geometry::kernels::max_abs;

use crate::context::{Best, Context};
use crate::engines::Id;
use crate::evidence::Archive;
use crate::memo::Memo;
use crate::outage::Outage;
use crate::progress::Progress;
use crate::turns::Turns;
use offers::Offers;

/// After so many rounds in a row whose values were all known, the search gives way to the next, or else
/// pays for a round so that the run's limits get their say.
const FREE_ROUNDS: u32 = 1000;

/// The state that only its own build can go on from.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Search {
    pub context: Context,
    pub turns: Turns,
    pub progress: Progress,
    outage: Outage,
    /// Only where there are integers, or exact values from a prior.
    pub memo: Option<Memo>,
    /// The round whose values are awaited, if any.
    pub queries: Vec<Query>,
    /// A stop that came in a round that cost nothing, which only a round that is told can pass on.
    pub ended: Option<Stop>,
    offers: Offers,
    /// Room for a round's values as read, and for a point.
    #[cfg_attr(feature = "serde", serde(skip))]
    room: (Vec<f64>, Scratch),
}

impl Search {
    /// The search from the context's anchor, which may be left to `only` one engine.
    pub fn new(context: Context, only: Option<Id>) -> Self {
        Self {
            turns: Turns::new(context.anchor(), only),
            progress: Progress::default(),
            outage: Outage::default(),
            memo: (context.frame.has_integers() && context.dim() <= Memo::MOST_DIM)
                .then(Memo::default),
            queries: Vec::new(),
            ended: None,
            offers: Offers::default(),
            room: Default::default(),
            context,
        }
    }

    /// Moves a search that has had no value to another `start`.
    pub fn move_to(&mut self, start: &[f64]) {
        let prior = std::mem::take(&mut self.turns.prior);
        (self.context.best, self.turns) = (Best::new(start), Turns::new(start, None));
        self.turns.prior = prior;
    }

    /// The anchor's value as told, once it has one.
    #[inline]
    pub fn level(&self) -> Option<f64> {
        (self.context.budget.used > 0).then(|| self.context.values.as_told(self.context.level()))
    }

    /// Writes the working point to return: the anchor, or under noise the leader's own best guess while
    /// its reviews go well.
    pub fn write_point(&self, x: &mut [f64]) {
        let guesses = !self.context.values.are_exact()
            && !self.outage.is_testing()
            && (!self.context.budget.closing
                || (self.context.budget.by_trials && self.turns.is_in_the_last_review()));
        let running = self.turns.trusted().filter(|_| guesses);
        running.inspect(|engine| engine.write_candidate(0, x));
        if running.is_none() || !max_abs(x).is_finite() {
            copy(x, self.context.anchor());
        }
    }

    pub fn point(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.context.dim()];
        self.write_point(&mut x);
        x
    }

    /// The open round, in working coordinates.
    #[inline]
    pub fn batch(&self) -> Batch<'_> {
        let Self { context, turns, queries, .. } = self;
        if self.outage.is_testing() || self.ended.is_some() {
            return Batch::new(context.anchor(), &Directions::Signs, queries);
        }
        let batch = turns.batch(context.anchor(), queries);
        self.memo.as_ref().and_then(Memo::wanted).map_or(batch, |wanted| batch.with_queries(wanted))
    }

    /// Opens a round of at most `allowance` values, unless one is open or nothing more fits. A search that
    /// `gives_way` to another opens none once it has ended.
    #[inline]
    pub fn open(&mut self, allowance: u64, horizon: Horizon, gives_way: bool) {
        if !self.queries.is_empty() {
            return;
        }
        for free_rounds in 0..=FREE_ROUNDS {
            if gives_way && (self.ended.is_some() || free_rounds == FREE_ROUNDS) {
                self.ended.get_or_insert(Stop::Budget);
                return;
            }
            if self.ended.is_some() {
                return self.queries.push(Query::new(0, 0.0, 0));
            }
            self.context.plan(allowance, horizon);
            let offers = self.context.budget.by_trials && free_rounds == 0 && self.goes_by_offers();
            let Self { context, turns, queries, .. } = self;
            if self.outage.is_testing() {
                return queries.extend(
                    (0..context.round()).map(|_| Query::new(0, 0.0, context.seeds.sample())),
                );
            }
            turns.ask(offers, context, queries);
            let Some(memo) = self.memo.as_mut().filter(|_| context.values.are_exact()) else {
                return;
            };
            let (batch, scratch) = (turns.batch(context.anchor(), queries), &mut self.room.1);
            let batch = batch
                .with_scale(context.frame.scale.as_deref())
                .with_fold(context.frame.fold.as_ref());
            let round =
                queries.iter().map(|&query| (query, Memo::digest(batch.point(query, scratch))));
            let repeats = turns.tests_for_noise() && !memo.trusted;
            let spared = !repeats && free_rounds < FREE_ROUNDS;
            memo.open(round.collect(), spared);
            if !memo.wanted().is_some_and(<[_]>::is_empty) {
                return;
            }
            self.ended = self.tell(&[]).ok().flatten();
        }
    }

    #[inline]
    pub fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        if self.queries.is_empty() {
            return Err(Error::NotAsked);
        }
        let Self { context, turns, outage, queries, memo, room: (read, _), .. } = self;
        same_length(
            "values told",
            memo.as_ref().and_then(Memo::wanted).unwrap_or(queries).len(),
            told.len(),
        )?;
        if self.ended.is_some() {
            queries.clear();
            return Ok(self.ended.take());
        }
        let whole = memo.as_mut().and_then(|memo| memo.complete(told));
        let whole = whole.as_deref().unwrap_or(told);
        if let Err(error) = turns.measure(whole, context) {
            return self.begin_elsewhere().ok_or(error).map(|()| None);
        }
        read.clear();
        read.extend(whole.iter().map(|&value| context.values.read(value)));
        context.budget.spend(told.len());
        memo.iter_mut().for_each(|memo| memo.close(read, context.values.fail_at_random()));
        let passed = turns.is_opening() || told.is_empty() || outage.pass(queries, read);
        let blocked =
            outage.is_final(context.budget.used, context.budget.left).then_some(Stop::Blocked);
        // A test for an outage that late values caused has held no round back.
        if !passed || queries.is_empty() {
            memo.iter_mut().filter(|_| outage.is_down()).for_each(Memo::forgive);
            return Ok(blocked);
        }
        self.keep(told.is_empty());
        let Self { context, turns, queries, progress, room: (read, _), .. } = self;
        if turns.is_preparing() {
            progress.begin(context.budget.used);
        }
        let stop = turns.tell(queries, read, told.len(), context);
        queries.clear();
        self.note_progress();
        if !self.turns.known.is_empty() {
            self.remember();
        }
        if !self.offers.early.is_empty() && !self.turns.is_opening() {
            self.take_early();
        }
        Ok(stop.or(blocked))
    }

    #[inline]
    fn note_progress(&mut self) {
        let Self { context, turns, progress, .. } = self;
        if turns.looked() == context.budget.used {
            progress.note(context.budget.used, turns.judge().gain(context), |gain| {
                context.is_negligible(gain)
            });
        }
    }

    /// Leaves a start that has no value for a point of the prior, if there is one.
    #[cold]
    fn begin_elsewhere(&mut self) -> Option<()> {
        let mut start = self.turns.prior.another_start()?;
        self.context.frame.unbox(&mut start);
        self.move_to(&start);
        self.queries.clear();
        self.memo.iter_mut().for_each(|memo| *memo = Memo::default());
        Some(())
    }

    /// Takes the prior's exact values, so that their points are not paid for again.
    #[cold]
    fn remember(&mut self) {
        let (rows, frame) = (std::mem::take(&mut self.turns.known), &self.context.frame);
        for (mut point, value, _) in rows.into_iter().filter(|row| row.0.len() <= Memo::MOST_DIM) {
            frame.unbox(&mut point);
            self.memo.get_or_insert_default().insert(Memo::locate(point, frame), value);
        }
    }

    /// Gives every value of the round to the archive, and the least exact one to the anchor. Those that
    /// were `known` may be there already.
    #[inline]
    fn keep(&mut self, known: bool) {
        let Self { context, turns, queries, room: (read, scratch), .. } = self;
        if context.archive.is_open() {
            let (batch, mut boxed) =
                (turns.batch(context.best.point(), queries), [0.0; Archive::MOST_DIM]);
            let boxed = &mut boxed[..context.anchor().len()];
            for (&query, &value) in queries.iter().zip(&*read) {
                boxed.copy_from_slice(batch.point(query, scratch));
                context.frame.enbox(boxed);
                if !(known && context.archive.contains(boxed)) {
                    context.archive.push(boxed, value, query.sample);
                }
            }
        }
        if context.values.are_exact() && !turns.is_at_the_anchor() {
            let lower = queries.iter().zip(&*read).filter(|(_, value)| **value < context.level());
            if let Some((&query, &value)) = lower.min_by(|a, b| a.1.total_cmp(b.1)) {
                context.best.offer(turns.batch(&[], queries).point(query, scratch), value);
            }
        }
    }
}
