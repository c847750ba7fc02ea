//! Which part gets the next round. This file passes rounds on, and `standings` chooses the engine.

mod reviews;
mod standings;

use ardfds_engines::{AnyEngine, Context, Scan, Status};

use super::check::{Check, Finding};
use super::judge::Judge;
use super::opening::{Opened, Opening};
use super::prior::Kept;
use crate::{Batch, Directions, Error, Query, Stop};
use reviews::Review;
pub(super) use standings::Standings;

/// A run is unbounded once its value is this many times the start's size below zero, or its point
/// is this many times as far out.
const RUNAWAY: (f64, f64) = (1e100, 1e20);
/// Values that never change may hide a rare event, so this many are needed to call them constant.
const CONSTANT_AFTER: u64 = 2000;
/// A later look along every axis pays with so many exact values a dimension.
const LOOK: u64 = 10;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Stage {
    Opening(Opening),
    /// A scan, and the point that it is about.
    Scan(Box<Scan>, Vec<f64>),
    /// An engine's turn.
    Turn,
    Check(Box<Check>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Turns {
    stage: Stage,
    review: Option<Review>,
    standings: Standings,
    /// Whether each coordinate's size is known.
    sized: bool,
    /// The coordinates that changed nothing, however far they were tried.
    idle: Vec<usize>,
    /// The values used at the last review.
    reviewed: u64,
    /// Whether that review was the last.
    closed: bool,
    /// Whether it accepted the running engine's candidate.
    trusted: bool,
    /// Whether the values were exact before this round.
    exact: bool,
    /// Old values that wait for their best point to be measured again, and whether it disagreed.
    pub prior: Vec<Kept>,
    dropped_prior: bool,
    /// Whether the search ends when its engines have stalled, since another can follow.
    ends: bool,
}

impl Turns {
    pub fn new(sized: bool) -> Self {
        Self {
            stage: Stage::Opening(Opening::default()),
            review: None,
            standings: Standings::new(),
            sized,
            idle: Vec::new(),
            reviewed: 0,
            closed: false,
            trusted: false,
            exact: true,
            prior: Vec::new(),
            dropped_prior: false,
            ends: false,
        }
    }

    pub fn standings(&self) -> &Standings {
        &self.standings
    }

    /// Makes the search end at a stall: of this `engine`, which then has every turn, or else of all.
    pub fn leave_to(&mut self, engine: Option<usize>) {
        (self.ends, self.standings.only) = (true, engine);
    }

    pub fn dropped_prior(&self) -> bool {
        self.dropped_prior
    }

    /// The values used at the last review.
    #[inline]
    pub fn reviewed(&self) -> u64 {
        self.reviewed
    }

    /// Whether the open round repeats a point on purpose.
    pub fn tests_for_noise(&self, judge: &Judge) -> bool {
        self.is_at_the_anchor(judge)
            || matches!(&self.stage, Stage::Scan(scan, _) if scan.repeats())
    }

    pub fn idle(&self) -> &[usize] {
        &self.idle
    }

    #[inline]
    pub fn is_opening(&self) -> bool {
        matches!(self.stage, Stage::Opening(_))
    }

    /// Whether an engine has had values.
    pub fn has_looked(&self) -> bool {
        self.standings.records.iter().any(|record| record.values > 0)
    }

    /// Whether the open round lies about the anchor itself.
    #[inline]
    pub fn is_at_the_anchor(&self, judge: &Judge) -> bool {
        self.is_opening() || (self.review.is_some() && judge.asking().is_none())
    }

    #[inline]
    fn engine(&self) -> Option<&AnyEngine> {
        self.standings.running().engine.as_ref().filter(|_| matches!(self.stage, Stage::Turn))
    }

    /// The running engine, if its last review speaks for the point that it has gone on to.
    pub fn trusted(&self) -> Option<&AnyEngine> {
        self.engine().filter(|_| self.trusted && !self.closed)
    }

    /// Lists the next round's queries, or none if nothing more fits.
    #[inline]
    pub fn ask(&mut self, judge: &mut Judge, context: &mut Context, queries: &mut Vec<Query>) {
        if self.review.is_none() && !self.is_opening() {
            let reserve = self.reserve(judge, context);
            let ending = context.left < reserve + 2;
            if ending && !self.closed {
                self.close(judge, context);
            }
            self.closed = ending;
            let spent = context.allowance < 2 + reserve
                && !(context.values.are_exact() && self.idle.is_empty());
            if self.review.is_none() && (context.allowance == 0 || (ending && spent)) {
                return;
            } else if !ending {
                (context.left, context.allowance) =
                    (context.left - reserve, context.allowance - reserve);
            }
        }
        match (&self.stage, &mut self.standings.running_mut().engine) {
            _ if self.review.is_some() => judge
                .ask(context.round().max(8).min(context.allowance.min(1 << 30) as usize), queries),
            (Stage::Opening(opening), _) => opening.ask(context, queries),
            (Stage::Scan(scan, _), _) => scan.ask(context.round(), queries),
            (Stage::Check(check), _) => check.ask(context.round(), queries),
            (Stage::Turn, Some(engine)) => engine.ask(context, queries),
            (Stage::Turn, None) => {}
        }
    }

    #[inline]
    pub fn batch<'a>(
        &'a self,
        judge: &'a Judge,
        anchor: &'a [f64],
        queries: &'a [Query],
    ) -> Batch<'a> {
        match (&self.stage, self.engine()) {
            _ if self.review.is_some() => judge.batch(anchor, queries),
            (Stage::Scan(scan, centre), _) => scan.batch(centre, queries),
            (Stage::Check(check), _) => check.batch(queries),
            (_, Some(engine)) => engine.batch(queries),
            _ => Batch::new(anchor, &Directions::Signs, queries),
        }
    }

    /// Takes the measure of the values, if these are the first.
    #[inline]
    pub fn measure(&self, told: &[f64], context: &mut Context) -> Result<(), Error> {
        if let Stage::Opening(opening) = &self.stage {
            opening.measure(told, context)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn tell(
        &mut self,
        queries: &[Query],
        read: &[f64],
        paid: usize,
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        let stop = match (self.review, &mut self.stage) {
            (Some(review), _) => self.tell_review(review, read, judge, context),
            (_, Stage::Opening(opening)) => {
                let opened = opening.tell(queries, read, context)?;
                if context.dim() == 0 {
                    return Some(Stop::Converged);
                }
                self.after_opening(opened, judge, context);
                None
            }
            (_, Stage::Scan(scan, _)) => {
                if let Some(idle) = scan.tell(read, context) {
                    self.idle = idle;
                    self.doubt(judge, context);
                    self.next_turn(judge, context);
                }
                None
            }
            (_, Stage::Check(check)) => check
                .tell(read, context)
                .and_then(|finding| self.after_check(finding, judge, context)),
            (_, Stage::Turn) => {
                self.standings.running_mut().values += paid as u64;
                self.standings.spare((read.len() - paid) as u64);
                self.tell_engine(queries, read, judge, context)
            }
        };
        if self.doubt(judge, context) && matches!(self.stage, Stage::Turn | Stage::Check(_)) {
            self.open(Review::Doubt, 1, self.samples(judge, context), judge, context);
            return None;
        }
        stop
    }

    /// Withdraws a gain that single values showed, if they have just proved random. Returns whether it did.
    #[inline]
    fn doubt(&mut self, judge: &mut Judge, context: &mut Context) -> bool {
        let refuted = self.exact && !context.values.are_exact();
        if refuted {
            judge.withdraw(context);
            (self.exact, self.trusted) = (false, false);
        }
        refuted
    }

    fn after_opening(&mut self, opened: Opened, judge: &mut Judge, context: &mut Context) {
        (self.exact, judge.at_start) = (context.values.are_exact(), opened.all);
        let dim = context.dim() as u64;
        // Enough old values are a design already, and a scan is then worth only a tenth of the budget.
        let informed = self.prior.len() > context.dim() && context.left < 20 * dim;
        let each = dim <= 32 || (dim < 64 && context.left >= 40 * dim);
        self.stage = Stage::Turn;
        if !(self.sized || informed || (!each && context.left < 100)) {
            self.sized = each;
            let scan = Scan::new(each, opened.reference, opened.noise, context);
            self.stage = Stage::Scan(scan.into(), context.anchor.to_vec());
        }
        if !self.try_prior(judge, context) && matches!(self.stage, Stage::Turn) {
            self.next_turn(judge, context);
        }
    }

    fn next_turn(&mut self, judge: &mut Judge, context: &mut Context) {
        let dim = context.dim() as u64;
        // A sparse move needs no look along every axis, so that waits until it costs little, or is needed.
        let is_due = context.used >= LOOK * dim || self.standings.running().stalled;
        if !self.sized && context.values.are_exact() && is_due && context.left >= LOOK * dim {
            let scan = Scan::new(true, (0, context.level), 0.0, context);
            (self.stage, self.sized) = (Stage::Scan(scan.into(), context.anchor.to_vec()), true);
            return;
        }
        let led = self.standings.is_leading();
        self.stage = Stage::Turn;
        self.standings.begin(context);
        self.trusted &= led && self.standings.is_leading() && self.standings.running().values > 0;
        judge.begin_turn(context);
    }

    #[inline]
    fn tell_engine(
        &mut self,
        queries: &[Query],
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        // Noise can vanish at the start, or repeat there by chance.
        let untested =
            self.reviewed == 0 && self.exact && context.used > 3 * context.dim() as u64 + 12;
        // Near a wall, a point that has not been reviewed may lie beyond it.
        self.trusted &= !read.iter().any(|value| value.is_nan());
        let record = self.standings.running_mut();
        let review = match record.engine.as_mut()?.tell(queries, read, context) {
            Status::Busy => return None,
            _ if context.level < -RUNAWAY.0 && is_unbounded(judge, context) => {
                return Some(Stop::Unbounded);
            }
            Status::Stalled => Review::Stalled,
            Status::Stepped if !self.standings.is_over(context) && !untested => return None,
            _ => Review::Due,
        };
        if !self.closed {
            self.open_review(review, self.samples(judge, context), judge, context);
        }
        None
    }

    fn end_turn(
        &mut self,
        stalled: bool,
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        let engine = self.engine()?;
        let (readings, closing_in) = (engine.readings(), engine.is_closing_in(context));
        let (exact, stalled) =
            (context.values.are_exact(), self.standings.end(stalled, closing_in, context));
        if self.standings.is_leading() {
            context.readings = readings;
        }
        let is_over = self.ends && self.standings.have_stalled(context);
        if is_over && !exact {
            return Some(Stop::Stalled);
        }
        let handed_on = is_over && self.standings.polish(context);
        if stalled && exact && !handed_on && context.left >= Check::cost(context) {
            self.stage = Stage::Check(Check::new(context).into());
        } else {
            self.next_turn(judge, context);
        }
        None
    }

    /// Acts on a check, which means nothing if the values have meanwhile proved random.
    fn after_check(
        &mut self,
        finding: Finding,
        judge: &mut Judge,
        context: &mut Context,
    ) -> Option<Stop> {
        let constant = !context.values.findings().changed;
        match finding {
            _ if !context.values.are_exact() => {}
            // Integers may have to move together, which no look along the axes shows.
            Finding::Minimum { .. }
                if context.frame.has_integers() && !self.standings.have_stalled(context) => {}
            Finding::Minimum { idle }
                if idle.len() < context.dim() || (constant && context.used >= CONSTANT_AFTER) =>
            {
                self.idle = idle;
                let stop = self.try_idle(true, judge, context);
                // In case the run is given more to do.
                self.next_turn(judge, context);
                return stop;
            }
            Finding::Minimum { .. } | Finding::Rough
                if self.ends && self.standings.have_stalled(context) =>
            {
                return Some(Stop::Stalled);
            }
            _ => {}
        }
        self.next_turn(judge, context);
        None
    }
}

/// Whether the value has kept falling until the point or the value is out of all proportion. It cannot
/// in a finite box.
fn is_unbounded(judge: &Judge, context: &Context) -> bool {
    let [now, start] = [&context.anchor, judge.start()].map(|x| context.sizes.measure(0, x));
    let is_open = |[lower, upper]: [f64; 2]| lower.is_infinite() || upper.is_infinite();
    (context.level < -RUNAWAY.0 || now > RUNAWAY.1 * start.max(1.0))
        && context.frame.bounds().take(context.dim()).any(is_open)
}
