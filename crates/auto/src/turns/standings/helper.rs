//! Who gets the workers that a round leaves free.

use super::Standings;
use crate::context::Context;
use crate::engines::{AnyEngine, Id, order, takes_trials};

impl Standings {
    pub fn running_id(&self) -> Id {
        self.running
    }

    pub fn engine_of(&mut self, id: Id) -> Option<&mut AnyEngine> {
        self.records[id as usize].engine.as_mut()
    }

    /// The helper: the leader, or else the first in the order that can be one and is not `busy`.
    pub fn helper(&mut self, busy: Option<Id>, context: &mut Context) -> Option<Id> {
        let can_help =
            |&id: &Id| takes_trials(id) && Some(id) != busy && id.turn(context).is_some();
        if !self.helper.as_ref().is_some_and(can_help) {
            let able = self.leader.into_iter().chain(order(context)).filter(can_help);
            self.helper = able.min_by_key(|&id| self.of(id).stalled);
            self.wake(self.helper?, context);
            self.records[self.helper? as usize].ended.1 = context.gained();
        }
        self.helper
    }

    /// Counts a late value for its engine, and the `gain` that it made.
    pub fn credit(&mut self, id: Id, gain: f64, context: &Context) {
        let record = &mut self.records[id as usize];
        record.values += 1;
        if gain > 0.0 && self.helper == Some(id) {
            record.ended.1 = context.gained();
        }
        if gain > 0.0 && id != self.running {
            (self.began.1, self.helped) = (self.began.1 + gain, true);
        }
    }

    /// Takes note that an engine has stalled outside its turn, so that it starts afresh if it helps again.
    pub fn dismiss(&mut self, id: Id) {
        if self.helper.take_if(|helper| *helper == id).is_some() {
            let record = &mut self.records[id as usize];
            (record.stalled, record.ended.1) = (true, f64::INFINITY);
        }
    }

    /// Drops the engine that has been helping, since it went by the wrong sizes.
    pub fn drop_helper(&mut self) {
        if let Some(id) = self.helper.take() {
            self.records[id as usize].engine = None;
        }
    }
}
