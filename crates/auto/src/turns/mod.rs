//! Which part gets the next round.
//!
//! This file passes rounds to the stage that is under way, and turns what it finishes into an event.
//! `transitions` says what follows, `actions` does it, and `standings` chooses the engine.

mod actions;
mod reviews;
mod standings;
mod transitions;
mod trials;

use ardfds_driver::{Error, Stop};
use ardfds_estimators::{Batch, Query};
use ardfds_geometry::Directions;

use crate::check::{Check, Finding};
use crate::context::{Context, View};
use crate::engines::{AnyEngine, Id, Status};
use crate::judge::Judge;
use crate::neighbours::Neighbours;
use crate::opening::Opening;
use crate::prior::{Kept, WarmStart};
use crate::sizes::Scan;
use standings::Standings;
use transitions::{Event, Why};

/// A run is unbounded once its value is this many times the start's size below zero, or its point
/// is this many times as far out.
const RUNAWAY: (f64, f64) = (1e100, 1e20);
/// Values that never change may hide a rare event, so this many are needed to call them constant.
const CONSTANT_AFTER: u64 = 2000;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Stage {
    Opening(Opening),
    Waiting,
    Scan(Box<Scan>),
    /// An engine's turn. It is `trusted` while its last review speaks for the point that it has gone on to.
    Turn {
        trusted: bool,
    },
    /// The integers' search after a turn, which may have `stalled`.
    Neighbours {
        search: Box<Neighbours>,
        stalled: bool,
    },
    Check(Box<Check>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Turns {
    stage: Stage,
    /// The review that has interrupted the stage, and the values used when the last one ended.
    review: Option<Why>,
    reviewed: u64,
    /// The values used when the leader could last have shown a gain.
    looked: u64,
    judge: Judge,
    standings: Standings,
    /// Once every axis has been tried, the coordinates that have never changed anything. They may matter
    /// elsewhere, so the anchor's value when they were last tried from it is kept too.
    idle: Option<Vec<usize>>,
    idle_at: Option<f64>,
    pub prior: WarmStart,
    /// The prior's exact values, until the memo takes them.
    pub known: Vec<Kept>,
    /// Whether the running engine has stalled while a round was open.
    has_stalled: bool,
}

impl Turns {
    /// The turns of a search from `start`, which may be left to `only` one engine.
    pub fn new(start: &[f64], only: Option<Id>) -> Self {
        Self {
            stage: Stage::Opening(Opening::default()),
            review: None,
            reviewed: 0,
            looked: 0,
            judge: Judge::new(start),
            standings: Standings::new(only),
            idle: None,
            idle_at: None,
            known: Vec::new(),
            has_stalled: false,
            prior: WarmStart::default(),
        }
    }

    pub fn standings(&self) -> &Standings {
        &self.standings
    }

    /// Leaves the next turns to the engine that polishes. Returns whether that has had none yet.
    pub fn polish(&mut self, context: &Context) -> bool {
        let can_polish = self.standings.can_polish(context);
        self.standings.polish(context);
        can_polish
    }

    #[inline]
    pub fn judge(&self) -> &Judge {
        &self.judge
    }

    #[inline]
    pub fn looked(&self) -> u64 {
        self.looked
    }

    /// The coordinates without effect, and whether each is still at its start.
    pub fn idle(&self, context: &Context) -> impl Iterator<Item = (usize, bool)> {
        self.idle.iter().flatten().map(|&j| (j, context.anchor()[j] == self.judge.start()[j]))
    }

    #[inline]
    fn has_idle(&self) -> bool {
        self.idle.as_ref().is_some_and(|idle| !idle.is_empty())
    }

    /// Whether they have been tried from the anchor as it is now.
    pub fn has_tested_idle(&self, context: &Context) -> bool {
        context.values.are_exact() && self.idle_at == Some(context.level())
    }

    /// Whether the round is spent on the start or the sizes.
    #[inline]
    pub fn is_preparing(&self) -> bool {
        matches!(self.stage, Stage::Opening(_) | Stage::Waiting | Stage::Scan(_))
    }

    #[inline]
    pub fn is_opening(&self) -> bool {
        matches!(self.stage, Stage::Opening(_))
    }

    /// Whether the open round lies about the anchor itself.
    #[inline]
    pub fn is_at_the_anchor(&self) -> bool {
        self.is_opening() || (self.review.is_some() && self.judge.asking().is_none())
    }

    /// Whether the open round repeats a point on purpose.
    pub fn tests_for_noise(&self) -> bool {
        self.is_at_the_anchor() || matches!(&self.stage, Stage::Scan(scan) if scan.repeats())
    }

    #[inline]
    fn engine(&self) -> Option<&AnyEngine> {
        let is_turn = matches!(self.stage, Stage::Turn { .. });
        self.standings.running().engine.as_ref().filter(|_| is_turn)
    }

    /// The running engine, if it is trusted.
    pub fn trusted(&self) -> Option<&AnyEngine> {
        self.engine().filter(|_| matches!(self.stage, Stage::Turn { trusted: true }))
    }

    #[inline]
    fn distrust(&mut self) {
        if let Stage::Turn { trusted } = &mut self.stage {
            *trusted = false;
        }
    }

    /// Lists the next round's queries, or none if nothing more fits or the engine has `offers` instead.
    #[inline]
    pub fn ask(&mut self, offers: bool, context: &mut Context, queries: &mut Vec<Query>) {
        if self.review.is_none() && !self.is_opening() && !self.hold_back(context) {
            return;
        }
        let round = context.long_round();
        match &self.stage {
            _ if self.review.is_some() => {
                let most = context.budget.allowance.min(1 << 30) as usize;
                self.judge.ask(round.max(8).min(most), queries);
            }
            Stage::Opening(opening) => opening.ask(context, queries),
            Stage::Waiting => {}
            Stage::Scan(scan) => scan.ask(round, queries),
            Stage::Neighbours { search, .. } => search.ask(round, queries),
            Stage::Check(check) => check.ask(round, queries),
            Stage::Turn { .. } => {
                if let Some(engine) = self.standings.engine_mut().filter(|_| !offers) {
                    engine.ask(&mut context.view(), queries);
                }
            }
        }
    }

    /// Keeps values back for the last review, or opens it. Returns whether a round still fits.
    #[inline]
    fn hold_back(&mut self, context: &mut Context) -> bool {
        let reserve = self.reserve(context);
        if context.budget.ends_with(reserve) && !context.budget.closing {
            self.raise(Event::Closing, context);
        }
        let allowance = context.budget.allowance;
        context.budget.hold_back(reserve);
        // An exact value needs no review, so the last ones can go to the search.
        let needs_review = !context.values.are_exact() || self.has_idle();
        let spent = allowance < 2 + reserve && needs_review;
        self.review.is_some() || !(allowance == 0 || (context.budget.closing && spent))
    }

    #[inline]
    pub fn batch<'a>(&'a self, anchor: &'a [f64], queries: &'a [Query]) -> Batch<'a> {
        match (&self.stage, self.engine()) {
            _ if self.review.is_some() => self.judge.batch(anchor, queries),
            (Stage::Scan(scan), _) => scan.batch(queries),
            (Stage::Neighbours { search, .. }, _) => search.batch(queries),
            (Stage::Check(check), _) => check.batch(queries),
            (_, Some(engine)) => engine.batch(queries),
            _ => Batch::new(anchor, &Directions::Signs, queries),
        }
    }

    /// Takes the measure of the values, if these are the first.
    #[inline]
    pub fn measure(&self, told: &[f64], context: &mut Context) -> Result<(), Error> {
        match &self.stage {
            Stage::Opening(opening) => opening.measure(told, context),
            _ => Ok(()),
        }
    }

    /// Takes a round's values, of which so many were `paid` for.
    #[inline]
    pub fn tell(
        &mut self,
        queries: &[Query],
        read: &[f64],
        paid: usize,
        context: &mut Context,
    ) -> Option<Stop> {
        let was_exact = context.values.are_exact() && !self.is_opening();
        let event = match (self.review, &mut self.stage) {
            (Some(why), _) => self.tell_review(why, read, context),
            (_, Stage::Opening(opening)) => opening.tell(queries, read, context).map(|opened| {
                self.judge.at_start = opened;
                Event::Opened
            }),
            (_, Stage::Waiting) => None,
            (_, Stage::Scan(scan)) => scan.tell(read, &mut context.view()).map(|scanned| {
                if context.sizes.differ(&scanned.sizes, context.dim()) {
                    self.standings.drop_helper();
                }
                context.sizes.correct(scanned.sizes);
                self.idle = scanned.idle;
                Event::Free
            }),
            (_, Stage::Neighbours { search, stalled }) => {
                search.tell(read, &mut context.view()).map(|moved| {
                    if moved {
                        self.standings.revive();
                    }
                    Event::TurnEnded { stalled: *stalled && !moved }
                })
            }
            (_, Stage::Check(check)) => {
                check.tell(read, &mut context.view()).map(|found| self.checked(found, context))
            }
            (_, Stage::Turn { .. }) => {
                self.standings.count(paid, read.len() - paid);
                self.tell_engine(read, context, |engine, view| engine.tell(queries, read, view))
            }
        };
        self.follow(event, was_exact, context)
    }

    /// Does what follows from any `event`, and from noise that has just shown.
    #[inline]
    fn follow(
        &mut self,
        event: Option<Event>,
        was_exact: bool,
        context: &mut Context,
    ) -> Option<Stop> {
        let stop = event.and_then(|event| self.raise(event, context));
        if was_exact && !context.values.are_exact() {
            // Single values may have shown their gains by luck.
            self.judge.withdraw(context);
            self.distrust();
            return self.raise(Event::ProvedNoisy, context);
        }
        stop
    }

    #[inline]
    fn tell_engine(
        &mut self,
        read: &[f64],
        context: &mut Context,
        tell: impl FnOnce(&mut AnyEngine, &mut View) -> Status,
    ) -> Option<Event> {
        // Noise can vanish at the start, or repeat there by chance.
        let untested = self.reviewed == 0
            && context.values.are_exact()
            && context.budget.used > 3 * context.dim() as u64 + 12;
        // Near a wall, a point that has not been reviewed may lie beyond it.
        if read.iter().any(|value| value.is_nan()) {
            self.distrust();
        }
        let engine = self.standings.engine_mut()?;
        let status = tell(engine, &mut context.view());
        if status == Status::Busy {
            return None;
        }
        if let Some(sizes) = engine.sizes(context) {
            context.sizes.correct(sizes);
        }
        if engine.shows_gains() && context.values.are_exact() && self.standings.is_leading() {
            self.looked = context.budget.used;
        }
        match status {
            _ if context.level() < -RUNAWAY.0 && self.has_run_away(context) => Some(Event::RanAway),
            Status::Stalled => Some(Event::Stalled),
            Status::Stepped if !self.standings.is_over(context) && !untested => None,
            _ => Some(Event::Due),
        }
    }

    /// What a check's `finding` amounts to.
    fn checked(&mut self, finding: Finding, context: &mut Context) -> Event {
        let is_constant =
            !context.values.findings().changed && context.budget.used >= CONSTANT_AFTER;
        // Integers may have to move together, which no look along the axes shows.
        let is_enough = !context.frame.has_integers() || self.standings.have_stalled(context);
        match finding {
            Finding::Minimum { mut idle }
                if is_enough && (idle.len() < context.dim() || is_constant) =>
            {
                idle.retain(|j| self.idle.as_ref().is_none_or(|before| before.contains(j)));
                (self.idle, self.idle_at) = (Some(idle), Some(context.level()));
                Event::AtMinimum
            }
            Finding::Minimum { .. } | Finding::Rough => Event::Inconclusive,
            Finding::Lower => Event::Free,
            Finding::Further { axis, factor } => {
                let dim = context.dim();
                context.sizes.stretch(axis, dim, factor);
                Event::Free
            }
        }
    }

    /// Whether the value has kept falling until the point or the value is out of all proportion. It
    /// cannot in a finite box.
    fn has_run_away(&self, context: &Context) -> bool {
        let [now, start] =
            [context.anchor(), self.judge.start()].map(|x| context.sizes.measure(0, x));
        let is_open = |[lower, upper]: [f64; 2]| lower.is_infinite() || upper.is_infinite();
        (context.level() < -RUNAWAY.0 || now > RUNAWAY.1 * start.max(1.0))
            && context.frame.bounds().take(context.dim()).any(is_open)
    }
}
