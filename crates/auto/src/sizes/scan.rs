//! Correcting the sizes by values.

use ardfds_driver::support::{Mean, median};
use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::{Directions, Metric};

use super::Sizes;
use super::line::{ALIKE, Aim, Line, larger};
use crate::context::{Context, View};
use crate::evidence::Poll;

/// The probes on a line, in sizes. They differ, so that neither a mirror nor a wave makes them alike.
const PROBES: [f64; 2] = [0.47, -0.41];
/// Beyond the guess they differ more, or in noise both could land on a wave's next period unseen.
const FAR_PROBES: [f64; 2] = [0.47, -0.205];
/// A change of this many times the noise is visible.
const VISIBLE: f64 = 3.0;
/// Without bounds a line is tried out to so many sizes: where values are exact, and under noise, which
/// hides far more than rounding does.
const FURTHEST: (f64, f64) = (1e22, 4096.0);
/// A wary run's goal is at least this share of a usual change.
const LEAST_GOAL: f64 = 1.0 / 16.0;
const MOST_PASSES: u32 = 10;

/// Finds along each line the distance at which the value changes visibly, about as much as along the
/// others, and less than it can. Where values show nothing better, the guess stands.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Scan {
    centre: Vec<f64>,
    /// The guessed sizes, if the lines are the axes.
    axes: Option<Metric>,
    /// A probe's offset for each unit of `PROBES` and of the factor.
    offset: f64,
    lines: Vec<Line>,
    poll: Poll,
    passes: u32,
    reference: Reference,
    aim: Aim,
    sides: usize,
    /// How often the centre is asked again in this pass.
    repeats: usize,
}

/// A sample, the value under it at a scan's centre, and the noise that sharing it does not cancel.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Reference {
    pub sample: u64,
    pub level: f64,
    pub noise: f64,
}

/// What a scan found.
pub struct Scanned {
    pub sizes: Sizes,
    /// The coordinates that changed nothing, however far they were tried, if the lines were the axes.
    pub idle: Option<Vec<usize>>,
}

impl Scan {
    /// A scan of `each` axis, or else of three directions, around the anchor.
    pub fn new(each: bool, mut reference: Reference, context: &mut View) -> Self {
        let dim = context.dim();
        let noisy = !context.values.are_exact();
        let open = if noisy { FURTHEST.1 } else { FURTHEST.0 };
        let room =
            |(i, [lower, upper]): (usize, [f64; 2])| match (upper - lower) / context.sizes.of(i) {
                f64::INFINITY => open,
                widths => (widths / 2.0).max(1.0),
            };
        let rooms = context.frame.bounds().take(dim).enumerate().map(room);
        let line = |(direction, most)| Line::new(direction, most);
        let (axes, offset, lines) = if each {
            (Some(context.sizes.metric(dim)), 1.0, (0..).zip(rooms).map(line).collect())
        } else {
            let (most, offset) =
                (rooms.fold(open, f64::min), context.sizes.typical() * (dim as f64).sqrt());
            (None, offset, (0..3).map(|_| line((context.seeds().draw(), most))).collect())
        };
        let few = context.budget.counted.is_some_and(|left| context.are_few(left));
        let aim = Aim { noisy, wary: noisy || (each && few), ..Aim::default() };
        reference.noise = reference.noise.max(reference.level.abs() * f64::EPSILON);
        let (poll, passes) = (Poll::default(), 0);
        // Both sides must leave as many values again to move by.
        let sides = if context.budget.left < 4 * dim as u64 + 8 { 1 } else { 2 };
        let mut scan = Self {
            centre: context.anchor().to_vec(),
            axes,
            offset,
            lines,
            poll,
            passes,
            reference,
            aim,
            sides,
            repeats: 0,
        };
        scan.open();
        scan
    }

    fn open(&mut self) {
        let open = self
            .lines
            .iter()
            .filter(|line| !line.settled)
            .map(|line| (line.direction, line.factor));
        let (offset, sample, sides, noisy) =
            (self.offset, self.reference.sample, self.sides, self.aim.noisy);
        let probes = open.flat_map(|(direction, factor)| {
            let probes = if noisy && factor > 1.0 { FAR_PROBES } else { PROBES };
            probes
                .map(|side| Query::new(direction, side * factor * offset, sample))
                .into_iter()
                .take(sides)
        });
        let repeats =
            (1..=self.repeats as u64).map(|i| Query::new(0, 0.0, (sample + i) % (1 << 31)));
        self.poll.open(repeats.chain(probes), false);
    }

    /// Whether this pass asks for the centre again.
    pub fn repeats(&self) -> bool {
        self.repeats > 0
    }

    /// Lists the next round's queries.
    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.poll.ask(most, queries);
    }

    /// Says where they lie.
    pub fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        let along = self.axes.as_ref().map_or(Along::Law(&Directions::Signs), Along::Columns);
        Batch::along(&self.centre, along, queries)
    }

    /// Takes a round's values. The last gives what it found.
    pub fn tell(&mut self, read: &[f64], context: &mut View) -> Option<Scanned> {
        if !self.poll.tell(read, self.reference.noise, context.values_mut()) {
            return None;
        }
        let repeats = || self.poll.values().take(self.repeats).filter(|value| !value.is_nan());
        if repeats().any(|value| value != self.reference.level) {
            repeats().for_each(|value| context.values_mut().repeated(self.reference.level, value));
            let all: Mean = repeats().chain([self.reference.level]).collect();
            let noise = all.standard_error().unwrap_or(0.0) * (all.count() as f64).sqrt();
            let reference = Reference { level: all.value()?, noise, ..self.reference };
            let again = Self::new(self.axes.is_some(), reference, context);
            *self = Self { centre: std::mem::take(&mut self.centre), ..again };
            return None;
        }
        self.measure(context);
        // Counts and scores repeat by chance, and their jumps would pass for changes.
        let doubtful =
            self.passes == 0 && context.values.are_exact() && context.values.grain() > 0.0;
        self.repeats = if doubtful {
            (context.budget.left / 12).min(8).max(context.budget.left / 50).min(40) as usize
        } else {
            0
        };
        context.values_mut().confirm(self.aim.goal);
        self.passes += 1;
        let asks = self.repeats > 0 || self.lines.iter().any(|line| !line.settled);
        // A scan may take a third of the values.
        if asks && self.passes < MOST_PASSES && context.budget.left > 2 * context.budget.used {
            self.open();
            return None;
        }
        let factors = self.lines.iter().map(|line| line.found(self.aim));
        let size = |(i, factor): (usize, f64)| context.sizes.times(i, factor);
        let sizes = Sizes::new(match self.axes {
            Some(_) => factors.enumerate().map(size).collect(),
            None => std::iter::repeat_n(median(factors), context.sizes.list().len())
                .enumerate()
                .map(size)
                .collect(),
        });
        let idle = (0..self.lines.len()).filter(|&i| self.lines[i].is_idle());
        Some(Scanned { sizes, idle: self.axes.is_some().then(|| idle.collect()) })
    }

    /// Gives each open line its change. The first that are visible set the goal.
    fn measure(&mut self, context: &Context) {
        let changes: Vec<f64> = self
            .poll
            .values()
            .skip(self.repeats)
            .map(|value| value - self.reference.level)
            .collect();
        let (lines, aim) = (changes.chunks(self.sides), &mut self.aim);
        // One win, or one more in a count, may be chance.
        let floor = VISIBLE * self.reference.noise.max(context.values.grain());
        if aim.goal <= std::mem::replace(&mut aim.floor, floor) {
            let visible = lines
                .clone()
                .map(larger)
                .filter(|&change| change.is_finite() && change > aim.floor);
            let usual = -median(visible.map(|change| -change));
            // A wary run has no call for changes far larger than can be gained.
            // The usual gain counts, since the largest may come from another basin.
            let gain = median(changes.iter().map(|change| -change).filter(|&gain| gain > 0.0));
            let enough =
                (2.0 * gain).max(VISIBLE * context.scatter().deviation).max(LEAST_GOAL * usual);
            aim.goal = if aim.wary { usual.min(enough) } else { usual }.max(aim.floor);
            aim.mixed = !aim.noisy && lines.clone().any(|sides| larger(sides) > ALIKE.1 * aim.goal);
        }
        for (line, sides) in self.lines.iter_mut().filter(|line| !line.settled).zip(lines) {
            line.tell(sides, *aim);
        }
    }
}
