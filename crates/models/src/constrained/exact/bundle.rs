//! Cutting planes, for a search that has stalled at a kink. The peak of a stress or an overshoot is the
//! greatest of several smooth functions, which no quadratic fits but their tangents do.

use ardfds_geometry::kernels::{dot, max_abs};

use crate::constrained::data::Data;
use crate::program::{self, Row};
use crate::solver::Task;

/// The first and the last radius, in sizes.
const RADIUS: (f64, f64) = (0.02, 1e-7);
/// The length of a difference in sizes.
const NUDGE: f64 = 1e-8;
/// A step aims inside each constraint by this share of what it changes within the radius.
const MARGIN: f64 = 1e-3;
/// A tangent counts within so many radii.
const NEAR: f64 = 10.0;

/// Every output's value and gradient at one point, in units of the sizes.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Tangents {
    point: Vec<f64>,
    outputs: Vec<f64>,
    slopes: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bundle {
    sizes: Vec<f64>,
    radius: f64,
    /// The centre's come first.
    tangents: Vec<Tangents>,
    /// The point being evaluated, then its probes, and the length of the step to it.
    asked: Vec<Vec<f64>>,
    length: f64,
}

impl Bundle {
    /// The search from `point`, and its first round.
    pub fn new(point: &[f64], task: &Task) -> (Self, Vec<Vec<f64>>) {
        let (sizes, radius) = (task.chart.sizes(point), RADIUS.0);
        let mut bundle =
            Self { sizes, radius, tangents: Vec::new(), asked: Vec::new(), length: 0.0 };
        let probes = bundle.ask(point, task)[1..].to_vec();
        (bundle, probes)
    }

    fn ask(&mut self, point: &[f64], task: &Task) -> Vec<Vec<f64>> {
        let probe = |j: usize| {
            let side = if point[j] + NUDGE * self.sizes[j] > task.chart.axes[j].upper {
                -1.0
            } else {
                1.0
            };
            task.chart.along(point, j, side * NUDGE * self.sizes[j], &self.sizes)
        };
        let probes = (0..point.len()).map(probe).filter(|probe| probe != point);
        self.asked = [point.to_vec()].into_iter().chain(probes).collect();
        self.asked.clone()
    }

    fn offset(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        to.iter().zip(from).zip(&self.sizes).map(|((to, from), size)| (to - from) / size).collect()
    }

    /// The least gradients that explain the probes, which known constraints may have turned off their axes.
    fn read(&self, data: &Data) -> Option<Tangents> {
        let (point, probes) = self.asked.split_first()?;
        let outputs = data.at(point).next()?.to_vec();
        let read =
            |probe: &Vec<f64>| Some((self.offset(point, probe), data.at(probe).next()?.to_vec()));
        let (probes, dim): (Vec<_>, _) = (probes.iter().filter_map(read).collect(), point.len());
        let entry = |i: usize, j: usize| probes.iter().map(|(z, _)| z[i] * z[j]).sum();
        let gram = program::factor(dim, 1e-9 * NUDGE * NUDGE, entry)?;
        let slope = |(i, own): (usize, &f64)| {
            let along = |j: usize| probes.iter().map(|(z, seen)| z[j] * (seen[i] - own)).sum();
            gram.solve(&(0..dim).map(along).collect::<Vec<f64>>())
        };
        let slopes = outputs.iter().enumerate().map(slope).collect();
        Some(Tangents { point: point.clone(), outputs, slopes })
    }

    /// Reads the last round, and gives the next unless the search has ended.
    pub fn go_on(
        &mut self,
        merit: impl Fn(&[f64]) -> f64,
        data: &Data,
        task: &Task,
    ) -> Option<Vec<Vec<f64>>> {
        match self.read(data) {
            Some(new)
                if self
                    .tangents
                    .first()
                    .is_none_or(|old| merit(&new.outputs) < merit(&old.outputs)) =>
            {
                if !self.tangents.is_empty() {
                    self.radius = (2.0 * self.length).max(self.radius / 10.0);
                }
                self.tangents.insert(0, new);
            }
            new => {
                self.radius = 0.7 * self.length;
                self.tangents.splice(1.min(self.tangents.len())..1.min(self.tangents.len()), new);
            }
        }
        self.tangents.truncate(2 * self.sizes.len() + 4);
        let point = self.step(task).filter(|_| self.radius > RADIUS.1)?;
        self.length = max_abs(&self.offset(&self.tangents[0].point, &point));
        (self.length > RADIUS.1 * MARGIN).then(|| self.ask(&point, task))
    }

    /// The best point of the planes. The program's last coordinates are the value and the worst violation.
    fn step(&self, task: &Task) -> Option<Vec<f64>> {
        let (centre, dim) = (self.tangents.first()?, self.sizes.len());
        let scale: Vec<f64> = self.sizes.iter().map(|size| size * self.radius).collect();
        let mut rows = task.chart.rows(&centre.point, &scale);
        rows.iter_mut().for_each(|row| row.normal.extend([0.0; 2]));
        for (i, own) in centre.outputs.iter().enumerate() {
            let steepest =
                self.tangents.iter().map(|each| max_abs(&each.slopes[i])).fold(1e-150, f64::max);
            for each in &self.tangents {
                let way = self.offset(&each.point, &centre.point);
                // A plane that lies above the centre is lowered as far below it.
                let below = (own - each.outputs[i] - dot(&each.slopes[i], &way)).abs();
                let level = (if i == 0 { 0.0 } else { *own } - below) / (steepest * self.radius);
                let mut normal: Vec<f64> =
                    each.slopes[i].iter().map(|slope| slope / steepest).collect();
                normal.extend(if i == 0 { [-1.0, 0.0] } else { [0.0, -1.0] });
                let sides = [f64::NEG_INFINITY, -level - if i == 0 { 0.0 } else { MARGIN }];
                rows.extend((max_abs(&way) <= NEAR * self.radius).then_some(Row { normal, sides }));
            }
        }
        let room = |((axis, u), scale): ((&crate::chart::Axis, &f64), &f64)| match axis
            .kind
            .is_integer()
        {
            true => [0.0; 2],
            false => [((axis.lower - u) / scale).max(-1.0), ((axis.upper - u) / scale).min(1.0)],
        };
        let mut room: Vec<_> =
            task.chart.axes.iter().zip(&centre.point).zip(&scale).map(room).collect();
        room.extend([[f64::NEG_INFINITY, f64::INFINITY], [0.0, f64::INFINITY]]);
        let gradient = [vec![0.0; dim], vec![1.0, 100.0]].concat();
        let found =
            program::solve(&program::factor(dim + 2, 1e-4, |_, _| 0.0)?, &gradient, &room, &rows)?;
        let way: Vec<f64> = found.step.iter().zip(&scale).map(|(s, scale)| s * scale).collect();
        Some(task.chart.moved(&centre.point, 1.0, &way, &scale))
    }
}
