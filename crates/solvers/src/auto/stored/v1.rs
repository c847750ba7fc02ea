//! Format version 1, as far as it is read, and the way from it.
//!
//! An old run keeps its point, its seeds, its report and its open round. It then goes on as a new
//! run would from that point.

use ardfds_geometry::kernels::Vector;
use serde::Deserialize;

use super::v2;
use crate::auto::radius::{Knowledge, Radius};
use crate::auto::{Calibration, Frame, Inherited};
use crate::{Norm, Query, Seeds};

/// Version 1 has no tag, so this also takes the one key of version 2. Trying each form in turn would
/// hold the whole state in memory several times over.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Auto {
    pub v2: Option<v2::Auto>,
    width: usize,
    scale: Option<Vec<f64>>,
    seeds: Option<Seeds>,
    round: Option<Round>,
    queries: Vec<Query>,
    path: Option<Path>,
    gauge: Option<Gauge>,
    pace: Option<Pace>,
    guard: Option<Guard>,
    /// The greatest number once the norm is settled.
    next_trial: u64,
    failures: u32,
    /// The length of the region searched.
    span: f64,
    retreats: u64,
}

#[derive(Clone, Copy, Deserialize)]
enum Round {
    Survey,
    Step,
    Candidate,
    Anchor,
}

#[derive(Deserialize)]
struct Path {
    x: Vector,
    z: Mirror,
    average: Vector,
    averaged: f64,
}

#[derive(Deserialize)]
struct Mirror {
    prox: Prox,
}

#[derive(Deserialize)]
struct Prox {
    norm: Norm,
}

#[derive(Deserialize)]
struct Gauge {
    smoothing: f64,
    means: Means,
    deterministic: bool,
}

#[derive(Deserialize)]
struct Means {
    curvature: Fading,
    noise: Fading,
}

#[derive(Deserialize)]
struct Fading {
    mean: f64,
}

#[derive(Deserialize)]
struct Pace {
    step: f64,
    caution: f64,
    momentum: f64,
    noise_share: f64,
    noisy: Option<Noisy>,
}

#[derive(Deserialize)]
struct Noisy {
    reach: f64,
    variance: f64,
}

#[derive(Deserialize)]
struct Guard {
    anchor: Vector,
    value: f64,
    /// The greatest double until the first values are told.
    start_value: f64,
    moved: bool,
    trusting: bool,
}

impl Auto {
    pub fn migrate(self) -> Option<crate::Auto> {
        let (path, gauge, pace, guard) = (self.path?, self.gauge?, self.pace?, self.guard?);
        let candidate = if path.averaged > 0.0 { &path.average } else { &path.x };
        let running = guard.trusting && !gauge.deterministic && self.failures == 0;
        let point = if running { candidate } else { &guard.anchor };
        let base = self.round.map(|round| match round {
            Round::Survey | Round::Step => &path.x,
            Round::Candidate => candidate,
            Round::Anchor => &guard.anchor,
        });
        let size = (self.span / (point.len() as f64).sqrt()).clamp(1e-300, 1e300);
        let calibration =
            Calibration {
                smoothing: gauge.smoothing,
                curvature: gauge.means.curvature.mean,
                noise: gauge.means.noise.mean,
                noise_share: pace.noise_share,
                deterministic: gauge.deterministic,
                step: pace.step.min(pace.noisy.map_or(f64::MAX, |noisy| {
                    pace.caution * (noisy.reach / noisy.variance).sqrt()
                })),
                momentum: pace.momentum,
                norm: path.z.prox.norm,
                retreats: self.retreats,
                radius: size,
                ..Calibration::NONE
            };
        // If it had not begun, its open round is a survey of the start, as an opening round is.
        let inherited = (guard.start_value < f64::MAX)
            .then(|| Inherited::new(guard.value, calibration, guard.moved, base.cloned()).into());
        let radius = Radius::new(vec![size], Knowledge::Blind);
        let fits = !point.is_empty() && self.width > 0;
        fits.then_some(crate::Auto {
            width: self.width,
            norm: (self.next_trial == u64::MAX).then_some(calibration.norm),
            seeds: self.seeds?,
            queries: if self.round.is_some() { self.queries } else { Vec::new() },
            inherited,
            ..crate::Auto::framed(Frame::scaled(self.scale), point, radius)
        })
    }
}
