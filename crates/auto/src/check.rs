//! The last look around a point before a run may say that it has converged.

use ardfds_estimators::{Along, Batch, Query};
use ardfds_geometry::{Direction, DirectionLaw, Directions, Metric};

use crate::context::{Context, NEGLIGIBLE, View};
use crate::evidence::{Lattice, Poll, quantum, rounding};

/// The distances tried on each side, in radii.
const RUNGS: [f64; 6] = [3.7, 0.9, 1e-1, 1e-3, 1e-5, 1e-7];
/// How many slanted lines are tried beside the axes, along which a saddle can be flat.
const SLANTED: usize = 6;
/// A second difference counts once it is this many times the rounding.
const RESOLVED: f64 = 30.0;
/// With the distance, a smooth function's second difference grows by at least this power. It is 1
/// at a kink.
const SMOOTH: f64 = 1.5;
/// Next to the rounding, where the power is measured less well, it must be in this range. It is
/// beyond any bound at the rim of a plateau.
const SMOOTH_NEAR_ROUNDING: (f64, f64) = (1.2, 4.5);

/// An axis that shows no change is tried again this much further out, so many times.
const FURTHER: (f64, i32) = (3e7, 3);

/// What was found.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Finding {
    /// A point with a lower value.
    Lower,
    /// An axis that shows a change only so many times further out than its size.
    Further { axis: usize, factor: f64 },
    /// A smooth minimum along every line, but for the axes that changed nothing at any distance.
    Minimum { idle: Vec<usize> },
    /// A kink, a wall or a plateau, where lines that rise prove nothing.
    Rough,
}

/// Tries every axis and a few slanted lines, from far below the size to beyond it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Check {
    centre: Vec<f64>,
    level: f64,
    sizes: Metric,
    /// The slanted line being tried.
    slant: Vec<f64>,
    /// The lines still to be tried, last first, each with how often it has been moved further out. Those
    /// beyond the dimension are slanted.
    lines: Vec<(usize, i32)>,
    open: Vec<(usize, i32)>,
    poll: Poll,
    lattice: Lattice,
    idle: Vec<usize>,
}

impl Check {
    /// A check of the anchor.
    pub fn new(context: &mut View) -> Self {
        let dim = context.dim();
        let lines = (0..dim + SLANTED).rev().map(|line| (line, 0));
        let mut check = Self {
            centre: context.anchor().to_vec(),
            level: context.level(),
            sizes: context.sizes.metric(dim),
            slant: Vec::new(),
            lines: lines.collect(),
            open: Vec::new(),
            poll: Poll::default(),
            lattice: Lattice::default(),
            idle: Vec::new(),
        };
        check.open(context);
        check
    }

    /// The values that a check takes.
    pub fn cost(context: &Context) -> u64 {
        // Most of an integer's rungs are the anchor itself.
        let integers = context.integers().count();
        let lines = context.dim() - integers;
        (2 * RUNGS.len() * (lines + SLANTED * lines.min(1)) + 4 * integers) as u64
    }

    fn open(&mut self, context: &mut View) {
        let dim = self.centre.len();
        let axes = self
            .lines
            .iter()
            .rev()
            .take(context.policy.width)
            .take_while(|line| line.0 < dim)
            .count();
        self.open = self.lines.split_off(self.lines.len() - axes.max(1));
        if axes == 0 {
            let mut way = Direction::new(dim);
            Directions::Sphere.sample(context.seeds().draw(), &mut way);
            self.slant = vec![0.0; dim];
            self.sizes.add_image(&way.to_vec(), &mut self.slant);
            context.integers().for_each(|(i, _)| self.slant[i] = 0.0);
        }
        let sample = context.seeds().sample();
        let queries = self.open.iter().flat_map(|&(line, further)| {
            let offsets = RUNGS.into_iter().flat_map(|rung| [rung, -rung]);
            offsets.map(move |offset| {
                Query::new(line as u64, offset * FURTHER.0.powi(further), sample)
            })
        });
        self.poll.open(queries, false);
    }

    pub fn ask(&self, most: usize, queries: &mut Vec<Query>) {
        self.poll.ask(most, queries);
    }

    pub fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
        let along = if self.slant.is_empty() {
            Along::Columns(&self.sizes)
        } else {
            Along::Line(&self.slant)
        };
        Batch::along(&self.centre, along, queries)
    }

    pub fn tell(&mut self, read: &[f64], context: &mut View) -> Option<Finding> {
        if !self.poll.tell(read, 0.0, context.values_mut()) {
            return None;
        }
        let (values, dim) = (self.poll.values().collect::<Vec<_>>(), self.centre.len());
        values.chunks(3).for_each(|some| self.lattice.see(some.iter().copied()));
        let step = quantum(values.iter().copied()).max(self.lattice.step());
        // Coarser rounding excuses nothing: its steps then show as a plateau.
        let is_fine = step <= NEGLIGIBLE * self.level.abs().max(NEGLIGIBLE * context.gained());
        let error = rounding(self.level).max(if is_fine { step } else { 0.0 });
        for (&(line, further), values) in self.open.iter().zip(values.chunks(2 * RUNGS.len())) {
            let is_level = |value: &f64| (value - self.level).abs() <= RESOLVED * error;
            let changed = values.iter().rposition(|value| !is_level(value) && !value.is_nan());
            if let Some(nearest) = changed.filter(|_| further > 0) {
                let factor = RUNGS[nearest / 2] * FURTHER.0.powi(further);
                return Some(Finding::Further { axis: line, factor });
            } else if values.iter().any(|&value| value < self.level - 4.0 * error) {
                return Some(Finding::Lower);
            } else if further > 0 || (line < dim && values.iter().all(is_level)) {
                if further < FURTHER.1 {
                    self.lines.push((line, further + 1))
                } else {
                    self.idle.push(line)
                }
            } else if context.integers().all(|(i, _)| i != line)
                && !is_smooth(
                    std::array::from_fn(|i| {
                        values[2 * i] - self.level + (values[2 * i + 1] - self.level)
                    }),
                    error,
                )
            {
                return Some(Finding::Rough);
            }
        }
        if self.lines.is_empty() {
            // A late value may have taken the anchor elsewhere.
            if context.budget.by_trials
                && context.sizes.between(&self.centre, context.anchor()) > RUNGS[RUNGS.len() - 1]
                && context.level() < self.level - RESOLVED * error
            {
                return Some(Finding::Lower);
            }
            self.idle.sort_unstable();
            return Some(Finding::Minimum { idle: std::mem::take(&mut self.idle) });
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
    use crate::testing::{evaluate, exact};

    use super::*;

    fn check(f: fn(&[f64]) -> f64) -> Finding {
        let mut context = exact(2);
        context.best.begin(f(&[0.0; 2]));
        let mut context = context.view();
        let mut check = Check::new(&mut context);
        loop {
            let mut queries = Vec::new();
            check.ask(5, &mut queries);
            if let Some(finding) = check.tell(&evaluate(check.batch(&queries), f), &mut context) {
                return finding;
            }
        }
    }

    #[test]
    fn only_a_smooth_minimum_passes() {
        assert_eq!(check(|x| 1.0 + x[0] * x[0] + x[1].powi(4)), Finding::Minimum { idle: vec![] });
        assert_eq!(check(|x| 1.0 + x[0] * x[0]), Finding::Minimum { idle: vec![1] });
        assert_eq!(check(|x| 1.0 + x[0] * x[0] + x[1].abs()), Finding::Rough);
        assert_eq!(check(|x| if x[0] < 0.0 { f64::NAN } else { x[0] + 1.0 }), Finding::Rough);
        assert_eq!(check(|x| 1.0 + x[0].round().abs()), Finding::Rough);
    }

    #[test]
    fn a_saddle_a_maximum_and_a_far_dip_are_left() {
        assert_eq!(check(|x| 1.0 + x[0] * x[1]), Finding::Lower);
        assert_eq!(check(|x| x[1].cos()), Finding::Lower);
        assert_eq!(check(|x| (x[0] * x[0]).min((x[0] - 4.0).abs() - 1.0)), Finding::Lower);
    }

    #[test]
    fn a_size_that_is_far_too_small_is_no_minimum() {
        let finding = check(|x| x[0] * x[0] + (x[1] / 1e18 - 1.0).powi(2));
        assert!(matches!(finding, Finding::Further { axis: 1, factor: 1e4.. }), "{finding:?}");
    }
}
