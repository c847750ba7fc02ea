//! The last look around a point before a run may say that it has converged.

use ardfds_estimators::{Along, Poll, quantum};
use ardfds_geometry::Metric;
use ardfds_geometry::kernels::Vector;

use super::Context;
use crate::{Batch, Direction, DirectionLaw, Directions, Query};

/// The distances tried on each side, in radii.
const RUNGS: [f64; 6] = [3.7, 0.9, 1e-1, 1e-3, 1e-5, 1e-7];
/// How many slanted lines are tried beside the axes, along which a saddle can be flat.
const SLANTED: usize = 6;
/// Values rounded more coarsely than this share of their size are steps, not arithmetic.
const COARSEST: f64 = 1e-6;
/// A second difference counts once it is this many times the rounding.
const RESOLVED: f64 = 30.0;
/// With the distance, a smooth function's second difference grows by at least this power. It is 1
/// at a kink.
const SMOOTH: f64 = 1.5;
/// Next to the rounding, where the power is measured less well, it must be in this range. It is
/// beyond any bound at the rim of a plateau.
const SMOOTH_NEAR_ROUNDING: (f64, f64) = (1.2, 4.5);

/// What was found.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Finding {
    /// A point with a lower value.
    Lower(Vec<f64>, f64),
    /// A smooth minimum along every line.
    Minimum,
    /// No value differed.
    Flat,
    /// A kink, a wall or a plateau, where lines that rise prove nothing.
    Rough,
}

/// Tries every axis and a few slanted lines, from far below the radius to beyond it.
#[derive(Clone, Debug)]
pub(super) struct Check {
    radii: Metric,
    /// The slanted line being tried.
    slant: Vector,
    /// How many lines are done, the axes first.
    done: usize,
    poll: Poll,
    /// The value at the point, and the error of such a value.
    level: f64,
    noise: f64,
    flat: bool,
}

stored!(struct Check { radii, slant, done, poll, level, noise, flat });

impl Check {
    /// A check of the point with the value `level`, where rounding has been about `noise`.
    pub fn new(dim: usize, level: f64, noise: f64, context: &mut Context<'_>) -> Self {
        let (radii, slant, poll) = (context.radius.metric(dim), Vector::default(), Poll::default());
        let mut check = Self { radii, slant, done: 0, poll, level, noise, flat: true };
        check.open(context);
        check
    }

    /// The values that a check takes.
    pub fn cost(dim: usize) -> u64 {
        (2 * RUNGS.len() * (dim + SLANTED)) as u64
    }

    fn open(&mut self, context: &mut Context<'_>) {
        let dim = self.radii.dim();
        let lines = if self.done < dim {
            self.done..dim.min(self.done + context.width)
        } else {
            let mut signs = Direction::new(dim);
            Directions::Sphere.sample(context.seeds.draw(), &mut signs);
            self.slant = Vector::zeros(dim);
            self.radii.add_image(&signs.to_vec(), &mut self.slant);
            0..1
        };
        let offsets = || RUNGS.into_iter().flat_map(|rung| [rung, -rung]);
        let places = lines.flat_map(|line| offsets().map(move |offset| (line as u64, offset)));
        let queries = places.map(|(line, offset)| Query::new(line, offset, context.seeds.sample()));
        self.poll.open(queries, false);
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.poll.ask(most, queries);
    }

    pub fn batch<'a>(&'a self, point: &'a [f64], queries: &'a [Query]) -> Batch<'a> {
        let along = if self.slant.is_empty() {
            Along::Columns(&self.radii)
        } else {
            Along::Line(&self.slant)
        };
        Batch::along(point, along, queries)
    }

    /// Takes a round's values around `point`, where the run has `gained` so much in all.
    pub fn tell(
        &mut self,
        read: &[f64],
        point: &[f64],
        gained: f64,
        context: &mut Context<'_>,
    ) -> Option<Finding> {
        if !self.poll.tell(read, self.noise, context.values) {
            return None;
        }
        let found: Vec<(Query, f64)> = self.poll.results().collect();
        let rounding = quantum(found.iter().map(|found| found.1)).min(COARSEST * self.level.abs());
        // What an engine took for noise may be a kink, so it excuses only so much.
        let noise = self.noise.min(COARSEST * self.level.abs().max(COARSEST * gained));
        let error = rounding.max(noise).max(self.level.abs() * f64::EPSILON);
        let lowest = found.iter().filter(|found| found.1 < self.level - 4.0 * error);
        if let Some(&(query, value)) = lowest.min_by(|a, b| a.1.total_cmp(&b.1)) {
            let lower = self.batch(point, &[]).point(query, &mut crate::Scratch::new()).to_vec();
            return Some(Finding::Lower(lower, value));
        }
        for line in found.chunks(2 * RUNGS.len()) {
            let rise = |i: usize| line[i].1 - self.level;
            let bends = std::array::from_fn(|i| rise(2 * i) + rise(2 * i + 1));
            if !is_smooth(bends, error) {
                return Some(Finding::Rough);
            }
            self.flat &= bends.iter().all(|&bend| bend == 0.0);
            self.done += 1;
        }
        if self.done == self.radii.dim() + SLANTED {
            return Some(if self.flat { Finding::Flat } else { Finding::Minimum });
        }
        self.open(context);
        None
    }
}

/// Whether the second differences at the rungs are a smooth function's, given the values' `error`.
fn is_smooth(bends: [f64; RUNGS.len()], error: f64) -> bool {
    let Some(i) = bends.iter().rposition(|bend| bend.is_nan() || *bend > RESOLVED * error) else {
        return true;
    };
    let power = |outer: usize, inner: f64| {
        libm::log(bends[outer] / inner) / libm::log(RUNGS[outer] / RUNGS[outer + 1])
    };
    if bends[i].is_nan() {
        false
    } else if i + 1 == RUNGS.len() {
        (SMOOTH..=f64::MAX).contains(&power(i - 1, bends[i]))
    } else {
        // The next rung is lost in rounding. A fourth power may be, but nothing steeper.
        let sudden = power(i, RESOLVED * error) > SMOOTH_NEAR_ROUNDING.1;
        let straight =
            i > 1 && bends[i + 1] > 4.0 * error && power(i, bends[i + 1]) < SMOOTH_NEAR_ROUNDING.0;
        !sudden && !straight
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Surroundings, evaluate};
    use super::*;

    fn check(f: fn(&[f64]) -> f64) -> Finding {
        let (mut around, x) = (Surroundings::new(), [0.0; 2]);
        let mut check = Check::new(2, f(&x), 0.0, &mut around.context());
        loop {
            let mut queries = Vec::new();
            check.ask(5, &mut queries);
            let read = evaluate(check.batch(&x, &queries), f);
            if let Some(finding) = check.tell(&read, &x, 0.0, &mut around.context()) {
                return finding;
            }
        }
    }

    #[test]
    fn only_a_smooth_minimum_passes() {
        assert_eq!(check(|x| 1.0 + x[0] * x[0] + x[1].powi(4)), Finding::Minimum);
        assert_eq!(check(|_| 1.0), Finding::Flat);
        assert_eq!(check(|x| 1.0 + x[0] * x[0] + x[1].abs()), Finding::Rough);
        assert_eq!(check(|x| if x[0] < 0.0 { f64::NAN } else { x[0] + 1.0 }), Finding::Rough);
        assert_eq!(check(|x| 1.0 + x[0].round().abs()), Finding::Rough);
    }

    #[test]
    fn a_saddle_a_maximum_and_a_far_dip_are_left() {
        let traps: [fn(&[f64]) -> f64; 3] = [
            |x| 1.0 + x[0] * x[1],
            |x| x[1].cos(),
            |x| (x[0] * x[0]).min((x[0] - 4.0).abs() - 1.0),
        ];
        for f in traps {
            assert!(
                matches!(check(f), Finding::Lower(x, value) if value == f(&x) && value < f(&[0.0; 2]))
            );
        }
    }
}
