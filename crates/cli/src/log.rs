//! The log, as a run's workers share it.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use ardfds_solvers::{Batch, Kind, Oracle, Scratch};
use ardfds_store::{Entry, Error, Mark};

/// Gives a checkpoint the mark of a log's first row. The end of that round may be hours away.
pub type Claim = Box<dyn Fn(Mark) + Send>;

type Open = Option<(ardfds_store::Log, Claim)>;

/// It does nothing until it is given a file.
#[derive(Clone, Default)]
pub struct Log {
    open: Arc<Mutex<Open>>,
    kinds: Arc<OnceLock<Vec<Kind>>>,
}

impl Log {
    fn lock(&self) -> MutexGuard<'_, Open> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T>(&self, act: impl FnOnce(&mut ardfds_store::Log) -> T) -> Option<T> {
        self.lock().as_mut().map(|(file, _)| act(file))
    }

    pub fn begin(&self, file: ardfds_store::Log, kinds: Vec<Kind>, claim: Claim) {
        self.kinds.get_or_init(|| kinds);
        *self.lock() = Some((file, claim));
    }

    /// The value at `x`: one that the log holds and the run was never told, or else the one that
    /// `evaluate` returns with the seconds that it took.
    pub fn value<E>(
        &self,
        x: &[f64],
        seed: u64,
        evaluate: impl FnOnce() -> Result<(f64, f64), E>,
    ) -> Result<f64, E> {
        match self.with(|file| file.take_spare(x, seed)) {
            None => evaluate().map(|(value, _)| value),
            Some(Some(spare)) => Ok(spare),
            Some(None) => {
                let (value, seconds) = evaluate()?;
                let kinds = self.kinds.get().map_or(&[][..], Vec::as_slice);
                let entry = Entry::new(x, kinds, seed, value, seconds);
                if let Some((file, claim)) = self.lock().as_mut() {
                    file.add(entry, claim);
                }
                Ok(value)
            }
        }
    }

    /// Reports a failed write, once.
    pub fn check(&self) -> Result<(), Error> {
        self.with(|file| file.check()).unwrap_or(Ok(()))
    }

    pub fn mark(&self) -> Option<Mark> {
        self.with(|file| file.mark())?
    }

    pub fn rows(&self) -> u64 {
        self.with(|file| file.rows()).unwrap_or(0)
    }

    /// `oracle`, with its values logged.
    pub fn around<O>(&self, oracle: O) -> Logged<O> {
        Logged { oracle, log: self.clone(), active: None }
    }
}

pub struct Logged<O> {
    oracle: O,
    log: Log,
    /// Whether there is a file, once a batch has looked.
    active: Option<bool>,
}

impl<O: Oracle> Oracle for Logged<O> {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        self.log.value(x, seed, || {
            let start = Instant::now();
            self.oracle.value(x, seed).map(|value| (value, start.elapsed().as_secs_f64()))
        })
    }

    #[inline]
    fn batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        if !*self.active.get_or_insert_with(|| self.log.lock().is_some()) {
            return self.oracle.batch(batch, scratch, values);
        }
        for (&query, value) in batch.queries().iter().zip(values) {
            *value = self.value(batch.point(query, scratch), query.sample)?;
        }
        Ok(())
    }

    fn dim(&self) -> Option<usize> {
        self.oracle.dim()
    }
}
