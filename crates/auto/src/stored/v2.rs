//! Format version 2, as far as it is read, and the way from it to the core.
//!
//! The report is worked out as that version did it, so the figures here are part of the format.

use ardfds_driver::Calibration;
use ardfds_estimators::{Query, Seeds};
use ardfds_geometry::kernels::{dot, max_abs};
use ardfds_geometry::{Metric, Norm};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::lasting::{Core, Report, Round, Ways};
use super::v1::{Fading, Mirror};

/// A double, of which JSON has NaN and the infinities as text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Number(pub f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Written {
            Finite(f64),
            Text(String),
        }
        if !deserializer.is_human_readable() {
            return f64::deserialize(deserializer).map(Self);
        }
        match Written::deserialize(deserializer)? {
            Written::Finite(number) => Ok(Self(number)),
            Written::Text(text) => text.parse().map(Self).map_err(D::Error::custom),
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(from = "Vec<Number>")]
struct Numbers(Vec<f64>);

impl From<Vec<Number>> for Numbers {
    fn from(numbers: Vec<Number>) -> Self {
        Self(numbers.into_iter().map(|number| number.0).collect())
    }
}

/// Defines each struct and enum, and makes it readable.
macro_rules! layout {
    ($(struct $name:ident { $($($field:ident),+: $type:ty;)* })* $(enum $choice:ident $variants:tt)*) => {
        $(#[derive(Deserialize)] pub(super) struct $name { $($($field: $type,)+)* })*
        $(#[derive(Deserialize)] #[allow(dead_code)] enum $choice $variants)*
    };
}

layout! {
    struct Auto {
        width: usize;
        norm: Option<Norm>;
        frame: Frame;
        seeds: Seeds;
        radius: Radius;
        judge: Judge;
        under_way: Option<(Findings, Turns)>;
        queries: Vec<Query>;
        inherited: Option<Inherited>;
    }
    struct Inherited { level: Number; calibration: Calibration; gained: bool; base: Option<Numbers>; }
    struct Frame { scale: Option<Numbers>; fold: Option<[Numbers; 3]>; }
    struct Radius { each: Numbers; }
    struct Map { dim: usize; entries: Numbers; }
    struct Findings { unit: Number; random: bool; }
    struct Judge { anchor, candidate: Numbers; value: Number; standing: Standing; asking_anchor: bool; }
    struct Turns {
        stage: Stage;
        review: Option<Review>;
        descent: Option<Descent>;
        sweep: Option<Sweep>;
        descent_values, sweep_values, retreats: u64;
        vouched: bool;
    }
    struct Scan { axes: Option<Map>; }
    struct Check { radii: Map; slant: Numbers; }
    struct Descent { chart: Option<Chart>; path: Path; gauge: Gauge; pace: Pace; }
    struct Chart { origin: Numbers; metric: Map; }
    struct Path { x, average: Numbers; z: Mirror; averaged: Number; }
    struct Gauge { smoothing, surveys: Number; curvature: Fading; noise: Noise; shares: (Fading, Fading); }
    struct Noise { variance, unshared: Fading; }
    struct Pace { step, momentum, cap: Number; }
    struct Sweep { x, gradient, way: Numbers; model: Model; level: Level; phase: Phase; t, curvature: Number; }
    struct Model { metric: Map; }
    struct Level { value, rounding, grain: Number; readings: Vec<(Number, Number)>; lattice: Lattice; }
    struct Lattice { step: Number; }

    enum Standing { Start(Number, Number), Likely, Exact, Sampled }
    enum Stage { Choose, Scan(Scan, Engine), Run(Engine), Check(Check) }
    enum Engine { Descent, Sweep }
    enum Review { Routine, Turn, Stalled, Last }
    enum Phase { Level, Columns(u32), Line }
}

impl Map {
    fn length(&self) -> f64 {
        Norm::TWO.of(&self.entries.0) / (self.dim as f64).sqrt()
    }
}

impl Descent {
    fn candidate(&self) -> Option<Vec<f64>> {
        let Numbers(v) = if self.path.averaged.0 > 0.0 { &self.path.average } else { &self.path.x };
        let Some(Chart { origin, metric }) = &self.chart else { return Some(v.clone()) };
        let mut x = origin.0.clone();
        Metric::from_entries(metric.dim, &metric.entries.0)?.add_image(v, &mut x);
        Some(x)
    }

    fn calibration(&self) -> Calibration {
        let length = self.chart.as_ref().map_or(1.0, |chart| chart.metric.length());
        let Gauge { smoothing, surveys, curvature, noise, shares } = &self.gauge;
        let least = if noise.unshared.count.0 > 0.0 { surveys.0.powi(2).recip() } else { 0.0 };
        calibration! { Calibration::default();
                    smoothing: smoothing.0 * length,
                    curvature: curvature.mean.0.max(0.0) / length / length,
                    noise: noise.variance.mean.0.sqrt(),
                    noise_share: (shares.0.mean.0 / shares.1.mean.0).min(1.0).max(least),
                    step: self.pace.step.0.min(self.pace.cap.0) * length * length,
                    momentum: self.pace.momentum.0,
                    norm: self.path.z.prox.norm,
        }
    }
}

impl Sweep {
    fn calibration(&self) -> Calibration {
        let Level { value, rounding, grain, readings, lattice } = &self.level;
        let sizes = || readings.iter().map(|read| read.1.0);
        let mean = sizes().sum::<f64>() / readings.len().max(1) as f64;
        let most = if readings.len() < 3 {
            mean
        } else {
            5.0 * ardfds_driver::support::median(sizes().rev().take(12))
        };
        let rounding =
            (rounding.0.max(grain.0).max(lattice.step.0) / 2.0).max(value.0.abs() * f64::EPSILON);
        let (noise, length) =
            ((1.25 * mean.min(most)).max(rounding).max(1e-300), self.model.metric.length());
        let variance = self.x.0.len() as f64 * (noise / self.t.0).powi(2) / 2.0;
        calibration! { Calibration::default();
                    smoothing: self.t.0 * length,
                    curvature: self.curvature.0,
                    noise: noise,
                    noise_share: (variance / dot(&self.gradient.0, &self.gradient.0)).min(1.0),
                    step: length * length,
        }
    }
}

impl Auto {
    pub fn migrate(self) -> Option<Core> {
        let noisy =
            self.under_way.as_ref().filter(|(values, turns)| values.random && turns.vouched);
        let running = noisy.and_then(|(_, turns)| turns.descent.as_ref()?.candidate());
        let point = running
            .filter(|x| max_abs(x).is_finite())
            .unwrap_or_else(|| self.judge.anchor.0.clone());
        let (report, (base, ways)) = (self.report(), self.place());
        Some(Core {
            width: self.width,
            norm: self.norm,
            seeds: self.seeds,
            scale: self.frame.scale.map(|scale| scale.0),
            fold: self
                .frame
                .fold
                .map(|[lower, upper, margins]| [lower.0, upper.0, margins.0, Vec::new()]),
            point,
            sizes: self.radius.each.0,
            archive: Vec::new(),
            report,
            restarts: None,
            round: (!self.queries.is_empty()).then_some(Round {
                base: base.0,
                ways,
                queries: self.queries,
            }),
        })
    }

    fn report(&self) -> Option<Report> {
        let gained = self.inherited.as_ref().is_some_and(|old| old.gained);
        let Some((Findings { unit: Number(unit), random }, turns)) = &self.under_way else {
            return self.inherited.as_ref().map(|old| Report {
                level: old.level.0,
                calibration: old.calibration,
                gained,
                doubted: true,
                ..Report::default()
            });
        };
        let found = match (&turns.descent, &turns.sweep) {
            (Some(descent), _) if turns.descent_values >= turns.sweep_values => {
                descent.calibration()
            }
            (_, Some(sweep)) => sweep.calibration(),
            (descent, None) => descent.as_ref().map(Descent::calibration).unwrap_or_default(),
        };
        let calibration = calibration! { found;
            curvature: found.curvature * unit,
            noise: found.noise * unit,
            step: found.step / unit,
            deterministic: !random,
            retreats: turns.retreats,
            radius: Norm::TWO.of(&self.radius.each.0) / (self.radius.each.0.len() as f64).sqrt(),
        };
        let counts = [("descent", turns.descent_values), ("sweep", turns.sweep_values)];
        let shown = matches!(
            (&self.judge.standing, random),
            (Standing::Sampled, _) | (Standing::Exact, false)
        );
        Some(Report {
            level: self.judge.value.0 * unit,
            calibration: calibration.counting(counts),
            gained: gained || shown,
            doubted: true,
            ..Report::default()
        })
    }

    /// Where the open round's queries lie.
    fn place(&self) -> (Numbers, Ways) {
        let Judge { anchor, candidate, asking_anchor, .. } = &self.judge;
        let Some((_, turns)) = &self.under_way else {
            let old = self.inherited.as_ref().and_then(|old| old.base.as_ref());
            return (old.unwrap_or(anchor).clone(), Ways::Signs);
        };
        let columns = |map: &Map| Ways::Columns(map.entries.0.clone());
        let line = |way: &Numbers| Ways::Rows(vec![way.0.clone()]);
        let (base, ways) = match (&turns.stage, &turns.descent, &turns.sweep) {
            _ if turns.review.is_some() => {
                (if *asking_anchor { anchor } else { candidate }, Ways::Signs)
            }
            (Stage::Scan(Scan { axes }, _), ..) => {
                (anchor, axes.as_ref().map_or(Ways::Signs, columns))
            }
            (Stage::Check(check), ..) if check.slant.0.is_empty() => {
                (anchor, columns(&check.radii))
            }
            (Stage::Check(check), ..) => (anchor, line(&check.slant)),
            (Stage::Run(Engine::Sweep), _, Some(sweep)) => match sweep.phase {
                Phase::Line => (&sweep.x, line(&sweep.way)),
                _ => (&sweep.x, columns(&sweep.model.metric)),
            },
            (_, Some(Descent { chart, path, .. }), _) => {
                let mapped = |chart: &Chart| Ways::Mapped {
                    origin: chart.origin.0.clone(),
                    metric: chart.metric.entries.0.clone(),
                };
                (&path.x, chart.as_ref().map_or(Ways::Signs, mapped))
            }
            _ => (anchor, Ways::Signs),
        };
        (base.clone(), ways)
    }
}
