//! A trust region on a quadratic that is fitted to the archive, for when values are few.
//!
//! Each round fits the `model`, and `plan`s the step within the `region` and the points that the model
//! most needs. This file sizes the region by how the step did.

mod late;
mod model;
mod plan;
mod quadratic;
mod region;

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::Norm;
use ardfds_geometry::dense::Matrix;

use crate::context::{Context, FEW_DIMS, View};
use crate::engines::{Engine, Late, Offer, Readings, Status};
use crate::sizes::Sizes;
use quadratic::Weights;
use region::Region;

/// Where values are plenty, a model is fitted once in n values, or in so many if that is more.
const BATCH: usize = 6;
/// The first radii, in sizes.
const FIRST_RADIUS: f64 = 0.5;
/// The weight of the curvature that all directions share.
const BOWL: f64 = 0.5;
/// A step is poor if it gains less than the first share of what the model expects, and good from the second.
const RATIO: (f64, f64) = (0.1, 0.7);
/// After a good step the radius is this many times its length. A poor one shrinks it by the second factor.
const GROW: f64 = 2.0;
const CUT: f64 = 0.6;

/// After so many exact values a dimension without a gain, the region has shrunk into the roughness. It
/// opens out again once, and then Fit has stalled.
const IDLE: usize = 2;

/// The step of the open round, and what the model expects of it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Trial {
    step: Vec<f64>,
    /// The value to beat. Under a new sample the round's second point gives it.
    level: Option<f64>,
    gain: f64,
    /// Whether the model lacked points, and so is to blame before the radius is.
    blind: bool,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fit {
    region: Region,
    weights: Weights,
    /// The open round's working points, as moves from the origin.
    origin: Vec<f64>,
    points: Matrix,
    /// Their values so far.
    read: Vec<f64>,
    /// The first point, if it is a step.
    trial: Option<Trial>,
    /// The directions of the region's next axes, and their factors.
    bend: Option<(Matrix, Vec<f64>)>,
    /// Whether the last step gained too little.
    poor: bool,
    /// The best guess at a minimiser, in working coordinates.
    candidate: Vec<f64>,
    /// What the last model read.
    noise: f64,
    curvature: f64,
    rounds: u64,
    /// The least exact value, the values since, and how often the region has been opened out.
    least: f64,
    idle: usize,
    reopened: u32,
    /// The sample in use, and the points asked under it.
    sample: u64,
    asked: u64,
    /// By trials: the steps that are under way, the latest points offered, and the region's growth so far.
    steps: Vec<late::Step>,
    offered: Vec<Vec<f64>>,
    growth: f64,
}

impl Engine for Fit {
    fn turn(context: &Context) -> Option<u64> {
        // It opens a long run too where no other engine is as quick: to learn the sizes under noise that
        // no sample cancels, or to move integers and reals together.
        let found = context.values.findings();
        let opens = (found.random && !found.shared) || context.frame.has_integers();
        let early = context.are_few(if opens { context.depth() } else { context.planned() });
        let dim = context.dim() as u64;
        let serves = context.dim() <= FEW_DIMS && early && !context.is_coarse();
        let late = super::order::is_late_in_noise(context);
        serves.then_some(if late {
            16 * dim + 50 * context.policy.width as u64
        } else {
            9 * dim + 10
        })
    }

    fn start(context: &mut View) -> Option<Self> {
        Some(Self::new(context))
    }

    fn resume(&mut self, overtaken: bool, context: &mut View) -> bool {
        // By trials others move the anchor all the time, and with exact values the region follows it.
        let follows = context.budget.by_trials && context.values.are_exact();
        (follows || !overtaken) && !self.has_stalled(context)
    }

    fn ask(&mut self, context: &mut View, queries: &mut Vec<Query>) {
        if self.read.is_empty() {
            self.open(context);
        }
        for i in (self.read.len()..self.points.rows()).take(context.round()) {
            queries.push(self.query(i, context));
        }
    }

    fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        Batch::along(&self.origin, Along::Rows(&self.points), queries)
    }

    fn tell(&mut self, _: &[Query], read: &[f64], context: &mut View) -> Status {
        self.read.extend(read);
        if self.read.len() < self.points.rows() {
            return Status::Busy;
        }
        let read = std::mem::take(&mut self.read);
        let factor = match self.trial.take() {
            Some(trial) => self.judge(&trial, &trial.step, &read, context),
            None if read.iter().all(|value| value.is_nan()) => 0.7,
            None => 1.0,
        };
        self.reshape(factor, context);
        self.follow(read.len(), context)
    }

    fn offer(&mut self, context: &mut View) -> Option<Offer> {
        Some(self.next_offer(context))
    }

    fn receive(&mut self, late: Late<'_>, context: &mut View) -> Status {
        self.take_late(late, context)
    }

    fn write_candidate(&self, _: usize, x: &mut [f64]) {
        x.copy_from_slice(&self.candidate);
    }

    /// Under noise a scan's single values say far less about the sizes than the region has learnt.
    fn sizes(&self, context: &Context) -> Option<Sizes> {
        let learnt = (!context.values.are_exact()).then(|| self.region.proportions())?;
        let sizes: Vec<f64> = learnt.map(|radius| radius / FIRST_RADIUS).collect();
        sizes.iter().all(|size| size.is_normal()).then(|| Sizes::new(sizes))
    }

    fn readings(&self) -> Readings {
        let smoothing = Norm::TWO.of(&self.region.reach()) / (self.origin.len() as f64).sqrt();
        let (curvature, noise) = (self.curvature.max(0.0), self.noise);
        Readings { smoothing, curvature, noise, ..Readings::NONE }
    }
}

impl Fit {
    fn new(context: &Context) -> Self {
        let radii: Vec<f64> =
            (0..context.dim()).map(|i| FIRST_RADIUS * context.sizes.of(i)).collect();
        let mut centre = context.anchor().to_vec();
        context.frame.enbox(&mut centre);
        let noisy = !context.values.are_exact();
        Self {
            region: Region::new(centre, &radii),
            weights: Weights {
                bowl: BOWL,
                misfit: 1e-2,
                noise: if noisy { 1e-4 } else { 1e-16 },
                shift: Weights::UNKNOWN,
            },
            origin: vec![0.0; radii.len()],
            points: Matrix::default(),
            read: Vec::new(),
            trial: None,
            bend: None,
            poor: false,
            candidate: context.anchor().to_vec(),
            noise: 0.0,
            curvature: 0.0,
            rounds: 0,
            least: f64::MAX,
            idle: 0,
            reopened: 0,
            sample: 0,
            asked: 0,
            steps: Vec::new(),
            offered: Vec::new(),
            growth: 1.0,
        }
    }

    /// Plans the next model's points.
    fn open(&mut self, context: &mut View) {
        // On one worker each value informs the next, unless they are too many to fit a model for each.
        let round = if context.policy.width > 1 || context.budget.hurried {
            context.round().max(1)
        } else {
            1
        };
        let least = if context.are_few(context.planned()) { 1 } else { context.dim().max(BATCH) };
        let count = least.next_multiple_of(round).min(200);
        if context.values.findings().shared {
            self.renew_sample(context);
        }
        let points = self.plan(count, context);
        self.points = Matrix::zeros(points.len(), context.dim());
        for (i, mut point) in points.into_iter().enumerate() {
            context.frame.unbox(&mut point);
            self.points[i].copy_from_slice(&point);
        }
    }

    /// The query for a plan's point `i`. The first two share any sample that is worth sharing.
    fn query(&mut self, i: usize, context: &mut View) -> Query {
        if i > 1 || !context.values.findings().shared {
            self.renew_sample(context);
        }
        self.asked += 1;
        Query::new(i as u64, 1.0, self.sample)
    }

    /// Draws a sample, unless a shared one has yet to show a whole slope.
    fn renew_sample(&mut self, context: &mut View) {
        let is_kept = (1..context.dim() as u64 + 2).contains(&self.asked);
        if !(is_kept && context.values.findings().shared) {
            (self.sample, self.asked) = (context.seeds().sample(), 0);
        }
    }

    /// Bends the region as the last plan wants, and multiplies it by `factor`.
    fn reshape(&mut self, factor: f64, context: &Context) {
        let ones = vec![1.0; context.dim()];
        let (directions, mut factors) =
            self.bend.take().unwrap_or_else(|| (Matrix::diagonal(&ones), ones));
        factors.iter_mut().for_each(|each| *each *= factor);
        self.region.reshape(&directions, &factors);
        self.region.confine(context);

        // The weights are relative to the curvature within the region, and so follow its size.
        let factor =
            libm::exp(factors.iter().map(|&f| libm::log(f)).sum::<f64>() / factors.len() as f64);
        self.growth *= factor;
        self.weights.misfit *= factor * factor;
        if !context.values.are_exact() {
            self.weights.noise /= factor.powi(4);
        }
    }

    /// Follows the anchor after so many more `values`, if they are exact.
    fn follow(&mut self, values: usize, context: &Context) -> Status {
        if context.values.are_exact() {
            self.candidate.copy_from_slice(context.anchor());
            self.idle = if context.level() < self.least { 0 } else { self.idle + values };
            self.least = context.level();
            if self.idle > IDLE * (context.dim() + context.policy.workers()) {
                *self = Self { reopened: self.reopened + 1, ..Self::new(context) };
            }
        }
        if self.has_stalled(context) { Status::Stalled } else { Status::Stepped }
    }

    fn has_stalled(&self, context: &Context) -> bool {
        self.reopened > 1 || self.region.is_spent(context)
    }

    /// Takes the values `read`, of which the first is the step's, now at `z`. Gives the factor on the radius.
    fn judge(&mut self, trial: &Trial, z: &[f64], read: &[f64], context: &Context) -> f64 {
        let exact = context.values.are_exact();
        let (got, length) =
            (trial.level.unwrap_or_else(|| read[1]) - read[0], Norm::TWO.of(&trial.step));
        if got > 0.0 && !exact {
            self.region.centre = self.region.point(z, context);
        }
        let ratio = (got + if exact { 0.0 } else { self.noise }) / trial.gain;
        self.poor = ratio < RATIO.0 || ratio.is_nan();
        if got.is_nan() {
            // Only that way is barred.
            self.region.stretch(z, length.clamp(0.2, 1.0) / 2.0);
            self.bend = None;
            1.0
        } else if ratio >= RATIO.1 {
            (GROW * length).max(if exact { 0.5 } else { 1.0 })
        } else if ratio >= RATIO.0 {
            length.max(0.8)
        } else if !trial.blind || ratio < -3.0 {
            CUT
        } else {
            1.0
        }
    }
}
