//! The user's program as an oracle, with one copy for each worker.

mod fault;
mod group;
mod health;
mod process;
mod silence;
mod stopwatch;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ardfds_solvers::{AnySolver, Kind, Observer, Oracle, Run, RunError, Stop, Workers};
use ardfds_store::keeper::Keeper;

use crate::args::OnFailure;
use crate::name::{self, Name};
use fault::Fault;
use health::Health;
use process::Request;
pub use process::kill_all;
use silence::Pace;
use worker::Worker;

#[derive(Clone, Debug, thiserror::Error)]
#[error("the program `{command}` {fault}")]
pub struct Error {
    command: String,
    fault: Fault,
}

/// Whether an error means that answers were taken for the wrong requests.
pub fn is_shifted(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(RunError::Oracle(Error { fault: Fault::Surplus(_), .. })))
}

/// How to run the program.
pub struct Rules {
    pub command: Vec<Name>,
    pub timeout: Option<f64>,
    pub retries: u32,
    pub on_failure: OnFailure,
}

struct Shared {
    rules: Rules,
    /// The run's, once it has begun.
    kinds: OnceLock<Vec<Kind>>,
    /// The first failure for good. It cuts the other workers off, and is what they all report.
    failure: OnceLock<Error>,
    /// No request is sent after this.
    deadline: Mutex<Option<Instant>>,
    /// How many values have been given, and how many of them stood for a failure.
    given: AtomicU64,
    excused: AtomicU64,
    hinted: AtomicBool,
    pace: Mutex<Pace>,
    health: Mutex<Health>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn error(&self, fault: Fault) -> Error {
        Error { command: name::joined(&self.rules.command), fault }
    }

    fn request(&self, x: &[f64], seed: u64) -> Request {
        let mut line = seed.to_string();
        ardfds_store::spell(&mut line, ' ', x, self.kinds.get().map_or(&[], Vec::as_slice));
        (line + "\n").into()
    }

    /// Whether a crash or a timeout counts as NaN.
    fn forgives(&self) -> bool {
        self.rules.on_failure == OnFailure::Nan
    }

    fn is_late(&self) -> bool {
        lock(&self.deadline).is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// A worker, held both by the thread that evaluates with it and by the `Copies` that end it.
#[derive(Clone)]
struct SharedWorker {
    worker: Arc<Mutex<Worker>>,
    keeper: Keeper,
}

impl Oracle for SharedWorker {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        Ok(self.keeper.evaluate(x, seed, || lock(&self.worker).value(x, seed))?.value)
    }
}

/// All the copies of the program.
pub struct Copies {
    shared: Arc<Shared>,
    workers: Vec<SharedWorker>,
    oracle: Workers<SharedWorker>,
}

impl Copies {
    /// Starts the copies at once, so that a missing program is bad input.
    pub fn start(rules: Rules, count: usize, keeper: &Keeper) -> Result<Self> {
        let seconds = rules.timeout.unwrap_or(1.0);
        ensure!(
            seconds > 0.0 && seconds.is_finite(),
            "timeout must be positive and finite, not {seconds}"
        );
        let shared = Arc::new(Shared {
            rules,
            kinds: OnceLock::new(),
            failure: OnceLock::new(),
            deadline: Mutex::default(),
            given: AtomicU64::new(0),
            excused: AtomicU64::new(0),
            hinted: AtomicBool::new(false),
            pace: Mutex::default(),
            health: Mutex::default(),
        });
        let start = |_| {
            Worker::start(&shared).map(|worker| SharedWorker {
                worker: Arc::new(worker.into()),
                keeper: keeper.clone(),
            })
        };
        let workers = (0..count).map(start).collect::<Result<Vec<_>, _>>()?;
        let oracle = Workers::new(workers.clone())?;
        Ok(Self { shared, workers, oracle })
    }

    /// Drives `run` on the programs' values.
    pub fn evaluate<M>(&mut self, run: &mut Run, monitor: &mut M) -> Result<Stop>
    where
        for<'a> &'a mut M: Observer<AnySolver>,
    {
        self.shared.kinds.get_or_init(|| run.settings().kinds.unwrap_or_default());
        let left = run.limits().max_seconds.filter(|_| run.stop().is_none());
        let left = left.and_then(|most| Duration::try_from_secs_f64(most - run.seconds()).ok());
        *lock(&self.shared.deadline) = left.and_then(|left| Instant::now().checked_add(left));
        let before = run.evaluations();
        if before > 0 && self.shared.forgives() {
            lock(&self.shared.health).answered(self.shared.request(&run.point(), 0));
        }
        match run.drive(&mut self.oracle, &mut *monitor) {
            Err(RunError::Oracle(Error { fault: Fault::OutOfTime, .. })) => {
                *lock(&self.shared.deadline) = None;
                let given = self.shared.given.load(Ordering::Relaxed);
                run.abandon_round((before + given).saturating_sub(run.evaluations()));
                Ok(run.drive(&mut self.oracle, monitor)?)
            }
            driven => Ok(driven?),
        }
    }

    /// Dismisses all copies together.
    pub fn dismiss(&mut self) -> Result<()> {
        let first = OnceLock::new();
        let leave =
            |each: &SharedWorker| lock(&each.worker).leave().map_err(|fault| first.set(fault));
        std::thread::scope(|scope| {
            for worker in &self.workers {
                if std::thread::Builder::new().spawn_scoped(scope, || leave(worker)).is_err() {
                    let _ = leave(worker);
                }
            }
        });
        first
            .into_inner()
            .map_or(Ok(()), |fault| Err(RunError::Oracle(self.shared.error(fault)).into()))
    }
}

impl Drop for Copies {
    fn drop(&mut self) {
        let _ = self.dismiss();
    }
}
