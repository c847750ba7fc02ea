//! The search while values can be taken as they are: one step for each evaluation.

mod bundle;
mod episodes;
mod noise;
mod probes;
mod steps;

use ardfds_driver::Stop;

use super::data::{Answer, Data};
use super::interpolation::interpolate;
use super::quadratics::{Quadratic, Quadratics};
use super::step::merit;
use crate::report::Level;
use crate::solver::{Asked, Budget, Task};
use bundle::Bundle;
use episodes::Episodes;

/// The first and the last radius, in sizes. Below the third, roughness ends the search.
const RADIUS: (f64, f64, f64) = (0.3, 1e-6, 4e-4);
/// The factors on the radius after a poor step, and after a short one.
const SHRINK: (f64, f64) = (0.5, 0.05);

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
    /// Below this radius, a poor step calls for another.
    retest: f64,
    noise: Vec<f64>,
    /// How many points have been offered to free workers since the last round.
    spare: usize,
    episodes: Episodes,
    bundle: Option<Bundle>,
    /// Beyond these levels no gain in the value makes up for a violation.
    ceilings: Vec<f64>,
}

impl Exact {
    pub fn new(centre: Vec<f64>) -> Self {
        Self { centre, radius: RADIUS.0, ..Self::default() }
    }

    fn scale(&self, task: &Task) -> Vec<f64> {
        task.chart.sizes(&self.centre).iter().map(|size| size * self.radius).collect()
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

    fn merit(&self, outputs: &[f64]) -> f64 {
        let is_beyond = |(level, ceiling): (&f64, &f64)| *ceiling > 0.0 && level > ceiling;
        let is_beyond = outputs.iter().zip(&self.ceilings).skip(1).any(is_beyond);
        if is_beyond { f64::MAX } else { merit(outputs, &self.weights) }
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

    fn resize(&mut self, factor: f64) {
        (self.radius, self.probes) = ((factor * self.radius).max(RADIUS.1), 0);
    }

    /// Fits the models, and either asks for points or changes the radius.
    fn plan(&mut self, data: &Data, task: &mut Task) -> Option<Next> {
        if let Some(mut bundle) = self.bundle.take() {
            let Some(round) = bundle.go_on(|outputs| self.merit(outputs), data, task) else {
                return self.episode_ended(Stop::Stalled, data, task);
            };
            (self.queue, self.bundle) = (round, Some(bundle));
            return None;
        }
        let Some(outputs) = self.recentre(data, task) else {
            return self.episode_ended(Stop::Stalled, data, task);
        };
        self.models.move_to(&self.centre, self.scale(task));
        let points = interpolate(&mut self.models, &outputs, data);
        if self.ceilings.is_empty() {
            let each = outputs.iter().zip(&self.models.each);
            self.ceilings =
                each.map(|(level, model)| level.max(0.0) + model.range() / self.radius).collect();
        }
        if self.is_too_noisy(data) {
            let is_spent = !data.random && self.radius < RADIUS.2;
            return if is_spent {
                self.episode_ended(Stop::Stalled, data, task)
            } else {
                Some(Next::Noisy)
            };
        } else if self.radius > 1e20 || outputs[0] < -1e100 {
            return Some(Next::End(Stop::Unbounded));
        } else if self.poor && !self.short && self.radius < self.retest {
            // Noise can hide at the start: a count may be zero there. It then makes steps fail.
            self.ask_test(data, task);
        } else if !std::mem::take(&mut self.poor) {
            self.plan_step(&outputs, task);
        } else if let Some(point) = self.missing_point(&points, task) {
            self.probes += 1;
            self.queue.push(point);
            self.poor = self.short && self.radius <= RADIUS.1;
        } else if self.radius > RADIUS.1 {
            self.resize(if self.short { SHRINK.1 } else { SHRINK.0 });
        } else {
            return self.episode_ended(self.verdict(&outputs, data), data, task);
        }
        None
    }

    /// Why no step is of use from a centre with these `outputs`, at the last radius.
    fn verdict(&self, outputs: &[f64], data: &Data) -> Stop {
        let (last, models) = (data.samples.back(), &self.models.each);
        let is_level =
            last.is_some_and(|last| last.point != self.centre && last.outputs[0] == outputs[0]);
        let is_flat = (is_level && models.len() == 1) || models[0].range() == 0.0;
        let is_outside =
            outputs.iter().zip(models).skip(1).any(|(&level, model)| level > model.range());
        if self.short && !is_flat && !is_outside { Stop::Converged } else { Stop::Stalled }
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
}
