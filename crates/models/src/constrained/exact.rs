//! The search while values can be taken as they are: one step for each evaluation.

mod episodes;

use ardfds_driver::Stop;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{dot, max_abs};

use super::data::{Answer, Data};
use super::interpolation::{blind_direction, interpolate};
use super::noisy::Noisy;
use super::quadratics::{Quadratic, Quadratics};
use super::step::Subproblem;
use crate::chart::uniform;
use crate::report::Level;
use crate::solver::{Asked, Budget, Task};
use episodes::Episodes;

/// The first and the last radius, in sizes. At the third the test for noise is made again.
const RADIUS: (f64, f64, f64) = (0.3, 1e-6, 0.02);
/// A step is poor if it gains less than the first share of what the models expect, and good from the second.
const RATIO: (f64, f64) = (0.1, 0.6);
/// A step under this share of the radius shows that the radius is too large.
const SHORT: f64 = 0.03;
/// The test for noise moves by this share of the sizes.
const NUDGE: f64 = 1e-7;
/// Noise ends this search once it is this share of what an output usually changes along one axis.
const LOUD: f64 = 0.05;
/// A step aims inside each constraint by this many times its model's last error.
const MARGIN: f64 = 1.5;

pub enum Next {
    Round,
    Noisy,
    End(Stop),
}

/// What the models expect of the round's first point.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Trial {
    point: Vec<f64>,
    foreseen: Vec<f64>,
    merit: f64,
    length: f64,
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Exact {
    pub centre: Vec<f64>,
    radius: f64,
    models: Quadratics,
    /// What a violation of each output costs, and the multipliers that those come from.
    weights: Vec<f64>,
    prices: Vec<f64>,
    /// The points to ask next.
    queue: Vec<Vec<f64>>,
    trial: Option<Trial>,
    /// Each model's error at the last step, and that step's length in sizes.
    errors: Vec<f64>,
    stride: f64,
    /// Whether the last step was poor or short, and the probes since the radius changed.
    poor: bool,
    short: bool,
    probes: usize,
    /// The two points of a test for noise that has yet to be read, how many there have been, and each
    /// output's noise.
    test: Option<[Vec<f64>; 2]>,
    tests: u32,
    noise: Vec<f64>,
    /// How many points have been offered to free workers since the last round.
    spare: usize,
    episodes: Episodes,
}

impl Exact {
    pub fn new(centre: Vec<f64>) -> Self {
        Self { centre, radius: RADIUS.0, ..Self::default() }
    }

    fn scale(&self, task: &Task) -> Vec<f64> {
        task.chart.sizes(&self.centre).iter().map(|size| size * self.radius).collect()
    }

    /// The side of `from` along a `way` in z that the limits cut less.
    fn probe(&self, from: &[f64], way: &[f64], task: &Task) -> Vec<f64> {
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

    fn probe_axis(&self, from: &[f64], j: usize, length: f64, task: &Task) -> Vec<f64> {
        let (mut way, spacing) = (vec![0.0; from.len()], task.chart.axes[j].spacing(from[j]));
        way[j] = length.abs().max(spacing / self.scale(task)[j]).copysign(length);
        self.probe(from, &way, task)
    }

    /// Asks for a point along each axis.
    fn ask_design(&mut self, task: &Task) {
        let free = (0..self.centre.len()).filter(|&j| !self.is_frozen(j, task));
        let design: Vec<_> = free.map(|j| self.probe_axis(&self.centre, j, 1.0, task)).collect();
        self.queue.extend(design.into_iter().filter(|point| *point != self.centre));
    }

    fn is_frozen(&self, j: usize, task: &Task) -> bool {
        let spacing = task.chart.axes[j].spacing(self.centre[j]);
        let is_small = || self.radius < RADIUS.0 / 2.0 && spacing > 2.0 * self.scale(task)[j];
        spacing > 0.0 && (self.episodes.holds_integers() || is_small())
    }

    /// Asks for the centre until it has been evaluated twice, and for a point right beside it.
    fn ask_test(&mut self, data: &Data, task: &mut Task) {
        let sizes = task.chart.sizes(&self.centre);
        let way: Vec<f64> = sizes.iter().map(|size| size * uniform(&mut task.seeds)).collect();
        let beside = task.chart.moved(&self.centre, NUDGE, &way, &sizes);
        let known = data.samples.iter().filter(|sample| sample.point == self.centre).count();
        let repeats = 2usize.saturating_sub(known).max(usize::from(self.tests > 0));
        self.queue
            .extend(std::iter::repeat_n(self.centre.clone(), repeats).chain([beside.clone()]));
        (self.test, self.tests) = (Some([self.centre.clone(), beside]), self.tests + 1);
    }

    pub fn round(&mut self, budget: Budget, data: &Data, task: &mut Task) -> Vec<Asked> {
        if self.tests == 0 {
            self.ask_test(data, task);
            self.queue.extend(task.old_best.take());
        } else if self.queue.is_empty() {
            // The run had ended, and has been given more.
            self.ask_design(task);
        }
        self.spare = 0;
        let count = self.queue.len().min(budget.allowance);
        self.queue.drain(..count).map(|point| (point, task.seeds.sample())).collect()
    }

    pub fn propose(&mut self, task: &mut Task) -> Option<Vec<f64>> {
        let dim = self.centre.len();
        // Beyond both sides of each axis, more points teach the models little.
        if self.models.each.is_empty() || self.spare >= 2 * dim {
            return None;
        }
        self.spare += 1;
        self.beside_the_step(task)
    }

    /// A point for the next models, which will be about the step.
    fn beside_the_step(&mut self, task: &mut Task) -> Option<Vec<f64>> {
        self.episodes.axis = (self.episodes.axis + 1) % self.centre.len();
        let (from, length) = self
            .trial
            .as_ref()
            .map_or((&self.centre, 1.0), |trial| (&trial.point, trial.length / 2.0));
        let (j, length) = (self.episodes.axis, length.max(0.1).copysign(uniform(&mut task.seeds)));
        Some(self.probe_axis(from, j, length, task))
            .filter(|point| point != from && !self.is_frozen(j, task))
    }

    fn merit(&self, outputs: &[f64]) -> f64 {
        let costs = outputs
            .iter()
            .zip(&self.weights)
            .skip(1)
            .map(|(level, weight)| weight * level.max(0.0));
        outputs[0] + costs.sum::<f64>()
    }

    pub fn tell(&mut self, answers: &[Answer<'_>], data: &Data, task: &mut Task) -> Next {
        if let Some(trial) = self.trial.take() {
            self.judge(&trial, answers[0].1.as_deref());
        }
        if self.models.each.is_empty() && self.queue.is_empty() {
            // The start, or a prior's point if that is better.
            let best = data.best.as_ref().filter(|best| {
                self.test.as_ref().is_none_or(|test| test[1] != best.point)
                    || data.at(&self.centre).next().is_none()
            });
            self.centre = best.map_or(&self.centre, |best| &best.point).clone();
            let each = vec![Quadratic::flat(0.0, self.centre.len()); 1 + data.constraints()];
            self.noise = vec![0.0; each.len()];
            (self.weights, self.errors) = (self.noise.clone(), self.noise.clone());
            self.models = Quadratics { origin: self.centre.clone(), scale: self.scale(task), each };
            self.ask_design(task);
        }
        while self.queue.is_empty() {
            if let Some(next) = self.plan(data, task) {
                return next;
            }
        }
        Next::Round
    }

    /// Sizes the region by how a step did.
    fn judge(&mut self, trial: &Trial, outputs: Option<&[f64]>) {
        let gain = |outputs: &[f64]| trial.merit - self.merit(outputs);
        let ratio =
            outputs.map_or(f64::NAN, |outputs| gain(outputs) / gain(&trial.foreseen).max(1e-300));
        if let Some(outputs) = outputs {
            self.errors = outputs.iter().zip(&trial.foreseen).map(|(a, b)| (a - b).abs()).collect();
            self.stride = trial.length * self.radius;
        }
        (self.poor, self.short) = (ratio <= RATIO.0 || ratio.is_nan(), trial.length < SHORT);
        if !self.poor {
            let most = if ratio > RATIO.1 { 2.0 } else { 1.0 };
            self.resize((4.0 * trial.length).min(most).max(0.5));
        } else if outputs.is_none() {
            self.poor = self.radius <= RADIUS.1;
            self.resize(0.5);
        }
    }

    fn resize(&mut self, factor: f64) {
        (self.radius, self.probes) = ((factor * self.radius).max(RADIUS.1), 0);
    }

    /// Fits the models, and either asks for points or changes the radius.
    fn plan(&mut self, data: &Data, task: &mut Task) -> Option<Next> {
        let Some(outputs) = self.recentre(data, task) else {
            return self.episode_ended(Stop::Stalled, data, task);
        };
        self.models.move_to(&self.centre, self.scale(task));
        let points = interpolate(&mut self.models, &outputs, data);
        if self.is_too_noisy(data) {
            let is_spent = !data.random && self.radius < RADIUS.2.powi(2);
            return if is_spent {
                self.episode_ended(Stop::Stalled, data, task)
            } else {
                Some(Next::Noisy)
            };
        } else if self.radius > 1e20 || outputs[0] < -1e100 {
            return Some(Next::End(Stop::Unbounded));
        } else if self.tests == 1 && self.radius < RADIUS.2 {
            // Noise can hide at the start: a count may be zero there.
            self.ask_test(data, task);
        } else if !std::mem::take(&mut self.poor) {
            self.plan_step(&outputs, task);
        } else if let Some(point) = self.missing_point(&points, task) {
            self.probes += 1;
            self.queue.push(point);
            self.poor = self.short && self.radius <= RADIUS.1;
        } else if self.radius > RADIUS.1 {
            self.resize(if self.short { 0.05 } else { 0.5 });
        } else {
            // On a plateau of rounded values no step is of use either.
            let is_level = |sample: &super::data::Sample| {
                sample.point != self.centre && sample.outputs[0] == outputs[0]
            };
            let is_flat = self.models.each.len() == 1 && data.samples.back().is_some_and(is_level)
                || self.models.each[0].range() == 0.0;
            return self.episode_ended(
                if self.short && !is_flat { Stop::Converged } else { Stop::Stalled },
                data,
                task,
            );
        }
        None
    }

    /// Moves to the point of least merit, and gives its outputs.
    fn recentre(&mut self, data: &Data, task: &Task) -> Option<Vec<f64>> {
        if self.prices.is_empty() && data.constraints() > 0 {
            return data.at(&self.centre).next().map(Vec::from);
        }
        let own = data
            .samples
            .iter()
            .rev()
            .take(data.used - self.episodes.began)
            .take(20 * self.centre.len() + 50);
        let held =
            |j: usize, point: &[f64]| !self.episodes.holds_integers() || point[j] == self.centre[j];
        let own = own.filter(|sample| task.chart.integers().all(|j| held(j, &sample.point)));
        let here = data.at(&self.centre).next().map(|outputs| (&self.centre, outputs));
        let all = here.into_iter().chain(own.map(|sample| (&sample.point, &sample.outputs[..])));
        let (point, outputs) = all.min_by(|a, b| self.merit(a.1).total_cmp(&self.merit(b.1)))?;
        let (point, outputs) = (point.clone(), outputs.to_vec());
        self.centre = point;
        Some(outputs)
    }

    /// Reads any test, and says whether noise hides the changes within the radius.
    fn is_too_noisy(&mut self, data: &Data) -> bool {
        let root = (self.centre.len() as f64).sqrt();
        if let Some([centre, beside]) = self.test.take() {
            for (i, (noise, model)) in self.noise.iter_mut().zip(&self.models.each).enumerate() {
                let spread = |all: Vec<f64>| {
                    all.iter().map(|each| (each - all[0]).abs()).fold(0.0, f64::max)
                };
                let repeats = spread(data.at(&centre).map(|outputs| outputs[i]).collect());
                let nudged = spread(
                    data.at(&centre).chain(data.at(&beside)).map(|outputs| outputs[i]).collect(),
                );
                let is_rough = nudged > 100.0 * NUDGE / self.radius * model.range();
                *noise = if is_rough { nudged } else { repeats };
            }
        }
        self.noise
            .iter()
            .zip(&self.models.each)
            .any(|(noise, model)| root * noise > LOUD * model.range())
    }

    fn plan_step(&mut self, outputs: &[f64], task: &mut Task) {
        let ranges: Vec<f64> = self.models.each.iter().map(Quadratic::range).collect();
        let solve = |shifts: &[f64]| {
            let holds_integers = self.episodes.holds_integers();
            Subproblem {
                chart: &task.chart,
                models: &self.models,
                shifts,
                reach: 1.0,
                damping: 0.0,
                holds_integers,
            }
            .solve()
        };
        let mut step = solve(&vec![0.0; ranges.len()]);
        let unit = if ranges[0] > 0.0 { ranges[0] } else { 1.0 };
        for (i, weight) in self.weights.iter_mut().enumerate() {
            let least = 0.2 * unit / ranges[i].max(1e-150);
            *weight = (2.0 * step.prices[i]).max(0.7 * *weight).max(if ranges[i] > 0.0 {
                least
            } else {
                0.0
            });
        }
        let gain = |point: &[f64]| self.merit(outputs) - self.merit(&self.models.values(point));
        let is_outside = outputs[1..].iter().any(|&level| level > 0.0);
        if ranges.len() > 1 {
            // Steps that aim at a constraint itself would end outside as often as not.
            let shrunk = (step.length * self.radius / self.stride).powi(2).min(1.0);
            let margin = |i: usize| {
                MARGIN * shrunk * self.errors[i]
                    + 1e-12 * ranges[i] / self.radius
                    + 3.0 * self.noise[i] * shrunk
            };
            let inside = solve(&(0..ranges.len()).map(margin).collect::<Vec<_>>());
            if gain(&inside.point) > gain(&step.point) / 2.0 || (is_outside && step.length < SHORT)
            {
                step = inside;
            }
        }
        let least = 1e-14 * outputs[0].abs() + 1e-11 * ranges[0] / self.radius;
        let is_worth = gain(&step.point) > least || (is_outside && self.probes == 0 && !self.short);
        self.prices = step.prices;
        if !is_worth || step.point == self.centre {
            (self.poor, self.short) = (true, true);
            return;
        }
        self.queue.push(step.point.clone());
        let (foreseen, merit) = (self.models.values(&step.point), self.merit(outputs));
        self.trial = Some(Trial { point: step.point, foreseen, merit, length: step.length });
        for _ in 1..task.at_once().min(2 * self.centre.len() + 1) {
            let point = self.beside_the_step(task);
            self.queue.extend(point);
        }
    }

    /// A point in a direction where the models have none near, unless enough have been tried.
    fn missing_point(&self, points: &Matrix, task: &mut Task) -> Option<Vec<f64>> {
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

    pub fn levels(&self, data: &Data) -> Vec<Level> {
        let level = |(i, &value): (usize, &f64)| {
            let noise = self.noise.get(i).copied().filter(|_| data.random).unwrap_or(0.0);
            let range = self.models.each.get(i).map_or(0.0, Quadratic::range);
            Level {
                value,
                error: noise,
                noise,
                random: data.random,
                near: 1e-4 * range / self.radius,
            }
        };
        data.best.iter().flat_map(|best| best.outputs.iter().enumerate().map(level)).collect()
    }

    pub fn give_way(&self, data: &Data) -> Noisy {
        let outputs = data.at(&self.centre).next().unwrap_or_default();
        let level = |(i, &value): (usize, &f64)| {
            let noise = self.noise.get(i).copied().unwrap_or(0.0);
            Level { value, error: noise, noise, random: data.random, near: 0.0 }
        };
        let levels = outputs.iter().enumerate().map(level).collect();
        Noisy::new(self.centre.clone(), 3.0 * self.radius, levels)
    }
}
