//! Format version 2. Once it is released, no name or type here may change.
//!
//! Each field means what its namesake in the working part does.

use ardfds_prox::Mirror;
use serde::{Deserialize, Serialize};

use super::number::Number;
use crate::{Calibration, Direction, Norm, Query, Seeds, Setup};

type Numbers = Vec<Number>;

/// Defines each struct with public fields, and makes every item serialisable.
macro_rules! layout {
    ($(struct $name:ident { $($($field:ident),+: $type:ty;)* })* $(enum $choice:ident $variants:tt)*) => {
        $(#[derive(Serialize, Deserialize)] pub struct $name { $($(pub $field: $type,)+)* })*
        $(#[derive(Serialize, Deserialize)] pub enum $choice $variants)*
    };
}

/// A query's direction, offset and sample, the values seen, and the failures. It has no names, since
/// a sweep holds two for each dimension.
#[derive(Serialize, Deserialize)]
pub struct Reading(pub u64, pub Number, pub u64, pub [Number; 3], pub u8);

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
        read: Numbers;
        inherited: Option<Inherited>;
    }
    struct Inherited { level: Number; calibration: Calibration; gained: bool; base: Option<Numbers>; }
    struct Frame { scale: Option<Numbers>; fold: Option<[Numbers; 3]>; }
    struct Radius { each: Numbers; knowledge: Knowledge; }
    struct Metric { dim: usize; entries: Numbers; }
    struct Poll { readings: Vec<Reading>; waiting: Vec<usize>; confirming: bool; }
    struct Findings {
        first, usual, unit, grain: Number;
        changed, random, outliers, discrete, shared: bool;
        failed_again, recovered: u64;
    }
    struct Judge {
        start, anchor, candidate: Numbers;
        value, gained, against: Number;
        standing: Standing;
        trusting, asking_anchor: bool;
        polls: [Poll; 2];
    }
    struct Turns {
        stage: Stage;
        review: Option<Review>;
        descent: Option<Descent>;
        sweep: Option<Sweep>;
        used, reviewed, began, ends, left, descent_values, sweep_values, retreats: u64;
        racing, stalled, moved, vouched: bool;
        gained, patience: Number;
        oversights: u32;
    }

    struct Scan {
        axes: Option<Metric>;
        offset, noise, goal, found: Number;
        lines: Vec<Probe>;
        poll: Poll;
        samples: Vec<u64>;
        passes: u32;
        levels: Numbers;
    }
    struct Probe { direction: u64; factor, change: Number; bracket: [Option<Number>; 2]; venturing, settled: bool; }
    struct Check {
        radii: Metric;
        slant: Numbers;
        done: usize;
        poll: Poll;
        level, noise: Number;
        flat: bool;
    }

    struct Descent {
        chart: Option<Chart>;
        path: Path;
        gauge: Gauge;
        pace: Pace;
        radius, first_radius, cost: Number;
        poll: Poll;
        span: Option<Number>;
        slopes: Vec<(u64, Number)>;
        age, passed, reviewed, next_survey, survey_gap: u64;
        next_trial: Option<u64>;
        sound: Sound;
        failures: u32;
    }
    struct Chart { origin: Numbers; metric: Metric; }
    struct Sound { energy, gap: Number; age: u64; }
    struct Path {
        x, buffer, average: Numbers;
        z: Mirror<Setup>;
        direction, moved: Direction;
        pending: Option<[Number; 3]>;
        averaged, walked: Number;
        began: Sample;
    }
    struct Sample { kept: Numbers; }
    struct Gauge {
        smoothing, surveys: Number;
        curvature, curvature_squared, slope_squared: Fading;
        noise: Noise;
        shares: (Fading, Fading);
    }
    struct Noise { variance, unshared: Fading; own, rounded: bool; }
    struct Pace { dim, step, caution, momentum, low, cap: Number; energy: Fading; noisy: Option<Number>; }
    struct Fading { mean, count: Number; }

    struct Sweep {
        x, gradient, newton, way: Numbers;
        model: Model;
        level: Level;
        phase: Phase;
        poll: Poll;
        line: Line;
        t, curvature, gain, doubt, reach: Number;
        changes: Vec<[Number; 2]>;
        sample, sweeps, failures, successes: u64;
        forward, misled: bool;
    }
    struct Model { metric: Metric; pairs: Vec<Pair>; last: Option<Pair>; }
    struct Pair { step, gradient: Numbers; }
    struct Level { value, rounding, grain: Number; readings: Vec<(Number, Number)>; lattice: Lattice; }
    struct Lattice { recent: Numbers; step: Number; }
    struct Line { slope, noise, tolerance: Number; tried: Vec<(Number, Number)>; rounds: u32; }

    enum Knowledge { Blind, Guessed, Overall, Each }
    enum Standing { Start(Number, Number), Likely, Exact, Sampled }
    enum Stage { Choose, Scan(Scan, Engine), Run(Engine), Check(Check) }
    enum Engine { Descent, Sweep }
    enum Review { Routine, Turn, Stalled, Last }
    enum Phase { Level, Columns(u32), Line }
}
