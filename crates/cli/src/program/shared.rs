//! What a run's workers have in common.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::ensure;
use ardfds_solvers::{Evaluation, Kind, Run, Settings};

use super::fault::Fault;
use super::form::{Form, TOO_LONG};
use super::health::Health;
use super::silence::Pace;
use crate::args::{Failures, OnFailure};
use crate::goal::Goal;
use crate::name::{self, Name};
use crate::{number, signals};

/// How often a wait looks up for a signal, a failure elsewhere or a dead child.
pub const GLANCE: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, thiserror::Error)]
#[error("the program `{command}` {fault}")]
pub struct Error {
    command: String,
    pub(super) fault: Fault,
}

pub struct Request {
    pub x: Vec<f64>,
    pub seed: u64,
}

/// What only the run knows, which begins after its programs.
pub struct Aim {
    pub goal: Arc<Goal>,
    pub kinds: Vec<Kind>,
    pub sigma: Option<Vec<f64>>,
}

pub struct Shared {
    pub command: Vec<Name>,
    pub failures: Failures,
    pub form: Form,
    aim: OnceLock<Aim>,
    /// How many residuals the first answer had.
    length: OnceLock<usize>,
    /// The first failure for good. It cuts the other workers off, and is what they all report.
    pub failure: OnceLock<Error>,
    /// Whether the run wants nothing more, not even what is under way.
    pub ended: AtomicBool,
    /// No request is sent after this.
    pub deadline: Mutex<Option<Instant>>,
    /// How many values have been given, and how many of them stood for a failure.
    pub given: AtomicU64,
    pub excused: AtomicU64,
    pub hinted: AtomicBool,
    pub pace: Mutex<Pace>,
    /// The seconds of all silences.
    pub listened: Mutex<f64>,
    pub health: Mutex<Health<Request>>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn new(command: Vec<Name>, failures: Failures, form: Form) -> anyhow::Result<Arc<Self>> {
        let seconds = failures.timeout.unwrap_or(1.0);
        ensure!(
            seconds > 0.0 && seconds.is_finite(),
            "timeout must be positive and finite, not {seconds}"
        );
        let (aim, length, failure, ended, deadline, given, excused, hinted, pace, listened) =
            Default::default();
        let health = Health::new().into();
        Ok(Arc::new(Self {
            command,
            failures,
            form,
            aim,
            length,
            failure,
            ended,
            deadline,
            given,
            excused,
            hinted,
            pace,
            listened,
            health,
        }))
    }

    pub fn begin(&self, run: &Run, goal: &Arc<Goal>) {
        let Settings { kinds, sigma, .. } = run.settings();
        self.aim.get_or_init(|| Aim {
            goal: goal.clone(),
            kinds: kinds.unwrap_or_default(),
            sigma,
        });
        if run.evaluations() > 0 && self.forgives() {
            lock(&self.health).answered(Request { x: run.point(), seed: 0 }.into());
        }
    }

    pub fn aim(&self) -> &Aim {
        self.aim.wait()
    }

    /// What it means that the point `x` was answered with this `line`.
    pub fn read(&self, line: &str, x: &[f64]) -> Result<Evaluation, Fault> {
        if self.form == Form::Value {
            return number::answer(line)
                .map(Evaluation::new)
                .ok_or_else(|| Fault::NotANumber(line.into()));
        } else if line == TOO_LONG {
            return Err(Fault::NotANumber(line.into()));
        }
        let numbers = number::answers(line).map_err(|word| Fault::NotANumber(word.into()))?;
        let (Aim { goal, sigma, .. }, found) = (self.aim(), numbers.len());
        let (length, source) = match (&numbers[..], sigma) {
            // One word is enough to say that there is no answer.
            (&[word], _) if !word.is_finite() => return Ok(word.into()),
            _ if self.form == Form::Outputs => (goal.outputs.len(), "--outputs names"),
            ([], _) => return Err(Fault::Empty),
            (_, Some(sigma)) if sigma.len() > 1 => (sigma.len(), "--sigma has"),
            _ => (*self.length.get_or_init(|| found), "the earlier ones had"),
        };
        match self.form {
            _ if found != length => Err(Fault::Length(found, length, source)),
            Form::Outputs => Ok(goal.evaluation(x, numbers, Vec::new())),
            _ => Ok(goal.evaluation(x, Vec::new(), numbers)),
        }
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error { command: name::joined(&self.command), fault }
    }

    /// The error with which a worker stops at this `fault`.
    pub fn give_up(&self, fault: Fault) -> Error {
        match fault {
            Fault::OutOfTime => self.error(fault),
            Fault::Cancelled if self.ended.load(Ordering::Relaxed) => self.error(fault),
            _ => self.failure.get_or_init(|| self.error(fault)).clone(),
        }
    }

    /// Whether a crash or a timeout counts as NaN.
    pub fn forgives(&self) -> bool {
        self.failures.on_failure == Some(OnFailure::Nan)
    }

    pub fn is_late(&self) -> bool {
        lock(&self.deadline).is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether an evaluation that is under way should be broken off.
    pub fn is_cut_off(&self) -> bool {
        signals::interrupted() || self.failure.get().is_some() || self.ended.load(Ordering::Relaxed)
    }
}
