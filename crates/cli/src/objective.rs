//! From a problem's arguments to something that can be evaluated.

use anyhow::Result;
use ardfds_problems::{Dataset, Jitter, MAX_DIM, Nesterov, Problem, Quadratic, Regression};
use ardfds_solvers::{Oracle, Run, Stop, Workers, busy_width};

use crate::args::{ProblemArgs, Rows};
use crate::input;
use crate::log::Log;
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
    /// The directions a round that keep its workers busy.
    pub busy_width: usize,
}

impl Objective {
    /// The objective, if there is memory for what its run will `need`.
    pub fn load(
        problem: &ProblemArgs,
        workers: usize,
        log: &Log,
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
                    log,
                )?);
                Ok(Self { evaluator, known: None, busy_width: busy_width(workers) })
            }
            ProblemArgs::Nesterov { dim, shifted, sigma, delta, jitter } => {
                fits(dim)?;
                let smooth = Nesterov::new(dim)?.shifted(shifted)?.sigma(sigma)?.delta(delta)?;
                Self::built_in(Jitter::new(smooth, jitter)?, workers, log)
            }
            ProblemArgs::Quadratic { dim, condition, nonzeros } => {
                fits(dim)?;
                Self::built_in(Quadratic::new(dim, condition, nonzeros)?, workers, log)
            }
            ProblemArgs::Regression { dim, nonzeros, label_noise } => {
                fits(dim)?;
                Self::built_in(
                    Regression::new(dim, nonzeros)?.label_noise(label_noise)?,
                    workers,
                    log,
                )
            }
            ProblemArgs::Logistic { ref file, rows, l2, standardize, ref label, ref drop } => {
                let data = input::dataset(file, label.as_deref(), drop)?;
                fits(data.dim())?;
                let data = if standardize { data.standardize()? } else { data };
                Self::logistic(&data, rows, l2, workers, log)
            }
        }
    }

    #[cfg(feature = "logistic")]
    fn logistic(data: &Dataset, rows: Rows, l2: f64, workers: usize, log: &Log) -> Result<Self> {
        let mut loss = ardfds_problems::Logistic::new(data).l2(l2)?;
        if let Rows::Sampled(rows) = rows {
            loss = loss.rows(rows)?;
        }
        if let Err(reason) = crate::progress::during("finding f* for the gap", || loss.solve()) {
            crate::message::complain("note", format_args!("no gap is reported, since {reason}"));
        }
        match rows {
            // A pair reads each row once, so threads share out the rows, not the points.
            Rows::All => Self::built_in(loss.threads(workers)?, 1, log),
            Rows::Sampled(_) => Self::built_in(loss, workers, log),
        }
    }

    #[cfg(not(feature = "logistic"))]
    fn logistic(_: &Dataset, _: Rows, _: f64, _: usize, _: &Log) -> Result<Self> {
        anyhow::bail!("this build has no logistic regression: build without --no-default-features")
    }

    fn built_in(
        problem: impl Problem + Clone + Send + 'static,
        workers: usize,
        log: &Log,
    ) -> Result<Self> {
        let evaluator =
            Box::new(Workers::new((0..workers).map(|_| log.around(problem.clone())).collect())?);
        Ok(Self { evaluator, known: Some(Box::new(problem)), busy_width: busy_width(workers) })
    }
}
