//! The loop that joins a run to an oracle.

use std::ops::ControlFlow;

use super::{Phase, Run};
use crate::error::same_length;
use crate::{Error, Evaluation, Oracle, RunError, Scratch, Solver, Stop};

/// Watches a run between iterations, and may end it.
///
/// `()` watches nothing, and a closure `|run: &Run<_>| …` sees every iteration.
pub trait Observer<S> {
    /// Whether to [`observe`](Self::observe) now. It is asked after every iteration, so that an
    /// observer that is seldom due costs next to nothing.
    fn due(&mut self, _iterations: u64) -> bool {
        true
    }

    /// Looks at the run. Breaking with [`Stop::Interrupted`] pauses it at once. Breaking with
    /// another reason ends it, after the final estimate.
    fn observe(&mut self, run: &Run<S>) -> ControlFlow<Stop>;
}

impl<S> Observer<S> for () {
    fn due(&mut self, _iterations: u64) -> bool {
        false
    }

    fn observe(&mut self, _run: &Run<S>) -> ControlFlow<Stop> {
        ControlFlow::Continue(())
    }
}

impl<S, F: FnMut(&Run<S>) -> ControlFlow<Stop>> Observer<S> for F {
    fn observe(&mut self, run: &Run<S>) -> ControlFlow<Stop> {
        self(run)
    }
}

impl<S: Solver> Run<S> {
    /// Asks, evaluates and tells until the run ends.
    ///
    /// After an error or an interruption the run keeps its state: [`outcome`](Self::outcome) gives
    /// the last good point, and driving again repeats the unfinished round.
    pub fn drive<O: Oracle>(
        &mut self,
        oracle: O,
        observer: impl Observer<S>,
    ) -> Result<Stop, RunError<O::Error>> {
        let result = self.rounds(oracle, observer);
        self.failed = result.is_err();
        self.working.pause();
        result
    }

    fn rounds<O: Oracle>(
        &mut self,
        mut oracle: O,
        mut observer: impl Observer<S>,
    ) -> Result<Stop, RunError<O::Error>> {
        let dim = self.solver.dim();
        same_length("coordinates in the start", oracle.dim().unwrap_or(dim), dim)?;
        if self.trials.are_open() && !self.is_done() {
            return Err(Error::TrialsUnderWay.into());
        }
        self.failed = false;
        let (mut scratch, mut values) = (Scratch::new(), Vec::new());
        while let Some(batch) = self.ask() {
            let before;
            if oracle.has_outputs() {
                let mut told = vec![Evaluation::default(); batch.queries().len()];
                oracle.evaluate_batch(batch, &mut scratch, &mut told).map_err(RunError::Oracle)?;
                before = self.phase;
                self.tell_evaluations(&told)?;
            } else {
                values.resize(batch.queries().len(), 0.0);
                oracle.batch(batch, &mut scratch, &mut values).map_err(RunError::Oracle)?;
                before = self.phase;
                self.tell(&values)?;
            }
            if before == Phase::Search && observer.due(self.iterations) {
                self.working.pause();
                self.observing.start();
                let verdict = observer.observe(self);
                self.observing.pause();
                match verdict {
                    ControlFlow::Break(Stop::Interrupted) => break,
                    ControlFlow::Break(stop) => self.finish(stop),
                    ControlFlow::Continue(()) => {}
                }
            }
        }
        Ok(self.stop().unwrap_or(Stop::Interrupted))
    }
}

/// Whether a trace holds an iteration: one of the first 128, or of the 64 in each later doubling. So no run has
/// as many as 4000.
///
/// It depends on the iteration alone, so a resumed run picks the same ones.
#[doc(hidden)]
pub fn is_milestone(iteration: u64) -> bool {
    iteration.trailing_zeros() + 6 >= iteration.max(1).ilog2()
}

#[cfg(test)]
mod tests {
    use super::is_milestone;

    #[test]
    fn each_doubling_has_64_milestones() {
        assert!((0..128).all(is_milestone));
        for power in 7..20 {
            assert_eq!((1 << power..2 << power).filter(|&k| is_milestone(k)).count(), 64);
        }
    }
}
