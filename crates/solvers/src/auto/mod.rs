//! `auto`: ARDFDS's iteration, with every constant measured as the run goes.

mod calibration;
mod fading;
mod gauge;
mod guard;
mod pace;
mod path;
mod react;
mod sample;
mod schedule;

use ardfds_estimators::{Mean, Survey};

use crate::error::{check_start, positive, require, same_length};
use crate::solver::copy;
use crate::{Batch, Directions, Error, Norm, Query, Seeds, Solver, Stop};
pub use calibration::Calibration;
use gauge::Gauge;
use guard::{Comparison, Guard};
use pace::Pace;
use path::Path;
use schedule::Schedule;

/// The method that needs no constants: a function, a start and a budget are enough.
///
/// It takes ARDFDS's steps on central differences along sign directions. From values alone it finds
/// the smoothing, the step, how much momentum the noise allows and whether the 1-norm helps, and it
/// keeps adapting them. It backs off from values that are NaN or infinite, and leaves the start only
/// for a point that it has shown to be better.
///
/// Its rules are heuristics. The paper's theorems cover the published methods, not these.
///
/// ```
/// use ardfds_solvers::{Auto, Limits, Run, Stop, from_fn};
///
/// // A frequency in hertz and a delay in seconds.
/// let f = from_fn(|x| (x[0] / 1e6 - 2.0).powi(2) + (x[1] / 1e-3 - 5.0).powi(2));
/// let mut run = Run::new(Auto::scaled(&[1e6, 1e-3], &[1e6, 1e-3])?, Limits::new())?;
/// assert_eq!(run.drive(f, ())?, Stop::Converged);
/// assert!((run.point()[1] - 5e-3).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Auto {
    width: usize,
    scale: Option<Vec<f64>>,
    seeds: Seeds,
    /// The round whose values are awaited.
    round: Option<Round>,
    queries: Vec<Query>,
    /// The last step's directions and slopes.
    slopes: Vec<(u64, f64)>,
    /// The candidate's values, while the anchor's are awaited.
    held: Vec<f64>,
    path: Path,
    gauge: Gauge,
    pace: Pace,
    guard: Guard,
    schedule: Schedule,
    /// When the 1-norm is next put on trial: never once the norm is settled.
    next_trial: u64,
    /// What plain gradient steps would have gained since the last trial, and the guard's gain then.
    trial: (f64, f64),
    /// The size of the slopes at the last survey.
    surveyed_slope: f64,
    /// The most that t may be, lowered by values that are not finite.
    ceiling: f64,
    /// Rounds in a row without a finite value.
    failures: u32,
    /// The size of the region searched: the start's length, or the furthest that x has gone.
    span: f64,
    retreats: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Round {
    Survey,
    Step,
    /// A review's values at the candidate.
    Candidate,
    /// The same samples at the anchor.
    Anchor,
}

impl Auto {
    /// The method at `x0`.
    pub fn new(x0: &[f64]) -> Result<Self, Error> {
        check_start(x0)?;
        let (dim, length) = (x0.len(), Norm::TWO.of(x0));
        // Only a first guess: the surveys move it by any factor.
        let length = if length > 1e-50 { length.min(1e290) } else { (dim as f64).sqrt() };
        let (pace, gauge) = (Pace::new(dim), Gauge::new(1e-3 * length));
        let mut auto = Self {
            width: 1,
            scale: None,
            seeds: Seeds::new(0),
            round: None,
            queries: Vec::new(),
            slopes: Vec::new(),
            held: Vec::new(),
            path: Path::new(x0)?,
            gauge,
            pace,
            guard: Guard::new(x0, (pace, gauge)),
            schedule: Schedule::default(),
            // By then, any coordinates that stand out have shown themselves.
            next_trial: (dim as u64).max(16),
            trial: (0.0, 0.0),
            surveyed_slope: 0.0,
            ceiling: 0.0,
            failures: 0,
            span: length,
            retreats: 0,
        };
        auto.ceiling = auto.highest_ceiling();
        Ok(auto)
    }

    /// The method at `x0`, where `scale` holds each coordinate's typical size. It then works on
    /// x divided by the scale.
    pub fn scaled(x0: &[f64], scale: &[f64]) -> Result<Self, Error> {
        same_length("entries in the scale", x0.len(), scale.len())?;
        let unscaled = x0.iter().zip(scale).map(|(x, &size)| Ok(x / positive("each scale", size)?));
        let unscaled = unscaled.collect::<Result<Vec<f64>, Error>>()?;
        Ok(Self { scale: Some(scale.to_vec()), ..Self::new(&unscaled)? })
    }

    /// Seeds the directions and samples. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seeds: Seeds::new(seed), ..self }
    }

    /// Asks about `width` directions a round, each with its own sample, so that 2·`width` values can
    /// be computed at once. The default is 1.
    pub fn width(self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        Ok(Self { width, ..self })
    }

    /// Keeps to the 1-norm or the 2-norm, instead of finding out which helps.
    pub fn norm(mut self, norm: Norm) -> Result<Self, Error> {
        require(norm == Norm::ONE || norm == Norm::TWO, "norm", norm.exponent(), "1 or 2")?;
        self.path = Path::new(&self.guard.anchor)?;
        self.path.restart(None, norm);
        Ok(Self { next_trial: u64::MAX, ..self })
    }

    /// Chooses the next round and lists its queries, keeping enough values for a last review.
    #[inline]
    fn plan(&mut self, allowance: u64) -> Option<Round> {
        if !self.guard.has_begun() {
            self.begin(allowance);
        }
        let exact = self.gauge.deterministic;
        let samples = self.schedule.review_size(self.guard.moved);
        let spare = allowance.saturating_sub(if exact { 1 } else { 2 * samples + 2 });
        let due = self.schedule.review_is_due(self.width) && !self.survey_reviews();
        let (t, width) = (self.gauge.smoothing, self.width as u64);
        self.queries.clear();

        if self.schedule.unreviewed() > 0 && (spare < 2 || due || self.schedule.alarmed) {
            let samples = if exact { allowance.min(1) } else { samples.min(allowance / 2) };
            self.queries.extend((0..samples).map(|_| Query::new(0, 0.0, self.seeds.sample())));
            (samples > 0).then_some(Round::Candidate)
        } else if self.schedule.survey_is_due() && spare >= 8 {
            for _ in 0..(width / 4).clamp(1, spare / 8) {
                self.queries.extend(Survey::queries(t, &mut self.seeds));
            }
            Some(Round::Survey)
        } else if spare >= 2 && self.pace.step > 0.0 {
            for _ in 0..width.min(spare / 2) {
                let (direction, sample) = (self.seeds.draw(), self.seeds.sample());
                self.queries.extend([t, -t].map(|offset| Query::new(direction, offset, sample)));
            }
            self.path.open(self.queries[0].direction, t);
            Some(Round::Step)
        } else {
            None
        }
    }

    /// Gives the 1-norm at most a third of the budget to prove itself, and none in a few dimensions.
    fn begin(&mut self, allowance: u64) {
        if self.next_trial == u64::MAX {
            return;
        }
        if self.dim() < 8 {
            self.go_euclidean(false);
        } else {
            self.next_trial = self.next_trial.min(allowance / 6).max(16);
        }
    }
}

impl Solver for Auto {
    fn dim(&self) -> usize {
        self.path.x.len()
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.round.is_none() {
            self.round = Some(self.plan(allowance)?);
        }
        let first = self.queries.first().filter(|_| self.queries.len() as u64 <= allowance)?;
        let around = |base| Batch::new(base, &Directions::Signs, &self.queries);
        let batch = match self.round? {
            Round::Survey => around(&self.path.x),
            Round::Step => {
                around(&self.path.x).with_point(first.direction, first.offset, &self.path.buffer)
            }
            Round::Candidate => around(self.path.candidate()),
            Round::Anchor => around(&self.guard.anchor),
        };
        Some(batch.with_scale(self.scale.as_deref()))
    }

    #[inline]
    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let round = self.round.ok_or(Error::NotAsked)?;
        same_length("values told", self.queries.len(), values.len())?;
        if !self.guard.has_begun() {
            if !values[0].is_finite() {
                return Err(Error::ValueAtStart(values[0]));
            }
            self.guard.begin(values[0]);
        }
        self.round = None;
        Ok(match round {
            Round::Survey => self.survey(values),
            Round::Step => self.step(values),
            Round::Candidate if self.gauge.deterministic => {
                self.review(self.exact_comparison(values[0]))
            }
            Round::Candidate => {
                values.clone_into(&mut self.held);
                self.round = Some(Round::Anchor);
                None
            }
            Round::Anchor => {
                let changes = self.held.iter().zip(values).map(|(new, old)| new - old);
                let mean: Mean = changes.filter(|change| change.is_finite()).collect();
                // Far astray, the gauge's noise is the rounding of huge values, and excuses nothing.
                let noise = self.gauge.noise().min(self.guard.saved.1.noise());
                let level: Mean =
                    self.held.iter().copied().filter(|value| value.is_finite()).collect();
                self.review(Comparison::sampled(level.value().unwrap_or(f64::NAN), mean, noise))
            }
        })
    }

    /// The anchor, or under noise the running average while its reviews go well.
    fn write_point(&self, x: &mut [f64]) {
        let running = self.guard.trusting && !self.gauge.deterministic && self.failures == 0;
        copy(x, if running { self.path.candidate() } else { &self.guard.anchor });
        x.iter_mut().zip(self.scale.iter().flatten()).for_each(|(x, scale)| *x *= scale);
    }

    fn level(&self) -> Option<f64> {
        self.guard.has_begun().then_some(self.guard.value)
    }

    fn calibration(&self) -> Option<Calibration> {
        self.guard.has_begun().then(|| Calibration {
            smoothing: self.gauge.smoothing,
            curvature: self.gauge.curvature(),
            noise: self.gauge.noise(),
            noise_share: self.pace.noise_share,
            deterministic: self.gauge.deterministic,
            step: self.pace.effective_step(),
            momentum: self.pace.momentum,
            norm: self.path.norm(),
            retreats: self.retreats,
        })
    }
}
