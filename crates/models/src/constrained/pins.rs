//! The last evaluations, at the point itself. They correct the models' levels, which a wide design biases.

use ardfds_driver::support::{Mean, Scatter};
use ardfds_geometry::kernels::squared_distance;

use super::quadratics::Quadratics;
use crate::report::Level;

/// A point this near a group, in the mean square of z, belongs to it.
const NEAR: f64 = 0.01;
/// Over a unit of z the models' levels drift by this share of their misfit's variance.
const DRIFT: f64 = 0.2;

/// By how many standard errors a point keeps inside, where so many noisy constraints bind. All of them then
/// hold in about 99 runs of 100.
pub fn margin(binding: usize) -> f64 {
    2.5 + 0.35 * libm::log(binding.max(1) as f64)
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pins {
    /// Each place in z, with the models' misfits there.
    groups: Vec<(Vec<f64>, Vec<Mean>)>,
    /// For each output, the variance that the model adds over a unit of squared distance, and its noise as
    /// the search measured it.
    drifts: Vec<f64>,
    noise: Vec<f64>,
}

impl Pins {
    /// Takes what a fit to so many values has left: each output's `bias` and `noise`.
    pub fn prepare(&mut self, bias: &[f64], noise: &[f64], count: f64) {
        let drift = |(bias, noise): (&f64, &f64)| DRIFT * bias.powi(2) + noise.powi(2) / count;
        *self = Self {
            groups: Vec::new(),
            drifts: bias.iter().zip(noise).map(drift).collect(),
            noise: noise.into(),
        };
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn count(&self) -> usize {
        self.groups.iter().map(|group| group.1[0].count() as usize).sum()
    }

    /// Takes the `outputs` at a `point`, if that is at the `centre`.
    pub fn add(&mut self, models: &Quadratics, centre: &[f64], point: &[f64], outputs: &[f64]) {
        let place = models.locate(centre);
        if squared_distance(&place, &models.locate(point)) > NEAR * place.len() as f64 {
            return;
        } else if self.groups.last().is_none_or(|last| last.0 != place) {
            self.groups.push((place, vec![Mean::default(); outputs.len()]));
        }
        let misfits = outputs.iter().zip(models.values(point)).map(|(seen, model)| seen - model);
        let means = self.groups.last_mut().into_iter().flat_map(|last| &mut last.1);
        means.zip(misfits).for_each(|(mean, misfit)| mean.push(misfit));
    }

    /// The drift that the groups show among themselves, beyond what this `noise` explains. A wide design
    /// can fit well and still have the wrong slope here.
    fn seen_drift(&self, output: usize, noise: f64) -> f64 {
        let (mut excess, mut distances) = (0.0, 0.0);
        for (k, (place, means)) in self.groups.iter().enumerate() {
            for (other, others) in &self.groups[..k] {
                let [a, b] = [means[output], others[output]];
                let apart = a.value().unwrap_or(0.0) - b.value().unwrap_or(0.0);
                let share = (a.count() as f64).recip() + (b.count() as f64).recip();
                excess += apart * apart / share - noise * noise;
                distances += squared_distance(place, other) / share;
            }
        }
        if distances > 0.0 { excess / distances } else { 0.0 }
    }

    /// Writes each output's level at a `point`, with its error. Far groups count for less.
    pub fn read(&self, models: &Quadratics, point: &[f64], levels: &mut [Level]) {
        let z = models.locate(point);
        for (i, (level, model)) in levels.iter_mut().zip(models.values(point)).enumerate() {
            let mut scatter = Scatter { deviation: self.noise[i], freedom: 4.0 };
            self.groups.iter().for_each(|group| scatter.pool(group.1[i]));
            let (mut sum, mut weights) = (0.0, 0.0);
            let drift = self.drifts[i].max(self.seen_drift(i, scatter.cautious()));
            for (place, means) in &self.groups {
                let own = scatter.cautious().powi(2) / means[i].count() as f64;
                let variance = own + drift * squared_distance(place, &z);
                // In this unit no weight overflows.
                let weight =
                    (variance / models.each[i].range().max(1e-150).powi(2) + 1e-40).recip();
                sum += weight * means[i].value().unwrap_or(0.0);
                weights += weight;
            }
            let error = models.each[i].range().max(1e-150) / weights.sqrt();
            let error = if error > 1e-15 * models.each[i].range() { error } else { 0.0 };
            (level.value, level.error, level.noise) =
                (model + sum / weights, error, scatter.deviation);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn misfits_that_differ_beyond_the_noise_show_a_drift() {
        let group = |place, misfit| (vec![place], vec![[misfit; 100].into_iter().collect()]);
        let pins = Pins { groups: vec![group(0.0, 0.0), group(2.0, 1.0)], ..Pins::default() };
        assert!((pins.seen_drift(0, 0.0) - 0.25).abs() < 1e-12);
        assert!(pins.seen_drift(0, 10.0) < 0.0);
    }
}
