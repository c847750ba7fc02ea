//! CMA-ES with negative weights. It needs ranks alone, so kinks, steps and failures do not mislead it.
//!
//! Equations are those of Hansen, "The CMA Evolution Strategy: A Tutorial" (arXiv 1604.00772).

mod late;
mod rates;
mod shape;

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{axpy, dot, fill_normal};

use crate::context::{Context, View};
use crate::engines::{Engine, Late, Offer, Readings, Status, Verdict};
use crate::evidence::Poll;
use rates::Rates;
use shape::Shape;

/// A generation's draws take at most about this many numbers.
const MOST_NUMBERS: usize = 1 << 23;
/// The first standard deviations, in sizes.
const SIGMA: f64 = 0.4;
/// An integer's standard deviation is at least this share of a step.
const INTEGER_MARGIN: f64 = 0.25;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Population {
    mean: Vec<f64>,
    shape: Shape,
    rates: Rates,
    /// The evolution paths of the step size and of the covariance, in the shape's coordinates.
    paths: [Vec<f64>; 2],
    /// The generation's normal draws, and the moves that the shape makes of them.
    draws: Matrix,
    moves: Matrix,
    poll: Poll,
    /// The last generation's median value, and that when the turn began.
    level: f64,
    began: f64,
    /// The least median, and the generations since.
    record: f64,
    idle: usize,
    /// Whether its last review showed a gain.
    gained: bool,
    /// By trials: how many of the moves have been offered, and each point, value and sample that is back.
    offered: usize,
    arrived: Vec<(Vec<f64>, f64, u64)>,
}

impl Engine for Population {
    fn turn(context: &Context) -> Option<u64> {
        let (dim, size) = (context.dim(), Self::size(context, 0));
        // Under noise it gains on the others only once it has learnt its covariance.
        let each = 40 + if context.values.are_exact() { 0 } else { 2 * dim.min(shape::DENSE) };
        (dim * size <= MOST_NUMBERS / 2)
            .then_some((each * dim + (10 * size).max(80 * context.policy.width)) as u64)
    }

    fn start(context: &mut View) -> Option<Self> {
        Some(Self::sized(Self::size(context, 0), context))
    }

    /// It keeps its own way whatever the others have found. After a stall it starts again, twice as large.
    /// Under noise it follows the anchor, and keeps its shape only if that has shown a gain.
    fn resume(&mut self, overtaken: bool, context: &mut View) -> bool {
        let follows = overtaken && !context.values.are_exact();
        if self.has_stalled() {
            *self = Self::sized(Self::size(context, 2 * self.rates.size()), context);
        } else if follows && !self.gained {
            *self = Self::sized(self.rates.size(), context);
        } else if follows {
            self.mean.copy_from_slice(context.anchor());
            self.draw(context);
        }
        self.began = self.level;
        true
    }

    fn ask(&mut self, context: &mut View, queries: &mut Vec<Query>) {
        self.poll.ask(context.round(), queries);
    }

    fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        Batch::along(&self.mean, Along::Rows(&self.moves), queries)
    }

    fn tell(&mut self, _: &[Query], read: &[f64], context: &mut View) -> Status {
        if !self.poll.tell(read, 0.0, context.values_mut()) {
            return Status::Busy;
        }
        let values: Vec<f64> = self.poll.values().map(|value| value.min(f64::INFINITY)).collect();
        self.close(&values, context)
    }

    fn offer(&mut self, context: &mut View) -> Option<Offer> {
        Some(self.next_offer(context))
    }

    fn receive(&mut self, late: Late<'_>, context: &mut View) -> Status {
        self.take_late(late, context)
    }

    fn write_candidate(&self, _: usize, x: &mut [f64]) {
        x.copy_from_slice(&self.mean);
    }

    fn heed(&mut self, verdict: Verdict, _: usize, _: &mut View) {
        self.gained = verdict.is_gain();
    }

    fn is_closing_in(&self, context: &Context) -> bool {
        self.began - self.level > self.level - context.level()
    }

    fn readings(&self) -> Readings {
        Readings { smoothing: self.shape.typical_move(), ..Readings::NONE }
    }
}

impl Population {
    /// λ: the default of equation 48 or `wanted` if that is more, in whole rounds.
    fn size(context: &Context, wanted: usize) -> usize {
        let least = 4 + (3.0 * libm::log(context.dim() as f64)) as usize;
        let wanted = wanted.max(least << context.policy.breadth.min(12));
        let most = (MOST_NUMBERS / context.dim()).min(4096);
        wanted.max(least).next_multiple_of(context.policy.workers()).min(most).max(least)
    }

    /// A population of `size` about the anchor. It starts at the full sizes: what stopped a local
    /// search is seen only from further out.
    fn sized(size: usize, context: &mut View) -> Self {
        let dim = context.dim();
        let lengths: Vec<f64> = (0..dim).map(|i| SIGMA * context.sizes.of(i)).collect();
        let mut population = Self {
            mean: context.anchor().to_vec(),
            shape: Shape::new(lengths),
            rates: Rates::new(dim, size),
            paths: [vec![0.0; dim], vec![0.0; dim]],
            draws: Matrix::default(),
            moves: Matrix::default(),
            poll: Poll::default(),
            level: f64::INFINITY,
            began: f64::INFINITY,
            record: f64::INFINITY,
            idle: 0,
            gained: false,
            offered: 0,
            arrived: Vec::new(),
        };
        population.draw(context);
        population
    }

    fn has_stalled(&self) -> bool {
        self.idle > 10 + 30 * self.mean.len() / self.rates.size()
    }

    /// Opens a generation, under one sample.
    fn draw(&mut self, context: &mut View) {
        let (size, dim) = (self.rates.size(), self.mean.len());
        let mut normals =
            vec![0.0; (size * dim).next_multiple_of(ardfds_geometry::kernels::NORMAL_BLOCK)];
        fill_normal(context.seeds().draw(), &mut normals);
        self.draws = Matrix::zeros(size, dim);
        (0..size).for_each(|k| self.draws[k].copy_from_slice(&normals[k * dim..][..dim]));
        (self.moves, self.offered) = (self.shape.image(&self.draws), 0);
        let sample = context.seeds().sample();
        self.poll.open((0..size as u64).map(|k| Query::new(k, 1.0, sample)), false);
    }

    /// Closes a generation whose moves had these `values`, and opens the next.
    fn close(&mut self, values: &[f64], context: &mut View) -> Status {
        let mut ranked: Vec<usize> = (0..values.len()).collect();
        ranked.sort_by(|&i, &j| values[i].total_cmp(&values[j]));
        self.update(&ranked, values);

        self.level = values[ranked[ranked.len() / 2]];
        self.began = if self.began.is_finite() { self.began } else { self.level };
        self.idle = if self.level < self.record { 0 } else { self.idle + 1 };
        self.record = self.record.min(self.level);
        if self.has_stalled() && !context.values.are_exact() {
            // More values to a generation average the noise.
            self.rates = Rates::new(context.dim(), Self::size(context, 2 * self.rates.size()));
            (self.record, self.idle) = (f64::INFINITY, 0);
        }
        // Rounding would otherwise freeze an integer (Hamano and others, arXiv 2205.13482).
        context.integers().for_each(|(i, step)| self.shape.widen(i, INTEGER_MARGIN * step));
        if self.shape.is_lost_in(&self.mean, &context.sizes) {
            self.idle = usize::MAX / 2;
        }
        self.draw(context);
        if self.has_stalled() { Status::Stalled } else { Status::Stepped }
    }

    /// Moves the mean and the shape towards the draws that are `ranked` first by their `values`.
    fn update(&mut self, ranked: &[usize], values: &[f64]) {
        let (rates, dim) = (&self.rates, self.mean.len() as f64);
        let (best, middle) = (values[ranked[0]], values[ranked[ranked.len() / 2]]);
        if best.is_infinite() {
            return self.shape.scale(0.5);
        }
        let mut weights = vec![0.0; ranked.len()];
        ranked.iter().zip(&rates.weights).for_each(|(&k, &weight)| weights[k] = weight);
        // A failure is no parent, however few values there are.
        weights
            .iter_mut()
            .zip(values)
            .filter(|(_, v)| v.is_infinite())
            .for_each(|(w, _)| *w = w.min(0.0));
        let parents: Vec<f64> = weights.iter().map(|weight| weight.max(0.0)).collect();
        axpy(&mut self.mean, 1.0, &self.moves.combine(&parents));

        // Equations 43 and 45.
        let step = self.draws.combine(&parents);
        for (path, rate) in self.paths.iter_mut().zip(rates.paths) {
            path.iter_mut().for_each(|p| *p *= 1.0 - rate);
            axpy(path, (rate * (2.0 - rate) / dot(&parents, &parents)).sqrt(), &step);
        }
        self.shape.learn(&self.paths[1], (&self.draws, &self.moves), &weights, rates);

        // Equation 44. On a plateau ranks are chance, so it looks further.
        let length = (dot(&self.paths[0], &self.paths[0]) / (dim - 0.5)).sqrt();
        let growth = (rates.paths[0] / rates.damping * (length - 1.0)).min(1.0);
        self.shape.scale(libm::exp(growth + if best == middle { 0.2 } else { 0.0 }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{exact, noise, noisy, run};

    #[test]
    fn it_learns_a_slanted_ridge_from_ranks_alone() {
        let ridge = |x: &[f64]| 100.0 * (x[0] - x[1]).abs() + (x[0] + x[1] + x[2] - 3.0).abs();
        let [plain, squared] =
            [1, 2].map(|power| run::<Population>(&mut exact(3), 2000, |x| ridge(x).powi(power)).1);
        assert!(ridge(&plain) < 1e-5 && plain == squared, "{plain:?}");
    }

    #[test]
    fn beyond_the_dense_size_it_learns_each_axis() {
        let dim = shape::DENSE + 1;
        let uneven = |x: &[f64]| (0..dim).map(|i| (x[i] - 1.0).abs() * (1 + i) as f64).sum();
        let (population, x) = run::<Population>(&mut exact(dim), 30_000, uneven);
        let Shape::Diagonal(lengths) = population.shape else { panic!("it is dense") };
        // One length alone is too noisy to judge by.
        let [loose, tight] = [0, dim - 10].map(|i| lengths[i..i + 10].iter().sum::<f64>());
        assert!(loose > 5.0 * tight, "{lengths:?}");
        assert!(uneven(&x) < 0.02 * uneven(&vec![0.0; dim]), "{}", uneven(&x));
    }

    #[test]
    fn a_generation_fills_whole_rounds_and_grows_under_noise() {
        let (mut context, mut noise) = (noisy(4), noise(1.0, 0));
        context.policy.width = 4;
        let (population, _) = run::<Population>(&mut context, 3000, |x| dot(x, x) + noise());
        assert!(population.rates.size() >= 32 && population.rates.size().is_multiple_of(8));
    }
}
