//! Small dense matrices and their factorisations, with the same bits on every processor.

mod cholesky;
mod eigen;

use std::ops::{Index, IndexMut};

pub use cholesky::Cholesky;
pub use eigen::Eigen;

use crate::kernels::{self, LANES};

/// A matrix whose rows are padded with zeros to whole blocks of the kernels.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Matrix {
    rows: usize,
    columns: usize,
    entries: Vec<f64>,
}

impl Matrix {
    /// The zero matrix of this shape.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: vec![0.0; rows * columns.next_multiple_of(LANES)] }
    }

    /// The matrix whose entry in row i and column j is `entry(i, j)`.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        for i in 0..rows {
            matrix[i].iter_mut().enumerate().for_each(|(j, a)| *a = entry(i, j));
        }
        matrix
    }

    /// The square matrix with this diagonal.
    pub fn diagonal(entries: &[f64]) -> Self {
        Self::from_fn(entries.len(), entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many columns it has.
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    fn stride(&self) -> usize {
        self.columns.next_multiple_of(LANES)
    }

    /// Aᵀ.
    #[must_use]
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[j][i])
    }

    /// Av.
    pub fn times(&self, v: &[f64]) -> Vec<f64> {
        (0..self.rows).map(|i| kernels::dot(&self[i], v)).collect()
    }

    /// Aᵀv: the sum of the rows, each times its entry of `v`.
    pub fn combine(&self, v: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.stride()];
        kernels::add_rows(&mut sum, &self.entries, self.stride(), v);
        sum.truncate(self.columns);
        sum
    }

    /// AB.
    #[must_use]
    pub fn product(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        product.add_product(self, other);
        product
    }

    /// Adds the product of `left` and `right`.
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        debug_assert!(
            (self.rows, left.columns, self.columns) == (left.rows, right.rows, right.columns)
        );
        let stride = self.stride().max(1);
        for (i, row) in self.entries.chunks_exact_mut(stride).enumerate() {
            kernels::add_rows(row, &right.entries, stride, &left[i]);
        }
    }

    /// Multiplies every entry by a finite `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.entries.iter_mut().for_each(|a| *a *= factor);
    }

    /// The largest size of an entry, or NaN if one is.
    pub fn max_abs(&self) -> f64 {
        kernels::max_abs(&self.entries)
    }
}

/// A row.
impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride()..][..self.columns]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        let first = row * self.stride();
        &mut self.entries[first..][..self.columns]
    }
}
