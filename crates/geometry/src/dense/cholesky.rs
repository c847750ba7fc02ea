use super::Matrix;
use crate::kernels::{self, LANES};

/// The factor U of a positive definite K = UᵀU.
///
/// ```
/// use ardfds_geometry::dense::{Cholesky, Matrix};
///
/// let factor = Cholesky::new(Matrix::from_fn(2, 2, |i, j| [[4.0, 2.0], [2.0, 2.0]][i][j]));
/// assert_eq!(factor.unwrap().solve(&[8.0, 6.0]), [1.0, 2.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Cholesky(Matrix);

impl Cholesky {
    /// Factorises [K | B], of which only K's upper triangle is read. The further columns B, if there
    /// are any, become U⁻ᵀB in the same pass. There is no factor unless K is positive definite.
    pub fn new(mut matrix: Matrix) -> Option<Self> {
        debug_assert!(matrix.columns >= matrix.rows);
        let (stride, mut column) = (matrix.stride(), Vec::with_capacity(matrix.rows));
        for i in 0..matrix.rows {
            column.clear();
            column.extend((0..i).map(|k| -matrix.entries[k * stride + i]));
            let (first, (done, rest)) =
                (i / LANES * LANES, matrix.entries.split_at_mut(i * stride));
            kernels::add_rows(&mut rest[first..stride], &done[first..], stride, &column);
            let factor = rest[i].sqrt().recip();
            if !factor.is_normal() {
                return None;
            }
            rest[..i].fill(0.0);
            rest[i..stride].iter_mut().for_each(|u| *u *= factor);
        }
        Some(Self(matrix))
    }

    /// U⁻ᵀB, for the further columns that [`new`](Self::new) was given.
    pub fn whitened(&self) -> Matrix {
        let Matrix { rows, columns, .. } = self.0;
        Matrix::from_fn(rows, columns - rows, |i, j| self.0[i][rows + j])
    }

    /// v ← U⁻¹v.
    pub fn back_substitute(&self, v: &mut [f64]) {
        for i in (0..self.0.rows).rev() {
            v[i] = (v[i] - kernels::dot(&self.0[i][i + 1..], &v[i + 1..])) / self.0[i][i];
        }
    }

    /// K⁻¹b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        for i in 0..self.0.rows {
            x[i] /= self.0[i][i];
            let (known, rest) = x.split_at_mut(i + 1);
            kernels::axpy(rest, -known[i], &self.0[i][i + 1..]);
        }
        self.back_substitute(&mut x);
        x
    }

    /// ln det K.
    pub fn log_determinant(&self) -> f64 {
        2.0 * (0..self.0.rows).map(|i| libm::log(self.0[i][i])).sum::<f64>()
    }
}
