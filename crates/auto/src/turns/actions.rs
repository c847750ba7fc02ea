//! The facts that a transition goes by, and the doing of what it says.

use ardfds_driver::Stop;

use super::transitions::{Action, Event, Facts, next};
use super::{Stage, Turns};
use crate::check::Check;
use crate::context::{Context, FEW_DIMS, SPARSE_FROM};
use crate::neighbours::Neighbours;
use crate::sizes::{Reference, Scan};

/// A later look along every axis pays with so many exact values a dimension.
const LOOK: u64 = 10;

impl Turns {
    /// Does all that follows from `event`.
    #[cold]
    pub(super) fn raise(&mut self, event: Event, context: &mut Context) -> Option<Stop> {
        let actions = next(event, self.facts(context));
        actions.iter().find_map(|&action| self.perform(action, context))
    }

    fn facts(&self, context: &Context) -> Facts {
        let exact = context.values.are_exact();
        let has_moved = self.engine().is_some() && context.budget.used > self.reviewed;
        Facts {
            all_fixed: context.dim() == 0,
            exact,
            has_prior: self.prior.best().is_some(),
            scan_is_due: self.scan_is_due(context),
            scanning: matches!(self.stage, Stage::Scan(_)),
            closed: context.budget.closing,
            unreviewed: has_moved && (exact || self.last_samples(context) > 0),
            idle_untested: exact && self.has_idle() && !self.has_tested_idle(context),
            strayed: exact && self.idle(context).any(|(_, has_stayed)| !has_stayed),
            turn_is_over: self.standings.is_over(context),
            exhausted: context.policy.ends && self.standings.have_stalled(context),
            can_polish: self.standings.can_polish(context),
            can_check: context.budget.left >= Check::cost(context),
        }
    }

    fn perform(&mut self, action: Action, context: &mut Context) -> Option<Stop> {
        match action {
            Action::Scan => self.begin_scan(context),
            Action::Wait => self.stage = Stage::Waiting,
            Action::Choose => return self.raise(Event::Free, context),
            Action::Turn => self.begin_turn(context),
            Action::EndTurn { stalled } => {
                let stalled = self.end_turn(stalled, context)?;
                if !(context.frame.has_integers() && context.values.are_exact()) {
                    return self.raise(Event::TurnEnded { stalled }, context);
                }
                self.stage = Stage::Neighbours { search: Neighbours::new(context).into(), stalled };
            }
            Action::Polish => self.standings.polish(context),
            Action::Check => self.stage = Stage::Check(Check::new(&mut context.view()).into()),
            Action::Review(why) if self.open_review(why, context) => {}
            Action::Review(why) => return self.raise(Event::Reviewed(why), context),
            Action::Stop(stop) => return Some(stop),
        }
        None
    }

    fn scan_is_due(&self, context: &Context) -> bool {
        let (dim, budget) = (context.dim() as u64, context.budget);
        if context.sizes.known {
            false
        } else if self.is_opening() {
            // Enough old values are a design already, and a scan is then worth only a tenth of the budget.
            let informed = self.prior.rows().len() > context.dim() && budget.left < 20 * dim;
            !informed && (affords_every_axis(context) || budget.left >= 100)
        } else {
            // A sparse move needs no look along every axis, so that waits until it costs little, or is needed.
            let is_wanted = budget.used >= LOOK * dim || self.standings.running().stalled;
            is_wanted && context.values.are_exact() && budget.left >= LOOK * dim
        }
    }

    fn begin_scan(&mut self, context: &mut Context) {
        let (each, reference) = match &self.stage {
            Stage::Opening(opening) => (affords_every_axis(context), opening.reference()),
            _ => (true, Reference { sample: 0, level: context.level(), noise: 0.0 }),
        };
        context.sizes.known = each;
        self.stage = Stage::Scan(Scan::new(each, reference, &mut context.view()).into());
    }

    fn begin_turn(&mut self, context: &mut Context) {
        let was_trusted = self.trusted().is_some() && self.standings.is_leading();
        self.standings.begin(context);
        let goes_on = self.standings.is_leading() && self.standings.running().values > 0;
        // A run by trials may be cut off before a review can end.
        let is_first =
            context.budget.by_trials && self.standings.is_leading() && self.reviewed == 0;
        self.stage = Stage::Turn { trusted: (was_trusted && goes_on) || is_first };
        self.has_stalled = false;
        self.judge.begin_turn(context);
    }

    /// Returns whether the turn counts as stalled.
    fn end_turn(&mut self, stalled: bool, context: &mut Context) -> Option<bool> {
        let engine = self.engine()?;
        let (readings, closing_in) = (engine.readings(), engine.is_closing_in(context));
        let stalled = self.standings.end(stalled, closing_in, context);
        if self.standings.is_leading() {
            context.readings = readings;
        }
        Some(stalled)
    }
}

/// Whether the first scan can go along every axis.
fn affords_every_axis(context: &Context) -> bool {
    let dim = context.dim();
    dim <= FEW_DIMS || (dim < SPARSE_FROM && context.budget.left >= 40 * dim as u64)
}
