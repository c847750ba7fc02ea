//! Where a value goes when it arrives, and what is done about one that does not.

use super::{Handout, Purpose, Ticket};
use crate::run::outputs::digest;
use crate::run::{Phase, Run};
use crate::{Arrival, Error, Evaluation, Solver, Stop};

/// A round's query is started again once it has taken about this many times as long as a usual one, and
/// each later try gets twice as long. The values that arrive meanwhile are the clock.
const OVERDUE: u64 = 8;

impl<S: Solver> Run<S> {
    /// Takes the value of the trial with this `id`: a number, or an [`Evaluation`]. If the trial is not
    /// under way, or the evaluation has other lengths than before, nothing changes.
    pub fn tell_one(&mut self, id: u64, told: impl Into<Evaluation>) -> Result<(), Error> {
        if !self.trials.under_way.contains_key(&id) {
            return Err(Error::UnknownTrial(id));
        }
        let evaluation = self.admit(told.into())?;
        let ticket = self.trials.under_way.remove(&id).ok_or(Error::UnknownTrial(id))?;
        self.count(&[evaluation.value]);
        self.iterations += u64::from(!matches!(ticket.purpose, Purpose::Estimate(_)));
        self.arrive(ticket, Some(evaluation));
        self.chase_stragglers();
        self.settle()
    }

    /// Takes note that this trial's value will never come. It still counts towards the budget.
    pub fn forget(&mut self, id: u64) -> Result<(), Error> {
        let ticket = self.trials.under_way.remove(&id).ok_or(Error::UnknownTrial(id))?;
        self.trials.lost += 1;
        self.arrive(ticket, None);
        self.settle()
    }

    fn arrive(&mut self, ticket: Ticket, evaluation: Option<Evaluation>) {
        match (self.trials.waiting_for(ticket.trial.id, ticket.purpose), evaluation) {
            (Some((round, slot)), Some(evaluation)) => round.fill(slot, ticket, evaluation),
            (Some((round, slot)), None) if !ticket.chased => round.retry(slot),
            (None, evaluation) if !matches!(ticket.purpose, Purpose::Estimate(_)) => {
                self.trials.held.push((ticket, evaluation));
            }
            _ => {}
        }
    }

    fn chase_stragglers(&mut self) {
        let usual = self.trials.under_way.len() as u64 + 1;
        let age = |ticket: &Ticket| (self.evaluations - ticket.began) / (OVERDUE * usual);
        let old = self.trials.under_way.values_mut().take_while(|ticket| age(ticket) > 0);
        let mut overdue = Vec::new();
        for ticket in old.filter(|ticket| !ticket.chased && age(ticket) >> ticket.earlier_tries > 0)
        {
            ticket.chased = true;
            overdue.push((ticket.trial.id, ticket.purpose));
        }
        for (id, purpose) in overdue {
            if let Some((round, slot)) = self.trials.waiting_for(id, purpose) {
                round.retry(slot);
            }
        }
    }

    /// Passes on all that has come and need wait no longer.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        if self.trials.estimate.as_ref().is_some_and(Handout::is_whole) {
            self.close_estimate()?;
        }
        // After the end only an exact value can still be returned, since it needs no estimate.
        if self.stop().is_some()
            && self.estimate.queries.is_empty()
            && self.solver.status().knows_value
        {
            self.salvage();
        }
        while self.phase == Phase::Search && !self.trials.held.is_empty() {
            let (ticket, evaluation) = self.trials.held.remove(0);
            let ended = self.pass(&ticket, evaluation.as_ref())?;
            self.go_on(ended, evaluation.map(|told| told.value).as_slice());
        }
        match self.trials.round.take_if(|round| self.phase == Phase::Search && round.is_whole()) {
            Some(round) => self.close_round(round),
            None => Ok(()),
        }
    }

    fn close_round(&mut self, round: Handout) -> Result<(), Error> {
        let (tickets, evaluations): (Vec<_>, Vec<_>) = round.into_told().unzip();
        let values: Vec<f64> = evaluations.iter().map(|evaluation| evaluation.value).collect();
        let ended =
            self.solver.tell_evaluations(&evaluations).map_err(|error| self.outward(error))?;
        let told = tickets.iter().zip(&evaluations);
        self.follow_point(
            told.filter_map(|(ticket, told)| Some((digest(&ticket.as_ref()?.trial.x), told))),
        );
        self.go_on(ended, &values);
        Ok(())
    }

    /// Makes the estimate from as much of it as has come.
    pub(super) fn close_estimate(&mut self) -> Result<(), Error> {
        let told = self.trials.estimate.take().into_iter().flat_map(Handout::into_told);
        let evaluations: Vec<_> =
            told.filter_map(|(ticket, told)| ticket.and(Some(told))).collect();
        if evaluations.is_empty() && self.estimate.mean.count() == 0 {
            // Values that never came say nothing against the point.
            self.estimate.queries.clear();
        }
        let values: Vec<f64> = evaluations.iter().map(|evaluation| evaluation.value).collect();
        if let Some(stop) = self.take(&values, &evaluations)? {
            // The point must stay the one that was confirmed.
            self.trials.held.iter_mut().for_each(|(_, evaluation)| *evaluation = None);
            self.trials.round = None;
            self.finish(stop);
        }
        Ok(())
    }

    /// Gives the solver a value from outside any round.
    fn pass(
        &mut self,
        ticket: &Ticket,
        evaluation: Option<&Evaluation>,
    ) -> Result<Option<Stop>, Error> {
        let arrival = Arrival {
            ticket: if let Purpose::Proposal(ticket) = ticket.purpose {
                Some(ticket)
            } else {
                None
            },
            point: ticket.point.as_ref().unwrap_or(&ticket.trial.x),
            x: &ticket.trial.x,
            sample: ticket.trial.seed,
            evaluation,
        };
        let ended = self.solver.receive(arrival).map_err(|error| self.outward(error))?;
        self.follow_point(evaluation.into_iter().map(|told| (digest(&ticket.trial.x), told)));
        Ok(ended)
    }

    /// Gives the solver all that has come, when its round will not be waited for.
    pub(in crate::run) fn salvage(&mut self) {
        let told = self.trials.round.take().into_iter().flat_map(Handout::into_told);
        let told = told.filter_map(|(ticket, evaluation)| Some((ticket?, Some(evaluation))));
        for (ticket, evaluation) in std::mem::take(&mut self.trials.held).into_iter().chain(told) {
            // The run is ending, whatever the solver makes of it.
            let _ = self.pass(&ticket, evaluation.as_ref());
        }
    }
}
