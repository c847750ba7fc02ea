//! Levenberg and Marquardt's step, within the bounds and the known constraints.

use ardfds_driver::support::median;
use ardfds_geometry::Norm;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::dot;

use super::{Fitting, square};
use crate::program::{self, Row};

/// A step goes this share of the way to a bound, where slopes often vanish, until it is within the second
/// share of a size.
const TO_A_BOUND: (f64, f64) = (0.99, 0.02);
/// The least damping, beside the largest curvature.
const LEAST_DAMPING: f64 = 1e-14;
/// A step fits its radius within this share.
const SLACK: f64 = 0.1;
/// How often a step along a curve may be halved.
const HALVINGS: usize = 20;

/// The model's normal equations, in units in which the trust region is a ball.
pub struct Normal<'a> {
    fit: &'a Fitting,
    pub units: Vec<f64>,
    /// JᵀJ over its largest entry, and that entry.
    gram: Matrix,
    largest: f64,
}

impl Fitting {
    /// How much the residuals usually change over one size, and each coordinate's unit. That is its size, or
    /// less where they are steeper than usual.
    pub(super) fn units(&self) -> (f64, Vec<f64>) {
        let change = |j: usize| square(self.model.slope(j)).sqrt() * self.sizes[j];
        let changes: Vec<f64> = (0..self.dim()).map(change).collect();
        let usual = -median(changes.iter().filter(|&&change| change > 0.0).map(|change| -change));
        let unit = |(j, change): (usize, &f64)| {
            let unit = self.sizes[j] / (change / usual).max(1.0);
            unit.max(self.task.chart.axes[j].spacing(self.centre[j]))
        };
        (usual.abs(), changes.iter().enumerate().map(unit).collect())
    }

    pub(super) fn normal(&self) -> Normal<'_> {
        let ((_, units), dim, model) = (self.units(), self.dim(), &self.model);
        let entry = |i: usize, j: usize| dot(model.slope(i), model.slope(j)) * units[i] * units[j];
        let mut gram = Matrix::from_fn(dim, dim, |i, j| if i <= j { entry(i, j) } else { 0.0 });
        let largest = gram.max_abs().max(1e-300);
        gram.scale(largest.recip());
        Normal { fit: self, units, gram, largest }
    }
}

impl Normal<'_> {
    /// The length of the move between two points.
    pub fn length(&self, from: &[f64], to: &[f64]) -> f64 {
        let moves =
            to.iter().zip(from).zip(&self.units).map(|((to, from), unit)| (to - from) / unit);
        Norm::TWO.of(&moves.collect::<Vec<_>>())
    }

    /// What the model expects to gain at `u`.
    pub fn gain(&self, u: &[f64]) -> f64 {
        let change = self.fit.model.change(&self.fit.offset(u));
        -2.0 * dot(&change, self.fit.model.level()) - square(&change)
    }

    /// The model's best allowed point within `radius` of the centre.
    pub fn step(&self, radius: f64) -> Vec<f64> {
        let mut best = self.tangent_step(radius);
        // A curved constraint bends a step back, and may then leave a shorter one the better.
        let is_curved = self.fit.task.chart.region.as_ref().is_some_and(|r| !r.is_linear());
        for _ in 0..if is_curved { HALVINGS } else { 0 } {
            let shorter = self.tangent_step(self.length(&self.fit.centre, &best) / 2.0);
            if self.gain(&shorter) <= self.gain(&best) {
                break;
            }
            best = shorter;
        }
        best
    }

    /// The same, with the known constraints taken as their tangents.
    fn tangent_step(&self, radius: f64) -> Vec<f64> {
        let (chart, centre, level) =
            (&self.fit.task.chart, &self.fit.centre, self.fit.model.level());
        let free = self.step_from(centre, level, radius, None);
        if chart.integers().next().is_none() {
            return free;
        }
        // The other coordinates make the best of the rounded integers, or else the integers stay.
        let [moved, stayed] =
            [&free, centre].map(|at| self.step_from(centre, level, radius, Some(at)));
        if self.gain(&moved) > self.gain(&stayed) { moved } else { stayed }
    }

    /// The same from a point with other `residuals`. The integers may be held `at` a point's.
    pub fn step_from(
        &self,
        from: &[f64],
        residuals: &[f64],
        radius: f64,
        at: Option<&[f64]>,
    ) -> Vec<f64> {
        let (Fitting { task, model, sizes, .. }, units) = (self.fit, &self.units);
        let room = |j: usize| match (&task.chart.axes[j], at) {
            (axis, Some(at)) if axis.kind.is_integer() => [(at[j] - from[j]) / units[j]; 2],
            (axis, _) => [axis.lower, axis.upper].map(|side| {
                let is_near = (side - from[j]).abs() <= TO_A_BOUND.1 * sizes[j];
                (side - from[j]) / units[j] * if is_near { 1.0 } else { TO_A_BOUND.0 }
            }),
        };
        let room: Vec<[f64; 2]> = (0..from.len()).map(room).collect();
        let slope = |j: usize| dot(model.slope(j), residuals) * units[j] / self.largest;
        let slope: Vec<f64> = (0..from.len()).map(slope).collect();
        let step = self.within(radius, &slope, &room, &task.chart.rows(from, units));
        // A bound is met exactly, which a product of rounded numbers might not do.
        let way = |(j, step): (usize, &f64)| {
            let axis = &task.chart.axes[j];
            let side = [axis.lower, axis.upper]
                .into_iter()
                .find(|side| (side - from[j]) / units[j] == *step);
            side.map_or(step * units[j], |side| (side - from[j]) * (1.0 + 4.0 * f64::EPSILON))
        };
        task.chart.moved(from, 1.0, &step.iter().enumerate().map(way).collect::<Vec<_>>(), units)
    }

    /// Bisects the damping's logarithm until the step fits the `radius`.
    fn within(&self, radius: f64, slope: &[f64], room: &[[f64; 2]], rows: &[Row]) -> Vec<f64> {
        let held = |room: &[f64; 2]| if room[0] == room[1] { room[0] } else { 0.0 };
        let held: Vec<f64> = room.iter().map(held).collect();
        let radius = libm::hypot(radius, Norm::TWO.of(&held));
        let solve = |damping: f64| {
            let curvature = program::factor(slope.len(), damping, |i, j| self.gram[i][j])?;
            let step = program::solve(&curvature, slope, room, rows)?.step;
            Some((Norm::TWO.of(&step) / radius, step)).filter(|(reach, _)| *reach <= 1.0 + SLACK)
        };
        if let Some((_, step)) = solve(LEAST_DAMPING) {
            return step;
        }
        let (mut low, mut high) = (LEAST_DAMPING, 4.0 * (Norm::TWO.of(slope) / radius).max(1.0));
        let mut best = held;
        while high > 1.1 * low && high.is_finite() {
            let middle = (low * high).sqrt();
            match solve(middle) {
                Some((reach, step)) if reach >= 1.0 - SLACK => return step,
                Some((_, step)) => (high, best) = (middle, step),
                None => low = middle,
            }
        }
        best
    }
}
