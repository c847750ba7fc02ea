//! A run without a barrier: it hands out one point at a time, and takes their values in any order.
//!
//! The solver's round goes out query by query. Once all of it is under way, a free worker gets what the
//! solver proposes beside it. No clock decides anything but a limit on time, so the run is a function of
//! its seed and of the order of asks and arrivals.

mod ask;
mod handout;
mod tell;

use std::collections::BTreeMap;

use super::Run;
use crate::{Evaluation, Solver};
use handout::Handout;

/// One point to evaluate, with its seed.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Trial {
    /// Its number in the order of asking, from 0.
    pub id: u64,
    /// The point.
    pub x: Vec<f64>,
    /// The seed to pass to the objective.
    pub seed: u64,
}

/// What a trial was started for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Purpose {
    /// This query of the solver's round.
    Round(usize),
    /// This query of an estimate.
    Estimate(usize),
    /// The solver's proposal with this ticket.
    Proposal(u64),
}

/// What the run keeps of a trial.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Ticket {
    trial: Trial,
    /// The solver's own point, if that is another.
    point: Option<Vec<f64>>,
    purpose: Purpose,
    /// The values told when it began, and how often its query was started before.
    began: u64,
    earlier_tries: u8,
    /// Whether its query has been started again, since it took too long.
    chased: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Trials {
    next_id: u64,
    under_way: BTreeMap<u64, Ticket>,
    /// How many were forgotten.
    lost: u64,
    round: Option<Handout>,
    estimate: Option<Handout>,
    /// What arrived while a target was being confirmed, for which the solver's point must stand still.
    held: Vec<(Ticket, Option<Evaluation>)>,
}

impl Trials {
    /// The values that were started and not told.
    #[inline]
    pub fn untold(&self) -> u64 {
        self.under_way.len() as u64 + self.lost
    }

    /// Whether a round cannot be told as a whole.
    #[inline]
    pub fn are_open(&self) -> bool {
        self.next_id > 0
            && !(self.under_way.is_empty() && self.round.is_none() && self.estimate.is_none())
    }

    pub fn forget_estimate(&mut self) {
        self.estimate = None;
    }

    /// The round that waits for this trial, and its slot there.
    fn waiting_for(&mut self, id: u64, purpose: Purpose) -> Option<(&mut Handout, usize)> {
        let (round, slot) = match purpose {
            Purpose::Round(slot) => (self.round.as_mut()?, slot),
            Purpose::Estimate(slot) => (self.estimate.as_mut()?, slot),
            Purpose::Proposal(_) => return None,
        };
        round.awaits(id, slot).then_some((round, slot))
    }

    /// Whether the search, or else the estimate, waits for a trial that is under way.
    fn are_awaited(&self, by_search: bool) -> bool {
        let awaits =
            |round: &Option<Handout>, id, slot| round.as_ref().is_some_and(|r| r.awaits(id, slot));
        self.under_way.iter().any(|(&id, ticket)| match ticket.purpose {
            Purpose::Round(slot) => by_search && awaits(&self.round, id, slot),
            Purpose::Proposal(_) => by_search,
            Purpose::Estimate(slot) => !by_search && awaits(&self.estimate, id, slot),
        })
    }
}

impl<S: Solver> Run<S> {
    /// The trials that have been asked, and neither told nor forgotten, oldest first.
    pub fn under_way(&self) -> impl ExactSizeIterator<Item = &Trial> {
        self.trials.under_way.values().map(|ticket| &ticket.trial)
    }
}
