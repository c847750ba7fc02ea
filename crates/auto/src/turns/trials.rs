//! Which engine's points free workers get, and what follows from their values.
//!
//! No stage ends while a round or a review is open, so that its values mean what they did when it was asked.

use ardfds_driver::Stop;

use super::transitions::Why;
use super::{Stage, Turns};
use crate::context::Context;
use crate::engines::{Id, Late, Offer, Status, takes_trials};

impl Turns {
    /// The engine whose turn it is.
    fn running(&self) -> Option<Id> {
        matches!(self.stage, Stage::Turn { .. }).then(|| self.standings.running_id())
    }

    /// That engine, if the round that may be `open` is its own.
    fn busy(&self, open: bool) -> Option<Id> {
        self.running().filter(|_| open && self.review.is_none())
    }

    /// Whether the next round would be that of an engine which can do without.
    pub fn can_offer(&self) -> bool {
        self.review.is_none() && self.running().is_some_and(takes_trials)
    }

    pub fn is_in_the_last_review(&self) -> bool {
        self.review == Some(Why::Last)
    }

    /// Whether another value would leave enough for the last review.
    pub fn affords_offers(&self, context: &Context) -> bool {
        let needs_none = context.values.are_exact() && !self.has_idle() && self.review.is_none();
        context.budget.allowance > self.reserve(context) + 1
            || (context.budget.closing && needs_none)
    }

    /// The running engine's offer, or a helper's. A round may be `open`.
    pub fn offer(&mut self, open: bool, context: &mut Context) -> Option<(Id, Offer)> {
        let busy = self.busy(open);
        let running = self.running().filter(|&id| takes_trials(id) && busy.is_none());
        let id = running.or_else(|| self.standings.helper(busy, context))?;
        Some((id, self.standings.engine_of(id)?.offer(&mut context.view())?))
    }

    /// Takes one late value, which may be an engine's. The least exact one becomes the anchor.
    pub fn see(&mut self, id: Option<Id>, point: &[f64], read: f64, context: &mut Context) {
        let before = context.level();
        if context.values.are_exact() && read < before {
            if self.review.is_some() {
                self.judge.hold(context);
            }
            context.best.offer(point, read);
            self.looked = context.budget.used;
        }
        if let Some(id) = id {
            self.standings.credit(id, before - context.level(), context);
        }
    }

    /// Gives an engine its `late` values. A round may be `open`.
    pub fn receive(
        &mut self,
        id: Id,
        late: Late<'_>,
        open: bool,
        context: &mut Context,
    ) -> Option<Stop> {
        let is_running = self.running() == Some(id);
        if is_running && !open && self.review.is_none() {
            let (was_exact, stalled) =
                (context.values.are_exact(), std::mem::take(&mut self.has_stalled));
            let event = self.tell_engine(late.read, context, |engine, view| {
                let status = engine.receive(late, view);
                if stalled { Status::Stalled } else { status }
            });
            return self.follow(event, was_exact, context);
        }
        if self.busy(open) != Some(id) {
            self.receive_aside(id, late, context);
        }
        None
    }

    /// The same where nothing may follow yet. What the values show of the noise, later ones will again.
    pub fn receive_aside(&mut self, id: Id, late: Late<'_>, context: &mut Context) {
        let values = context.values;
        let status =
            self.standings.engine_of(id).map(|engine| engine.receive(late, &mut context.view()));
        context.values = values;
        if late.read.iter().any(|value| value.is_nan()) {
            self.distrust();
        }
        match status {
            Some(Status::Stalled) if self.running() == Some(id) => self.has_stalled = true,
            Some(Status::Stalled) => self.standings.dismiss(id),
            _ => {}
        }
    }
}
