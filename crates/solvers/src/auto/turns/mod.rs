//! Which part gets the next round. This file passes rounds on, and `choice` decides.

mod choice;

use ardfds_estimators::Values;

use super::check::Check;
use super::descent::{self, Descent};
use super::judge::{Judge, Terms, Verdict};
use super::radius::Radius;
use super::scan::Scan;
use super::sweep::{self, Sweep};
use super::{Calibration, Context};
use crate::solver::copy;
use crate::{Batch, Query, Stop};

/// A review takes one sample for so many values since the last. While no gain is shown, it takes
/// one for every so many of the whole run.
const VALUES_A_SAMPLE: u64 = 64;
const VALUES_A_SAMPLE_UNPROVEN: u64 = 40;
/// The fewest and the most samples of a noisy review.
const SAMPLES: (u64, u64) = (3, 512);
/// A run is unbounded once its value is this many times the start's size below zero, or its point
/// is this many times as far out.
const RUNAWAY_VALUE: f64 = 1e100;
const RUNAWAY_POINT: f64 = 1e20;

#[derive(Clone, Debug)]
enum Stage {
    /// Nothing is chosen yet, since that takes the budget.
    Choose,
    /// The radius is being found, for this engine.
    Scan(Box<Scan>, Engine),
    Run(Engine),
    Check(Box<Check>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    Descent,
    Sweep,
}

/// Why the engine's point is being reviewed.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Review {
    Routine,
    /// Its turn is over.
    Turn,
    Stalled,
    /// The budget is nearly spent.
    Last,
}

#[derive(Clone, Debug)]
pub(super) struct Turns {
    stage: Stage,
    review: Option<Review>,
    descent: Option<Box<Descent>>,
    sweep: Option<Box<Sweep>>,
    /// Time, in values: now, at the last review, and when the turn began and is to end.
    used: u64,
    reviewed: u64,
    began: u64,
    ends: u64,
    /// What the budget has left.
    left: u64,
    /// Whether Descent is running to match a trial of Sweep.
    racing: bool,
    /// Whether Sweep stalled when it last ran.
    stalled: bool,
    /// What had been gained when the turn began.
    gained: f64,
    /// The values that each engine has had.
    descent_values: u64,
    sweep_values: u64,
    retreats: u64,
    /// Whether the engine has moved since its last review.
    moved: bool,
    /// Whether Descent's last review was accepted, and Sweep has not beaten it since.
    vouched: bool,
    /// Checks in a row that found a lower point where Sweep had stalled.
    oversights: u32,
    /// The factor on Descent's turns, raised by each trial that Sweep loses.
    patience: f64,
}

stored!(enum Stage: Choose, Scan(scan, engine), Run(engine), Check(check));
stored!(enum Engine: Descent, Sweep);
stored!(enum Review: Routine, Turn, Stalled, Last);
stored!(struct Turns {
    stage, review, descent, sweep, used, reviewed, began, ends, left, racing, stalled, gained,
    descent_values, sweep_values, retreats, moved, vouched, oversights, patience
});

impl Turns {
    /// The turns of a run whose opening round has `used` so many values.
    pub fn new(used: u64) -> Self {
        Self {
            stage: Stage::Choose,
            review: None,
            descent: None,
            sweep: None,
            used,
            reviewed: used,
            began: used,
            ends: u64::MAX,
            left: 0,
            racing: false,
            stalled: false,
            gained: 0.0,
            descent_values: 0,
            sweep_values: 0,
            retreats: 0,
            moved: false,
            vouched: false,
            oversights: 0,
            patience: 1.0,
        }
    }

    /// Lists the next round's queries, or none if nothing more fits in `allowance`.
    #[inline]
    pub fn ask(
        &mut self,
        allowance: u64,
        judge: &mut Judge,
        context: &mut Context<'_>,
        queries: &mut Vec<Query>,
    ) {
        self.left = allowance;
        if matches!(self.stage, Stage::Choose) {
            self.choose(judge, context);
        }
        // Enough is held back for a last review, repeats included.
        let samples = self.samples(judge, context);
        let each = if context.values.findings().outliers { 6 } else { 2 };
        let spare =
            allowance.saturating_sub(each * samples + 2 * u64::from(context.values.retries()));
        if self.review.is_none() && spare < 2 {
            if !self.moved || allowance < each {
                return;
            }
            self.open_review(Review::Last, samples.min(allowance / each), judge, context);
        }
        let round = 2 * context.width as u64;
        let most = round.min(spare) as usize;
        match (&self.stage, &mut self.descent, &self.sweep) {
            _ if self.review.is_some() => judge.ask(round.max(8).min(allowance) as usize, queries),
            (Stage::Scan(scan, _), ..) => scan.ask(most, queries),
            (Stage::Check(check), ..) => check.ask(most, queries),
            (Stage::Run(Engine::Sweep), _, Some(sweep)) => sweep.ask(most, queries),
            (_, Some(descent), _) => descent.ask(spare, context, queries),
            _ => {}
        }
    }

    #[inline]
    pub fn batch<'a>(&'a self, judge: &'a Judge, queries: &'a [Query]) -> Batch<'a> {
        match (&self.stage, &self.descent, &self.sweep) {
            _ if self.review.is_some() => judge.batch(queries),
            (Stage::Scan(scan, _), ..) => scan.batch(judge.anchor(), queries),
            (Stage::Check(check), ..) => check.batch(judge.anchor(), queries),
            (Stage::Run(Engine::Sweep), _, Some(sweep)) => sweep.batch(queries),
            (_, Some(descent), _) => descent.batch(queries),
            _ => judge.batch(queries),
        }
    }

    #[inline]
    pub fn tell(
        &mut self,
        queries: &[Query],
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) -> Option<Stop> {
        let count = read.len() as u64;
        (self.used, self.left) = (self.used + count, self.left.saturating_sub(count));
        if let Some(review) = self.review {
            return self.tell_review(review, read, judge, context);
        }
        match &mut self.stage {
            Stage::Scan(scan, engine) => {
                let engine = *engine;
                *context.radius = scan.tell(read, context)?;
                self.begin(engine, judge, context);
                None
            }
            Stage::Check(check) => {
                let finding = check.tell(read, judge.anchor(), judge.gained(), context)?;
                self.conclude(finding, judge, context)
            }
            Stage::Run(Engine::Sweep) => self.tell_sweep(read, judge, context),
            _ => self.tell_descent(queries, read, judge, context),
        }
    }

    fn tell_review(
        &mut self,
        review: Review,
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) -> Option<Stop> {
        let exact = context.values.are_exact();
        let descending = matches!(self.stage, Stage::Run(Engine::Descent));
        let terms = match review {
            _ if !descending && self.descent.is_some() => Terms::Strict,
            Review::Last => Terms::Last,
            _ => Terms::Usual,
        };
        let verdict = judge.tell(read, self.noise(), terms, context.values)?;
        if exact && !context.values.are_exact() {
            // One sample was too few after all.
            self.open_review(review, self.samples(judge, context), judge, context);
            return None;
        }
        (self.review, self.reviewed, self.moved) = (None, self.used, false);
        if descending {
            self.vouched = judge.is_trusting();
            self.after_descent(review, verdict, judge, context);
        } else {
            self.vouched &= verdict == Verdict::Even;
            self.after_sweep(review, verdict, judge, context);
        }
        is_unbounded(judge, context).then_some(Stop::Unbounded)
    }

    fn tell_sweep(
        &mut self,
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) -> Option<Stop> {
        let sweep = self.sweep.as_mut()?;
        self.sweep_values += read.len() as u64;
        let status = sweep.tell(read, context);
        if status == sweep::Status::Busy {
            return None;
        }
        if context.values.are_exact() {
            judge.offer(sweep.point(), sweep.value());
            if is_unbounded(judge, context) {
                return Some(Stop::Unbounded);
            }
        }
        self.moved = true;
        let review = match status {
            sweep::Status::Stalled => Review::Stalled,
            _ if self.used >= self.ends => Review::Turn,
            _ => return None,
        };
        self.open_review(review, self.samples(judge, context), judge, context);
        None
    }

    #[inline]
    fn tell_descent(
        &mut self,
        queries: &[Query],
        read: &[f64],
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) -> Option<Stop> {
        let descent = self.descent.as_mut()?;
        (self.descent_values, self.moved) = (self.descent_values + read.len() as u64, true);
        // Without noise a turn that follows a stall is a search of its own.
        let apart = self.stalled && context.values.are_exact();
        let left =
            if apart { self.left.min(self.ends.saturating_sub(self.used)) } else { self.left };
        let status = descent.tell(queries, read, left, context);
        // Under noise a turn waits for the next routine review, unless it is a race.
        let punctual = descent.unreviewed() > 0 && (self.racing || context.values.are_exact());
        let over = self.used >= self.ends;
        let review = match status {
            descent::Status::Blocked if self.stalled || !self.affords_sweeps(judge, context) => {
                return Some(Stop::Blocked);
            }
            descent::Status::Blocked => Review::Stalled,
            descent::Status::Due if !over => Review::Routine,
            descent::Status::Busy if !(over && punctual) => return None,
            _ => Review::Turn,
        };
        self.open_review(review, self.samples(judge, context), judge, context);
        None
    }

    /// How many samples a review compares its two points on: a few hundredths of the values, and
    /// enough to keep the workers busy.
    #[inline]
    fn samples(&self, judge: &Judge, context: &Context<'_>) -> u64 {
        if context.values.are_exact() {
            return 1;
        }
        let unproven =
            if judge.has_shown_gain() { 0 } else { self.used / VALUES_A_SAMPLE_UNPROVEN };
        let samples = ((self.used - self.reviewed) / VALUES_A_SAMPLE).max(unproven);
        samples.clamp(SAMPLES.0, SAMPLES.1).max((context.width as u64).min(self.used / 16))
    }

    fn open_review(
        &mut self,
        review: Review,
        samples: u64,
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) {
        self.review = Some(review);
        let write = |x: &mut [f64]| match (&self.stage, &self.descent, &self.sweep) {
            (Stage::Run(Engine::Descent), Some(descent), _) => descent.write_candidate(x),
            (_, _, Some(sweep)) => copy(x, sweep.point()),
            _ => {}
        };
        judge.open(write, samples, context);
    }

    /// The noise in a value at the running engine's point.
    fn noise(&self) -> f64 {
        match (&self.stage, &self.descent, &self.sweep) {
            // The jumps that Descent has met lie beyond the reach of Sweep's nearest probes.
            (Stage::Run(Engine::Sweep), Some(descent), Some(sweep)) if descent.is_paired() => {
                sweep.noise().max(descent.noise_at_the_point())
            }
            (Stage::Run(Engine::Sweep), _, Some(sweep)) => sweep.noise(),
            (_, descent, _) => descent.as_ref().map_or(0.0, |descent| descent.noise_at_the_point()),
        }
    }

    /// Descent, if its last review speaks for the point that it has gone on to.
    pub fn running(&self) -> Option<&Descent> {
        self.descent.as_deref().filter(|_| self.vouched)
    }

    /// What the engine that has done most has measured.
    pub fn calibration(&self, values: &Values, radius: &Radius) -> Calibration {
        let found = match (&self.descent, &self.sweep) {
            (Some(descent), _) if self.descent_values >= self.sweep_values => descent.calibration(),
            (_, Some(sweep)) => sweep.calibration(),
            (descent, None) => descent.as_ref().map_or(Calibration::NONE, |d| d.calibration()),
        };
        Calibration {
            curvature: values.as_told(found.curvature),
            noise: values.as_told(found.noise),
            step: found.step / values.as_told(1.0),
            deterministic: values.are_exact(),
            retreats: self.retreats,
            radius: radius.typical(),
            descent_values: self.descent_values,
            sweep_values: self.sweep_values,
            ..found
        }
    }
}

/// Whether the value has kept falling until the point or the value is out of all proportion.
fn is_unbounded(judge: &Judge, context: &Context<'_>) -> bool {
    let [now, start] = [judge.anchor(), judge.start()].map(|x| context.radius.measure(0, x));
    judge.value() < -RUNAWAY_VALUE || now > RUNAWAY_POINT * start.max(1.0)
}
