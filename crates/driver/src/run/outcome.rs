use super::Run;
use crate::{Calibration, Fit, Solver, Stop, Warning};

/// What a run has reached.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Outcome {
    /// The returned point. After a failure it is the last good one.
    pub x: Vec<f64>,
    /// The mean of fresh values at `x`, drawn after `x` was chosen. Absent if the run did not get
    /// as far as that estimate, unless `auto` already knew a deterministic objective's value there.
    pub value: Option<f64>,
    /// The standard error of `value`, from those values and from what `auto` knows of the noise.
    pub standard_error: Option<f64>,
    /// How many fresh evaluations that is from.
    pub repeats: u64,
    /// How many values were used.
    pub evaluations: u64,
    /// How many of them were NaN or infinite.
    pub non_finite: u64,
    /// How many rounds the solver took.
    pub iterations: u64,
    /// Time in the solver and the objective, without the observers'.
    pub seconds: f64,
    /// Why the run ended.
    pub stop: Stop,
    /// Why `x` should not be taken for a success, though nothing failed.
    pub warning: Option<Warning>,
    /// What `auto` measured and chose.
    pub calibration: Option<Calibration>,
    /// With restarts, the minima found, best first. The first is `x`.
    pub minima: Vec<Minimum>,
    /// The residuals at `x`, each over its sigma if it has one. Under noise they are means of fresh
    /// evaluations, and `value` is the sum of their squares. This list and the next ones are empty if the
    /// objective gives no such numbers, or the run has none for `x`.
    pub residuals: Vec<f64>,
    /// The measured constraints at `x`.
    pub constraints: Vec<f64>,
    /// Their standard errors, which are NaN where they are not known.
    pub constraint_errors: Vec<f64>,
    /// Which of them bind, by their indices.
    pub binding: Vec<usize>,
    /// Whether `x` is shown to meet them all. Known constraints always hold.
    pub feasible: bool,
    /// The outputs at `x`.
    pub outputs: Vec<f64>,
    /// The Jacobian and the parameters' errors, if the method is least squares.
    pub fit: Option<Fit>,
}

/// Where one of a run's searches ended.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Minimum {
    /// The point.
    pub x: Vec<f64>,
    /// Its value. Under noise all but the best have the search's own figure, which may flatter them.
    pub value: f64,
}

impl Minimum {
    /// The minimum at `x` with this `value`.
    pub fn new(x: Vec<f64>, value: f64) -> Self {
        Self { x, value }
    }
}

impl Outcome {
    /// Why the run ended, in words, with any warning.
    pub fn message(&self) -> String {
        match self.warning {
            Some(warning @ Warning::Infeasible) => format!("{warning}; {}", self.stop),
            Some(warning) => format!("{}; {warning}", self.stop),
            None => self.stop.to_string(),
        }
    }
}

impl<S: Solver> Run<S> {
    /// The result so far. A run that has not ended reports [`Stop::Interrupted`].
    pub fn outcome(&self) -> Outcome {
        let (solver, done) = (&self.solver, self.is_done());
        let (calibration, status) = (solver.calibration(), solver.status());
        let exact = status.knows_value || calibration.is_some_and(|found| found.deterministic);
        // Values that prove random in the last round leave none for an estimate.
        let stands = exact || (done && self.estimates_value && self.estimate.queries.is_empty());
        let fresh = self.estimate.mean.value().filter(|_| done);
        let error = self.estimate.standard_error(status.noise);
        let mut outcome = Outcome {
            x: self.point(),
            value: fresh.or(solver.level().filter(|_| stands)),
            standard_error: error.or(status.knows_value.then_some(0.0)).filter(|_| done),
            repeats: if done { self.estimate.mean.count() } else { 0 },
            evaluations: self.evaluations,
            non_finite: self.non_finite,
            iterations: self.iterations,
            seconds: self.seconds(),
            stop: if self.failed { Stop::Failed } else { self.stop().unwrap_or(Stop::Interrupted) },
            warning: self.warning(),
            calibration,
            minima: solver.minima(),
            residuals: Vec::new(),
            constraints: Vec::new(),
            constraint_errors: Vec::new(),
            binding: Vec::new(),
            feasible: true,
            outputs: Vec::new(),
            fit: None,
        };
        self.write_outputs(&mut outcome, fresh.is_some(), exact);
        solver.conclude(&mut outcome);
        if !outcome.feasible && self.stop().is_some() {
            outcome.warning = Some(Warning::Infeasible);
        }
        outcome.value = outcome.value.map(|value| self.signed(value));
        for (i, found) in outcome.minima.iter_mut().enumerate() {
            found.value = outcome.value.filter(|_| i == 0).unwrap_or(self.signed(found.value));
        }
        outcome
    }
}
