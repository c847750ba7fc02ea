//! The points that are on offer or under way, and the values of theirs that wait for others.

use std::collections::{BTreeMap, VecDeque};

use ardfds_estimators::Query;

use crate::engines::{Id, Late, Offer};
use crate::prior::Kept;

/// Points whose values go back together. Their tickets count up from its key.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Group {
    /// Absent if no engine wants them, or one is lost.
    pub engine: Option<Id>,
    tag: Option<u64>,
    queries: Vec<Query>,
    read: Vec<f64>,
    missing: usize,
}

impl Group {
    pub fn late<'a>(&'a self, point: &'a [f64]) -> Late<'a> {
        Late { tag: self.tag, queries: &self.queries, read: &self.read, point }
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Offers {
    groups: BTreeMap<u64, Group>,
    /// Each ticket that has yet to be handed out, with its sample and its point.
    pub ready: VecDeque<(u64, u64, Vec<f64>)>,
    /// The digests of the points that are ready or under way, by ticket, where there is a memo.
    pub digests: BTreeMap<u64, u64>,
    /// Working points whose values, as told, came before the opening was over.
    pub early: Vec<Kept>,
    /// The point last handed out.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub last: (Vec<f64>, Vec<Query>),
}

impl Offers {
    /// Takes an `offer`, whose tickets count up from the `first`.
    pub fn add(&mut self, engine: Option<Id>, offer: Offer, first: u64) {
        let queries: Vec<Query> = offer.points.iter().map(|point| point.0).collect();
        let (together, alone) = queries.split_at(offer.together);
        let mut key = first;
        for (queries, tag) in
            [(together, offer.tag)].into_iter().chain(alone.chunks(1).map(|one| (one, None)))
        {
            let (read, missing) = (vec![f64::NAN; queries.len()], queries.len());
            self.groups.insert(key, Group { engine, tag, queries: queries.into(), read, missing });
            key += missing as u64;
        }
        let tickets = (first..).zip(offer.points);
        self.ready.extend(tickets.map(|(ticket, (query, point))| (ticket, query.sample, point)));
    }

    /// How many groups are not whole.
    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// The group of a `ticket` that is one of these, with its key.
    pub fn group(&self, ticket: u64) -> Option<(u64, &Group)> {
        let (&key, group) = self.groups.range(..=ticket).next_back()?;
        (ticket - key < group.read.len() as u64).then_some((key, group))
    }

    /// Takes what was `read` for a ticket, unless it is lost. Gives its group once that is whole.
    pub fn fill(&mut self, ticket: u64, read: Option<f64>) -> Option<Group> {
        self.digests.remove(&ticket);
        let key = self.group(ticket)?.0;
        let group = self.groups.get_mut(&key)?;
        match read {
            Some(read) => group.read[(ticket - key) as usize] = read,
            None => group.engine = None,
        }
        group.missing -= 1;
        if group.missing == 0 { self.groups.remove(&key) } else { None }
    }
}
