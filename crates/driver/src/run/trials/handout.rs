//! A round that goes out one query at a time, and comes back in any order.

use std::collections::VecDeque;

use super::Ticket;
use crate::Evaluation;

/// A query is started at most this often, and then counts as a failure.
const TRIES: u8 = 3;

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Handout {
    /// The least id of its trials. An earlier trial was for an earlier round.
    first_id: u64,
    /// The queries to be started, and how often each has been.
    queue: VecDeque<usize>,
    tries: Vec<u8>,
    /// What has come for each.
    slots: Vec<Slot>,
    missing: usize,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Slot {
    Open,
    GivenUp,
    Told(Ticket, Evaluation),
}

impl Handout {
    pub fn new(queries: usize, first_id: u64) -> Self {
        Self {
            first_id,
            queue: (0..queries).collect(),
            tries: vec![0; queries],
            slots: vec![Slot::Open; queries],
            missing: queries,
        }
    }

    /// Whether the trial `id`, which was started for this `slot` of some round, would fill it in this one.
    pub fn awaits(&self, id: u64, slot: usize) -> bool {
        id >= self.first_id && self.slots.get(slot) == Some(&Slot::Open)
    }

    /// The next query to start, and how often it was started before.
    pub fn next(&mut self) -> Option<(usize, u8)> {
        let open = |slot: &usize| self.slots[*slot] == Slot::Open;
        let slot = std::iter::from_fn(|| self.queue.pop_front()).find(open)?;
        self.tries[slot] += 1;
        Some((slot, self.tries[slot] - 1))
    }

    /// Has an open query started again, or gives it up.
    pub fn retry(&mut self, slot: usize) {
        if self.tries[slot] < TRIES {
            self.queue.push_back(slot);
        } else {
            self.slots[slot] = Slot::GivenUp;
            self.missing -= 1;
        }
    }

    pub fn fill(&mut self, slot: usize, ticket: Ticket, evaluation: Evaluation) {
        self.slots[slot] = Slot::Told(ticket, evaluation);
        self.missing -= 1;
    }

    pub fn is_whole(&self) -> bool {
        self.missing == 0
    }

    /// Each query's evaluation, and the trial that gave it unless it is missing.
    pub fn into_told(self) -> impl Iterator<Item = (Option<Ticket>, Evaluation)> {
        self.slots.into_iter().map(|slot| match slot {
            Slot::Told(ticket, evaluation) => (Some(ticket), evaluation),
            Slot::Open | Slot::GivenUp => (None, Evaluation::failed()),
        })
    }
}
