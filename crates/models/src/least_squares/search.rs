//! Levenberg and Marquardt's method on forward differences.

use ardfds_driver::{Error, Evaluation, Seeds, Status, Stop};
use ardfds_geometry::dense::{Cholesky, Matrix};
use ardfds_geometry::kernels::dot;

use super::Options;
use crate::chart::Chart;
use crate::points::Points;

/// The length of a difference, as a share of the coordinate's size.
const DIFFERENCE: f64 = 1e-7;
/// Beyond this damping no step is of use.
const MOST_DAMPING: f64 = 1e10;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Search {
    pub chart: Chart,
    pub options: Options,
    pub old_best: Option<Vec<f64>>,
    /// The Jacobian's columns, as rows.
    pub slopes: Matrix,
    point: Vec<f64>,
    best: Option<Evaluation>,
    stage: Stage,
    damping: f64,
    gained: bool,
    idle_for: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Stage {
    Start,
    Measure,
    Step,
}

impl Search {
    pub fn new(point: Vec<f64>, chart: Chart, options: Options) -> Self {
        Self {
            chart,
            options,
            old_best: None,
            slopes: Matrix::default(),
            point,
            best: None,
            stage: Stage::Start,
            damping: 1e-3,
            gained: false,
            idle_for: 0,
        }
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    pub fn level(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.value)
    }

    pub fn has_gained(&self) -> bool {
        self.gained
    }

    pub fn status(&self) -> Status {
        let mut status = Status::default();
        status.idle_for = self.idle_for;
        status
    }

    pub fn round(&self, _allowance: u64) -> Points {
        let points: Vec<Vec<f64>> = match self.stage {
            Stage::Start => [self.point.clone()].into_iter().chain(self.old_best.clone()).collect(),
            Stage::Measure => (0..self.chart.dim()).map(|j| self.probe(j)).collect(),
            Stage::Step => vec![self.step()],
        };
        let sample = Seeds::new(self.options.seed).sample();
        Points::new(&self.chart, points.iter().map(|u| (&u[..], sample)))
    }

    fn probe(&self, j: usize) -> Vec<f64> {
        let (axis, mut u) = (&self.chart.axes[j], self.point.clone());
        let length = (DIFFERENCE * axis.size.max(u[j].abs())).max(axis.spacing(u[j]));
        u[j] = axis.nearest(u[j] + if u[j] + length <= axis.upper { length } else { -length });
        u
    }

    fn step(&self) -> Vec<f64> {
        let (n, slopes) = (self.chart.dim(), &self.slopes);
        let gradient = slopes.times(self.best.as_ref().map_or(&[], |best| &best.residuals));
        let is_held = |j: usize| {
            let axis = &self.chart.axes[j];
            self.point[j] == if gradient[j] > 0.0 { axis.lower } else { axis.upper }
        };
        let entry = |i: usize, j: usize| match dot(&slopes[i], &slopes[j]) {
            square if i == j => square * (1.0 + self.damping) + 1e-300,
            _ if is_held(i) || is_held(j) => 0.0,
            product => product,
        };
        let mut u = self.point.clone();
        if let Some(factor) = Cholesky::new(Matrix::from_fn(n, n, entry)) {
            u.iter_mut().zip(factor.solve(&gradient)).for_each(|(u, step)| *u -= step);
        }
        self.chart.allow(&mut u);
        u
    }

    pub fn tell(&mut self, round: &Points, told: &[Evaluation]) -> Result<Option<Stop>, Error> {
        if self.best.is_none() && told.iter().all(|told| !told.value.is_finite()) {
            return Err(Error::ValueAtStart(told[0].value));
        }
        self.idle_for += told.len() as u64;
        let (before, mut points) = (self.level(), round.iter().map(|(x, _)| self.chart.inward(x)));
        if let (Stage::Measure, Some(best)) = (self.stage, &self.best) {
            let lengths: Vec<f64> = points.enumerate().map(|(j, u)| u[j] - self.point[j]).collect();
            self.slopes = Matrix::from_fn(told.len(), best.residuals.len(), |j, k| {
                let slope = told[j].residuals.get(k).map(|r| (r - best.residuals[k]) / lengths[j]);
                slope.filter(|slope| slope.is_finite()).unwrap_or(0.0)
            });
            self.stage = Stage::Step;
            return Ok(None);
        }
        for (u, told) in points.by_ref().zip(told).filter(|(_, told)| told.value.is_finite()) {
            if self.best.as_ref().is_none_or(|best| told.value < best.value) {
                self.gained |= self.best.is_some();
                (self.point, self.best, self.idle_for) = (u, Some(told.clone()), 0);
            }
        }
        let moved = self.level() != before;
        self.damping = if moved { (self.damping / 5.0).max(1e-14) } else { self.damping * 10.0 };
        self.stage = if moved { Stage::Measure } else { Stage::Step };
        Ok((self.damping > MOST_DAMPING || self.chart.dim() == 0).then_some(Stop::Converged))
    }
}
