//! Logging the values of any oracle.

use std::time::Instant;

use ardfds_solvers::{Batch, Oracle, Scratch};

use super::Log;

impl Log {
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
        if !*self.active.get_or_insert_with(|| self.log.book().is_some()) {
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
