//! The way of a point that goes to a free worker, outside any round, and of its value back.

use ardfds_driver::{Arrival, Horizon, Stop};
use ardfds_estimators::{Batch, Query};
use ardfds_geometry::{Direction, DirectionLaw, Directions};

use super::Search;
use crate::engines::{Id, Offer};
use crate::memo::Memo;

/// After so many offers in a row whose points were all known, the engine has a round instead.
const FREE_OFFERS: u32 = 10;

impl Search {
    /// Whether the running engine has a point ready, and so needs no round.
    pub(super) fn goes_by_offers(&mut self) -> bool {
        self.outage.suspect(self.context.round());
        self.turns.can_offer() && self.prepare()
    }

    /// The ticket of the next [`proposal`](Self::proposal), if there is one.
    pub fn propose(&mut self, allowance: u64, horizon: Horizon) -> Option<u64> {
        self.context.plan(allowance, horizon);
        let (ticket, sample, point) = self.prepare().then(|| self.offers.ready.pop_front())??;
        self.offers.last = (point, vec![Query::new(0, 0.0, sample)]);
        Some(ticket)
    }

    pub fn proposal(&self) -> Batch<'_> {
        Batch::new(&self.offers.last.0, &Directions::Signs, &self.offers.last.1)
    }

    /// Whether this search proposed the `ticket`. They are drawn at random, so no other has the same.
    pub fn has_proposed(&self, ticket: Option<u64>) -> bool {
        ticket.is_some_and(|ticket| self.offers.group(ticket).is_some())
    }

    /// Has a point ready, if one may go out.
    fn prepare(&mut self) -> bool {
        let is_over = self.ended.is_some() || self.context.dim() == 0;
        if is_over || self.outage.is_testing() || !self.turns.affords_offers(&self.context) {
            return false;
        }
        for _ in 0..FREE_OFFERS {
            if !self.offers.ready.is_empty() {
                break;
            }
            let Some((engine, offer)) = self.next_offer() else { break };
            self.offers.add(engine, offer, self.context.seeds.draw() >> 1);
            self.spare_known();
        }
        !self.offers.ready.is_empty()
    }

    fn next_offer(&mut self) -> Option<(Option<Id>, Offer)> {
        let Self { context, turns, offers, queries, .. } = self;
        if !turns.is_opening() {
            return turns.offer(!queries.is_empty(), context).map(|(id, offer)| (Some(id), offer));
        }
        // No engine can start yet. Points about the start, under its sample, are a first design.
        let sample = queries.first()?.sample;
        let mut way = Direction::new(context.dim());
        Directions::Sphere.sample(context.seeds.draw(), &mut way);
        let moved = |(i, (x, way)): (usize, (&f64, f64))| x + way * context.sizes.of(i) / 2.0;
        let point = context.anchor().iter().zip(way.to_vec()).enumerate().map(moved).collect();
        let points = vec![(Query::new(0, 0.0, sample), point)];
        let affords = (offers.len() + offers.early.len()) as u64 <= context.budget.left;
        affords.then_some((None, Offer { points, together: 1, tag: None }))
    }

    /// Answers the ready points whose values are known, and drops those that are under way already.
    fn spare_known(&mut self) {
        let Self { context, turns, offers, memo, .. } = self;
        let Some(memo) = memo.as_ref().filter(|_| context.values.are_exact()) else { return };
        for (ticket, sample, point) in std::mem::take(&mut offers.ready) {
            let digest = Memo::locate(point.clone(), &context.frame);
            let known = memo.get(digest);
            if known.is_none() && offers.digests.values().all(|&other| other != digest) {
                offers.digests.insert(ticket, digest);
                offers.ready.push_back((ticket, sample, point));
            } else if let Some(group) =
                offers.fill(ticket, known.map(|told| context.values.read(told)))
                && let Some(id) = group.engine
            {
                turns.receive_aside(id, group.late(&point), context);
            }
        }
    }

    pub fn receive(&mut self, arrival: Arrival<'_>) -> Option<Stop> {
        let Arrival { ticket, point, sample, .. } = arrival;
        let (mut read, told) = (None, arrival.evaluation.map(|told| told.value));
        if self.turns.is_opening() {
            self.offers.early.extend(told.map(|told| (point.into(), told, sample)));
        } else if let Some(told) = told {
            let engine = ticket.and_then(|ticket| self.offers.group(ticket)?.1.engine);
            read = Some(self.keep_late(engine, point, told, sample));
        }
        // No engine learns from what may be an outage.
        let read = read.filter(|read| !(read.is_nan() && self.outage.is_testing()));
        let group = ticket.and_then(|ticket| self.offers.fill(ticket, read));
        let open = !self.queries.is_empty();
        let stop = group.and_then(|group| {
            self.turns.receive(group.engine?, group.late(point), open, &mut self.context)
        });
        self.note_progress();
        stop
    }

    /// Takes the values that had to wait for the start's.
    #[cold]
    pub(super) fn take_early(&mut self) {
        for (point, told, sample) in std::mem::take(&mut self.offers.early) {
            self.keep_late(None, &point, told, sample);
        }
    }

    /// Gives a value to the archive, the memo and the anchor. Returns it as read.
    fn keep_late(&mut self, engine: Option<Id>, point: &[f64], told: f64, sample: u64) -> f64 {
        let Self { context, turns, memo, .. } = self;
        let read = context.values.read(told);
        context.budget.spend(1);
        self.outage.see(read);
        if context.archive.is_open() {
            let mut boxed = point.to_vec();
            context.frame.enbox(&mut boxed);
            context.archive.push(&boxed, read, sample);
        }
        if let Some(memo) = memo.as_mut().filter(|_| context.values.are_exact() && !read.is_nan()) {
            memo.insert(Memo::locate(point.into(), &context.frame), told);
        }
        turns.see(engine, point, read, context);
        read
    }
}
