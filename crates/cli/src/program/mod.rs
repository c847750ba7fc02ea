//! The user's program as an oracle, with one copy for each worker.

mod fault;
mod form;
mod group;
mod health;
mod process;
mod protocol;
mod shared;
mod silence;
#[cfg(feature = "study")]
mod simulator;
mod stopwatch;
mod waiting;
mod worker;

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use anyhow::Result;
use ardfds_solvers::{AnySolver, Evaluation, Observer, Oracle, Run, RunError, Stop, Workers};
use ardfds_store::keeper::{Answer, Keeper};

use crate::args::ProgramArgs;
use crate::goal::Goal;
use crate::trials::{self, Crew, Hand};
use fault::Fault;
use form::Form;
pub use process::kill_all;
use protocol::Protocol;
use shared::{Error, Shared, lock};
#[cfg(feature = "study")]
pub use simulator::Simulation;
use worker::{Channel, Worker};

/// In an asynchronous run only so many workers pause to listen for shifted answers. The others run the
/// same program, and are heard out at the end.
const LISTENERS: usize = 2;

/// Whether an error means that answers were taken for the wrong requests.
pub fn is_shifted(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(RunError::Oracle(Error { fault: Fault::Surplus(_), .. })))
}

/// A worker, held both by the thread that evaluates with it and by the `Copies` that end it.
#[derive(Clone)]
struct SharedWorker {
    worker: Arc<Mutex<Worker>>,
    keeper: Keeper,
    has_outputs: bool,
}

impl Oracle for SharedWorker {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        self.evaluate(x, seed).map(|told| told.value)
    }

    fn has_outputs(&self) -> bool {
        self.has_outputs
    }

    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, Error> {
        self.keeper.evaluate(x, seed, || lock(&self.worker).answer(x, seed))
    }
}

impl Hand for SharedWorker {
    fn rest(&mut self) -> Result<()> {
        let mut worker = lock(&self.worker);
        Ok(worker.channel.rest().map_err(|fault| RunError::Oracle(worker.shared.give_up(fault)))?)
    }

    fn answer(&mut self, x: &[f64], seed: u64) -> Result<Answer> {
        Ok(lock(&self.worker).answer(x, seed).map_err(RunError::Oracle)?)
    }
}

/// All the copies of the program.
pub struct Copies {
    shared: Arc<Shared>,
    workers: Vec<SharedWorker>,
    /// An asynchronous run has none.
    oracle: Option<Workers<SharedWorker>>,
    began: Instant,
}

impl Copies {
    /// Starts the copies at once, so that a missing program is bad input.
    pub fn start(program: &ProgramArgs, crew: Crew<'_>) -> Result<Self> {
        let shared = Shared::new(program.command.clone(), program.failures, Form::of(program))?;
        Self::new(&shared, crew, |number| {
            Ok(Box::new(Protocol::start(&shared, !crew.asynchronous || number < LISTENERS)?))
        })
    }

    fn new(
        shared: &Arc<Shared>,
        crew: Crew<'_>,
        open: impl Fn(usize) -> Result<Box<dyn Channel>, Fault>,
    ) -> Result<Self> {
        let start = |number| {
            let channel = open(number).map_err(|fault| shared.error(fault))?;
            let worker = Arc::new(Worker { shared: shared.clone(), channel }.into());
            Ok(SharedWorker {
                worker,
                keeper: crew.keeper.clone(),
                has_outputs: shared.form != Form::Value,
            })
        };
        let workers = (0..crew.workers).map(start).collect::<Result<Vec<_>>>()?;
        let oracle = (!crew.asynchronous).then(|| Workers::new(workers.clone())).transpose()?;
        Ok(Self { shared: shared.clone(), workers, oracle, began: Instant::now() })
    }

    /// Drives `run` on the programs' values.
    pub fn evaluate<M>(&mut self, run: &mut Run, goal: &Arc<Goal>, monitor: &mut M) -> Result<Stop>
    where
        for<'a> &'a mut M: Observer<AnySolver>,
    {
        self.shared.begin(run, goal);
        let Some(oracle) = &mut self.oracle else {
            let (keeper, end) = (self.workers[0].keeper.clone(), || {
                self.shared.ended.store(true, Ordering::Relaxed)
            });
            let driven = trials::drive(run, &keeper, &mut self.workers, monitor, end);
            self.shared.ended.store(false, Ordering::Relaxed);
            // A line that came just as the run ended puts it in doubt all the same.
            let shift =
                self.shared.failure.get().filter(|error| matches!(error.fault, Fault::Surplus(_)));
            return shift.map_or(driven, |error| Err(RunError::Oracle(error.clone()).into()));
        };
        let left = run.limits().max_seconds.filter(|_| run.stop().is_none());
        let left = left.and_then(|most| Duration::try_from_secs_f64(most - run.seconds()).ok());
        *lock(&self.shared.deadline) = left.and_then(|left| Instant::now().checked_add(left));
        let before = run.evaluations();
        match run.drive(&mut *oracle, &mut *monitor) {
            Err(RunError::Oracle(Error { fault: Fault::OutOfTime, .. })) => {
                *lock(&self.shared.deadline) = None;
                let given = self.shared.given.load(Ordering::Relaxed);
                run.abandon_round((before + given).saturating_sub(run.evaluations()));
                Ok(run.drive(&mut *oracle, monitor)?)
            }
            driven => Ok(driven?),
        }
    }

    /// The share of their time that the workers have spent listening for shifted answers.
    pub fn listened_share(&self) -> f64 {
        *lock(&self.shared.listened)
            / (self.began.elapsed().as_secs_f64() * self.workers.len() as f64)
    }

    /// Dismisses all copies together.
    pub fn dismiss(&mut self) -> Result<()> {
        let first = OnceLock::new();
        let leave = |each: &SharedWorker| {
            lock(&each.worker).channel.leave().map_err(|fault| first.set(fault))
        };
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
