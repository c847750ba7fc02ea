//! A quadratic fitted to scattered values, as a Gaussian process.
//!
//! The value at z is level + ⟨slope, z⟩ + ½zᵀHz + misfit + noise. The level and the slope have flat
//! priors. H's entries are Gaussian about those of a round bowl, and their variance is the unit in which
//! the rest is weighed. The misfit is a random cubic plus a scatter that grows faster still, so far values
//! count for little. With no weights, this is Powell's interpolant of least Frobenius norm.

#[cfg(test)]
mod tests;

use ardfds_geometry::dense::{Cholesky, Matrix};
use ardfds_geometry::kernels::{axpy, dot};

/// The variance of the terms beyond the cubic, as factors on ‖z‖⁶ and ‖z‖⁸.
const SCATTER: (f64, f64) = (0.3, 0.03);
/// This share of its diagonal keeps a matrix positive definite through rounding.
const RIDGE: f64 = 1e-13;

/// Variances, over that of an entry of H.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Weights {
    /// Of the curvature that all directions share.
    pub bowl: f64,
    /// Of a third derivative.
    pub misfit: f64,
    /// Of a value's noise.
    pub noise: f64,
    /// Of the shift that a sample gives all its values.
    pub shift: f64,
}

impl Weights {
    /// A variance that leaves its term free.
    pub const UNKNOWN: f64 = 1e100;
}

/// Points and their values, ready to be fitted under any weights.
#[derive(Clone, Debug)]
pub struct Design {
    points: Matrix,
    coordinates: Matrix,
    products: Matrix,
    squares: Vec<f64>,
    values: Vec<f64>,
    /// For each value, the first that was taken under its sample, if samples are shared.
    firsts: Vec<usize>,
}

/// The most likely quadratic, and how well it is known.
#[derive(Clone, Debug)]
pub struct Quadratic {
    /// Minus twice the logarithm of the evidence for the weights, less a constant.
    pub cost: f64,
    /// The value at the origin.
    pub level: f64,
    /// The gradient there.
    pub slope: Vec<f64>,
    /// The most likely variance of an entry of H.
    pub variance: f64,
    /// Each point's share in H, and the bowl's curvature.
    shares: Vec<f64>,
    bowl: f64,
    /// The precision of the level and the slope, times that variance.
    precision: Cholesky,
}

impl Design {
    /// The rows of `points` with their `values`.
    pub fn new(points: Matrix, values: Vec<f64>) -> Self {
        debug_assert_eq!(points.rows(), values.len());
        let coordinates = points.transposed();
        let products = points.product(&coordinates);
        let squares = (0..points.rows()).map(|i| products[i][i]).collect();
        Self { points, coordinates, products, squares, values, firsts: Vec::new() }
    }

    /// Says under which sample each value was taken, where a sample shifts all its values alike.
    #[must_use]
    pub fn sharing(self, samples: &[u64]) -> Self {
        let first = |sample| samples.iter().position(|other| other == sample);
        Self { firsts: samples.iter().filter_map(first).collect(), ..self }
    }

    /// The points, as rows.
    pub fn points(&self) -> &Matrix {
        &self.points
    }

    /// The covariances of the values beside the level and slope, then columns of 1, z and the value.
    fn system(&self, Weights { bowl, misfit, noise, shift }: Weights) -> Matrix {
        let (count, cubic) = (self.values.len(), misfit / 36.0);
        let mut system = Matrix::zeros(count, count + self.points.columns() + 2);
        for i in 0..count {
            let (row, rest) = system[i].split_at_mut(count);
            let square = self.squares[i];
            let later = self.products[i][i..].iter().zip(&self.squares[i..]);
            for (entry, (p, other)) in row[i..].iter_mut().zip(later) {
                *entry = p * p * (0.25 + cubic * p) + 0.25 * bowl * square * other;
            }
            row[i] += cubic * square.powi(3) * (SCATTER.0 + SCATTER.1 * square);
            row[i] += noise + RIDGE * row[i];
            let known = [1.0].iter().chain(&self.points[i]).chain([&self.values[i]]);
            rest.iter_mut().zip(known).for_each(|(entry, known)| *entry = *known);
        }
        if !self.firsts.is_empty() {
            self.take_differences(&mut system, shift);
        }
        system
    }

    /// Each value that follows another under its sample, and that first one.
    fn followers(&self) -> impl Iterator<Item = (usize, usize)> {
        self.firsts.iter().copied().enumerate().filter(|(i, first)| i != first)
    }

    /// Puts each follower's difference from its first in its place. Only the firsts then hold the
    /// `shift`, so it swamps no other entry, however large it is.
    fn take_differences(&self, system: &mut Matrix, shift: f64) {
        for i in 0..system.rows() {
            (0..i).for_each(|j| system[i][j] = system[j][i]);
        }
        for (i, first) in self.followers() {
            let row = system[first].to_vec();
            axpy(&mut system[i], -1.0, &row);
        }
        for (k, &own) in self.firsts.iter().enumerate() {
            let row = &mut system[k];
            self.followers().for_each(|(i, first)| row[i] -= row[first]);
            row[k] += if own == k { shift } else { 0.0 };
        }
    }

    /// The fit under these weights, unless the numbers are out of range.
    pub fn fit(&self, weights: Weights) -> Option<Quadratic> {
        let flat = self.points.columns() + 1;
        let factor = Cholesky::new(self.system(weights))?;
        let white = factor.whitened();
        let gram = white.transposed().product(&white);
        let ridged = |i: usize, j: usize| {
            gram[i][j] + if i == j { RIDGE * gram[i][i] + f64::MIN_POSITIVE } else { 0.0 }
        };
        let precision = Cholesky::new(Matrix::from_fn(flat, flat, ridged))?;
        let linear = precision.solve(&gram[flat][..flat]);
        let residual = |i| white[i][flat] - dot(&white[i], &linear);
        let mut shares: Vec<f64> = (0..white.rows()).map(residual).collect();
        let free = shares.len().saturating_sub(flat).max(1) as f64;
        let variance = dot(&shares, &shares).max(f64::MIN_POSITIVE) / free;
        factor.back_substitute(&mut shares);
        self.followers().for_each(|(i, first)| shares[first] -= shares[i]);
        let cost =
            free * libm::log(variance) + factor.log_determinant() + precision.log_determinant();
        let (level, slope) = (linear[0], linear[1..].to_vec());
        let bowl = weights.bowl * dot(&shares, &self.squares) / 2.0;
        let fit = Quadratic { cost, level, slope, variance, shares, bowl, precision };
        cost.is_finite().then_some(fit)
    }

    /// H in a `fit` of this design.
    pub fn curvature(&self, fit: &Quadratic) -> Matrix {
        let (dim, count) = (self.points.columns(), self.points.rows());
        let weighted = |i: usize, k: usize| self.coordinates[i][k] * fit.shares[k] / 2.0;
        let mut curvature = Matrix::from_fn(dim, count, weighted).product(&self.points);
        (0..dim).for_each(|i| curvature[i][i] += fit.bowl);
        curvature
    }
}

impl Quadratic {
    /// The slope's covariance.
    pub fn slope_covariance(&self) -> Matrix {
        let dim = self.slope.len();
        let mut covariance = Matrix::zeros(dim, dim);
        for i in 0..dim {
            let mut unit = vec![0.0; dim + 1];
            unit[i + 1] = self.variance;
            covariance[i].copy_from_slice(&self.precision.solve(&unit)[1..]);
        }
        covariance
    }
}
