//! From a problem's arguments to something that can be evaluated.

use std::time::Instant;

use anyhow::Result;
use ardfds_problems::{Dataset, Jitter, MAX_DIM, Nesterov, Problem, Quadratic, Regression};
use ardfds_solvers::{Batch, Oracle, Run, Scratch, Stop, Workers};
use ardfds_store::keeper::{Answer, Keeper};

use crate::args::{ProblemArgs, Rows};
use crate::input;
use crate::memory::Need;
use crate::monitor::Monitor;
use crate::program::{Copies, Rules};

/// Drives a run on an oracle, whatever the oracle's type.
pub trait Evaluator {
    fn drive(&mut self, run: &mut Run, monitor: &mut Monitor<'_>) -> Result<Stop>;

    /// Ends whatever it has started, which may bring a fault to light.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

impl<O: Oracle<Error: std::error::Error + Send + Sync + 'static> + Send> Evaluator for Workers<O> {
    fn drive(&mut self, run: &mut Run, monitor: &mut Monitor<'_>) -> Result<Stop> {
        Ok(run.drive(self, monitor)?)
    }
}

impl Evaluator for Copies {
    fn drive(&mut self, run: &mut Run, monitor: &mut Monitor<'_>) -> Result<Stop> {
        self.evaluate(run, monitor)
    }

    fn close(&mut self) -> Result<()> {
        self.dismiss()
    }
}

/// The function being minimised.
pub struct Objective {
    pub evaluator: Box<dyn Evaluator>,
    /// What is known beyond its values. It serves defaults and reports, never the solver.
    pub known: Option<Box<dyn Problem>>,
    /// How many values it can work on together.
    pub at_once: usize,
}

impl Objective {
    /// The objective, if there is memory for what its run will `need`.
    pub fn load(
        problem: &ProblemArgs,
        workers: usize,
        keeper: &Keeper,
        need: Option<Need>,
    ) -> Result<Self> {
        // A dimension beyond the limit gets the problem's own error.
        let fits = |dim| need.filter(|_| dim <= MAX_DIM).map_or(Ok(()), |need| need.check(dim));
        match *problem {
            ProblemArgs::Program { timeout, retries, on_failure, ref command, .. } => {
                let (command, on_failure) = (command.clone(), on_failure.unwrap_or_default());
                let evaluator = Box::new(Copies::start(
                    Rules { command, timeout, retries, on_failure },
                    workers,
                    keeper,
                )?);
                Ok(Self { evaluator, known: None, at_once: workers })
            }
            ProblemArgs::Nesterov { dim, shifted, sigma, delta, jitter } => {
                fits(dim)?;
                let smooth = Nesterov::new(dim)?.shifted(shifted)?.sigma(sigma)?.delta(delta)?;
                Self::built_in(Jitter::new(smooth, jitter)?, workers, keeper)
            }
            ProblemArgs::Quadratic { dim, condition, nonzeros } => {
                fits(dim)?;
                Self::built_in(Quadratic::new(dim, condition, nonzeros)?, workers, keeper)
            }
            ProblemArgs::Regression { dim, nonzeros, label_noise } => {
                fits(dim)?;
                Self::built_in(
                    Regression::new(dim, nonzeros)?.label_noise(label_noise)?,
                    workers,
                    keeper,
                )
            }
            ProblemArgs::Logistic { ref file, rows, l2, standardize, ref label, ref drop } => {
                let data = input::dataset(file, label.as_deref(), drop)?;
                fits(data.dim())?;
                let data = if standardize { data.standardize()? } else { data };
                Self::logistic(&data, rows, l2, workers, keeper)
            }
        }
    }

    #[cfg(feature = "logistic")]
    fn logistic(
        data: &Dataset,
        rows: Rows,
        l2: f64,
        workers: usize,
        keeper: &Keeper,
    ) -> Result<Self> {
        let mut loss = ardfds_problems::Logistic::new(data).l2(l2)?;
        if let Rows::Sampled(rows) = rows {
            loss = loss.rows(rows)?;
        }
        if let Err(reason) = crate::progress::during("finding f* for the gap", || loss.solve()) {
            crate::message::complain("note", format_args!("no gap is reported, since {reason}"));
        }
        match rows {
            // A pair reads each row once, so threads share out the rows, not the points.
            Rows::All => Self::built_in(loss.threads(workers)?, 1, keeper),
            Rows::Sampled(_) => Self::built_in(loss, workers, keeper),
        }
    }

    #[cfg(not(feature = "logistic"))]
    fn logistic(_: &Dataset, _: Rows, _: f64, _: usize, _: &Keeper) -> Result<Self> {
        anyhow::bail!("this build has no logistic regression: build without --no-default-features")
    }

    fn built_in(
        problem: impl Problem + Clone + Send + 'static,
        workers: usize,
        keeper: &Keeper,
    ) -> Result<Self> {
        let logged = |_| Logged { oracle: problem.clone(), keeper: keeper.clone() };
        let evaluator = Box::new(Workers::new((0..workers).map(logged).collect())?);
        Ok(Self { evaluator, known: Some(Box::new(problem)), at_once: workers })
    }
}

/// An oracle whose values go through the log, if there is one.
struct Logged<O> {
    oracle: O,
    keeper: Keeper,
}

impl<O: Oracle> Oracle for Logged<O> {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        let told = self.keeper.evaluate(x, seed, || {
            let start = Instant::now();
            let value = self.oracle.value(x, seed)?;
            Ok(Answer::new(value, start.elapsed().as_secs_f64()))
        });
        told.map(|told| told.value)
    }

    #[inline]
    fn batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        if self.keeper.log().is_none() {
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
