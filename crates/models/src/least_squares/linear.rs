//! A linear model of every residual about a centre, kept by a Kalman filter.
//!
//! The residuals share one covariance, which is of squares summed over them all. Under noise the filter
//! averages evaluations, and without it it is a secant update. Its memory does not grow.

use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{axpy, dot};

use super::square;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Linear {
    /// The residuals at the centre, and then their slopes along each coordinate.
    rows: Matrix,
    /// The covariance of those rows' errors.
    spread: Matrix,
}

impl Linear {
    /// The model in `dim` coordinates at a `level` of this `variance`, with no slopes yet.
    pub fn new(dim: usize, level: &[f64], variance: f64) -> Self {
        let (rows, spread) = (Matrix::zeros(dim + 1, level.len()), Matrix::zeros(dim + 1, dim + 1));
        let mut model = Self { rows, spread };
        model.set_level(level, variance);
        model
    }

    pub fn is_empty(&self) -> bool {
        self.rows.rows() == 0
    }

    pub fn level(&self) -> &[f64] {
        if self.is_empty() { &[] } else { &self.rows[0] }
    }

    pub fn slope(&self, j: usize) -> &[f64] {
        &self.rows[j + 1]
    }

    /// The expected square of the level's error.
    pub fn level_variance(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.spread[0][0].max(0.0) }
    }

    /// The covariances of slope `j`'s error with each slope's.
    pub fn slope_covariances(&self, j: usize) -> &[f64] {
        &self.spread[j + 1][1..]
    }

    /// The sum of squares at the centre.
    pub fn sum(&self) -> f64 {
        square(self.level())
    }

    /// How far that may be off, if the level has an error of this `variance`.
    pub fn doubt_for(&self, variance: f64) -> f64 {
        variance + 2.0 * (variance * self.sum() / self.level().len().max(1) as f64).sqrt()
    }

    pub fn doubt(&self) -> f64 {
        self.doubt_for(self.level_variance())
    }

    /// The change in the residuals over a `step`.
    pub fn change(&self, step: &[f64]) -> Vec<f64> {
        combine(&self.rows, &[&[0.0], step].concat())
    }

    fn reset(&mut self, row: usize, variance: f64) {
        self.spread[row].fill(0.0);
        (0..self.spread.rows()).for_each(|i| self.spread[i][row] = 0.0);
        self.spread[row][row] = variance;
    }

    pub fn set_level(&mut self, level: &[f64], variance: f64) {
        self.rows[0].copy_from_slice(level);
        self.reset(0, variance);
    }

    /// Takes slope `j` for zero, with this `variance`.
    pub fn forget(&mut self, j: usize, variance: f64) {
        self.rows[j + 1].fill(0.0);
        self.reset(j + 1, variance);
    }

    /// Adds to the variance of slope `j`.
    pub fn blur(&mut self, j: usize, variance: f64) {
        self.spread[j + 1][j + 1] += variance;
    }

    /// The variance of the change over a `step`.
    pub fn variance_along(&self, step: &[f64]) -> f64 {
        dot(&combine(&self.spread, &[&[0.0], step].concat())[1..], step).max(0.0)
    }

    /// Takes the residuals that were `seen` a `step` from the centre.
    pub fn observe_at(&mut self, step: &[f64], seen: &[f64], variance: f64) {
        self.observe(&[&[1.0], step].concat(), seen, variance);
    }

    /// Takes the change that was `seen` over a `step`. Returns the square of what the model had not foreseen.
    pub fn observe_change(&mut self, step: &[f64], seen: &[f64], variance: f64) -> f64 {
        self.observe(&[&[0.0], step].concat(), seen, variance)
    }

    fn observe(&mut self, way: &[f64], seen: &[f64], variance: f64) -> f64 {
        let (shares, mut surprise) = (combine(&self.spread, way), seen.to_vec());
        axpy(&mut surprise, -1.0, &combine(&self.rows, way));
        let total = dot(&shares, way) + variance;
        if total.is_normal() && total > 0.0 {
            for (i, share) in shares.iter().enumerate().filter(|(_, share)| **share != 0.0) {
                axpy(&mut self.rows[i], share / total, &surprise);
                axpy(&mut self.spread[i], -share / total, &shares);
            }
        }
        square(&surprise)
    }

    /// Moves the centre by `step`. The residuals are taken to be random quadratics, which leave their
    /// tangent along axis j by `bends[j]` times the squared distance.
    pub fn shift(&mut self, step: &[f64], bends: &[f64]) {
        let (change, way) = (self.change(step), [&[1.0], step].concat());
        axpy(&mut self.rows[0], 1.0, &change);
        let mut shares = combine(&self.spread, &way);
        shares[0] = dot(&shares, &way);
        for (i, &share) in shares.iter().enumerate() {
            (self.spread[0][i], self.spread[i][0]) = (share, share);
        }
        let (off, tilts) = (bend(step, bends), step.iter().zip(bends).map(|(s, bend)| s * bend));
        let tilts: Vec<f64> = tilts.collect();
        self.spread[0][0] += off * off;
        for (j, tilt) in tilts.iter().enumerate() {
            self.spread[0][j + 1] += 2.0 * off * tilt;
            self.spread[j + 1][0] += 2.0 * off * tilt;
            self.spread[j + 1][j + 1] += 2.0 * off * bends[j];
            axpy(&mut self.spread[j + 1][1..], 2.0 * tilt, &tilts);
        }
    }
}

/// How far the residuals are likely to leave their tangent over a `step`.
pub fn bend(step: &[f64], bends: &[f64]) -> f64 {
    step.iter().zip(bends).map(|(s, bend)| bend * s * s).sum()
}

/// A sum of rows. Most ways lie along one axis, and so need one row.
fn combine(rows: &Matrix, way: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; rows.columns()];
    for (i, &share) in way.iter().enumerate().filter(|(_, share)| **share != 0.0) {
        axpy(&mut sum, share, &rows[i]);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_evaluation_gives_a_parabolas_slope_at_the_new_centre() {
        // x² about 1, and then at 3.
        let mut model = Linear::new(1, &[1.0], 0.0);
        model.forget(0, 1.0);
        model.observe_change(&[0.5], &[1.0], 0.0);
        model.shift(&[2.0], &[0.7]);
        model.observe_at(&[0.0], &[9.0], 0.0);
        assert!((model.level()[0] - 9.0).abs() + (model.slope(0)[0] - 6.0).abs() < 1e-12);
    }

    #[test]
    fn noisy_evaluations_are_averaged() {
        let mut model = Linear::new(1, &[1.0], 3.0);
        [2.0, 6.0].into_iter().for_each(|seen| model.observe_at(&[0.0], &[seen], 3.0));
        assert_eq!((model.level(), model.level_variance()), (&[3.0][..], 1.0));
    }
}
