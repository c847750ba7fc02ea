//! From a problem's arguments to something that can be evaluated.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use ardfds_problems::{Dataset, Jitter, MAX_DIM, Nesterov, Problem, Quadratic, Regression};
use ardfds_solvers::{Batch, Oracle, Run, Scratch, Stop, Workers};
use ardfds_store::keeper::{Answer, Keeper};

use crate::args::{ProblemArgs, Rows};
use crate::goal::{Goal, Terms};
use crate::input;
use crate::job::Job;
use crate::memory::Need;
use crate::monitor::Monitor;
use crate::program::Copies;
use crate::study::Site;
use crate::trials::{self, Crew, Hand};

/// Drives a run on an oracle, whatever the oracle's type.
pub trait Evaluator {
    fn drive(&mut self, run: &mut Run, goal: &Arc<Goal>, monitor: &mut Monitor<'_>)
    -> Result<Stop>;

    /// Whether its own pauses explain why workers were idle.
    fn mostly_listened(&self) -> bool {
        false
    }

    /// Ends whatever it has started, which may bring a fault to light.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

impl<O: Oracle<Error: std::error::Error + Send + Sync + 'static> + Send> Evaluator for Workers<O> {
    fn drive(&mut self, run: &mut Run, _: &Arc<Goal>, monitor: &mut Monitor<'_>) -> Result<Stop> {
        Ok(run.drive(self, monitor)?)
    }
}

/// The workers of an asynchronous run on a built-in problem, which is never slow to answer.
struct Hands(Vec<Box<dyn Problem + Send>>, Keeper);

impl Hand for Box<dyn Problem + Send> {
    fn answer(&mut self, x: &[f64], seed: u64) -> Result<Answer> {
        Ok(timed(&mut **self, x, seed)?)
    }
}

impl Evaluator for Hands {
    fn drive(&mut self, run: &mut Run, _: &Arc<Goal>, monitor: &mut Monitor<'_>) -> Result<Stop> {
        trials::drive(run, &self.1, &mut self.0, monitor, || ())
    }
}

impl Evaluator for Copies {
    fn drive(
        &mut self,
        run: &mut Run,
        goal: &Arc<Goal>,
        monitor: &mut Monitor<'_>,
    ) -> Result<Stop> {
        self.evaluate(run, goal, monitor)
    }

    fn mostly_listened(&self) -> bool {
        self.listened_share() > 1.0 / 3.0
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
    pub site: Option<Site>,
    pub terms: Terms,
}

impl Objective {
    /// The objective, if there is memory for what its run will `need`.
    pub fn load(job: &mut Job, keeper: &Keeper, need: Option<Need>) -> Result<Self> {
        let (problem, crew) = (
            job.problem.clone(),
            Crew { workers: job.workers, asynchronous: job.asynchronous, keeper },
        );
        let own = |copies, site, terms| Self {
            evaluator: Box::new(copies),
            known: None,
            at_once: crew.workers,
            site,
            terms,
        };
        // A dimension beyond the limit gets the problem's own error.
        let fits = |dim| need.filter(|_| dim <= MAX_DIM).map_or(Ok(()), |need| need.check(dim));
        match problem {
            ProblemArgs::Program(ref program) => {
                Ok(own(Copies::start(program, crew)?, None, Terms::of(program)))
            }
            ProblemArgs::Study(ref study) => {
                let site = Site::open(study, job)?;
                let (copies, terms) = (site.copies(crew)?, site.terms());
                Ok(own(copies, Some(site), terms))
            }
            ProblemArgs::Nesterov { dim, shifted, sigma, delta, jitter } => {
                fits(dim)?;
                let smooth = Nesterov::new(dim)?.shifted(shifted)?.sigma(sigma)?.delta(delta)?;
                Self::built_in(Jitter::new(smooth, jitter)?, crew)
            }
            ProblemArgs::Quadratic { dim, condition, nonzeros } => {
                fits(dim)?;
                Self::built_in(Quadratic::new(dim, condition, nonzeros)?, crew)
            }
            ProblemArgs::Regression { dim, nonzeros, label_noise } => {
                fits(dim)?;
                Self::built_in(Regression::new(dim, nonzeros)?.label_noise(label_noise)?, crew)
            }
            ProblemArgs::Logistic { ref file, rows, l2, standardize, ref label, ref drop } => {
                let data = input::dataset(file, label.as_deref(), drop)?;
                fits(data.dim())?;
                let data = if standardize { data.standardize()? } else { data };
                Self::logistic(&data, rows, l2, crew)
            }
        }
    }

    #[cfg(feature = "logistic")]
    fn logistic(data: &Dataset, rows: Rows, l2: f64, crew: Crew<'_>) -> Result<Self> {
        let mut loss = ardfds_problems::Logistic::new(data).l2(l2)?;
        if let Rows::Sampled(rows) = rows {
            loss = loss.rows(rows)?;
        }
        if let Err(reason) = crate::progress::during("finding f* for the gap", || loss.solve()) {
            crate::message::complain("note", format_args!("no gap is reported, since {reason}"));
        }
        match rows {
            // A pair reads each row once, so threads share out the rows, not the points.
            Rows::All => Self::built_in(loss.threads(crew.workers)?, Crew { workers: 1, ..crew }),
            Rows::Sampled(_) => Self::built_in(loss, crew),
        }
    }

    #[cfg(not(feature = "logistic"))]
    fn logistic(_: &Dataset, _: Rows, _: f64, _: Crew<'_>) -> Result<Self> {
        anyhow::bail!("this build has no logistic regression: build without --no-default-features")
    }

    fn built_in(problem: impl Problem + Clone + Send + 'static, crew: Crew<'_>) -> Result<Self> {
        let (workers, keeper) = (0..crew.workers, crew.keeper.clone());
        let evaluator: Box<dyn Evaluator> = if crew.asynchronous {
            Box::new(Hands(workers.map(|_| Box::new(problem.clone()) as _).collect(), keeper))
        } else {
            let logged = |_| Logged { oracle: problem.clone(), keeper: keeper.clone() };
            Box::new(Workers::new(workers.map(logged).collect())?)
        };
        let (known, terms) = (Some(Box::new(problem) as _), Terms::default());
        Ok(Self { evaluator, known, at_once: crew.workers, site: None, terms })
    }
}

fn timed<O: Oracle + ?Sized>(oracle: &mut O, x: &[f64], seed: u64) -> Result<Answer, O::Error> {
    let start = Instant::now();
    oracle.value(x, seed).map(|value| Answer::new(value, start.elapsed().as_secs_f64()))
}

/// An oracle whose values go through the log, if there is one.
struct Logged<O> {
    oracle: O,
    keeper: Keeper,
}

impl<O: Oracle> Oracle for Logged<O> {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        Ok(self.keeper.evaluate(x, seed, || timed(&mut self.oracle, x, seed))?.value)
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
