use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use crate::data::Sparse;

/// Rows made dense at a time.
const BLOCK: usize = 256;

/// The lower triangle of Σ wᵢaᵢaᵢᵀ over the rows aᵢ, for weights wᵢ ≥ 0.
pub(super) fn gram(matrix: &Sparse, weight: impl Fn(usize) -> f64) -> Mat<f64> {
    let n = matrix.width;
    let mut gram = Mat::zeros(n, n);
    // A matrix product is so much faster a term that it wins from about a fifth full.
    let (dense, sparse): (Vec<_>, Vec<_>) =
        (0..matrix.height()).partition(|&row| 5 * matrix.row_len(row) > n);

    for row in sparse {
        let (weight, mut entries) = (weight(row), matrix.row(row));
        while let Some((j, a)) = entries.next() {
            let (column, factor) = (gram.col_as_slice_mut(j), weight * a);
            column[j] += factor * a;
            entries.clone().for_each(|(i, b)| column[i] += factor * b);
        }
    }
    for rows in dense.chunks(BLOCK) {
        let mut block = Mat::zeros(n, rows.len());
        for (k, &row) in rows.iter().enumerate() {
            matrix.add_row(row, weight(row).sqrt(), block.col_as_slice_mut(k));
        }
        let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        let transpose = block.transpose();
        matmul(&mut gram, lower, Accum::Add, &block, whole, transpose, whole, 1.0, Par::Seq);
    }
    gram
}
