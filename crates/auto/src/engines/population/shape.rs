//! The population's covariance, step size included, as a root A with σ²C = AᵀA.

use ardfds_geometry::Norm;
use ardfds_geometry::dense::{Cholesky, Matrix};
use ardfds_geometry::kernels::{axpy, dot};

use super::rates::Rates;
use crate::sizes::Sizes;

/// Up to this dimension the covariance is dense. Its n² entries take about as many values to learn.
pub(super) const DENSE: usize = 100;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Shape {
    Dense(Matrix),
    Diagonal(Vec<f64>),
}

impl Shape {
    pub fn new(lengths: Vec<f64>) -> Self {
        if lengths.len() <= DENSE {
            Self::Dense(Matrix::diagonal(&lengths))
        } else {
            Self::Diagonal(lengths)
        }
    }

    /// Each row z of `draws` as the move Aᵀz.
    pub fn image(&self, draws: &Matrix) -> Matrix {
        match self {
            Self::Dense(root) => draws.product(root),
            Self::Diagonal(lengths) => {
                let mut moves = draws.clone();
                (0..moves.rows())
                    .for_each(|k| moves[k].iter_mut().zip(lengths).for_each(|(z, a)| *z *= a));
                moves
            }
        }
    }

    /// The draws whose image the `moves` are, unless the shape has all but lost its rank.
    pub fn preimage(&self, moves: &Matrix) -> Option<Matrix> {
        let mut draws = moves.clone();
        match self {
            Self::Dense(root) => {
                let covariance = Cholesky::new(root.transposed().product(root))?;
                (0..draws.rows()).for_each(|k| {
                    draws[k].copy_from_slice(&root.times(&covariance.solve(&moves[k])))
                });
            }
            Self::Diagonal(lengths) => (0..draws.rows())
                .for_each(|k| draws[k].iter_mut().zip(lengths).for_each(|(z, a)| *z /= a)),
        }
        draws.max_abs().is_finite().then_some(draws)
    }

    pub fn scale(&mut self, factor: f64) {
        match self {
            Self::Dense(root) => root.scale(factor),
            Self::Diagonal(lengths) => lengths.iter_mut().for_each(|a| *a *= factor),
        }
    }

    /// Makes coordinate `i`'s standard deviation at least `least`.
    pub fn widen(&mut self, i: usize, least: f64) {
        match self {
            Self::Dense(root) => {
                let column: Vec<f64> = (0..root.rows()).map(|k| root[k][i]).collect();
                let factor = (least / Norm::TWO.of(&column)).max(1.0);
                (0..root.rows()).for_each(|k| root[k][i] *= factor);
            }
            Self::Diagonal(lengths) => lengths[i] = lengths[i].max(least),
        }
    }

    /// The root mean square length of a move.
    pub fn typical_move(&self) -> f64 {
        match self {
            Self::Dense(root) => {
                Norm::TWO.of(&(0..root.rows()).map(|i| Norm::TWO.of(&root[i])).collect::<Vec<_>>())
            }
            Self::Diagonal(lengths) => Norm::TWO.of(lengths),
        }
    }

    /// Whether every move from `mean` would be lost in rounding, or some would overflow.
    pub fn is_lost_in(&self, mean: &[f64], sizes: &Sizes) -> bool {
        let is_lost = |moves: &[f64]| {
            let lost = |(i, a): (usize, &f64)| a.abs() < 1e-13 * sizes.magnitude(i, mean[i]);
            moves.iter().enumerate().all(lost) || !Norm::MAX.of(moves).is_finite()
        };
        match self {
            Self::Dense(root) => (0..root.rows()).all(|i| is_lost(&root[i])),
            Self::Diagonal(lengths) => is_lost(lengths),
        }
    }

    /// Equation 47, from the `path` and from the `draws` with their `moves` and `weights`.
    ///
    /// The root takes each term as a stretch along its own vector, in O(n²) and with no factorisation.
    /// That is exact where the vectors are at right angles, and right to first order where they are not.
    pub fn learn(
        &mut self,
        path: &[f64],
        (draws, moves): (&Matrix, &Matrix),
        weights: &[f64],
        rates: &Rates,
    ) {
        let dim = path.len();
        let kept = 1.0 - rates.rank_one - rates.rank_mu * weights.iter().sum::<f64>();
        let squares: Vec<f64> = (0..draws.rows()).map(|k| dot(&draws[k], &draws[k])).collect();
        // Equation 46 keeps a long, bad draw from making the covariance indefinite.
        let share = |(&w, square): (&f64, &f64)| {
            rates.rank_mu * w * if w < 0.0 { dim as f64 / square } else { 1.0 }
        };
        let shares: Vec<f64> = weights.iter().zip(&squares).map(share).collect();
        match self {
            Self::Dense(root) => {
                let stretch = |share: f64, square: f64| {
                    share / ((kept + share * square).max(0.0).sqrt() + kept.sqrt())
                };
                let along = root.combine(path);
                root.scale(kept.sqrt());
                let stretches: Vec<f64> =
                    shares.iter().zip(&squares).map(|(&c, &s)| stretch(c, s)).collect();
                root.add_product(
                    &Matrix::from_fn(dim, draws.rows(), |i, k| stretches[k] * draws[k][i]),
                    moves,
                );
                let factor = stretch(rates.rank_one, dot(path, path));
                (0..dim).for_each(|i| axpy(&mut root[i], factor * path[i], &along));
            }
            Self::Diagonal(lengths) => {
                let mut variances: Vec<f64> =
                    path.iter().map(|p| kept + rates.rank_one * p * p).collect();
                for (k, share) in shares.iter().enumerate() {
                    variances.iter_mut().zip(&draws[k]).for_each(|(v, z)| *v += share * z * z);
                }
                lengths.iter_mut().zip(variances).for_each(|(a, variance)| *a *= variance.sqrt());
            }
        }
    }
}
