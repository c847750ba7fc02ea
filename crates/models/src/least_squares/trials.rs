//! Trying the model's steps, and deciding when it must be measured again.

use ardfds_driver::Stop;
use ardfds_geometry::Norm;

use super::linear::bend;
use super::{Fitting, Stage, square};
use crate::solver::Told;

/// A step is poor if it gains less than the first share of what the model expects, and good from the second.
const RATIO: (f64, f64) = (0.2, 0.6);
/// A gain of this share of the sum is lost in rounding.
const FINEST: f64 = 1e-13;
/// So many poor steps call for a sweep: on a model that has moved, and on one that has not.
const POOR: (u32, u32) = (2, 8);
/// The radii of a round's steps, where there are workers for several.
const RADII: [f64; 6] = [1.0, 0.4, 2.5, 0.15, 6.0, 0.05];

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trial {
    pub point: Vec<f64>,
    gain: f64,
    length: f64,
}

/// How far the model is trusted, and what has happened since its last sweep.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trust {
    pub radius: f64,
    /// How many sizes the centre has moved, and how many steps were poor.
    travel: f64,
    pub poor: u32,
    /// The most that a step was expected to gain.
    pub expected: f64,
    /// The sample of the open round's first point.
    pub sample: u64,
}

impl Trust {
    pub fn new(dim: usize) -> Self {
        Self { radius: 0.5 * (dim as f64).sqrt(), travel: 0.0, poor: 0, expected: 0.0, sample: 0 }
    }
}

impl Fitting {
    /// Goes on from a sweep.
    pub(super) fn swept(&mut self) -> Option<Stop> {
        (self.trust.travel, self.trust.poor, self.trust.expected) = (0.0, 0, 0.0);
        self.go_on()
    }

    /// Plans the next steps, unless the model has none left that an evaluation could test.
    fn go_on(&mut self) -> Option<Stop> {
        let Trust { radius, travel, poor, .. } = self.trust;
        let (is_fresh, root) = (travel == 0.0, (self.dim() as f64).sqrt());
        // A stale model runs onto plateaus.
        let patience = if is_fresh && !self.stalls.looks_far() { POOR.1 } else { POOR.0 };
        if poor >= patience || travel >= root {
            return self.cycle_ended(None);
        }
        let trials = self.trials(radius);
        let least = self.model.doubt_for(self.noise) + FINEST * self.model.sum();
        let moves = self
            .offset(&trials[0].point)
            .iter()
            .zip(&self.sizes)
            .any(|(s, size)| s.abs() > 1e-15 * size);
        if trials[0].gain > least && moves {
            self.trust.expected = self.trust.expected.max(trials[0].gain);
            self.stage = Stage::Trials(trials);
            return None;
        }
        self.cycle_ended(is_fresh.then_some(&trials[0].point))
    }

    pub(super) fn trials(&self, radius: f64) -> Vec<Trial> {
        let (normal, mut trials) = (self.normal(), Vec::<Trial>::new());
        for factor in RADII.iter().take(self.task.at_once()) {
            let reach = trials.first().map_or(radius, |first| first.length);
            let point = normal.step(factor * reach);
            if trials.iter().all(|trial| trial.point != point) {
                let (gain, length) = (normal.gain(&point), normal.length(&self.centre, &point));
                trials.push(Trial { point, gain, length });
            }
        }
        trials
    }

    /// Calls for a sweep. The model may have a step that is too small to test, though it has just been measured.
    fn cycle_ended(&mut self, untested: Option<&[f64]>) -> Option<Stop> {
        self.stage = Stage::Sweep;
        match self.wide {
            Some(_) => untested.and_then(|point| self.step_untested(point)),
            None => self.count_stall(),
        }
    }

    pub(super) fn take_trials(&mut self, trials: &[Trial], told: &[Told<'_>]) -> Option<Stop> {
        let value = |k: &usize| told[*k].1.map_or(f64::INFINITY, |told| told.value);
        // The last of equals has the shortest step.
        let best = (0..told.len()).rev().min_by(|a, b| value(a).total_cmp(&value(b)))?;
        let (Trial { point, gain, length }, evaluation) = (&trials[best], told[best].1);
        let (sum, step) = (self.model.sum(), self.offset(point));
        // Noise adds its variance to a sum of squares.
        let ratio =
            (sum - self.model.level_variance() - (value(&best) - self.noise)) / gain.max(1e-300);
        let in_sizes: Vec<f64> = step.iter().zip(&self.sizes).map(|(s, size)| s / size).collect();
        let (in_sizes, root) = (Norm::TWO.of(&in_sizes), (self.dim() as f64).sqrt());
        let shortest =
            trials.iter().take(told.len()).map(|trial| trial.length).fold(*length, f64::min);
        let trust = &mut self.trust;
        if ratio > RATIO.1 {
            trust.radius = trust.radius.max(2.0 * length).min(root * length / in_sizes);
        } else if ratio <= RATIO.0 {
            // A stale model is more to blame than the radius is.
            let is_blameless = trust.travel == 0.0 || evaluation.is_none();
            trust.radius = if is_blameless { shortest } else { trust.radius } * 0.5;
            trust.poor += u32::from(evaluation.is_some());
        }
        match evaluation {
            Some(told) if ratio > 0.0 => {
                trust.travel += in_sizes;
                self.sample = trust.sample;
                self.settle_at(point, &told.residuals);
                self.wide.iter_mut().for_each(|wide| wide.sound.clone_from(point));
            }
            // What lies far above says little about the slopes here.
            Some(told) if square(&told.residuals) < 10.0 * sum => {
                let off = bend(&step, &self.bends());
                self.model.observe_at(&step, &told.residuals, self.noise + off * off);
            }
            Some(_) => {}
            None => self.wide.iter_mut().for_each(|wide| wide.has_met_a_wall = true),
        }
        self.go_on()
    }
}
