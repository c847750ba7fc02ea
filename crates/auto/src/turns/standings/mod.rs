//! The one rule that gives out turns. It names no engine.
//!
//! The first in the [`order`] leads first. Each other one challenges it once the run has spent a few
//! times that engine's own turn, and takes the lead if it then gains more for each value. One that loses
//! or stalls waits twice as long, so losers take a bounded share.

mod helper;

use crate::context::Context;
use crate::engines::{AnyEngine, Id, first, order, polisher};

/// An engine waits for so many of its own turns' worth of values, and needs the second number to be left.
const WAIT: u64 = 2;
const WORTH: u64 = 3;
/// A leader's turn may be longer than its cost, up to the values used over this.
const LONGEST: u64 = 8;
/// A challenger has lost if the leader gains this many times faster.
const OUTPACED: f64 = 4.0;

/// How an engine has done.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Record {
    pub engine: Option<AnyEngine>,
    /// The values that it has had.
    pub values: u64,
    /// Its last turn's gain for each value, and whether that turn ended in a stall.
    rate: f64,
    pub stalled: bool,
    /// Its losses and stalls since it last gained in the lead.
    losses: u32,
    /// The values used and the gain made when its last turn ended.
    ended: (u64, f64),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Standings {
    records: [Record; Id::ALL.len()],
    /// The engine that has every turn while it applies, if one has.
    only: Option<Id>,
    leader: Option<Id>,
    /// Whose turn it is, the values used and the gain made when it began, and when it is to end.
    running: Id,
    began: (u64, f64),
    ends: u64,
    /// By trials: who has the workers that the turn leaves free, and whether one has gained during it.
    helper: Option<Id>,
    helped: bool,
}

impl Standings {
    pub fn new(only: Option<Id>) -> Self {
        let records = Default::default();
        Self {
            records,
            only,
            leader: None,
            running: Id::ALL[0],
            began: (0, 0.0),
            ends: 0,
            helper: None,
            helped: false,
        }
    }

    pub fn records(&self) -> impl Iterator<Item = (Id, &Record)> {
        Id::ALL.iter().copied().zip(&self.records)
    }

    #[inline]
    fn of(&self, id: Id) -> &Record {
        &self.records[id as usize]
    }

    #[inline]
    pub fn running(&self) -> &Record {
        self.of(self.running)
    }

    #[inline]
    pub fn engine_mut(&mut self) -> Option<&mut AnyEngine> {
        self.records[self.running as usize].engine.as_mut()
    }

    pub fn is_leading(&self) -> bool {
        self.leader == Some(self.running)
    }

    #[inline]
    pub fn is_over(&self, context: &Context) -> bool {
        context.budget.used >= self.ends
    }

    /// Counts a round of the running engine. Values that were `known` shorten its turn too.
    #[inline]
    pub fn count(&mut self, paid: usize, known: usize) {
        self.records[self.running as usize].values += paid as u64;
        self.ends = self.ends.saturating_sub(known as u64);
    }

    /// What the engine's turn would cost, if it applies and may have one.
    fn cost(&self, id: Id, context: &Context) -> Option<u64> {
        let is_barred = self.only.is_some_and(|only| only != id && only.turn(context).is_some());
        id.turn(context).filter(|_| !is_barred)
    }

    /// Each engine that may have a turn, with the values used when it may challenge, and its cost.
    fn waiting(&self, context: &Context) -> impl Iterator<Item = (u64, Id, u64)> {
        self.records().filter_map(|(id, record)| {
            let cost = self.cost(id, context)?;
            let wait = (WAIT * cost).saturating_mul(1 << record.losses.min(40));
            Some((record.ended.0.saturating_add(wait), id, cost))
        })
    }

    /// Who leads, now that the leader has stalled or does not apply.
    fn successor(&self, context: &Context) -> Option<Id> {
        if self.leader.is_some_and(|leader| self.cost(leader, context).is_some()) {
            let next = self.waiting(context).min_by_key(|&(due, id, _)| (self.of(id).stalled, due));
            return next.map(|(_, id, _)| id);
        }
        // Losses to a leader that no longer applies do not count.
        let applying = order(context).into_iter().filter(|&id| self.cost(id, context).is_some());
        applying.min_by_key(|&id| self.of(id).stalled)
    }

    /// The next challenger and the cost of its turn, if that is due and enough values are left to
    /// profit by it.
    fn challenger(&self, leader: Id, context: &Context) -> Option<(Id, u64)> {
        let Record { engine, rate, .. } = self.of(leader);
        if *rate > 0.0 && engine.as_ref().is_some_and(|engine| engine.is_learning(context)) {
            return None;
        }
        let (used, left) = (context.budget.used, context.budget.left);
        let is_ready =
            |&(due, id, cost): &(u64, Id, u64)| id != leader && due <= used && left >= WORTH * cost;
        self.waiting(context).find(is_ready).map(|(_, id, cost)| (id, cost))
    }

    /// Whether the last turn of every engine that applies ended in a stall.
    pub fn have_stalled(&self, context: &Context) -> bool {
        self.waiting(context).all(|(_, id, _)| self.of(id).stalled)
    }

    /// Takes back every stall, since the integers have moved.
    pub fn revive(&mut self) {
        self.records.iter_mut().for_each(|record| record.stalled = false);
    }

    /// Whether a search that can end has yet to go to the engine that finds the bottom of the basin.
    pub fn can_polish(&self, context: &Context) -> bool {
        let has_begun =
            |id| self.of(id).ended.0 > 0 || (id == self.running && self.leader.is_some());
        polisher(context).is_some_and(|id| !has_begun(id))
    }

    pub fn polish(&mut self, context: &Context) {
        self.only = polisher(context);
    }

    /// Begins the next turn.
    pub fn begin(&mut self, context: &mut Context) {
        let used = context.budget.used;
        let stays = |&id: &Id| self.cost(id, context).is_some() && !self.of(id).stalled;
        let staying = self.leader.filter(stays);
        let leader = staying.or_else(|| self.successor(context)).unwrap_or(Id::ALL[0]);
        let own_turn = (leader, self.cost(leader, context).unwrap_or(1).max(used / LONGEST));
        let (running, length) =
            staying.and_then(|leader| self.challenger(leader, context)).unwrap_or(own_turn);
        (self.leader, self.running) = (Some(leader), running);
        (self.began, self.ends) = ((used, context.gained()), used.saturating_add(length));
        (self.helper, self.helped) = (None, false);
        self.wake(running, context);
    }

    /// Has an engine go on, or else start afresh.
    fn wake(&mut self, id: Id, context: &mut Context) {
        let record = &mut self.records[id as usize];
        let overtaken = context.gained() != record.ended.1;
        let view = &mut context.view();
        if !record.engine.as_mut().is_some_and(|engine| engine.resume(overtaken, view)) {
            // The old one goes first, so that two are never in memory.
            record.engine = None;
            record.engine = id.start(view);
        }
    }

    /// Whether a turn at this `rate` gained next to nothing, and about as much as the last, so that it is
    /// not converging either. That still beats an engine which has no room to do better.
    fn crawls(&self, rate: f64, context: &Context) -> bool {
        let has_room = |(_, id, cost): (u64, Id, u64)| {
            id != self.running && !self.of(id).stalled && context.budget.left >= WAIT * cost
        };
        context.is_negligible(rate * context.dim() as f64)
            && OUTPACED * rate >= self.running().rate
            && self.waiting(context).any(has_room)
    }

    /// Ends the turn, in which the engine may have `stalled`, or be behind but `closing_in`. Returns
    /// whether it counts as stalled, as a whole turn of exact values without a gain does.
    pub fn end(&mut self, stalled: bool, closing_in: bool, context: &Context) -> bool {
        let (running, leading) = (self.running, self.is_leading());
        let gain = if stalled { 0.0 } else { (context.gained() - self.began.1).max(0.0) };
        let rate = gain / (context.budget.used - self.began.0).max(1) as f64;
        let fruitless = rate == 0.0 && !closing_in && self.only.is_none();
        let is_spent = fruitless || (leading && !closing_in && self.crawls(rate, context));
        let stalled = stalled || (is_spent && context.values.are_exact());
        let rival = self.leader.filter(|_| !leading).map_or(0.0, |id| self.of(id).rate);
        // Gains shrink as a run goes on, so a challenger is also compared with the turn after its own.
        let last = self.records().find(|(_, record)| record.ended.0 == self.began.0);
        let better = last
            .filter(|&(id, record)| leading && id != running && record.rate > OUTPACED * rate)
            .map(|(id, _)| id);

        let record = &mut self.records[running as usize];
        (record.rate, record.stalled) = (rate, stalled);
        // A helper's gain overtakes it as any other engine's would.
        record.ended =
            (context.budget.used, if self.helped { f64::INFINITY } else { context.gained() });
        if stalled || (!leading && !closing_in && rate <= rival / OUTPACED) {
            record.losses += 1;
        } else if rate > rival {
            (record.losses, self.leader) = (0, Some(running));
        }
        if better.is_some() {
            self.leader = better;
        } else if fruitless && leading && !stalled {
            // Where noise hides the gains, no engine has a claim.
            self.leader = first(context);
        }
        stalled
    }
}
