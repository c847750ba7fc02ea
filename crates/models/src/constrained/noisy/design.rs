//! What a round of the design leads to: a fit, a step, and the next design's width.

use ardfds_driver::Stop;
use ardfds_driver::support::Mean;
use ardfds_geometry::kernels::{axpy, dot};

use super::{Noisy, RADIUS, REACH};
use crate::constrained::data::{Answer, Data};
use crate::constrained::regression::{Fitted, regress};
use crate::constrained::step::merit;
use crate::report::Level;
use crate::solver::Task;

/// The radius is such that the misfit's variance is this many times the noise's.
const MISFIT: f64 = 1.6;
/// A step is taken back if it loses this many times the noise.
const WORSE: f64 = 4.0;
/// The noise is pooled over so many rounds.
const POOLED: usize = 3;
/// The least and the greatest factor on the radius in a round.
const RESIZE: (f64, f64) = (0.6, 1.4);
/// A step is damped by this many standard errors of a curvature.
const DAMPING: f64 = 3.0;
/// A level is taken to be off by this share of the models' misfit beyond the noise.
const BIASED: f64 = 0.3;

impl Noisy {
    /// Takes a round that began with so many `repeats` of the centre.
    pub(super) fn take_design(
        &mut self,
        answers: &[Answer<'_>],
        repeats: usize,
        data: &Data,
        task: &Task,
    ) -> Option<Stop> {
        let Some(means) = self.take_repeats(&answers[..repeats], task) else {
            return (self.radius < 1e-12).then_some(Stop::Blocked);
        };
        let unit = |i: usize| (0..means.len()).map(|j| f64::from(i == j)).collect::<Vec<_>>();
        let noise: Vec<f64> = (0..means.len()).map(|i| self.noise(&unit(i))).collect();
        let sound = answers.iter().filter(|each| each.1.is_some()).count();
        let Fitted { models, count, misfits } =
            regress(data, &self.centre, self.scale(task), &noise, sound)?;
        let bias = |(misfits, noise): (&Vec<f64>, &f64)| {
            (mean_square(misfits) - noise * noise).max(0.0).sqrt()
        };
        let biases: Vec<f64> = misfits.iter().zip(&noise).map(bias).collect();
        self.pins.prepare(&biases, &noise, count);
        let error = |i: usize, stride: f64| {
            libm::hypot(noise[i] * ((3.0 + stride) / count).sqrt(), BIASED * biases[i])
        };
        let level = |i: usize| Level {
            value: models.each[i].level,
            error: error(i, self.stride),
            noise: noise[i],
            random: data.random,
            near: 1e-3 * models.each[i].range(),
        };
        (self.levels, self.damping) = ((0..means.len()).map(level).collect(), 0.0);
        self.models = models;

        // The noise that matters is that of the outputs at their prices, which a first step gives.
        let offsets = vec![0.0; means.len()];
        let prices = self.step(&offsets, REACH, task).prices;
        let priced = self.noise(&prices);
        self.damping = DAMPING * priced / count.sqrt();
        let step = self.step(&offsets, REACH, task);
        let (z, foreseen) = (self.models.locate(&step.point), self.models.values(&step.point));
        (self.centre, self.stride) = (step.point, dot(&z, &z));
        for (i, level) in self.levels.iter_mut().enumerate() {
            (level.value, level.error) = (foreseen[i], error(i, self.stride));
        }
        if merit(&means, &prices) < self.record - priced {
            (self.record, self.gained_at) = (merit(&means, &prices), data.used);
        }

        // While steps go as far as they may, a misfit that is small beside their gain need not shrink them.
        let gain = (merit(&means, &prices) - merit(&foreseen, &prices)).max(0.0);
        let borne = if step.length > 0.9 * REACH { 0.1 * gain } else { 0.0 };
        let mut misfit = vec![0.0; misfits[0].len()];
        misfits.iter().zip(&prices).for_each(|(each, &price)| axpy(&mut misfit, price, each));
        let (allowed, misfit) = (MISFIT * priced * priced, mean_square(&misfit).max(1e-300));
        let fit = (allowed / misfit).max(((allowed + borne * borne) / misfit).min(1.0));
        let factor = libm::pow(fit, 0.4).clamp(RESIZE.0, RESIZE.1);
        let factor = factor * (sound as f64 / answers.len() as f64).max(0.5);
        self.radius = (self.radius * factor).clamp(1e-9, RADIUS.1);

        let range = |i: usize| self.models.each[i].range().max(1e-150);
        let weights = prices.iter().enumerate().map(|(i, price)| price.max(range(0) / range(i)));
        self.before = Some((means, weights.collect()));
        self.come_back(data);
        None
    }

    /// The outputs' means at the centre, unless it has had to go back.
    fn take_repeats(&mut self, answers: &[Answer<'_>], task: &Task) -> Option<Vec<f64>> {
        let mut repeats: Vec<_> = answers.iter().filter_map(|each| each.1.clone()).collect();
        let mean = |i: usize| repeats.iter().map(|each| each[i]).collect::<Mean>().value();
        let Some(means) = (0..self.levels.len()).map(mean).collect::<Option<Vec<f64>>>() else {
            self.retreat(task);
            return None;
        };
        // A step that made things worse beyond the noise is taken back, once.
        if let Some((old, weights)) = self.before.take()
            && merit(&means, &weights) > merit(&old, &weights) + WORSE * self.noise(&weights)
        {
            self.retreat(task);
            for (level, old) in self.levels.iter_mut().zip(old) {
                (level.value, level.error) = (old, level.noise);
            }
            return None;
        }
        self.sound.clone_from(&self.centre);
        repeats.iter_mut().for_each(|repeat| axpy(repeat, -1.0, &means));
        self.scatter.push_back(repeats);
        self.scatter.drain(..self.scatter.len().saturating_sub(POOLED));
        Some(means)
    }

    /// The standard deviation of the outputs' sum with these `weights`, from the recent repeats.
    fn noise(&self, weights: &[f64]) -> f64 {
        let freedom: usize = self.scatter.iter().map(|round| round.len() - 1).sum();
        let squares = self.scatter.iter().flatten().map(|repeat| dot(repeat, weights).powi(2));
        (squares.sum::<f64>() / freedom.max(1) as f64).sqrt()
    }

    /// Far outside, a constraint may level off and show no way back. Then the best feasible point does.
    fn come_back(&mut self, data: &Data) {
        let is_lost = self.levels[1..].iter().any(|level| level.value > level.noise + level.error);
        self.lost = if is_lost { self.lost + 1 } else { 0 };
        let found = data.best.as_ref().filter(|best| best.violation() == 0.0);
        if let Some(best) = found.filter(|_| self.lost >= 2) {
            let level = |(old, &value): (&Level, &f64)| Level { value, error: old.noise, ..*old };
            let levels = self.levels.iter().zip(&best.outputs).map(level).collect();
            *self = Self {
                gained_at: self.gained_at,
                ..Self::new(best.point.clone(), RADIUS.0 / 2.0, levels)
            };
        }
    }
}

fn mean_square(all: &[f64]) -> f64 {
    dot(all, all) / all.len().max(1) as f64
}
