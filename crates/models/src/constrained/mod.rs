//! A trust region on a quadratic model of each output: the value, and every measured constraint.
//!
//! While noise is slight beside what changes within the region, the models interpolate and each evaluation
//! gets a step (`exact`). From then on they are fitted to whole designs, and the last evaluations pin the
//! constraints' levels (`noisy`). Both take their `step` in the same way.

mod data;
mod exact;
mod interpolation;
mod noisy;
mod pins;
mod quadratics;
mod regression;
mod step;

use ardfds_driver::support::require;
use ardfds_driver::{Error, Evaluation, Stop};

use crate::report::{Level, Report, Summary};
use crate::solver::{Asked, Budget, ModelBased, Search, Task, Told};
use data::Data;
use exact::{Exact, Next};
use noisy::Noisy;

/// The most numbers in the models' curvatures.
const MOST_ENTRIES: usize = 10_000_000;

/// The method for constraints that are measured with the value, and hold where they are at most 0.
///
/// It needs no settings. With exact values it returns the best feasible point that it has evaluated. Under
/// noise it keeps inside by a margin that the noise sets.
///
/// ```
/// use ardfds_driver::{Evaluation, Limits, Run, from_fn};
/// use ardfds_models::Constrained;
///
/// let can = |x: &[f64]| Evaluation::new(x[0] + x[1]).with_constraints([4.0 - x[0] * x[1]]);
/// let mut run = Run::new(Constrained::new(&[3.0, 5.0])?, Limits::new())?;
/// run.drive(from_fn(can), ())?;
/// let outcome = run.outcome();
/// assert!(outcome.feasible && outcome.value.unwrap() < 4.0 + 1e-6 && outcome.binding == [0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Constrained = ModelBased<Designing>;

#[doc(hidden)]
impl Constrained {
    /// Whether repeats have shown noise in an objective without measured constraints.
    pub fn is_only_noisy(&self) -> bool {
        self.search.data.random && self.search.data.constraints() == 0
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Regime {
    Exact(Box<Exact>),
    Noisy(Box<Noisy>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Designing {
    task: Task,
    data: Data,
    regime: Regime,
}

impl Search for Designing {
    const MOST_FREE: (usize, &str, &str) =
        (200, "the number of free parameters under measured constraints", "at most 200");

    fn new(point: Vec<f64>, task: Task) -> Self {
        Self { task, data: Data::default(), regime: Regime::Exact(Exact::new(point).into()) }
    }

    fn task(&self) -> &Task {
        &self.task
    }

    fn task_mut(&mut self) -> &mut Task {
        &mut self.task
    }

    fn check(&self, evaluation: &Evaluation) -> Result<(), Error> {
        let entries = evaluation.constraints.len().saturating_mul(self.task.chart.dim().pow(2));
        let name = "the number of measured constraints times the square of that of the parameters";
        require(entries <= MOST_ENTRIES, name, entries as f64, "at most 10 million").map(drop)
    }

    fn round(&mut self, budget: Budget) -> Vec<Asked> {
        let Self { task, data, regime } = self;
        // Only a fit to many values can tell what margin noise calls for.
        if let Regime::Exact(exact) = regime
            && data.random
            && (3 * data.used > budget.left || budget.rounds < 16)
        {
            *regime = Regime::Noisy(exact.give_way(data).into());
        }
        match regime {
            Regime::Exact(exact) => exact.round(budget, data, task),
            Regime::Noisy(noisy) => noisy.round(budget, data, task),
        }
    }

    fn tell(&mut self, told: &[Told<'_>]) -> Option<Stop> {
        let Self { task, data, regime } = self;
        let samples: Vec<_> = told.iter().map(|(u, told)| (&u[..], data.push(u, *told))).collect();
        match regime {
            Regime::Exact(exact) => match exact.tell(&samples, data, task) {
                Next::Round => {}
                Next::Noisy => *regime = Regime::Noisy(exact.give_way(data).into()),
                Next::End(stop) => return Some(stop),
            },
            Regime::Noisy(noisy) => return noisy.tell(&samples, data, task),
        }
        None
    }

    fn propose(&mut self) -> Option<Asked> {
        let point = match &mut self.regime {
            Regime::Exact(exact) => exact.propose(&mut self.task),
            Regime::Noisy(noisy) => noisy.propose(&self.data, &mut self.task),
        };
        point.map(|point| (point, self.task.seeds.sample()))
    }

    fn receive(&mut self, point: Vec<f64>, evaluation: &Evaluation) {
        let outputs = self.data.push(&point, Some(evaluation));
        if let (Regime::Noisy(noisy), Some(outputs)) = (&mut self.regime, outputs) {
            noisy.receive(&point, &outputs);
        }
    }

    fn point(&self) -> &[f64] {
        match (&self.regime, &self.data.best) {
            (Regime::Noisy(noisy), _) => &noisy.centre,
            (_, Some(best)) => &best.point,
            (Regime::Exact(exact), None) => &exact.centre,
        }
    }

    fn summary(&self) -> Summary {
        let (data, levels) = (&self.data, self.levels());
        let (first, level) = (data.first.as_ref(), levels.first());
        let has_gained = |(first, level): (&data::Sample, &Level)| {
            first.violation() > 0.0 || level.value + 1.5 * level.noise < first.outputs[0]
        };
        Summary {
            level: level.map(|level| level.value),
            exact: matches!(self.regime, Regime::Exact(_)) && level.is_some() && !data.random,
            gained: first.zip(level).is_some_and(has_gained),
            infeasible: !levels.iter().skip(1).all(Level::holds),
            idle_for: match &self.regime {
                Regime::Exact(_) => data.used - data.gained_at,
                Regime::Noisy(noisy) => data.used - noisy.gained_at,
            } as u64,
        }
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        report.constraints = self.levels().into_iter().skip(1).collect();
        report.name_limits("on a bound at the end", &self.task.chart, self.point());
        report
    }
}

impl Designing {
    /// What is known of each output at the point.
    fn levels(&self) -> Vec<Level> {
        match &self.regime {
            Regime::Exact(exact) => exact.levels(&self.data),
            Regime::Noisy(noisy) => noisy.levels.clone(),
        }
    }
}
