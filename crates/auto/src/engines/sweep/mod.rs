//! Quasi-Newton steps, from differences along the columns of a metric that they learn.
//!
//! A sweep reads the value and the noise at the point (`level`), takes a difference along every
//! column (`columns`), updates the metric (`model`) and searches along the model's step (`line`).

mod columns;
mod level;
mod line;
mod model;
#[cfg(test)]
mod tests;

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::kernels::{Vector, axpy, dot};

use crate::context::{Context, View};
use crate::engines::{Engine, Readings, Status};
use crate::evidence::Poll;
use level::Level;
use line::Line;
use model::Model;

/// Sweeps are of no use once noise makes this share of the slopes: under shared samples, and otherwise.
const DROWNED: (f64, f64) = (0.15, 0.35);
/// The first sweep's probes lie this share of the radius away.
const FIRST_PROBE: f64 = 0.4;
/// The probes that read the noise lie this share of its root away, where the curvature adds next to
/// nothing. The first ones lie at the second figure.
const NEAR: (f64, f64) = (0.03, 1e-7);
/// A gain counts if it is this many times the noise.
const VISIBLE: f64 = 1.5;
/// A step under this share of every coordinate is lost in rounding. One under the second is taken,
/// but a run of them is a stall: values near zero could show such gains for ever.
const FINEST: f64 = 16.0 * f64::EPSILON;
const SETTLED: f64 = 1e-11;
/// After a step, the next may reach this many times as far.
const REACH_GROWTH: f64 = 3.0;
/// The failures in a row that make a stall: without noise, and with it at least and at most. Each
/// success buys one more.
const STALL: u64 = 5;
const NOISY_STALL: (u64, u64) = (3, 11);
/// Under noise the metric takes about so many sweeps a dimension to learn.
const LEARNT: u64 = 4;
/// Asking twice to look for outliers pays only where the noise is under this share of the gain.
const WARY: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Phase {
    /// The value at the point, and its noise.
    Level,
    /// The probes along the columns, after so many repairs.
    Columns(u32),
    Line,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sweep {
    x: Vector,
    model: Model,
    level: Level,
    phase: Phase,
    poll: Poll,
    sample: u64,
    /// The length of the differences, in the metric.
    t: f64,
    /// Each column's changes of value at +t and −t. One that failed or was not asked is NaN.
    changes: Vec<[f64; 2]>,
    /// Whether the differences are forward ones.
    forward: bool,
    gradient: Vec<f64>,
    /// The mean curvature along the columns, in working coordinates, when it last cleared the noise.
    curvature: f64,
    /// The model's step, in the metric's coordinates and in the working ones.
    newton: Vec<f64>,
    way: Vector,
    line: Line,
    /// The last step's gain.
    gain: f64,
    /// How many radii a probe or a first trial step may reach.
    reach: f64,
    sweeps: u64,
    /// Sweeps in a row that gained nothing, and all that gained.
    failures: u64,
    successes: u64,
}

impl Engine for Sweep {
    fn turn(context: &Context) -> Option<u64> {
        let (dim, shared) = (context.dim() as u64, context.values.findings().shared);
        // A sweep keeps one sample, and would fit that sample or measure only noise.
        let drowned = !context.values.are_exact()
            && context.readings.noise_share > if shared { DROWNED.0 } else { DROWNED.1 };
        let each = if context.is_quiet() { 10 } else { 15 };
        (dim <= 1 << 17 && !drowned).then_some(each * dim + 50 * context.policy.width as u64)
    }

    fn start(context: &mut View) -> Option<Self> {
        let x = &context.clear_anchor().into_owned()[..];
        let mut lengths: Vec<f64> =
            (0..x.len()).map(|i| FIRST_PROBE * context.sizes.of(i)).collect();
        if context.values.are_exact() {
            // Short differences see an integer's steps as cliffs. It has a search of its own.
            context.integers().for_each(|(i, _)| lengths[i] = 0.0);
        }
        let mut sweep = Self {
            x: x.into(),
            model: Model::new(&lengths),
            level: Level::default(),
            phase: Phase::Level,
            poll: Poll::default(),
            sample: context.seeds().sample(),
            t: 1.0,
            changes: vec![[f64::NAN; 2]; x.len()],
            forward: false,
            gradient: vec![0.0; x.len()],
            curvature: 0.0,
            newton: Vec::new(),
            way: Vector::zeros(x.len()),
            line: Line::default(),
            gain: 0.0,
            reach: 1.0,
            sweeps: 0,
            failures: 0,
            successes: 0,
        };
        sweep.open_level(context);
        Some(sweep)
    }

    /// Goes on under a fresh sample.
    fn resume(&mut self, overtaken: bool, context: &mut View) -> bool {
        let exact = context.values.are_exact();
        if self.has_stalled(context) && (exact || context.values.findings().outliers) {
            // Without noise to blame, the metric is wrong.
            return false;
        }
        if overtaken || self.has_stalled(context) {
            self.x.copy_from_slice(context.anchor());
            self.level.set(context.level());
            self.failures = 0;
        } else if exact {
            return true;
        }
        // Values that share their noise are another function under each sample.
        if overtaken || context.values.findings().shared {
            self.model.forget_step();
        }
        self.sample = context.seeds().sample();
        self.open_level(context);
        true
    }

    fn ask(&mut self, context: &mut View, queries: &mut Vec<Query>) {
        self.poll.ask(context.long_round(), queries);
    }

    fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        let along = match self.phase {
            Phase::Line => Along::Line(&self.way),
            _ => Along::Columns(self.model.metric()),
        };
        Batch::along(&self.x, along, queries)
    }

    fn tell(&mut self, _: &[Query], read: &[f64], context: &mut View) -> Status {
        // The noise matters only to repeats, and takes a sort to work out.
        let noise = if self.poll.is_confirming() { self.level.noise() } else { 0.0 };
        if !self.poll.tell(read, noise, context.values_mut()) {
            return Status::Busy;
        }
        self.level.see(&self.poll);
        match self.phase {
            Phase::Level => self.take_level(context),
            Phase::Columns(repairs) => match self.repair_columns(repairs, context) {
                true => Status::Busy,
                false => self.step(context),
            },
            Phase::Line => self.take_line(context),
        }
    }

    fn write_candidate(&self, _: usize, x: &mut [f64]) {
        x.copy_from_slice(&self.x);
    }

    fn is_learning(&self, context: &Context) -> bool {
        context.values.findings().unshared && self.sweeps < LEARNT * self.x.len() as u64
    }

    fn readings(&self) -> Readings {
        let (length, noise) = (self.model.metric().typical_length(), self.level.noise());
        let variance = self.x.len() as f64 * (noise / self.t).powi(2) / 2.0;
        Readings {
            smoothing: self.t * length,
            curvature: self.curvature,
            noise,
            noise_share: (variance / dot(&self.gradient, &self.gradient)).min(1.0),
            step: length * length,
            ..Readings::NONE
        }
    }
}

impl Sweep {
    /// Whether to ask everything twice: against outliers, or to find out if they are the trouble.
    fn is_wary(&self, context: &Context) -> bool {
        let troubled = self.failures == 1 && self.level.noise() < WARY * self.gain;
        context.values.findings().outliers || troubled
    }

    fn open_level(&mut self, context: &mut View) {
        let near = if self.sweeps == 0 { NEAR.1 } else { NEAR.0 * self.level.noise().sqrt() };
        let least = if self.sweeps == 0 && !context.values.are_exact() { 3 } else { 1 };
        let pairs = (self.x.len() / 16).clamp(least, 4).max(context.policy.width - 1) as u64;
        let (sample, first) = (self.sample, context.seeds().draw() >> 1);
        let beside =
            (first..first + pairs).flat_map(|j| [near, -near].map(|t| Query::new(j, t, sample)));
        let queries = [Query::new(0, 0.0, sample)].into_iter().chain(beside);
        self.poll.open(queries, self.is_wary(context));
        self.phase = Phase::Level;
    }

    fn take_level(&mut self, context: &mut View) -> Status {
        let (before, at) = (self.level.value(), self.poll.value(0));
        if at.is_nan() {
            self.sample = context.seeds().sample();
            return self.fail(context);
        }
        if self.sweeps > 0 && context.values.are_exact() {
            context.values_mut().repeated(before, at);
        }
        self.level.measure(&self.poll, &context.values);
        self.open_columns(context);
        Status::Busy
    }

    /// Learns from the gradient, and begins the search along the model's step.
    fn step(&mut self, context: &mut View) -> Status {
        let noise = self.level.noise();
        if context.values.are_exact() && self.changes.iter().all(|changes| changes[0] == 0.0) {
            // A plateau has no slope at any nearby length.
            self.failures = STALL;
            return Status::Stalled;
        }
        self.read_gradient(noise);
        self.model.learn(&mut self.gradient, 2.0 * (noise / (2f64.sqrt() * self.t)));
        self.newton = self.model.newton(&self.gradient);
        self.way.fill(0.0);
        self.model.metric().add_image(&self.newton, &mut self.way);
        self.sweeps += 1;

        let (slope, length) =
            (dot(&self.gradient, &self.newton), context.sizes.measure(0, &self.way));
        if !(slope < 0.0 && length.is_finite() && self.moves(1.0, FINEST, context)) {
            return self.fail(context);
        }
        let step = (self.reach / length).min(1.0);
        if -slope < VISIBLE * noise {
            // No line search could tell whether this step gains, but on average it does.
            if !context.values.are_exact() {
                self.advance(step);
            }
            self.gain = 0.0;
            return self.fail(context);
        }
        // The dearer a sweep, the more a good step along it is worth.
        let tolerance = (self.x.len() as f64).recip().min(0.2);
        self.line = Line::new(self.level.value(), slope, noise, tolerance);
        self.open_line(step, context);
        Status::Busy
    }

    /// Whether `step` along the way changes some coordinate by this `share` of its size.
    fn moves(&self, step: f64, share: f64, context: &Context) -> bool {
        let size = |i: usize| context.sizes.magnitude(i, self.x[i]);
        self.way.iter().enumerate().any(|(i, way)| step * way.abs() > share * size(i))
    }

    fn advance(&mut self, step: f64) {
        axpy(&mut self.x, step, &self.way);
        self.model.stepped(self.newton.iter().map(|s| s * step).collect(), &self.gradient);
    }

    fn open_line(&mut self, step: f64, context: &Context) {
        let steps = self.line.spread(step, context.policy.workers());
        self.poll.open(steps.map(|step| Query::new(0, step, self.sample)), self.is_wary(context));
        self.phase = Phase::Line;
    }

    fn take_line(&mut self, context: &mut View) -> Status {
        let round = self.poll.results().map(|(query, value)| (query.offset, value));
        if let Some(next) = self.line.tell(round) {
            self.open_line(next, context);
            return Status::Busy;
        }
        let (step, value) = self.line.best();
        let (gain, noise) = (self.level.value() - value, self.level.noise());
        if step > 0.0 {
            self.advance(step);
            self.level.set(value);
            context.values_mut().confirm(value);
        }
        if gain <= VISIBLE * noise || !self.moves(step, SETTLED, context) {
            return self.fail(context);
        }
        let reach = REACH_GROWTH * step * context.sizes.measure(0, &self.way);
        self.reach = reach.max(self.reach / 2.0).max(1.0);
        (self.gain, self.failures, self.successes) = (gain, 0, self.successes + 1);
        // Without noise the line search has given the level. Where sweeps are short, a look now and
        // then will do.
        let known = self.forward && context.values.are_exact();
        if known && !self.sweeps.is_power_of_two() && self.x.len() < 16 {
            self.open_columns(context);
        } else {
            self.open_level(context);
        }
        Status::Stepped
    }

    /// After a sweep without a gain: central differences, and then along other columns.
    fn fail(&mut self, context: &mut View) -> Status {
        self.failures += 1;
        self.open_level(context);
        if self.has_stalled(context) { Status::Stalled } else { Status::Stepped }
    }

    fn is_quiet(&self, context: &Context) -> bool {
        context.values.are_exact() || self.level.noise() < 1e-12 * self.level.value().abs()
    }

    fn has_stalled(&self, context: &Context) -> bool {
        let noisy = (NOISY_STALL.0 + self.successes).min(NOISY_STALL.1);
        self.failures >= if self.is_quiet(context) { STALL } else { noisy }
    }
}
