//! Format version 1, as far as it is read, and the way from it to the core.

use ardfds_driver::Calibration;
use ardfds_estimators::{Query, Seeds};
use ardfds_geometry::Norm;
use serde::Deserialize;

use super::Layers;
use super::lasting::{self, Core, Report, Ways};
use super::v2::{self, Number};

/// Version 1 has no tag, so this also takes the one key of each later version. Trying each form in turn would
/// hold the whole state in memory several times over.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Auto {
    pub v3: Option<Layers>,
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
    x: Vec<f64>,
    z: Mirror,
    average: Vec<f64>,
    averaged: f64,
}

#[derive(Deserialize)]
pub(super) struct Mirror {
    pub prox: Prox,
}

#[derive(Deserialize)]
pub(super) struct Prox {
    pub norm: Norm,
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
pub(super) struct Fading {
    pub mean: Number,
    #[serde(default)]
    pub count: Number,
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
    anchor: Vec<f64>,
    value: f64,
    /// The greatest double until the first values are told.
    start_value: f64,
    moved: bool,
    trusting: bool,
}

impl Auto {
    pub fn migrate(self) -> Option<Core> {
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
        let calibration = calibration! { Calibration::default();
                        smoothing: gauge.smoothing,
                        curvature: gauge.means.curvature.mean.0,
                        noise: gauge.means.noise.mean.0,
                        noise_share: pace.noise_share,
                        deterministic: gauge.deterministic,
                        step: pace.step.min(pace.noisy.map_or(f64::MAX, |noisy| {
                            pace.caution * (noisy.reach / noisy.variance).sqrt()
                        })),
                        momentum: pace.momentum,
                        norm: path.z.prox.norm,
                        retreats: self.retreats,
                        radius: size,
        };
        let report = Report {
            level: guard.value,
            calibration,
            gained: guard.moved,
            doubted: true,
            ..Report::default()
        };
        let round = |base: &Vec<f64>| lasting::Round {
            base: base.clone(),
            ways: Ways::Signs,
            queries: self.queries,
        };
        (!point.is_empty()).then_some(Core {
            width: self.width,
            norm: (self.next_trial == u64::MAX).then_some(calibration.norm),
            seeds: self.seeds?,
            scale: self.scale,
            fold: None,
            point: point.clone(),
            sizes: vec![size],
            archive: Vec::new(),
            report: (guard.start_value < f64::MAX).then_some(report),
            round: base.map(round),
            restarts: None,
        })
    }
}
