use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Batch, Error, Evaluation, Oracle, Scratch};

/// The most workers.
pub const MAX_WORKERS: usize = 4096;

/// A round with less work than this is done sooner than sleeping threads are woken.
const WORTH_SHARING: Duration = Duration::from_micros(150);
/// Cheap rounds are timed only this often, since the clock would be a cost of its own.
const UNTIMED_ROUNDS: u32 = 64;

/// An oracle that spreads each batch over threads, each with an oracle of its own.
///
/// Every value lands in its query's slot, so results do not depend on the number of workers. Rounds
/// too cheap to gain from threads stay on the calling one.
///
/// ```
/// use ardfds_estimators::{Workers, from_fn};
///
/// let oracle = from_fn(|x| x.iter().map(|x| x * x).sum::<f64>());
/// let workers = Workers::new(vec![oracle; 4])?;
/// # Ok::<(), ardfds_estimators::Error>(())
/// ```
#[derive(Debug)]
pub struct Workers<O> {
    workers: Vec<Worker<O>>,
    /// Absent for a single worker.
    pool: Option<ThreadPool>,
    /// How long one value took, when last timed.
    cost: Duration,
    untimed: u32,
}

#[derive(Debug)]
struct Worker<O> {
    oracle: O,
    scratch: Scratch,
    busy: Duration,
}

/// [`Oracle::batch`] or [`Oracle::evaluate_batch`].
trait Job<O: Oracle, T>:
    Fn(&mut O, Batch<'_>, &mut Scratch, &mut [T]) -> Result<(), O::Error> + Sync
{
}

impl<O: Oracle, T, F> Job<O, T> for F where
    F: Fn(&mut O, Batch<'_>, &mut Scratch, &mut [T]) -> Result<(), O::Error> + Sync
{
}

impl<O: Oracle> Worker<O> {
    fn timed<T>(
        &mut self,
        job: &impl Job<O, T>,
        batch: Batch<'_>,
        values: &mut [T],
    ) -> Result<(), O::Error> {
        let start = Instant::now();
        let result = job(&mut self.oracle, batch, &mut self.scratch, values);
        self.busy = start.elapsed();
        result
    }
}

impl<O> Workers<O> {
    /// One worker for each of `oracles`, which must all be the same function.
    pub fn new(oracles: Vec<O>) -> Result<Self, Error> {
        let count = oracles.len();
        if !(1..=MAX_WORKERS).contains(&count) {
            return Err(Error::Workers(count));
        }
        let pool = (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build());
        let pool = pool.transpose().map_err(|error| Error::Threads(error.to_string()))?;
        let worker = |oracle| Worker { oracle, scratch: Scratch::new(), busy: Duration::ZERO };
        let workers = oracles.into_iter().map(worker).collect();
        Ok(Self { workers, pool, cost: WORTH_SHARING, untimed: 0 })
    }
}

impl<O: Oracle<Error: Send> + Send> Workers<O> {
    fn spread<T: Send>(
        &mut self,
        job: impl Job<O, T>,
        batch: Batch<'_>,
        values: &mut [T],
    ) -> Result<(), O::Error> {
        let count = u32::try_from(values.len()).unwrap_or(u32::MAX).max(1);
        let share = values.len().div_ceil(self.workers.len()).max(1);
        match &self.pool {
            Some(pool) if count > 1 && self.cost.saturating_mul(count) >= WORTH_SHARING => {
                let shares = batch.queries().par_chunks(share).zip(values.par_chunks_mut(share));
                let jobs = self.workers.par_iter_mut().zip(shares).with_max_len(1);
                let result = pool.install(|| {
                    jobs.try_for_each(|(worker, (queries, values))| {
                        worker.timed(&job, batch.with_queries(queries), values)
                    })
                });
                self.cost = self.workers[0].busy.div_f64(share as f64);
                result
            }
            Some(_) if self.untimed == 0 => {
                let result = self.workers[0].timed(&job, batch, values);
                (self.cost, self.untimed) = (self.workers[0].busy / count, UNTIMED_ROUNDS);
                result
            }
            _ => {
                self.untimed = self.untimed.saturating_sub(1);
                let worker = &mut self.workers[0];
                job(&mut worker.oracle, batch, &mut worker.scratch, values)
            }
        }
    }
}

impl<O: Oracle<Error: Send> + Send> Oracle for Workers<O> {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        self.workers[0].oracle.value(x, seed)
    }

    fn batch(
        &mut self,
        batch: Batch<'_>,
        _scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        self.spread(O::batch, batch, values)
    }

    fn dim(&self) -> Option<usize> {
        self.workers[0].oracle.dim()
    }

    fn has_outputs(&self) -> bool {
        self.workers[0].oracle.has_outputs()
    }

    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, O::Error> {
        self.workers[0].oracle.evaluate(x, seed)
    }

    fn evaluate_batch(
        &mut self,
        batch: Batch<'_>,
        _scratch: &mut Scratch,
        evaluations: &mut [Evaluation],
    ) -> Result<(), O::Error> {
        self.spread(O::evaluate_batch, batch, evaluations)
    }
}
