//! The search under noise: rounds of a design, a fit and a step.
//!
//! The design is as wide as quadratics fit within the noise. The step keeps inside each constraint by the
//! error of its level, so that the point can be returned at any time.

mod design;

use std::collections::VecDeque;

use ardfds_driver::Stop;

use super::data::{Answer, Data};
use super::pins::{self, Pins};
use super::quadratics::Quadratics;
use super::step::{Step, Subproblem};
use crate::chart::uniform;
use crate::report::Level;
use crate::solver::{Asked, Budget, Task};

/// The design's standard deviation in sizes: at most at first, and at most ever.
const RADIUS: (f64, f64) = (0.15, 0.6);
/// How many of those a step may go.
const REACH: f64 = 1.5;
/// The search takes about so many rounds, of at most the second number of evaluations.
const ROUNDS: (usize, usize) = (14, 2000);
/// The share of the budget that pins the constraints' levels.
const PINNING: f64 = 0.2;
/// Rough outputs repeat, so the centre's points lie this share of the design apart.
const JITTER: f64 = 0.02;
/// So many of the last evaluations look for a point at which rough constraints hold as they are.
const WITNESSES: usize = 10;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Round {
    /// So many points at the centre, and then the design.
    Design(usize),
    Pins,
    Witness,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Noisy {
    pub centre: Vec<f64>,
    pub levels: Vec<Level>,
    radius: f64,
    round: Round,
    /// The last fit, and the damping of its steps.
    pub(super) models: Quadratics,
    damping: f64,
    /// Each recent round's repeats, less their mean, and how far the last step went in z.
    scatter: VecDeque<Vec<Vec<f64>>>,
    stride: f64,
    /// The last centre that gave values.
    sound: Vec<f64>,
    /// The outputs' means there, and what a violation of each cost.
    before: Option<(Vec<f64>, Vec<f64>)>,
    /// For how many rounds the models have seen no feasible point within reach.
    lost: u32,
    pins: Pins,
    has_witness: bool,
    /// The least priced level so far, and the evaluations until then.
    record: f64,
    pub gained_at: usize,
}

impl Noisy {
    pub fn new(centre: Vec<f64>, radius: f64, levels: Vec<Level>) -> Self {
        Self {
            sound: centre.clone(),
            before: None,
            centre,
            levels,
            radius: radius.min(RADIUS.0),
            round: Round::Design(0),
            models: Quadratics::default(),
            damping: 0.0,
            scatter: VecDeque::new(),
            stride: 1.0,
            lost: 0,
            pins: Pins::default(),
            has_witness: false,
            record: f64::MAX,
            gained_at: 0,
        }
    }

    fn scale(&self, task: &Task) -> Vec<f64> {
        let sizes =
            task.chart.sizes(&self.centre).into_iter().zip(&task.chart.axes).zip(&self.centre);
        sizes.map(|((size, axis), &u)| (self.radius * size).max(0.7 * axis.spacing(u))).collect()
    }

    /// A pair of points on opposite sides of the centre, at this `share` of the design.
    fn pair(&self, share: f64, task: &mut Task) -> [Vec<f64>; 2] {
        let scale = self.scale(task);
        let way: Vec<f64> =
            scale.iter().map(|scale| 3f64.sqrt() * scale * uniform(&mut task.seeds)).collect();
        [share, -share].map(|share| task.chart.moved(&self.centre, share, &way, &scale))
    }

    fn repeat(&self, data: &Data, task: &mut Task) -> Vec<f64> {
        if data.random { self.centre.clone() } else { self.pair(JITTER, task)[0].clone() }
    }

    pub fn round(&mut self, budget: Budget, data: &Data, task: &mut Task) -> Vec<Asked> {
        let (Budget { allowance, left, rounds }, dim) = (budget, self.centre.len());
        let (total, least) = (data.used + left, 2 * dim + 4);
        let can_pin = data.constraints() > 0 && !self.models.each.is_empty();
        let pinning = if data.constraints() > 0 { (PINNING * total as f64) as usize } else { 0 };
        // Once the pins have begun, only a far larger budget is worth a new search.
        let ends = left < if self.pins.is_empty() { pinning + least / 2 } else { 2 * pinning };
        let spared = if data.random { 0 } else { WITNESSES.min(pinning / 4) };
        let whole = |count: usize, most: usize| {
            count.clamp(1, ROUNDS.1).next_multiple_of(task.at_once()).min(most)
        };
        let mut points = Vec::new();
        if can_pin && allowance <= spared {
            self.round = Round::Witness;
            let count = if self.has_witness { 0 } else { whole(1, allowance) };
            points.extend((0..count).map(|_| self.pair(1e-6, task)[0].clone()));
        } else if can_pin && (ends || rounds <= 3) {
            let wanted = self.pins.count().max(pinning.min(data.used / 2) / 8).min(left);
            let count = whole(wanted, allowance - spared);
            (self.round, self.has_witness) = (Round::Pins, false);
            points.extend((0..count).map(|_| self.repeat(data, task)));
        } else {
            let usual = (3 * data.used / 10).min((total - pinning) / ROUNDS.0).max(least);
            let rest = left.saturating_sub(pinning).max(least / 2);
            let count = whole(if rest < usual + least { rest } else { usual }, allowance);
            let pairs = count.saturating_sub((count / 8).max(4)) / 2;
            (self.round, self.has_witness) = (Round::Design(count - 2 * pairs), false);
            let repeats: Vec<_> = (2 * pairs..count)
                .map(|_| (self.repeat(data, task), task.seeds.sample()))
                .collect();
            // A pair shares its sample, whose noise then leaves the slopes alone.
            let design = (0..pairs).flat_map(|_| {
                let sample = task.seeds.sample();
                self.pair(1.0, task).map(|point| (point, sample))
            });
            return repeats.into_iter().chain(design).collect();
        }
        points.into_iter().map(|point| (point, task.seeds.sample())).collect()
    }

    pub fn propose(&mut self, data: &Data, task: &mut Task) -> Option<Vec<f64>> {
        match self.round {
            Round::Design(_) => Some(self.pair(1.0, task)[0].clone()),
            Round::Pins => Some(self.repeat(data, task)),
            Round::Witness => None,
        }
    }

    pub fn receive(&mut self, point: &[f64], outputs: &[f64]) {
        if let Round::Pins = self.round {
            self.pins.add(&self.models, &self.centre, point, outputs);
        }
    }

    pub fn tell(&mut self, answers: &[Answer<'_>], data: &Data, task: &Task) -> Option<Stop> {
        let sound =
            || answers.iter().filter_map(|(point, outputs)| Some((*point, outputs.as_deref()?)));
        match self.round {
            Round::Design(repeats) => return self.take_design(answers, repeats, data, task),
            Round::Pins if sound().next().is_none() => self.retreat(task),
            Round::Pins => {
                sound().for_each(|(point, outputs)| self.receive(point, outputs));
                self.sound.clone_from(&self.centre);
                // The margin depends on how far the point moves from the pins.
                for _ in 0..3 {
                    self.pins.read(&self.models, &self.centre, &mut self.levels);
                    let here = self.models.values(&self.centre);
                    let offsets: Vec<f64> = self
                        .levels
                        .iter()
                        .zip(here)
                        .map(|(level, model)| level.value - model)
                        .collect();
                    self.centre = self.step(&offsets, REACH + 0.5, task).point;
                }
                self.pins.read(&self.models, &self.centre, &mut self.levels);
            }
            Round::Witness => {
                if let Some((point, _)) = sound().find(|each| each.1[1..].iter().all(|&g| g <= 0.0))
                {
                    (self.centre, self.has_witness) = (point.into(), true);
                }
            }
        }
        None
    }

    fn retreat(&mut self, task: &Task) {
        let back: Vec<f64> =
            self.sound.iter().zip(&self.centre).map(|(sound, u)| sound - u).collect();
        self.centre = task.chart.moved(&self.centre, 1.0, &back, &self.scale(task));
        self.radius /= 2.0;
    }

    /// The models' best point with these `offsets` on their levels, and a margin for the levels' errors.
    fn step(&self, offsets: &[f64], reach: f64, task: &Task) -> Step {
        let binding = self.levels[1..]
            .iter()
            .filter(|level| level.error > 0.0 && level.value > -level.near.max(6.0 * level.error));
        let margin = pins::margin(binding.count());
        let shift = |((offset, level), model): ((&f64, &Level), &super::quadratics::Quadratic)| {
            offset + margin * level.error + 1e-9 * model.range()
        };
        let shifts: Vec<f64> =
            offsets.iter().zip(&self.levels).zip(&self.models.each).map(shift).collect();
        let (chart, models, damping) = (&task.chart, &self.models, self.damping);
        Subproblem { chart, models, shifts: &shifts, reach, damping, holds_integers: false }.solve()
    }
}
