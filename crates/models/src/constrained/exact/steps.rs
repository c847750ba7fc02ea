//! Planning a step, and sizing the region by how it did.

use super::{Exact, RADIUS, Trial};
use crate::constrained::quadratics::Quadratic;
use crate::constrained::step::Subproblem;
use crate::solver::Task;

/// A step is poor if it gains less than the first share of what the models expect, and good from the second.
const RATIO: (f64, f64) = (0.1, 0.6);
/// A step under this share of the radius shows that the radius is too large.
const SHORT: f64 = 0.03;
/// A step aims inside each constraint by this many times its model's last error.
const MARGIN: f64 = 1.5;
/// A violation costs this many times its multiplier. The cost fades by the second factor a step, down to the
/// third share of what a like change of the value is worth.
const WEIGHT: (f64, f64, f64) = (2.0, 0.7, 0.2);

impl Exact {
    pub(super) fn plan_step(&mut self, outputs: &[f64], task: &mut Task) {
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
            let least = if ranges[i] > 0.0 { WEIGHT.2 * unit / ranges[i] } else { 0.0 };
            *weight = (WEIGHT.0 * step.prices[i]).max(WEIGHT.1 * *weight).max(least);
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

    /// Sizes the region by how a step did.
    pub(super) fn judge(&mut self, trial: &Trial, outputs: Option<&[f64]>) {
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
}
