//! Points that are asked for the models' sake: the first design, missing directions, and work for spare workers.

use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{dot, max_abs};

use super::{Exact, RADIUS};
use crate::chart::uniform;
use crate::constrained::interpolation::blind_direction;
use crate::solver::Task;

impl Exact {
    /// The side of `from` along a `way` in z that the limits cut less.
    pub(super) fn probe(&self, from: &[f64], way: &[f64], task: &Task) -> Vec<f64> {
        let scale = self.scale(task);
        let moves: Vec<f64> = way.iter().zip(&scale).map(|(z, scale)| z * scale).collect();
        let reach = |u: &[f64]| {
            (0..u.len()).map(|j| way[j] * (u[j] - from[j]) / scale[j]).sum::<f64>().abs()
        };
        let ahead = task.chart.moved(from, 1.0, &moves, &scale);
        let behind = (reach(&ahead) < 0.7 * dot(way, way))
            .then(|| task.chart.moved(from, -1.0, &moves, &scale));
        behind.filter(|behind| reach(behind) > reach(&ahead)).unwrap_or(ahead)
    }

    pub(super) fn probe_axis(&self, from: &[f64], j: usize, length: f64, task: &Task) -> Vec<f64> {
        let (mut way, spacing) = (vec![0.0; from.len()], task.chart.axes[j].spacing(from[j]));
        way[j] = length.abs().max(spacing / self.scale(task)[j]).copysign(length);
        self.probe(from, &way, task)
    }

    /// Asks for a point along each axis.
    pub(super) fn ask_design(&mut self, task: &Task) {
        let free = (0..self.centre.len()).filter(|&j| !self.is_frozen(j, task));
        let design: Vec<_> = free.map(|j| self.probe_axis(&self.centre, j, 1.0, task)).collect();
        self.queue.extend(design.into_iter().filter(|point| *point != self.centre));
    }

    pub(super) fn is_frozen(&self, j: usize, task: &Task) -> bool {
        let spacing = task.chart.axes[j].spacing(self.centre[j]);
        let is_small = || self.radius < RADIUS.0 / 2.0 && spacing > 2.0 * self.scale(task)[j];
        spacing > 0.0 && (self.episodes.holds_integers() || is_small())
    }

    pub fn propose(&mut self, task: &mut Task) -> Option<Vec<f64>> {
        let dim = self.centre.len();
        // Beyond both sides of each axis, more points teach the models little.
        if self.models.each.is_empty() || self.bundle.is_some() || self.spare >= 2 * dim {
            return None;
        }
        self.spare += 1;
        self.beside_the_step(task)
    }

    /// A point for the next models, which will be about the step.
    pub(super) fn beside_the_step(&mut self, task: &mut Task) -> Option<Vec<f64>> {
        self.episodes.axis = (self.episodes.axis + 1) % self.centre.len();
        let (from, length) = self
            .trial
            .as_ref()
            .map_or((&self.centre, 1.0), |trial| (&trial.point, trial.length / 2.0));
        let (j, length) = (self.episodes.axis, length.max(0.1).copysign(uniform(&mut task.seeds)));
        Some(self.probe_axis(from, j, length, task))
            .filter(|point| point != from && !self.is_frozen(j, task))
    }

    /// A point in a direction where the models have none near, unless enough have been tried.
    pub(super) fn missing_point(&self, points: &Matrix, task: &mut Task) -> Option<Vec<f64>> {
        let (dim, chart) = (self.centre.len(), &task.chart);
        let rows = chart.rows(&self.centre, &self.models.scale).into_iter();
        let mut barred: Vec<_> =
            rows.filter(|row| row.is_equality()).map(|row| row.normal).collect();
        let frozen = (0..dim).filter(|&j| self.is_frozen(j, task));
        barred.extend(frozen.map(|j| (0..dim).map(|i| f64::from(i == j)).collect()));
        let mut way = blind_direction(points, &barred).filter(|_| self.probes < dim + 2)?;
        // Downhill at first. If that has not served, the other side may.
        let side = if self.probes > 0 {
            uniform(&mut task.seeds)
        } else {
            -dot(&way, &self.models.each[0].slope)
        };
        let factor = side.signum()
            / if task.chart.integers().next().is_some() { max_abs(&way) } else { 1.0 };
        way.iter_mut().for_each(|z| *z *= factor);
        Some(self.probe(&self.centre, &way, task)).filter(|point| *point != self.centre)
    }
}
