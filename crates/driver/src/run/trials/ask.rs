//! Which point a free worker gets.

use super::{Handout, Purpose, Ticket, Trial};
use crate::run::{Phase, Run};
use crate::{Batch, Directions, Error, Horizon, Query, Scratch, Solver, Stop};

impl Ticket {
    /// The trial for a `query` of `batch`, which has yet to get its id.
    fn new(batch: Batch<'_>, query: Query, purpose: Purpose, earlier_tries: u8) -> Self {
        let mut scratch = Scratch::new();
        let x = batch.owned_point(query, &mut scratch);
        let is_mapped = batch.scale().is_some() || batch.recipe().1.is_some();
        let own = batch.with_scale(None).with_fold(None);
        let point = is_mapped.then(|| own.owned_point(query, &mut scratch));
        let trial = Trial { id: 0, x, seed: query.sample };
        Self { trial, point, purpose, began: 0, earlier_tries, chased: false }
    }
}

impl<S: Solver> Run<S> {
    /// A point for a free worker. Any number may be under way, and the budget counts them all. Each
    /// counts as an iteration.
    ///
    /// There is none only if the run [is done](Self::is_done), or must wait for trials that are under way.
    ///
    /// ```
    /// use ardfds_solvers::Settings;
    ///
    /// let mut run = Settings::new().budget(200).start(&[3.0, -1.0])?;
    /// let mut busy = Vec::new();
    /// while !run.is_done() {
    ///     while busy.len() < 4 && let Some(trial) = run.ask_one()? {
    ///         busy.push(trial);
    ///     }
    ///     // Whichever comes back first.
    ///     if !busy.is_empty() {
    ///         let trial = busy.swap_remove(run.evaluations() as usize % busy.len());
    ///         run.tell_one(trial.id, trial.x.iter().map(|x| x * x).sum::<f64>())?;
    ///     }
    /// }
    /// assert!(run.outcome().value.unwrap() < 1e-3);
    /// # Ok::<(), ardfds_solvers::Error>(())
    /// ```
    pub fn ask_one(&mut self) -> Result<Option<Trial>, Error> {
        self.solver.check_trials()?;
        self.awaited = None;
        let Some(mut ticket) = self.next_ticket()? else { return Ok(None) };
        (ticket.trial.id, ticket.began) = (self.trials.next_id, self.evaluations);
        let trial = ticket.trial.clone();
        self.trials.under_way.insert(trial.id, ticket);
        self.trials.next_id += 1;
        Ok(Some(trial))
    }

    fn next_ticket(&mut self) -> Result<Option<Ticket>, Error> {
        while !self.is_done() {
            self.working.start();
            if self.stop().is_none() && self.is_out_of_time() {
                self.finish(Stop::Time);
            } else if self.phase == Phase::Search && self.is_out_of_patience() {
                self.finish(Stop::Stalled);
            } else if let Some(ticket) = self.for_estimate().or_else(|| self.for_search()) {
                return Ok(Some(ticket));
            } else if self.trials.are_awaited(self.phase == Phase::Search) {
                break;
            } else if self.phase == Phase::Search {
                let spent =
                    self.iterations_left() < self.remaining().saturating_sub(self.reserve());
                self.finish(if spent { Stop::Iterations } else { Stop::Budget });
            } else {
                self.close_estimate()?;
                self.settle()?;
            }
        }
        Ok(None)
    }

    fn for_estimate(&mut self) -> Option<Ticket> {
        if self.phase == Phase::Search || self.remaining() == 0 {
            return None;
        }
        let (queries, first_id) = (&self.estimate.queries, self.trials.next_id);
        let round =
            self.trials.estimate.get_or_insert_with(|| Handout::new(queries.len(), first_id));
        let (slot, tries) = round.next()?;
        let batch = Batch::new(&self.estimated, &Directions::Signs, queries);
        Some(Ticket::new(batch, queries[slot], Purpose::Estimate(slot), tries))
    }

    fn iterations_left(&self) -> u64 {
        let started = self.iterations + self.trials.untold();
        self.limits.iterations.map_or(u64::MAX, |limit| limit.saturating_sub(started))
    }

    fn for_search(&mut self) -> Option<Ticket> {
        let allowance = self.remaining().saturating_sub(self.reserve()).min(self.iterations_left());
        if self.stop().is_some() || allowance == 0 {
            return None;
        }
        let under_way = Some(self.trials.under_way.len() as u64);
        self.solver.plan(Horizon { rounds: None, under_way, ..self.horizon() });
        if self.trials.round.is_none() && self.phase == Phase::Search {
            let queries = self.solver.ask(allowance).map(|batch| batch.queries().len());
            self.trials.round = queries.map(|queries| Handout::new(queries, self.trials.next_id));
        }
        if let Some((slot, tries)) = self.trials.round.as_mut().and_then(Handout::next) {
            let batch = self.solver.ask(u64::MAX)?;
            return Some(Ticket::new(
                batch,
                *batch.queries().get(slot)?,
                Purpose::Round(slot),
                tries,
            ));
        }
        let (ticket, batch) = self.solver.propose(allowance)?;
        Some(Ticket::new(batch, *batch.queries().first()?, Purpose::Proposal(ticket), 0))
    }
}
