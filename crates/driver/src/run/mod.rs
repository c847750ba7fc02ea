//! Limits, counts and the final estimate around any solver.

mod allowance;
mod clock;
mod configured;
mod drive;
mod estimate;
mod extend;
mod limits;
mod outcome;
mod outputs;
mod target;
mod trials;
mod warning;

use ardfds_geometry::kernels::Vector;

use crate::error::same_length;
use crate::{Batch, Directions, Error, Evaluation, Solver, Stop};
use clock::Clock;
pub use configured::Configured;
pub use drive::{Observer, is_milestone};
use estimate::Estimate;
pub use limits::Limits;
pub use outcome::{Minimum, Outcome};
use outputs::Outputs;
pub use trials::Trial;
use trials::Trials;

/// A solver under [`Limits`]. It counts the values, decides when to stop, and ends with a fresh
/// estimate of the value at the returned point.
///
/// Either let it [`drive`](Self::drive) an oracle, or evaluate its batches yourself:
///
/// ```
/// use ardfds_solvers::{Scratch, Settings};
///
/// let mut run = Settings::new().budget(1000).start(&[3.0, -1.0])?;
/// let mut scratch = Scratch::new();
/// while let Some(batch) = run.ask() {
///     let f = |&query| batch.point(query, &mut scratch).iter().map(|x| x * x).sum();
///     let values: Vec<f64> = batch.queries().iter().map(f).collect();
///     run.tell(&values)?;
/// }
/// assert!(run.evaluations() <= 1000 && run.outcome().value.unwrap() < 1e-3);
/// # Ok::<(), ardfds_solvers::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Run<S> {
    solver: S,
    limits: Limits,
    phase: Phase,
    /// How many values are awaited.
    awaited: Option<usize>,
    /// Whether the last drive ended in an error.
    failed: bool,
    evaluations: u64,
    non_finite: u64,
    iterations: u64,
    working: Clock,
    observing: Clock,
    /// The mean of the last round's values.
    level: f64,
    /// The mean of the first round's values at the start, if it had any.
    #[cfg_attr(feature = "serde", serde(default))]
    start_value: Option<f64>,
    /// The point being estimated, if any.
    estimated: Vector,
    /// The target is not checked again before this many values.
    next_check: u64,
    /// The first few different values, if there is a target.
    #[cfg_attr(feature = "serde", serde(default))]
    distinct: Vec<f64>,
    estimate: Estimate,
    estimates_value: bool,
    /// Whether values are negated on their way in and out. Everything here is then of −f.
    #[cfg_attr(feature = "serde", serde(default))]
    maximize: bool,
    #[cfg_attr(feature = "serde", serde(skip))]
    negated: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(default))]
    outputs: Outputs,
    #[cfg_attr(feature = "serde", serde(default))]
    trials: Trials,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Phase {
    Search,
    /// A value met the target. Fresh ones must show that it was not luck.
    Confirm,
    Estimate(Stop),
    Done(Stop),
}

impl<S: Solver> Run<S> {
    /// A run of `solver` that stops at the first of `limits`.
    pub fn new(solver: S, limits: Limits) -> Result<Self, Error> {
        Ok(Self {
            limits: limits.resolved(solver.dim(), 1)?,
            solver,
            phase: Phase::Search,
            awaited: None,
            failed: false,
            evaluations: 0,
            non_finite: 0,
            iterations: 0,
            working: Clock::default(),
            observing: Clock::default(),
            level: f64::MAX,
            start_value: None,
            estimated: Vector::default(),
            next_check: 0,
            distinct: Vec::new(),
            estimate: Estimate::new(0),
            estimates_value: true,
            maximize: false,
            negated: Vec::new(),
            outputs: Outputs::default(),
            trials: Trials::default(),
        })
    }

    /// Seeds the samples of the final estimate. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.estimate = Estimate::new(seed);
        self
    }

    /// Seeks the greatest value instead of the least. Values, levels and the target keep their sign.
    #[must_use]
    pub fn maximize(self) -> Self {
        Self { maximize: true, ..self }
    }

    /// Spends nothing on the final estimate, for a caller that can compute the value exactly.
    #[must_use]
    pub fn without_estimate(self) -> Self {
        Self { estimates_value: false, ..self }
    }

    /// The values wanted next, or `None` once the run has ended. Until [`tell`](Self::tell), asking
    /// again gives the same batch.
    #[inline]
    pub fn ask(&mut self) -> Option<Batch<'_>> {
        if self.phase == Phase::Search
            && self.awaited.is_none()
            && let Some(stop) = self.limit_reached()
        {
            self.finish(stop);
        }
        let batch = match self.phase {
            Phase::Search => self.solver.ask(u64::MAX)?,
            Phase::Done(_) => return None,
            _ => Batch::new(&self.estimated, &Directions::Signs, &self.estimate.queries),
        };
        self.working.start();
        self.awaited = Some(batch.queries().len());
        Some(batch)
    }

    /// Takes the batch's values, in order. An error leaves the run as it was.
    #[inline]
    pub fn tell(&mut self, values: &[f64]) -> Result<(), Error> {
        if !self.outputs.are_none() {
            return self
                .tell_evaluations(&values.iter().map(|&value| value.into()).collect::<Vec<_>>());
        }
        self.check_round(values.len())?;
        if !self.maximize {
            return self.tell_inward(values);
        }
        let mut negated = std::mem::take(&mut self.negated);
        negated.clear();
        negated.extend(values.iter().map(|value| -value));
        let told = self.tell_inward(&negated);
        self.negated = negated;
        told
    }

    #[inline]
    fn check_round(&self, told: usize) -> Result<(), Error> {
        if self.trials.are_open() {
            return Err(Error::TrialsUnderWay);
        }
        same_length("values told", self.awaited.ok_or(Error::NotAsked)?, told)
    }

    #[inline]
    fn tell_inward(&mut self, values: &[f64]) -> Result<(), Error> {
        let ended = self.take(values, &[])?;
        self.count(values);
        self.go_on(ended, values);
        Ok(())
    }

    /// Gives a round to the solver or the estimate. Without `evaluations` it holds values alone.
    #[inline]
    fn take(&mut self, values: &[f64], evaluations: &[Evaluation]) -> Result<Option<Stop>, Error> {
        let ended = match self.phase {
            Phase::Search => self.search(values, evaluations),
            _ => self.take_estimate(values, evaluations),
        };
        ended.map_err(|error| self.outward(error))
    }

    /// An error in the objective's own sign.
    fn outward(&self, error: Error) -> Error {
        match error {
            Error::ValueAtStart(value) => Error::ValueAtStart(self.signed(value)),
            error => error,
        }
    }

    #[inline]
    fn count(&mut self, values: &[f64]) {
        self.awaited = None;
        self.evaluations += values.len() as u64;
        self.non_finite += values.iter().filter(|value| !value.is_finite()).count() as u64;
    }

    /// Ends the search if it has `ended`, or if these `values` show that it has reached its target.
    #[inline]
    fn go_on(&mut self, ended: Option<Stop>, values: &[f64]) {
        if let Some(stop) = ended {
            self.finish(stop);
        } else if let Some(target) = self.limits.target {
            self.check_target(self.signed(target), values);
        }
    }

    /// Ends the search for this reason. The final estimate, if any, is still asked for.
    pub fn finish(&mut self, stop: Stop) {
        if self.stop().is_some() {
            return;
        }
        self.salvage();
        // A run that ends early has an estimate to suit the values that it used. A solver that does not
        // follow the noise has only the estimate to go by, and keeps all of it unless it is hurried.
        let hurried = matches!(stop, Stop::Time | Stop::Requested);
        let early = hurried || (stop != Stop::Budget && self.solver.status().noise.is_some());
        let most = if early { Estimate::size(self.evaluations) } else { u64::MAX };
        let count = self.reserve().min(most).max(self.lacks_outputs().into());
        self.finish_with(stop, count.min(self.remaining()));
    }

    fn finish_with(&mut self, stop: Stop, count: u64) {
        self.plan_estimate(count);
        self.awaited = None;
        self.phase = if count == 0 { Phase::Done(stop) } else { Phase::Estimate(stop) };
    }

    /// Ends the search for lack of time in mid-round, after `computed` of the round's values. They
    /// are counted, though the solver is not told them.
    pub fn abandon_round(&mut self, computed: u64) {
        if let Some(awaited) = self.awaited {
            self.evaluations += computed.min(awaited as u64);
            // A search that had ended keeps its reason.
            let (ended, count) = (
                self.stop(),
                self.reserve().min(self.remaining()).min(Estimate::size(self.evaluations)),
            );
            (self.phase, self.failed) = (Phase::Search, false);
            self.finish_with(ended.unwrap_or(Stop::Time), count);
        }
    }

    /// The point that the run would return now.
    pub fn point(&self) -> Vec<f64> {
        self.solver.point()
    }

    /// Why the search has ended, if it has.
    pub fn stop(&self) -> Option<Stop> {
        match self.phase {
            Phase::Search | Phase::Confirm => None,
            Phase::Estimate(stop) | Phase::Done(stop) => Some(stop),
        }
    }

    /// Whether the run has ended, final estimate and all.
    pub fn is_done(&self) -> bool {
        matches!(self.phase, Phase::Done(_))
    }

    /// The solver.
    pub fn solver(&self) -> &S {
        &self.solver
    }

    /// The limits in force, the default budget included.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// How many values have been told.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// How many rounds the solver has taken.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Time so far, without the observers'.
    pub fn seconds(&self) -> f64 {
        self.working.seconds()
    }

    /// A free but noisy sign of progress: the solver's own [`level`](Solver::level), or else the mean
    /// of the last round's values.
    pub fn level(&self) -> Option<f64> {
        let level = self.solver.level().or((self.level.abs() < f64::MAX).then_some(self.level));
        level.map(|level| self.signed(level))
    }

    /// Turns the objective's sign into the solver's, or back.
    fn signed(&self, value: f64) -> f64 {
        if self.maximize { -value } else { value }
    }

    #[inline]
    fn search(
        &mut self,
        values: &[f64],
        evaluations: &[Evaluation],
    ) -> Result<Option<Stop>, Error> {
        let start_value =
            if self.iterations == 0 { self.at_base(values) } else { self.start_value };
        let ended = match evaluations {
            [] => self.solver.tell(values)?,
            _ => self.solver.tell_evaluations(evaluations)?,
        };
        self.start_value = start_value;
        // The greatest double stands for none, which JSON could not hold as NaN.
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        self.level = if mean.is_finite() { mean } else { f64::MAX };
        self.iterations += 1;
        Ok(ended)
    }

    fn take_estimate(
        &mut self,
        values: &[f64],
        evaluations: &[Evaluation],
    ) -> Result<Option<Stop>, Error> {
        if self.iterations == 0
            && let Some(&value) = values.iter().find(|value| !value.is_finite())
        {
            return Err(Error::ValueAtStart(value));
        }
        self.estimate.take(values);
        self.outputs.estimate(evaluations);
        if let Phase::Estimate(stop) = self.phase {
            self.phase = Phase::Done(stop);
            self.working.pause();
            return Ok(None);
        }
        Ok(self.confirm_target(values.len() as u64))
    }

    fn plan_estimate(&mut self, count: u64) {
        self.estimate.plan(count);
        self.outputs.forget_estimate();
        self.trials.forget_estimate();
        if count > 0 {
            let dim = self.solver.dim();
            self.solver.write_point(self.estimated.sized(dim));
        }
    }
}
