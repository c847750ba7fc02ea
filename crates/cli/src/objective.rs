//! From a problem's arguments to something that can be evaluated.

use anyhow::Result;
use ardfds_problems::{Jitter, Logistic, Nesterov, Problem, Quadratic, Regression};
use ardfds_solvers::{Oracle, Run, Stop, Workers};

use crate::args::{ProblemArgs, Rows};
use crate::monitor::Monitor;
use crate::program::Program;
use crate::{input, progress, report};

/// Drives a run on an oracle, whatever the oracle's type.
pub trait Engine {
    fn drive(&mut self, run: &mut Run, monitor: &mut Monitor<'_>) -> Result<Stop>;
}

impl<O: Oracle<Error: std::error::Error + Send + Sync + 'static>> Engine for O {
    fn drive(&mut self, run: &mut Run, monitor: &mut Monitor<'_>) -> Result<Stop> {
        Ok(run.drive(self, monitor)?)
    }
}

/// The function being minimised.
pub struct Objective {
    pub engine: Box<dyn Engine>,
    /// What is known beyond its values. It serves defaults and reports, never the solver.
    pub known: Option<Box<dyn Problem>>,
    /// The directions a round that keep its workers busy.
    pub busy_width: usize,
}

impl Objective {
    pub fn load(problem: &ProblemArgs, workers: usize) -> Result<Self> {
        match *problem {
            ProblemArgs::Program { timeout, retries, ref command, .. } => {
                let programs = Program::start(command, timeout, retries, workers)?;
                let engine = Box::new(Workers::new(programs)?);
                Ok(Self { engine, known: None, busy_width: busy_width(workers) })
            }
            ProblemArgs::Nesterov { dim, shifted, sigma, delta, jitter } => {
                let smooth = Nesterov::new(dim)?.shifted(shifted)?.sigma(sigma)?.delta(delta)?;
                Self::built_in(Jitter::new(smooth, jitter)?, workers)
            }
            ProblemArgs::Quadratic { dim, condition, nonzeros } => {
                Self::built_in(Quadratic::new(dim, condition, nonzeros)?, workers)
            }
            ProblemArgs::Regression { dim, nonzeros, label_noise } => {
                Self::built_in(Regression::new(dim, nonzeros)?.label_noise(label_noise)?, workers)
            }
            ProblemArgs::Logistic { ref file, rows, l2, standardize, ref label } => {
                let data = input::dataset(file, label.as_deref())?;
                let data = if standardize { data.standardize()? } else { data };
                let mut loss = Logistic::new(&data).l2(l2)?;
                if let Rows::Sampled(rows) = rows {
                    loss = loss.rows(rows)?;
                }
                if let Err(reason) = progress::during("finding f* for the gap", || loss.solve()) {
                    report::complain("note", format_args!("no gap is reported, since {reason}"));
                }
                match rows {
                    // A pair reads each row once, so threads share out the rows, not the points.
                    Rows::All => Self::built_in(loss.threads(workers)?, 1),
                    Rows::Sampled(_) => Self::built_in(loss, workers),
                }
            }
        }
    }

    fn built_in(problem: impl Problem + Clone + Send + 'static, workers: usize) -> Result<Self> {
        let engine = Box::new(Workers::new(vec![problem.clone(); workers])?);
        Ok(Self { engine, known: Some(Box::new(problem)), busy_width: busy_width(workers) })
    }
}

/// The fewest directions, of two values each, that share out evenly.
fn busy_width(workers: usize) -> usize {
    if workers.is_multiple_of(2) { workers / 2 } else { workers }
}
