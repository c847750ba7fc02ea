//! Least squares from the residuals alone: Gauss-Newton steps in a trust region.
//!
//! All evaluations go into one `linear` model of the residuals, which knows its own error. A sweep of the
//! coordinates renews it: a `sharp` one where noise is slight, and otherwise a `wide` one. Between sweeps
//! come the `trials` of its `step`s. At the end, `errors` says what the data can tell.

mod errors;
mod integers;
mod line;
mod linear;
mod sharp;
mod stalls;
mod step;
mod trials;
mod wide;

use ardfds_driver::support::require;
use ardfds_driver::{Error, Evaluation, Stop};
use ardfds_geometry::kernels::dot;

use crate::report::{Report, Summary};
use crate::solver::{Asked, Budget, ModelBased, Search, Task, Told};
use integers::Neighbour;
use linear::Linear;
use sharp::Probe;
use stalls::Stalls;
use trials::{Trial, Trust};
use wide::{Pair, Wide};

/// The most entries in the Jacobian, of which a few copies are held.
const MOST_ENTRIES: usize = 20_000_000;

/// The method for fits: it minimises the sum of the squared residuals, and needs no settings.
///
/// Its [`Outcome`](ardfds_driver::Outcome) has a [`Fit`](ardfds_driver::Fit), with each parameter's
/// standard error.
///
/// ```
/// use ardfds_driver::{Evaluation, Limits, Run, Stop, from_fn};
/// use ardfds_models::LeastSquares;
///
/// let data = [(0.0, 2.0), (1.0, 1.2), (2.0, 0.75), (3.0, 0.44)];
/// let decay = |x: &[f64]| data.map(|(t, y): (f64, f64)| x[0] * (-x[1] * t).exp() - y);
/// let mut run = Run::new(LeastSquares::new(&[1.0, 1.0])?, Limits::new())?;
/// assert_eq!(run.drive(from_fn(|x| Evaluation::of_residuals(decay(x))), ())?, Stop::Converged);
/// let outcome = run.outcome();
/// assert!((outcome.x[1] - 0.5).abs() < outcome.fit.unwrap().x_error[1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type LeastSquares = ModelBased<Fitting>;

impl LeastSquares {
    /// Takes each residual to be divided by its datum's known error, as [`Run::weighted`] makes it.
    /// Otherwise the data's error is estimated from the misfit.
    ///
    /// [`Run::weighted`]: ardfds_driver::Run::weighted
    #[must_use]
    pub fn weighted(mut self, weighted: bool) -> Self {
        self.search.task.weighted = weighted;
        self
    }
}

/// What the next round is for, with what is needed to read it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Stage {
    /// The first evaluation at a prior's best point, beside the start's.
    Prior,
    /// Three points on a very short line, which show any noise.
    Line,
    /// A sweep that has yet to be planned.
    Sweep,
    Forward(Vec<Probe>),
    Central,
    Wide(Vec<Pair>),
    Trials(Vec<Trial>),
    Neighbours(Vec<Neighbour>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fitting {
    task: Task,
    stage: Stage,
    /// The model is about the centre, which was last evaluated under this sample.
    centre: Vec<f64>,
    sample: u64,
    model: Linear,
    /// The model as the last short sweep left it, which the errors come from.
    measured: Option<Linear>,
    /// Whether each axis has had a difference.
    probed: Vec<bool>,
    sizes: Vec<f64>,
    trust: Trust,
    stalls: Stalls,
    /// The expected square of one evaluation's noise, summed over the residuals.
    noise: f64,
    /// Whether the residuals are smooth to rounding, and repeat.
    exact: bool,
    wide: Option<Wide>,
    /// The least sum that was seen, its point, and the evaluations since a gain.
    best: Option<(f64, Vec<f64>)>,
    idle_for: u64,
    /// The sum at the start, and as of the last gain.
    first: f64,
    record: f64,
}

impl Fitting {
    fn dim(&self) -> usize {
        self.centre.len()
    }

    /// The move from the centre to `u`.
    fn offset(&self, u: &[f64]) -> Vec<f64> {
        u.iter().zip(&self.centre).map(|(u, centre)| u - centre).collect()
    }

    fn move_to(&mut self, u: &[f64]) {
        self.model.shift(&self.offset(u), &self.bends());
        self.centre = u.into();
        for ((size, u), axis) in self.sizes.iter_mut().zip(u).zip(&self.task.chart.axes) {
            let follows = !(self.task.chart.knows_sizes || axis.kind.is_log());
            *size = size.max(if follows { u.abs().min(axis.half()) } else { 0.0 });
        }
    }

    /// Moves to a point whose `residuals` have just been evaluated.
    fn settle_at(&mut self, u: &[f64], residuals: &[f64]) {
        self.move_to(u);
        self.model.observe_at(&vec![0.0; u.len()], residuals, self.noise);
        if self.exact {
            self.model.set_level(residuals, 0.0);
        }
    }

    fn keep_if_best(&mut self, u: &[f64], told: &Evaluation) {
        if self.best.as_ref().is_none_or(|best| told.value < best.0) {
            self.best = Some((told.value, u.into()));
        }
    }

    fn take_prior(&mut self, told: &[Told<'_>]) {
        self.task.old_best = None;
        self.first = told[0].1.map_or(f64::MAX, |told| told.value);
        self.centre = self.best.as_ref().map_or(&self.centre, |best| &best.1).clone();
        self.stage = Stage::Line;
    }
}

impl Search for Fitting {
    const MOST_FREE: (usize, &str, &str) =
        (1000, "the number of free parameters in a least-squares fit", "at most 1000");

    fn new(centre: Vec<f64>, task: Task) -> Self {
        let size = |(axis, u): (&crate::chart::Axis, &f64)| {
            // A start says little of a parameter that may have either sign.
            let is_signed = axis.lower < 0.0 && axis.upper > 0.0 && axis.half().is_finite();
            let is_given = task.chart.knows_sizes || axis.kind.is_log();
            let size = if is_given || is_signed || *u == 0.0 { axis.size } else { u.abs() };
            size.min(axis.half()).max(axis.spacing(*u))
        };
        Self {
            stage: Stage::Prior,
            sizes: task.chart.axes.iter().zip(&centre).map(size).collect(),
            probed: vec![false; centre.len()],
            trust: Trust::new(centre.len()),
            centre,
            task,
            sample: 0,
            model: Linear::default(),
            measured: None,
            stalls: Stalls::default(),
            noise: 0.0,
            exact: false,
            wide: None,
            best: None,
            idle_for: 0,
            first: 0.0,
            record: f64::MAX,
        }
    }

    fn task(&self) -> &Task {
        &self.task
    }

    fn task_mut(&mut self) -> &mut Task {
        &mut self.task
    }

    fn check(&self, evaluation: &Evaluation) -> Result<(), Error> {
        let entries = evaluation.residuals.len().saturating_mul(self.dim());
        let name = "the number of residuals times that of the free parameters";
        require(entries <= MOST_ENTRIES, name, entries as f64, "at most 20 million")?;
        if !evaluation.constraints.is_empty() {
            Err(Error::Cannot("honour measured constraints in a least-squares fit"))
        } else if evaluation.value.is_finite() && evaluation.residuals.is_empty() {
            Err(Error::NoResiduals)
        } else {
            Ok(())
        }
    }

    fn round(&mut self, budget: Budget) -> Vec<Asked> {
        let most = budget.allowance;
        if matches!(self.stage, Stage::Prior) && self.task.old_best.is_none() {
            self.stage = Stage::Line;
        }
        let points: Vec<Vec<f64>> = match &self.stage {
            Stage::Prior => {
                [self.centre.clone()].into_iter().chain(self.task.old_best.clone()).collect()
            }
            Stage::Line => self.line(),
            Stage::Sweep | Stage::Wide(_) if self.wide.is_some() => return self.wide_sweep(most),
            Stage::Sweep | Stage::Wide(_) => return self.sharp_sweep(most),
            Stage::Forward(probes) => return self.ask_forward(probes.clone(), most),
            Stage::Central => self.central_sweep(),
            Stage::Trials(trials) => trials.iter().map(|trial| trial.point.clone()).collect(),
            Stage::Neighbours(all) => all.iter().map(|each| each.point.clone()).collect(),
        };
        let round: Vec<Asked> =
            points.into_iter().take(most).map(|u| (u, self.task.seeds.sample())).collect();
        self.trust.sample = round.first().map_or(0, |first| first.1);
        round
    }

    fn tell(&mut self, told: &[Told<'_>]) -> Option<Stop> {
        for (u, told) in told {
            told.inspect(|told| self.keep_if_best(u, told));
        }
        let ended = match std::mem::replace(&mut self.stage, Stage::Sweep) {
            Stage::Prior => {
                self.take_prior(told);
                return None;
            }
            Stage::Line => self.take_line(told),
            Stage::Sweep => None,
            Stage::Forward(probes) => self.take_forward(&probes, told),
            Stage::Central => self.take_central(told),
            Stage::Wide(pairs) => self.take_wide(&pairs, told),
            Stage::Trials(trials) => self.take_trials(&trials, told),
            Stage::Neighbours(all) => self.take_neighbours(all, told),
        };
        self.idle_for += told.len() as u64;
        if self.model.sum() < (1.0 - 1e-9) * self.record - self.model.doubt() {
            (self.record, self.idle_for) = (self.model.sum(), 0);
        }
        ended
    }

    fn propose(&mut self) -> Option<Asked> {
        self.lone_probe()
    }

    fn receive(&mut self, point: Vec<f64>, evaluation: &Evaluation) {
        self.keep_if_best(&point, evaluation);
        self.take_lone(&point, &evaluation.residuals);
    }

    fn point(&self) -> &[f64] {
        match (&self.best, &self.wide) {
            // Near a wall, a point that has not been evaluated may lie beyond it.
            (_, Some(wide)) if wide.has_met_a_wall => &wide.sound,
            (Some(best), _) if self.exact => &best.1,
            _ => &self.centre,
        }
    }

    fn summary(&self) -> Summary {
        let own =
            |best: f64| if self.exact || self.model.is_empty() { best } else { self.model.sum() };
        let level = self.best.as_ref().map(|best| own(best.0));
        let gained = level.is_some_and(|level| level + self.model.doubt() < self.first);
        Summary { level, exact: self.exact, gained, infeasible: false, idle_for: self.idle_for }
    }

    fn report(&self) -> Report {
        self.write_report()
    }
}

fn square(v: &[f64]) -> f64 {
    dot(v, v)
}

/// a·`one` + b·`other`.
fn mix(a: f64, one: &[f64], b: f64, other: &[f64]) -> Vec<f64> {
    one.iter().zip(other).map(|(one, other)| a * one + b * other).collect()
}
