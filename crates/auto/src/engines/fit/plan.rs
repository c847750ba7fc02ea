//! The points of a round: the step if it is worth a value, and then where the model knows least.

use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{axpy, dot};
use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};

use super::model::Model;
use super::{Fit, Trial};
use crate::context::View;

/// In n values the region takes on this power of the model's contours, up to the second ratio of curvatures.
const BEND: f64 = 0.3;
const STIFFEST: f64 = 1e3;
/// Where noise hides the gain, the region grows until its rim is this many times the noise above its centre.
const CONTRAST: f64 = 3.0;

impl Fit {
    /// The next `count` boxed points.
    pub(super) fn plan(&mut self, count: usize, context: &mut View) -> Vec<Vec<f64>> {
        let (dim, noisy) = (context.dim(), !context.values.are_exact());
        if !noisy {
            self.region.centre.copy_from_slice(context.anchor());
            context.frame.enbox(&mut self.region.centre);
        }
        self.rounds += 1;
        let Some(model) =
            Model::new(&self.region, &mut self.weights, (self.rounds, self.sample), context)
        else {
            self.weights.noise *= 10.0;
            return (0..count).map(|_| self.region.point(&random(context), context)).collect();
        };
        let (slope, mut covariance) = (&model.fit.slope, model.fit.slope_covariance());
        let step = self.region.step(&model, context);
        let gain = -dot(slope, &step) - dot(&step, &model.curvature.times(&step)) / 2.0;
        let (doubt, length) =
            (dot(&step, &covariance.times(&step)).max(0.0).sqrt(), Norm::TWO.of(&step));
        let along = |share: f64| step.iter().map(|z| z * share).collect::<Vec<_>>();
        // Under noise the best guess takes the step only as far as the model is sure of it.
        let guess = self.region.point(&along((gain / (gain + doubt)).max(0.0)), context);
        if noisy {
            self.candidate.copy_from_slice(&guess);
            context.frame.unbox(&mut self.candidate);
        }
        (self.noise, self.curvature) = (model.noise, self.region.mean_of(&model.curvature));

        let drowned = gain <= model.noise;
        let stuck = self.poor || (length < 0.05 && !noisy);
        let explores = drowned || (count == 1 && model.blind && stuck && context.budget.left > 1);
        let rise = model.eigen.values.iter().map(|d| d.abs()).sum::<f64>() / (2 * dim) as f64;
        let factor = match (drowned, noisy) {
            (true, true) => {
                if rise < CONTRAST * model.noise {
                    1.15
                } else {
                    0.93
                }
            }
            (true, false) if !model.blind => 0.5,
            (true, false) => 0.9,
            _ => 1.0,
        };
        let (mut points, mut around, mut radius) = (Vec::new(), vec![0.0; dim], 1.0);
        if explores {
            self.poor = false;
            if noisy && drowned {
                self.region.centre = guess;
            }
        } else {
            points.push(self.region.point(&step, context));
            // The other points serve the next model, which will be about the step.
            (around, radius) = (step.clone(), if noisy { 1.0 } else { (length / 2.0).max(0.1) });
            let level = if noisy { model.level } else { Some(context.level()) };
            points.extend(level.is_none().then(|| self.region.centre.clone()));
            self.trial = Some(Trial { step, level, gain, blind: model.blind && count < dim });
        }
        // Points that are under way count as part of the design.
        let offered = self.region.locate(self.offered.iter().map(Vec::as_slice));
        for i in 0..offered.rows() {
            let way = offered[i].iter().zip(&around).map(|(z, around)| z - around).collect();
            unit(way).inspect(|way| learn(&mut covariance, way));
        }
        while points.len() < count {
            let way = least_known(&mut covariance, context);
            // Downhill, or under noise away from the other points, unless the box cuts that side off.
            let sign = -dot(&way, if noisy { &model.crowd } else { slope }).signum();
            let [ahead, behind] = [sign, -sign].map(|sign| {
                let mut z = around.clone();
                axpy(&mut z, sign * radius, &way);
                self.region.point(&z, context)
            });
            let reached = self.region.locate([&ahead[..]].into_iter());
            let is_cut = (dot(&reached[0], &way) - dot(&around, &way)).abs() < radius / 2.0;
            points.push(if is_cut { behind } else { ahead });
        }
        let factors =
            bends(&model.eigen.values, model.noise, count).map(|bend| bend * factor).collect();
        self.bend = Some((model.eigen.vectors, factors));
        points
    }
}

/// The factors by which the region's axes bend towards the contours of these `curvatures`, if they
/// clear the `noise`, in a round of `count` values.
fn bends(curvatures: &[f64], noise: f64, count: usize) -> impl Iterator<Item = f64> + use<> {
    let (most, dim) = (Norm::MAX.of(curvatures), curvatures.len() as f64);
    let log = |d: &f64| {
        if most > CONTRAST * noise { libm::log(d.abs().max(most / STIFFEST)) } else { 0.0 }
    };
    let logs: Vec<f64> = curvatures.iter().map(log).collect();
    let (mean, rate) =
        (logs.iter().sum::<f64>() / dim, BEND * ((count as f64).sqrt() / dim).min(1.0));
    logs.into_iter().map(move |log| libm::exp((mean - log) * rate))
}

/// About the direction in which the slope's `covariance` is largest, which a value there will reduce.
fn least_known(covariance: &mut Matrix, context: &mut View) -> Vec<f64> {
    let chance = random(context);
    let mut way =
        (0..12).fold(chance.clone(), |way, _| unit(covariance.times(&way)).unwrap_or(way));
    if !context.values.are_exact() {
        // The curvature needs slanted points too.
        axpy(&mut way, 0.7, &chance);
        way = unit(way).unwrap_or(chance);
    }
    learn(covariance, &way);
    way
}

/// Reduces the slope's `covariance` as a value along `way` will.
fn learn(covariance: &mut Matrix, way: &[f64]) {
    let image = covariance.times(way);
    let variance = dot(&image, way).max(f64::MIN_POSITIVE);
    (0..way.len()).for_each(|i| axpy(&mut covariance[i], -0.99 * image[i] / variance, &image));
}

fn random(context: &mut View) -> Vec<f64> {
    let mut direction = Direction::new(context.dim());
    Directions::Sphere.sample(context.seeds().draw(), &mut direction);
    direction.to_vec()
}

fn unit(mut v: Vec<f64>) -> Option<Vec<f64>> {
    let length = Norm::TWO.of(&v);
    v.iter_mut().for_each(|v| *v /= length);
    length.is_normal().then_some(v)
}
