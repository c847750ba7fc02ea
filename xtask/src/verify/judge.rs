//! Verdicts on inequalities, identities and expectations.
//!
//! An expectation is judged by the interval from the least to the greatest of [`GROUPS`] independent
//! group means. It misses the expectation only if every group falls on one side of it. That needs
//! no estimate of a variance, which skewed quantities would make unreliable.

use anyhow::{Result, ensure};

const GROUPS: i32 = 96;
/// The assumed most chance that a group's mean falls on a given side of its expectation. It is ½
/// for a symmetric quantity, and a test measures it for the most skewed one here.
const ONE_SIDE: f64 = 0.75;
/// The relative slack that rounding needs.
const ROUNDING: f64 = 1e-9;

/// The chance that one interval misses its expectation.
pub fn miss_chance() -> f64 {
    2.0 * ONE_SIDE.powi(GROUPS)
}

/// Keeps the worst ratio of left side to right over a check's cases.
#[derive(Debug)]
pub struct Judge {
    pub worst: f64,
    pub intervals: u64,
    /// Once the interval reaches the claim, more groups could only widen it. This many are drawn
    /// all the same, to report a steady ratio.
    pub least_groups: i32,
}

impl Default for Judge {
    fn default() -> Self {
        Self { worst: 0.0, intervals: 0, least_groups: 16 }
    }
}

impl Judge {
    /// left ≤ right.
    pub fn at_most(&mut self, left: f64, right: f64) -> Result<()> {
        self.note(left / right);
        ensure!(at_most(left, right), "the left side, {left:e}, exceeds the right, {right:e}");
        Ok(())
    }

    /// left = right, to within the rounding of numbers as large as `size`.
    pub fn equal(&mut self, left: f64, right: f64, size: f64) -> Result<()> {
        let error = (left - right).abs();
        self.note(1.0 + error / size);
        ensure!(error <= ROUNDING * size, "the left side is {left:e}, but the right is {right:e}");
        Ok(())
    }

    /// Two vectors are equal, to within the rounding of their largest entry.
    pub fn same(&mut self, left: &[f64], right: &[f64]) -> Result<()> {
        let size = right.iter().fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
        left.iter().zip(right).try_for_each(|(&left, &right)| self.equal(left, right, size))
    }

    /// E left ≤ E right, from groups of `size` draws of both sides.
    pub fn mean_at_most(
        &mut self,
        size: usize,
        draw: impl FnMut() -> Result<(f64, f64)>,
    ) -> Result<()> {
        let (ratio, held) = self.interval(size, false, draw)?;
        self.note(ratio);
        ensure!(
            held,
            "the left side exceeds the right in all {GROUPS} groups, {ratio} times on average"
        );
        Ok(())
    }

    /// E left = E right, from groups of `size` draws of both sides.
    pub fn mean_equal(
        &mut self,
        size: usize,
        draw: impl FnMut() -> Result<(f64, f64)>,
    ) -> Result<()> {
        let (ratio, held) = self.interval(size, true, draw)?;
        self.note(ratio.max(ratio.recip()));
        ensure!(
            held,
            "all {GROUPS} groups miss on one side: left is {ratio} times right on average"
        );
        Ok(())
    }

    /// The ratio of the sides' means, and whether the interval reaches the claim.
    fn interval(
        &mut self,
        size: usize,
        two_sided: bool,
        mut draw: impl FnMut() -> Result<(f64, f64)>,
    ) -> Result<(f64, bool)> {
        self.intervals += 1;
        let (mut below, mut above, mut total) = (false, !two_sided, (0.0, 0.0));
        for group in 1..=GROUPS {
            let (mut left, mut right) = (0.0, 0.0);
            for _ in 0..size {
                let sides = draw()?;
                ensure!(
                    sides.0.is_finite() && sides.1.is_finite(),
                    "a side is not finite: {sides:?}"
                );
                (left, right) = (left + sides.0, right + sides.1);
            }
            below |= at_most(left, right);
            above |= at_most(right, left);
            total = (total.0 + left, total.1 + right);
            if below && above && group >= self.least_groups {
                break;
            }
        }
        Ok((total.0 / total.1, below && above))
    }

    fn note(&mut self, ratio: f64) {
        self.worst = self.worst.max(ratio);
    }
}

fn at_most(left: f64, right: f64) -> bool {
    left <= right + ROUNDING * right.abs()
}

#[cfg(test)]
mod tests {
    use ardfds_geometry::{Direction, DirectionLaw, Directions};

    use super::*;
    use crate::verify::checks::{HIGHEST_MOMENT, LEAST_MOMENT_GROUP};

    #[test]
    fn the_most_skewed_group_mean_is_lopsided_less_than_assumed() {
        // In many dimensions a coordinate of the sphere is normal, and E z⁶ = 15.
        assert_eq!(HIGHEST_MOMENT, 6.0);
        let mut e = Direction::new(LEAST_MOMENT_GROUP);
        let below = (0..10_000).filter(|&seed| {
            Directions::Gaussian.sample(seed, &mut e);
            e.to_vec().iter().map(|e| e.powi(6)).sum::<f64>() * (e.dim() as f64).powi(2) < 15.0
        });
        let share = below.count() as f64 / 1e4;
        assert!((0.5..ONE_SIDE - 0.05).contains(&share), "{share}");
    }

    #[test]
    fn intervals_pass_a_true_mean_and_reject_a_false_one() {
        let mut seeds = ardfds_estimators::Seeds::new(0);
        let mut judge = Judge::default();
        let mut uniform = || seeds.draw() as f64 / u64::MAX as f64;
        assert!(judge.mean_equal(100, || Ok((uniform(), 0.5))).is_ok());
        assert!(judge.mean_equal(100, || Ok((uniform(), 0.65))).is_err());
        assert!(judge.mean_at_most(100, || Ok((uniform(), 0.65))).is_ok());
        assert!(judge.mean_at_most(100, || Ok((uniform(), 0.35))).is_err());
    }
}
