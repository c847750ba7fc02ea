//! The models' best point within a box about their origin, by sequential quadratic programs.
//!
//! Known constraints are taken as they are. Where the modelled ones cannot all be met, the worst is made least.

use ardfds_geometry::dense::{Cholesky, Eigen, Matrix};
use ardfds_geometry::kernels::{axpy, dot, max_abs};

use super::quadratics::Quadratics;
use crate::chart::Chart;
use crate::program::{self, Row};

/// A violation costs this many times as much as a like change of the value.
const PENALTY: f64 = 100.0;
/// The most programs, and the share of the step so far below which a further move ends them.
const PROGRAMS: (usize, f64) = (10, 1e-3);
/// The least curvature: beside the largest, and beside the slope.
const LEAST: (f64, f64) = (1e-8, 1e-9);

pub struct Step {
    pub point: Vec<f64>,
    /// Each output's multiplier, which for the value is 1.
    pub prices: Vec<f64>,
    /// The largest coordinate of its z.
    pub length: f64,
    merit: f64,
}

pub struct Subproblem<'a> {
    pub chart: &'a Chart,
    pub models: &'a Quadratics,
    /// What is added to each model.
    pub shifts: &'a [f64],
    /// The box's half width in z.
    pub reach: f64,
    /// A curvature that is added to the value's, and keeps the step short where the models know little.
    pub damping: f64,
    pub holds_integers: bool,
}

impl Subproblem<'_> {
    pub fn solve(&self) -> Step {
        let (chart, models) = (self.chart, self.models);
        let can_move = |&j: &usize| {
            chart.axes[j].spacing(models.origin[j]) <= 2.0 * self.reach * models.scale[j]
        };
        let integers = chart.integers().filter(can_move).filter(|_| !self.holds_integers);
        let integers: Vec<usize> = integers.collect();
        let mut best = self.descend(models.origin.clone(), &[]);
        if integers.is_empty() {
            return best;
        }
        // Rounding may break a constraint that a neighbour would meet.
        let keep = |step: Step, best: &mut Step| {
            (step.merit < best.merit - 1e-9).then(|| *best = step).is_some()
        };
        keep(self.descend(models.origin.clone(), &integers), &mut best);
        for _ in 0..PROGRAMS.0 {
            let (from, mut moved) = (best.point.clone(), false);
            for (j, count) in integers.iter().flat_map(|&j| [(j, 1.0), (j, -1.0)]) {
                let mut point = from.clone();
                point[j] = chart.axes[j].stepped(from[j], count);
                let spacing = chart.axes[j].spacing(point[j]);
                let is_near = (point[j] - models.origin[j]).abs()
                    <= spacing.max(self.reach * models.scale[j]) + spacing / 2.0;
                if let Some(point) = chart.allowed(point, &models.scale).filter(|_| is_near) {
                    moved |= keep(self.descend(point, &[]), &mut best);
                }
            }
            if !moved {
                break;
            }
        }
        best
    }

    /// The programs from an allowed `point`. Only the first may move the `free` integers.
    fn descend(&self, mut point: Vec<f64>, mut free: &[usize]) -> Step {
        let (Self { chart, models, .. }, dim) = (self, point.len());
        let range = |range: f64| if range > 0.0 { range } else { 1.0 };
        let ranges: Vec<f64> = models.each.iter().map(|model| range(model.range())).collect();
        let damping = self.damping / ranges[0];
        // Each output in the unit of its range, as a value and a gradient.
        let read = |z: &[f64]| -> Vec<(f64, Vec<f64>)> {
            let each = models.each.iter().zip(self.shifts).zip(&ranges).enumerate();
            each.map(|(i, ((model, shift), range))| {
                let (value, slope) = model.at(z);
                let mut slope: Vec<f64> = slope.iter().map(|slope| slope / range).collect();
                if i > 0 {
                    return ((value + shift) / range, slope);
                }
                axpy(&mut slope, damping, z);
                ((value - model.level) / range + damping * dot(z, z) / 2.0, slope)
            })
            .collect()
        };
        let merit = |outputs: &[(f64, Vec<f64>)]| {
            outputs[0].0 + PENALTY * outputs[1..].iter().fold(0f64, |most, each| most.max(each.0))
        };
        let (mut z, mut prices) = (models.locate(&point), vec![0.0; ranges.len()]);
        prices[0] = 1.0;
        let (mut outputs, mut walls) = (read(&z), chart.rows(&point, &models.scale));
        let mut best = Step {
            point: point.clone(),
            prices: prices.clone(),
            length: max_abs(&z),
            merit: merit(&outputs),
        };
        let (mut limit, mut known_bend) = (2.0 * self.reach, None);
        let is_curved = chart.region.as_ref().is_some_and(|region| !region.is_linear());
        for pass in 0..PROGRAMS.0 {
            let mut curvature = known_bend.clone().unwrap_or_else(|| Matrix::zeros(dim, dim));
            for ((model, price), range) in
                models.each.iter().zip(&prices).zip(&ranges).filter(|each| *each.0.1 > 0.0)
            {
                (0..dim).for_each(|i| axpy(&mut curvature[i], price / range, &model.curvature[i]));
            }
            let room = |j: usize| match &chart.axes[j] {
                axis if axis.kind.is_integer() && !free.contains(&j) => [0.0; 2],
                axis => {
                    let sides =
                        [axis.lower, axis.upper].map(|side| (side - point[j]) / models.scale[j]);
                    [
                        sides[0].max(-self.reach - z[j]).max(-limit).min(0.0),
                        sides[1].min(self.reach - z[j]).min(limit).max(0.0),
                    ]
                }
            };
            let room: Vec<[f64; 2]> = (0..dim).map(room).collect();
            let Some(found) = program_for(curvature, damping, &outputs, room, &walls) else {
                break;
            };
            let (own, known) = found.prices.split_at(outputs.len() - 1);
            prices[1..].copy_from_slice(own);
            let way: Vec<f64> =
                found.step.iter().zip(&models.scale).map(|(s, scale)| s * scale).collect();
            // A little beyond, so that a bound is met exactly.
            point = chart.moved(&point, 1.0 + 1e-12, &way, &models.scale);
            let mut moved = std::mem::replace(&mut z, models.locate(&point));
            moved.iter_mut().zip(&z).for_each(|(old, new)| *old = new - *old);
            outputs = read(&z);
            if pass == 0 || merit(&outputs) < best.merit {
                best.prices.clone_from(&prices);
            }
            if merit(&outputs) < best.merit {
                (best.point, best.length, best.merit) =
                    (point.clone(), max_abs(&z), merit(&outputs));
            } else if pass > 0 {
                limit = max_abs(&found.step[..dim]) / 2.0;
            }
            if max_abs(&moved) <= PROGRAMS.1 * max_abs(&z) && free.is_empty() {
                break;
            }
            let before = std::mem::replace(&mut walls, chart.rows(&point, &models.scale));
            if is_curved {
                let mut turn = vec![0.0; dim];
                for ((old, new), &price) in before.iter().zip(&walls).zip(known) {
                    axpy(&mut turn, price, &new.normal);
                    axpy(&mut turn, -price, &old.normal);
                }
                learn(&mut known_bend, &moved, turn);
            }
            free = &[];
        }
        best.prices.iter_mut().zip(&ranges).for_each(|(price, range)| *price *= ranges[0] / range);
        best
    }
}

/// The value, plus each violation at its weight.
pub fn merit(outputs: &[f64], weights: &[f64]) -> f64 {
    let costs = outputs.iter().zip(weights).skip(1).map(|(level, weight)| weight * level.max(0.0));
    outputs[0] + costs.sum::<f64>()
}

/// The program about a point with these `outputs`. Its last coordinate is the worst violation.
fn program_for(
    curvature: Matrix,
    damping: f64,
    outputs: &[(f64, Vec<f64>)],
    mut room: Vec<[f64; 2]>,
    walls: &[Row],
) -> Option<program::Solution> {
    let and = |entries: &[f64], last: f64| [entries, &[last]].concat();
    let modelled = outputs[1..]
        .iter()
        .map(|(level, slope)| Row { normal: and(slope, -1.0), sides: [f64::NEG_INFINITY, -level] });
    let known = walls.iter().map(|wall| Row { normal: and(&wall.normal, 0.0), sides: wall.sides });
    room.push([0.0, f64::INFINITY]);
    let rows: Vec<Row> = modelled.chain(known).collect();
    program::solve(&convex(curvature, damping)?, &and(&outputs[0].1, PENALTY), &room, &rows)
}

/// The factor of the `curvature` without its negative part, and with one more coordinate.
fn convex(curvature: Matrix, damping: f64) -> Option<Cholesky> {
    let (dim, least) = (curvature.rows(), (LEAST.0 * curvature.max_abs()).max(LEAST.1));
    let factor = |curvature: &Matrix| {
        let entry = |i: usize, j: usize| if j < dim { curvature[i][j] } else { f64::from(i == j) };
        program::factor(dim + 1, least + damping, entry)
    };
    factor(&curvature).or_else(|| {
        let Eigen { values, vectors } = Eigen::new(&curvature)?;
        let kept = |k: usize| values[k].max(-0.01 * values[k]);
        factor(&Matrix::from_fn(dim, dim, |i, k| vectors[k][i] * kept(k)).product(&vectors))
    })
}

/// Takes the `turn` of the known constraints' priced gradient over a `step` into their curvature: at first
/// as a round bowl, and then by a symmetric update of rank one.
fn learn(curvature: &mut Option<Matrix>, step: &[f64], mut turn: Vec<f64>) {
    let round = dot(&turn, step) / dot(step, step).max(1e-300);
    let curvature = curvature.get_or_insert_with(|| Matrix::diagonal(&vec![round; step.len()]));
    axpy(&mut turn, -1.0, &curvature.combine(step));
    let along = dot(&turn, step);
    if along * along > 1e-4 * dot(&turn, &turn) * dot(step, step) {
        (0..step.len()).for_each(|i| axpy(&mut curvature[i], turn[i] / along, &turn));
    }
}
