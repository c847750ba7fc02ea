//! ARDFDS's iteration on random directions. This file steps, and `adapt` sets its constants.

mod adapt;
mod fading;
mod gauge;
mod late;
mod noise;
mod pace;
mod path;
mod sample;
mod survey;

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::kernels::Vector;
use ardfds_geometry::{Directions, Metric, Norm};

use crate::context::{Context, FEW_DIMS, SPARSE_FROM, View};
use crate::engines::{Engine, Late, Offer, Readings, Status, Verdict};
use crate::evidence::Poll;
use gauge::Gauge;
use pace::Pace;
use path::Path;
use survey::Survey;

/// As shares of the trusted length: the first t, the longest t, and the longest likely step.
const FIRST_SMOOTHING: f64 = 0.25;
const MOST_SMOOTHING: f64 = 0.3;
const MOST_STEP: f64 = 0.25;
/// With the values for so many gradients left, an exact run leaves a dense move to other engines.
const GRADIENTS: u64 = 3;
/// A squared slope this many times the energy ends a plateau, if values are exact or no curvature has shown.
const PLATEAU_END: f64 = 1e6;
/// No slope or curvature beyond this is used, so that its square stays finite.
const HUGE: f64 = 1e150;

/// A common size in this range needs no metric to keep its squares in range.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-30..1e30;

/// The coordinates v of the working point origin + Av.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Chart {
    origin: Vector,
    metric: Metric,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Descent {
    chart: Option<Chart>,
    path: Path,
    gauge: Gauge,
    pace: Pace,
    /// How far each coordinate is trusted to move, now and at first.
    radius: f64,
    first_radius: f64,
    /// The surveys being asked, and how far out they reach.
    poll: Poll,
    span: Option<f64>,
    /// The last step's directions and slopes.
    slopes: Vec<(u64, f64)>,
    /// Time, in directions: since the path began, and at the last pass over x and the last review.
    age: u64,
    passed: u64,
    reviewed: u64,
    next_survey: u64,
    survey_gap: u64,
    /// When the 1-norm is next put on trial, if it is in use and may be left.
    next_trial: Option<u64>,
    /// The age at the last review that showed no loss.
    sound: u64,
    /// Rounds in a row without a value.
    failures: u32,
    /// What the curvature has cost the steps since the last review.
    cost: f64,
    retreats: u64,
    /// What marks this path's offers, once it has made any.
    tag: Option<u64>,
}

impl Engine for Descent {
    fn turn(context: &Context) -> Option<u64> {
        let (dim, width) = (context.dim() as u64, context.policy.width as u64);
        if !context.is_quiet() {
            return Some(14 * dim + 40 * width);
        }
        // Random directions pay where whole gradients would be wasted, or cannot be afforded.
        (context.dim() >= SPARSE_FROM
            || (context.budget.left < 10 * dim && context.dim() > FEW_DIMS))
            .then_some(6 * dim + 60 * (width - 1))
    }

    fn start(context: &mut View) -> Option<Self> {
        let (dim, x) = (context.dim(), context.clear_anchor());
        let (metric, radius) = match context.sizes.common() {
            Some(size) if PLAIN_SIZES.contains(&size) => (None, size),
            _ => (Some(context.sizes.metric(dim)), 1.0),
        };
        let sparse = dim >= SPARSE_FROM;
        let norm = context.policy.norm.unwrap_or(if sparse { Norm::ONE } else { Norm::TWO });
        let on_trial = (sparse && context.policy.norm.is_none()).then_some(context.budget.left);
        // Sizes that were found along one axis at a time are too long for all of them at once.
        let spread = libm::pow(dim as f64, if sparse { 0.5 } else { 0.25 });
        let chart = metric.map(|metric| Chart { origin: x[..].into(), metric });
        Some(Self {
            path: if chart.is_some() {
                Path::new(&vec![0.0; dim], norm)
            } else {
                Path::new(&x, norm)
            }
            .ok()?,
            chart,
            gauge: Gauge::new(FIRST_SMOOTHING * radius * spread),
            pace: Pace::new(dim),
            radius,
            first_radius: radius,
            poll: Poll::default(),
            span: None,
            slopes: Vec::new(),
            age: 0,
            passed: 0,
            reviewed: 0,
            next_survey: 0,
            survey_gap: 0,
            next_trial: on_trial.map(|left| adapt::first_trial(dim, left)),
            sound: 0,
            failures: 0,
            cost: 0.0,
            retreats: 0,
            tag: None,
        })
    }

    #[inline]
    fn ask(&mut self, context: &mut View, queries: &mut Vec<Query>) {
        let left = context.budget.allowance;
        let width = context.policy.width as u64;
        let worth_it = left >= 16 || self.pace.step() == 0.0;
        if self.span.is_none() && self.age >= self.next_survey && worth_it {
            let span = self.gauge.span();
            let count = (width / 4).clamp(1, (left / 16).max(1));
            let twice = context.values.findings().outliers;
            let surveys = (0..count).flat_map(|_| Survey::queries(span, context.seeds()));
            self.poll.open(surveys, twice);
            self.span = Some(span);
        }
        if self.span.is_some() {
            return self.poll.ask((2 * width).max(8).min(left) as usize, queries);
        }
        let t = self.gauge.smoothing();
        for _ in 0..width.min(left / 2).max(1) {
            let (direction, sample) = (context.seeds().draw(), context.seeds().sample());
            queries.extend([t, -t].map(|offset| Query::new(direction, offset, sample)));
        }
        if let Some(first) = queries.first() {
            self.path.open(first.direction, t);
        }
    }

    #[inline]
    fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        let along = self.chart.as_ref().map_or(Along::Law(&Directions::Signs), |chart| {
            Along::Mapped { origin: &chart.origin, metric: &chart.metric }
        });
        let batch = Batch::along(self.path.x(), along, queries);
        match (self.span, queries.first()) {
            (None, Some(first)) => {
                batch.with_point(first.direction, first.offset, self.path.probe())
            }
            _ => batch,
        }
    }

    #[inline]
    fn tell(&mut self, queries: &[Query], read: &[f64], context: &mut View) -> Status {
        match self.span {
            None => {
                self.step(queries, read, context.is_quiet());
                self.take_stock(context)
            }
            Some(_) if !self.poll.tell(read, self.gauge.noise().size(), context.values_mut()) => {
                Status::Busy
            }
            Some(span) => self.survey(span, context.budget.left, context),
        }
    }

    fn offer(&mut self, context: &mut View) -> Option<Offer> {
        Some(self.next_offer(context))
    }

    fn receive(&mut self, late: Late<'_>, context: &mut View) -> Status {
        self.take_late(late, context)
    }

    /// Only a review asks for the iterate itself.
    fn shows_gains(&self) -> bool {
        false
    }

    /// Under noise, the running average and then the last iterate.
    fn candidates(&self) -> usize {
        1 + usize::from(self.path.is_averaged())
    }

    fn write_candidate(&self, which: usize, x: &mut [f64]) {
        let candidate = if which == 0 { self.path.candidate() } else { self.path.x() };
        x.copy_from_slice(self.chart.as_ref().map_or(candidate, |chart| &chart.origin));
        if let Some(chart) = &self.chart {
            chart.metric.add_image(candidate, x);
        }
    }

    fn heed(&mut self, verdict: Verdict, which: usize, context: &mut View) {
        if self.adapt(verdict) {
            self.retreat(&if context.gained() > 0.0 {
                context.anchor()[..].into()
            } else {
                context.clear_anchor()
            });
        } else if which == 1 {
            // The average has fallen behind.
            self.path.update_average(0.0, false);
        }
    }

    fn readings(&self) -> Readings {
        let length = self.chart.as_ref().map_or(1.0, |chart| chart.metric.typical_length());
        Readings {
            smoothing: self.gauge.smoothing() * length,
            curvature: self.gauge.mean_curvature().max(0.0) / length / length,
            noise: self.gauge.noise().size(),
            noise_share: self.gauge.noise_share(),
            step: self.pace.step() * length * length,
            momentum: self.pace.momentum(),
            norm: self.path.norm(),
            retreats: self.retreats,
        }
    }
}

impl Descent {
    /// The length of a move by the radius in every coordinate.
    #[inline]
    fn trusted(&self) -> f64 {
        self.radius * (self.path.x().len() as f64).sqrt()
    }

    /// Steps against the slopes of a round of central differences.
    #[inline]
    fn step(&mut self, queries: &[Query], read: &[f64], quiet: bool) {
        let mut failed = 0;
        self.slopes.clear();
        for ([up, down], [query, _]) in read.as_chunks().0.iter().zip(queries.as_chunks().0) {
            self.age += 1;
            let slope = (up - down) / (2.0 * query.offset);
            let energy = self.pace.energy();
            if (self.gauge.is_flat() || (quiet && energy > 0.0))
                && energy * PLATEAU_END < slope * slope
            {
                self.pace.wake(slope, MOST_STEP * self.trusted());
                self.next_survey = self.age;
            }
            let slope = if slope.is_nan() {
                failed += 1;
                // A step of the usual size away from the side that failed keeps x clear of a wall.
                (f64::from(up.is_nan()) - f64::from(down.is_nan())) * self.pace.energy().sqrt()
            } else {
                self.pace.admit(slope.clamp(-HUGE, HUGE), self.age as f64)
            };
            self.slopes.push((query.direction, slope));
        }
        let stride = self.pace.stride(self.slopes.len() as f64);
        self.path.step(&self.slopes, stride);
        self.failures = if 2 * failed > self.slopes.len() { self.failures + 1 } else { 0 };
        if self.failures >= 3 {
            self.next_survey = self.age;
        }
    }

    /// Does what needs a pass over x or a power, once in a block of up to 64 directions.
    #[inline]
    fn take_stock(&mut self, context: &Context) -> Status {
        let (left, width) = (context.budget.left, context.policy.width);
        let block = self.age - self.passed;
        if block < (self.age / 64).min(64) {
            return Status::Busy;
        }
        self.passed = self.age;
        self.pace.shed();
        self.cap_step(left);
        self.cost +=
            block as f64 * self.pace.step().powi(2) * self.pace.energy() * self.gauge.bend() / 2.0;
        // An average trails a path that has no time to settle.
        self.path.update_average(block as f64, self.pace.is_noisy() && !self.pace.is_brief());
        if self.next_trial.is_some_and(|trial| self.age >= trial) {
            self.try_one_norm();
            // Exact values serve a dense move better as whole gradients, if a few can be afforded.
            let affords = left / GRADIENTS >= self.path.x().len() as u64;
            if self.next_trial.is_none() && context.is_quiet() && affords {
                return Status::Stalled;
            }
        }
        let period = (self.age / 4).max(32).max(4 * width as u64);
        if self.age - self.reviewed >= period { Status::Due } else { Status::Stepped }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{exact, noise, run};

    fn descend(dim: usize, budget: u64, f: impl FnMut(&[f64]) -> f64) -> (Descent, Vec<f64>) {
        run(&mut exact(dim), budget, f)
    }

    fn bowl(x: &[f64]) -> f64 {
        x.iter().map(|x| (x - 0.5).powi(2)).sum()
    }

    #[test]
    fn it_measures_a_bowl_and_descends_it_with_or_without_noise() {
        let (descent, x) = descend(20, 2000, bowl);
        assert!(bowl(&x) < 1e-10 && (descent.readings().curvature - 2.0).abs() < 1e-3);
        let mut noise = noise(0.3, 0);
        let (descent, x) = descend(20, 4000, |x| bowl(x) + noise());
        assert!(bowl(&x) < 0.01 && (0.1..0.3).contains(&descent.readings().noise));
    }

    #[test]
    fn the_one_norm_stays_only_for_a_sparse_move() {
        let sparse = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>() - x[3];
        assert_eq!(descend(1000, 1500, sparse).0.path.norm(), Norm::ONE);
        assert_eq!(descend(1000, 1500, bowl).0.path.norm(), Norm::TWO);
    }

    #[test]
    fn t_stays_within_the_radius_where_no_curvature_clears_the_noise() {
        let mut noise = noise(1.0, 0);
        let (descent, _) = descend(4, 4000, |x| 0.01 * x[0].cos() + noise());
        assert!(descent.readings().smoothing <= descent.trusted());
    }
}
