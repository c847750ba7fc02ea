//! Finding the radius from values.

use ardfds_estimators::{Along, Mean, Poll, median};
use ardfds_geometry::Metric;

use super::Context;
use super::radius::{Knowledge, Radius};
use crate::{Batch, Directions, Query};

/// The probes lie this share of the radius away.
const PROBE: f64 = 0.5;
/// How many values right at the point give its level and noise.
const AT_THE_POINT: usize = 6;
/// The directions that stand for all, where there are too few values to try each axis.
const FEW: usize = 3;
/// A change of this many times the noise is visible.
const VISIBLE: f64 = 5.0;
/// A line whose change is within these factors of the others' is in the same unit as they are.
const ALIKE: (f64, f64) = (1.0 / 300.0, 15.0);
/// The same where the guess had nothing to go on, and is given up sooner.
const ALIKE_BLIND: (f64, f64) = (1.0 / 30.0, 10.0);
/// Once units are known to differ, the changes are brought within this factor of each other.
const EVEN: f64 = 2.5;
/// A line that shows no change is tried this much further out.
const FURTHER: f64 = 32.0;
/// How often: without noise, and with it, where each look is dear and less likely to find anything.
const MOST_VENTURES: (i32, i32) = (4, 2);
/// Going further is justified by a change beyond any that a wave could give: this many times the
/// largest at the guess, and within these multiples of the goal.
const FOUND: (f64, f64, f64) = (3.0, 4.0, 40.0);
/// Where the noise sets the change aimed at, a radius grows this many times less than its probes.
const MODESTY: f64 = 8.0;
/// With so many values a dimension left, a line is tried under three shared samples, not one.
const AMPLE: u64 = 150;
const MOST_PASSES: u32 = 8;

/// The probes on one line through the point.
#[derive(Clone, Copy, Debug)]
struct Probe {
    direction: u64,
    /// The factor on the guessed radius, and the change of value there.
    factor: f64,
    change: f64,
    /// The last factors at which the change was far too small and far too large.
    bracket: [Option<f64>; 2],
    /// Whether it is further out than any change has justified.
    venturing: bool,
    settled: bool,
}

/// Finds along each line the distance at which the value changes as much as along the others, and
/// visibly. Where values show nothing better, the guess stands.
#[derive(Clone, Debug)]
pub(super) struct Scan {
    /// The guessed radii, if the lines are the axes.
    axes: Option<Metric>,
    /// A probe's offset at a factor of 1.
    offset: f64,
    lines: Vec<Probe>,
    poll: Poll,
    samples: Vec<u64>,
    passes: u32,
    /// The value at the point, its noise, and the change aimed at.
    levels: Vec<f64>,
    noise: f64,
    goal: f64,
    /// The multiple of the goal that justifies going further.
    found: f64,
}

stored!(struct Probe { direction, factor, change, bracket, venturing, settled });
stored!(struct Scan { axes, offset, lines, poll, samples, passes, levels, noise, goal, found });

/// What every line aims at in one pass.
#[derive(Clone, Copy, Debug)]
struct Aim {
    /// The change wanted, and the largest that may be noise.
    goal: f64,
    floor: f64,
    found: f64,
    /// Whether units are known to differ, and the ratios to the goal that are near enough.
    mixed: bool,
    near: (f64, f64),
    last: bool,
}

impl Scan {
    /// A scan of every axis, or else of a few directions, for which the radius must be common.
    pub fn new(dim: usize, each: bool, left: u64, context: &mut Context<'_>) -> Self {
        let line = |direction| Probe {
            direction,
            factor: 1.0,
            change: 0.0,
            bracket: [None; 2],
            venturing: false,
            settled: false,
        };
        let (axes, offset, lines) = if each {
            (Some(context.radius.metric(dim)), PROBE, (0..dim as u64).map(line).collect())
        } else {
            let offset = PROBE * context.radius.of(0) * (dim as f64).sqrt();
            (None, offset, (0..FEW).map(|_| line(context.seeds.draw())).collect())
        };
        let poll = Poll::default();
        let thorough = context.values.findings().shared && left >= AMPLE * dim as u64;
        let samples = (0..if thorough { 3 } else { 1 }).map(|_| context.seeds.sample()).collect();
        let mut scan = Self {
            axes,
            offset,
            lines,
            poll,
            samples,
            passes: 0,
            levels: Vec::new(),
            noise: 0.0,
            goal: 0.0,
            found: FOUND.1,
        };
        scan.open();
        scan
    }

    fn open(&mut self) {
        let (offset, samples) = (self.offset, &self.samples);
        // Not quite at the point, for noise that is drawn from the point itself.
        let near = (0..AT_THE_POINT).map(|i| Query::new(0, 1e-13 * offset * i as f64, samples[0]));
        let levels = near.chain(samples[1..].iter().map(|&sample| Query::new(0, 0.0, sample)));
        let probes = self.lines.iter().filter(|line| !line.settled).flat_map(|line| {
            let reach = offset * line.factor;
            samples.iter().flat_map(move |&sample| {
                [reach, -reach].map(|offset| Query::new(line.direction, offset, sample))
            })
        });
        self.poll.open(levels.filter(|_| self.passes == 0).chain(probes), false);
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.poll.ask(most, queries);
    }

    pub fn batch<'a>(&'a self, point: &'a [f64], queries: &'a [Query]) -> Batch<'a> {
        let along = self.axes.as_ref().map_or(Along::Law(&Directions::Signs), Along::Columns);
        Batch::along(point, along, queries)
    }

    /// Takes a round's values, and gives the radius once it is found.
    pub fn tell(&mut self, read: &[f64], context: &mut Context<'_>) -> Option<Radius> {
        if !self.poll.tell(read, self.noise, context.values) {
            return None;
        }
        self.measure();
        self.passes += 1;
        context.values.confirm(self.goal);
        let aim = self.aim(context.radius.knowledge());
        let noisy = aim.floor > 1e-6 * aim.goal.max(self.levels[0].abs());
        let furthest = FURTHER.powi(if noisy { MOST_VENTURES.1 } else { MOST_VENTURES.0 });
        for ((i, line), limit) in self.lines.iter_mut().enumerate().zip(context.frame.limits()) {
            line.adjust(aim, furthest.min(limit / context.radius.of(i) / FURTHER));
        }
        if self.lines.iter().any(|line| !line.settled) {
            self.open();
            return None;
        }
        let modesty = if aim.goal <= aim.floor { MODESTY } else { 1.0 };
        let factors =
            self.lines.iter().map(|line| line.factor.min((line.factor / modesty).max(1.0)));
        let radius =
            |(i, factor): (usize, f64)| (factor * context.radius.of(i)).clamp(1e-300, 1e300);
        Some(if self.axes.is_some() {
            Radius::new(factors.enumerate().map(radius).collect(), Knowledge::Each)
        } else {
            Radius::new(vec![radius((0, median(factors)))], Knowledge::Overall)
        })
    }

    fn aim(&self, knowledge: Knowledge) -> Aim {
        let alike = if knowledge == Knowledge::Blind { ALIKE_BLIND } else { ALIKE };
        let stands_out = |line: &Probe| {
            (line.factor < 1.0 && !line.venturing)
                || (self.goal > 0.0 && line.change > alike.1 * self.goal)
        };
        let mixed = self.axes.is_some() && self.lines.iter().any(stands_out);
        let near = if mixed { (1.0 / EVEN, EVEN) } else { alike };
        let last = self.passes == MOST_PASSES;
        Aim { goal: self.goal, floor: VISIBLE * self.noise, found: self.found, mixed, near, last }
    }

    /// Reads the poll: each line's change, and the first time the levels, the noise and the goal.
    fn measure(&mut self) {
        let mut values = self.poll.values();
        if self.passes == 0 {
            let near: Mean = values.by_ref().take(AT_THE_POINT).filter(|v| !v.is_nan()).collect();
            let level = near.value().unwrap_or(0.0);
            let noise = near.standard_error().unwrap_or(0.0) * (near.count() as f64).sqrt();
            self.noise = noise.max(level.abs() * f64::EPSILON);
            self.levels = vec![level];
            let shared =
                |other: f64| if (other - level).abs() > VISIBLE * noise { other } else { level };
            self.levels.extend(values.by_ref().take(self.samples.len() - 1).map(shared));
        }
        for line in self.lines.iter_mut().filter(|line| !line.settled) {
            let changes = self.levels.iter().map(|level| {
                let [up, down] =
                    [(); 2].map(|()| (values.next().unwrap_or(f64::NAN) - level).abs());
                // One side may fail, since the point may lie on an edge.
                up.max(down)
            });
            let changes: Mean = changes.filter(|change| !change.is_nan()).collect();
            line.change = changes.value().unwrap_or(f64::INFINITY);
        }
        if self.goal == 0.0 && self.lines.iter().any(|line| line.change.is_finite()) {
            let changes = self.lines.iter().map(|line| line.change).filter(|c| c.is_finite());
            let floor = VISIBLE * self.noise;
            let usual = median(changes.clone().filter(|&change| change > 0.0));
            let largest = changes.clone().fold(0.0, f64::max);
            let visible = median(changes.filter(|&change| change > floor));
            // Lines without effect may be the most, and must not set the scale for the others.
            let outvoted = usual <= floor && visible > ALIKE_BLIND.1 * floor;
            self.goal = if outvoted {
                visible.min(self.levels[0].abs().max(visible / ALIKE_BLIND.1))
            } else {
                usual.max(floor)
            };
            self.found = (FOUND.0 * largest / self.goal).max(FOUND.1).min(FOUND.2);
        }
    }
}

impl Probe {
    /// Moves the probes towards the change aimed at, up to the factor `furthest`.
    fn adjust(&mut self, aim: Aim, furthest: f64) {
        let Aim { goal, floor, found, mixed, near: (least, most), last } = aim;
        let ratio = self.change / goal;
        // A periodic or saturating line never gets this far, and keeps its guess.
        self.venturing &= !(self.change.is_finite() && ratio > found);
        let hidden = self.change <= floor;
        let (step, venture) = if self.settled && !(mixed && self.factor == 1.0 && ratio > most) {
            return;
        } else if self.change.is_infinite() {
            (if self.venturing { 1.0 } else { 0.125 }, false)
        } else if self.venturing || (self.factor == 1.0 && (hidden || ratio < least)) {
            let step = if hidden { FURTHER } else { (2.0 * found / ratio).min(FURTHER * FURTHER) };
            (if self.factor < furthest { step } else { 1.0 }, true)
        } else if ratio > most || (ratio > EVEN && self.factor != 1.0) {
            // As for a parabola, which never overshoots a line that is straight.
            (ratio.sqrt().recip(), false)
        } else {
            (1.0, false)
        };
        let step = self.within_bracket(step, ratio);
        self.venturing |= venture;
        self.settled = step == 1.0 || last;
        self.factor = if self.settled && self.venturing { 1.0 } else { self.factor * step };
    }

    /// Halves the bracket instead of taking a `step` that leaves it, as one on a line far steeper
    /// than a parabola would.
    fn within_bracket(&mut self, step: f64, ratio: f64) -> f64 {
        if (1.0 / EVEN..=EVEN).contains(&ratio) || !ratio.is_finite() {
            return step;
        }
        self.bracket[usize::from(ratio > 1.0)] = Some(self.factor);
        let [Some(near), Some(far)] = self.bracket else { return step };
        let inside = near < self.factor * step && self.factor * step < far;
        match (inside, far > 2.0 * near) {
            (true, _) => step,
            (false, true) => (near * far).sqrt() / self.factor,
            (false, false) => near / self.factor,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Surroundings, evaluate, noise};
    use super::*;

    /// The radii found about the origin, from a guess of 1.
    fn scan(each: bool, mut f: impl FnMut(&[f64]) -> f64) -> [f64; 3] {
        let mut around = Surroundings::new();
        let mut scan = Scan::new(3, each, 1000, &mut around.context());
        loop {
            let mut queries = Vec::new();
            scan.ask(4, &mut queries);
            let read = evaluate(scan.batch(&[0.0; 3], &queries), &mut f);
            if let Some(radius) = scan.tell(&read, &mut around.context()) {
                return std::array::from_fn(|i| radius.of(i));
            }
        }
    }

    #[test]
    fn each_axis_gets_its_own_unit() {
        let units = [1e4, 1.0, 1e-5];
        let radii = scan(true, |x| x.iter().zip(units).map(|(x, unit)| (x / unit).powi(2)).sum());
        assert!((0..3).all(|i| (0.1..10.0).contains(&(radii[i] / units[i]))), "{radii:?}");
    }

    #[test]
    fn the_guess_stands_on_an_axis_without_effect_and_on_waves_below_the_noise() {
        assert_eq!(scan(true, |x| x[0] * x[0] + x[1] * x[1]), [1.0; 3]);
        let mut noise = noise(1.0, 0);
        assert_eq!(scan(false, |x| 0.3 * x[0].cos() + noise()), [1.0; 3]);
    }

    #[test]
    fn a_wave_that_is_level_at_the_guess_is_not_taken_for_a_long_unit() {
        let wave = |x: f64| 4.0 * (4.0 * std::f64::consts::PI * x + 1e-3 * x * x).sin();
        assert_eq!(scan(true, |x| 1.0 + 0.2 * x[0] + 2.0 * x[1] + 0.5 * wave(x[2]))[2], 1.0);
    }

    #[test]
    fn neither_idle_axes_nor_a_steep_one_make_a_radius_collapse() {
        let mut noise = noise(1e-6, 0);
        assert_eq!(scan(true, |x| (x[0] - 1.0).powi(2) + noise()), [1.0; 3]);
        let [steep, ..] = scan(true, |x| (20.0 * x[0]).cosh() + x[1] * x[1] + x[2] * x[2]);
        assert!((0.03..0.3).contains(&steep), "{steep}");
    }

    #[test]
    fn the_radius_grows_until_a_change_clears_the_noise() {
        let mut noise = noise(1.0, 0);
        let [radius, ..] =
            scan(false, |x| x.iter().map(|x| (x / 100.0).powi(2)).sum::<f64>() + noise());
        assert!((10.0..300.0).contains(&radius), "{radius}");
    }
}
