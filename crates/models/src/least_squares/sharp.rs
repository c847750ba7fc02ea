//! Sweeps of short differences, for residuals with little or no noise.

use ardfds_driver::Stop;
use ardfds_driver::support::median;

use super::{Fitting, Stage, mix, square};
use crate::chart::uniform;
use crate::solver::{Asked, Told};

/// The lengths of differences in exact residuals, in units: forward, and central.
pub const LENGTH: (f64, f64) = (1e-7, 3e-6);
/// The share of a slope that is taken for its error at least: forward, and central.
const PRECISION: (f64, f64) = (1e-6, 5e-8);
/// Residuals are rough if their second difference is this share of the first.
pub const ROUGH: f64 = 0.02;
/// Under noise, forward differences do while they need be no longer than this share of a unit.
const LONGEST: f64 = 0.1;
/// A secant is about this share of a unit, within the second factor.
const SECANT: (f64, f64) = (0.056, 5.6);
/// So many evaluations are kept for steps, when the budget ends within a sweep.
const FOR_STEPS: usize = 3;

/// A difference along an axis.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Probe {
    axis: usize,
    length: f64,
    /// The size that the axis is tried with, if this is a second try.
    again: Option<f64>,
}

impl Fitting {
    /// The variance of a slope that has not been measured.
    pub(super) fn unknown(&self, j: usize) -> f64 {
        1e4 * (self.model.sum() + self.noise + 1e-100) / self.sizes[j].powi(2)
    }

    /// The share of a unit at which a forward difference errs as much by noise as by curvature.
    fn forward_length(&self) -> f64 {
        let change = self.units().0.max(self.model.sum().sqrt());
        (2.0 * (self.noise.sqrt() / change).sqrt()).max(LENGTH.0)
    }

    pub(super) fn is_too_noisy(&self) -> bool {
        self.forward_length() > LONGEST
    }

    pub(super) fn sharp_sweep(&mut self, most: usize) -> Vec<Asked> {
        let (mut length, (_, units)) = (self.forward_length(), self.units());
        if self.stalls.looks_far() {
            length = SECANT.0 * libm::pow(SECANT.1, uniform(&mut self.task.seeds));
        }
        let mut probes = Vec::new();
        for (j, (axis, &u)) in self.task.chart.axes.iter().zip(&self.centre).enumerate() {
            let length = (length * units[j]).max(1e-11 * u.abs()).max(axis.spacing(u));
            let side =
                if self.stalls.looks_far() { uniform(&mut self.task.seeds).signum() } else { 1.0 };
            probes.push(Probe { axis: j, length: side * length, again: None });
        }
        // The least known come first, in case the budget ends.
        let doubt = |probe: &Probe| {
            self.model.slope_covariances(probe.axis)[probe.axis] * units[probe.axis].powi(2)
        };
        probes.sort_by(|a, b| doubt(b).total_cmp(&doubt(a)));
        if most <= FOR_STEPS && self.stalls.sweeps > 0 && most <= probes.len() {
            let trials = self.trials(self.trust.radius);
            if trials[0].point != self.centre {
                let point = trials[0].point.clone();
                self.stage = Stage::Trials(trials);
                return vec![(point, self.task.seeds.sample())];
            }
        } else if most < probes.len() + FOR_STEPS {
            probes.truncate(if self.stalls.sweeps == 0 {
                most
            } else {
                most.saturating_sub(FOR_STEPS).max(1)
            });
        }
        self.ask_forward(probes, most)
    }

    pub(super) fn ask_forward(&mut self, mut probes: Vec<Probe>, most: usize) -> Vec<Asked> {
        probes.truncate(most);
        let point = |probe: &mut Probe| {
            let at = |length| self.task.chart.along(&self.centre, probe.axis, length, &self.sizes);
            let reach = |u: &[f64]| (u[probe.axis] - self.centre[probe.axis]).abs();
            let ahead = at(probe.length);
            let is_cut = reach(&ahead) < 0.9 * probe.length.abs() && probe.again.is_none();
            let behind = is_cut.then(|| at(-probe.length)).filter(|u| reach(u) > reach(&ahead));
            probe.length *= if behind.is_some() { -1.0 } else { 1.0 };
            (behind.unwrap_or(ahead), self.sample)
        };
        let points = probes.iter_mut().map(point).collect();
        self.stage = Stage::Forward(probes);
        points
    }

    /// Replaces slopes by differences: each an axis, a step, the change over it, and its error's variance.
    fn renew(&mut self, differences: &[(usize, Vec<f64>, Vec<f64>, f64)], precision: f64) {
        for &(j, ..) in differences {
            self.model.forget(j, self.unknown(j));
            self.probed[j] = true;
        }
        for (j, step, change, _) in differences {
            // Known constraints can make steps depend on each other, and rounding must not then count.
            let rounding = 1e-13 * self.unknown(*j) * step[*j].powi(2);
            self.model.observe_change(
                step,
                change,
                rounding * f64::from(self.task.chart.region.is_some()),
            );
        }
        for (j, step, _, variance) in differences.iter().filter(|each| each.1[each.0] != 0.0) {
            let least = precision.powi(2) * square(self.model.slope(*j));
            self.model.blur(*j, least + variance / step[*j].powi(2));
        }
    }

    pub(super) fn take_forward(&mut self, probes: &[Probe], told: &[Told<'_>]) -> Option<Stop> {
        let (mut differences, mut again) = (Vec::new(), Vec::new());
        for (&probe, (u, told)) in probes.iter().zip(told) {
            let (j, is_first) = (probe.axis, probe.again.is_none());
            let Some(told) = told else {
                again.extend(is_first.then_some(Probe {
                    length: -probe.length,
                    again: Some(self.sizes[j]),
                    ..probe
                }));
                continue;
            };
            let change = mix(1.0, &told.residuals, -1.0, self.model.level());
            // A start near zero may be no measure of a parameter's size.
            let is_blind = square(&change) <= 1e-24 * self.model.sum();
            let size = self.task.chart.axes[j].half().min(1.0);
            if is_blind && is_first && self.stalls.sweeps == 0 && size > 100.0 * self.sizes[j] {
                let length = probe.length * size / self.sizes[j];
                again.push(Probe { length, again: Some(size), ..probe });
            } else if let Some(size) = probe.again.filter(|_| !is_blind) {
                self.sizes[j] = size;
            }
            differences.push((j, self.offset(u), change, 2.0 * self.noise));
        }
        self.renew(&differences, PRECISION.0);
        if !again.is_empty() {
            self.stage = Stage::Forward(again);
            return None;
        }
        self.stalls.sweeps += 1;
        if self.stalls.looks_far() {
            self.trust = super::Trust::new(self.dim());
            let lowest = told.iter().filter_map(|(u, told)| Some((u, (*told)?)));
            let lowest = lowest.min_by(|a, b| a.1.value.total_cmp(&b.1.value));
            if let Some((u, told)) = lowest.filter(|lowest| lowest.1.value < self.model.sum()) {
                self.settle_at(u, &told.residuals);
            }
        } else {
            self.measured = Some(self.model.clone());
        }
        self.swept()
    }

    /// The centre again, and both sides of each axis.
    pub(super) fn central_sweep(&self) -> Vec<Vec<f64>> {
        let (chart, (_, units)) = (&self.task.chart, self.units());
        let sides = (0..self.dim()).flat_map(|j| {
            let (u, units) = (self.centre[j], &units);
            let length = (LENGTH.1 * units[j]).max(1e-10 * u.abs()).max(chart.axes[j].spacing(u));
            [length, -length].map(move |length| chart.along(&self.centre, j, length, units))
        });
        [self.centre.clone()].into_iter().chain(sides).collect()
    }

    pub(super) fn take_central(&mut self, told: &[Told<'_>]) -> Option<Stop> {
        let level = self.model.level().to_vec();
        let (mut differences, mut roughness) = (Vec::new(), Vec::new());
        for (j, sides) in told[1..].as_chunks::<2>().0.iter().enumerate() {
            let [(p, up), (q, down)] = sides.each_ref().map(|(u, told)| match told {
                Some(told) => (self.offset(u), &told.residuals),
                None => (vec![0.0; u.len()], &level),
            });
            let (step, change) = (mix(1.0, &p, -1.0, &q), mix(1.0, up, -1.0, down));
            let is_even =
                (p[j] + q[j]).abs() < 1e-3 * step[j] && !self.task.chart.axes[j].kind.is_integer();
            let off =
                square(&mix(1.0, &mix(1.0, up, 1.0, down), -2.0, &level)) * f64::from(is_even);
            let share = (off / square(&change).max(1e-300)).sqrt();
            roughness.extend(is_even.then_some(share));
            // A small second difference is curvature, which does no harm. A large one is a kink.
            let variance = off * (share / ROUGH).min(1.0).powi(2)
                + if is_even { 0.0 } else { PRECISION.0.powi(2) * square(&change) };
            differences.extend((step[j] != 0.0).then_some((j, step, change, variance)));
        }
        let repeat = told[0].1.map_or(0.0, |told| square(&mix(1.0, &told.residuals, -1.0, &level)));
        if repeat > 1e-24 * self.first
            || median(roughness) > 10.0 * ROUGH && self.model.sum() > 1e-20 * self.first
        {
            (self.exact, self.noise) = (false, repeat / 2.0);
            self.widen();
            return None;
        }
        self.renew(&differences, PRECISION.1);
        self.measured = Some(self.model.clone());
        self.trust.radius = self.trust.radius.max(1e-3);
        self.swept()
    }
}
