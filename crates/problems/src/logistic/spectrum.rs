//! The smoothness constants of the logistic loss.

use ardfds_geometry::kernels::{axpy, dot, max_abs};
use faer::{Mat, Side};

use super::gram::gram;
use crate::Dataset;
use crate::data::Sparse;
use crate::random::{Purpose, Stream};

/// The widest data whose Gram matrix is formed.
const MAX_GRAM: usize = 400;
const MAX_LANCZOS_STEPS: usize = 512;
/// Lanczos steps between looks at the eigenvalue.
const STRIDE: usize = 8;

pub(super) struct Smoothness {
    /// The square of the largest entry. The constants are in this unit, so that none overflows.
    unit: f64,
    /// L = λmax(AᵀA)/(4M).
    all_rows: f64,
    /// R, the root mean square of ‖aᵢ‖²/4.
    one_row: f64,
}

impl Smoothness {
    pub fn of(data: &Dataset) -> Self {
        let (mut matrix, _) = data.features.compact();
        if matrix.width == 0 {
            return Self { unit: 0.0, all_rows: 0.0, one_row: 0.0 };
        }
        let largest = max_abs(&matrix.values);
        matrix.divide_columns(|_| largest);

        let rows = data.rows() as f64;
        let squares = (0..data.rows()).map(|i| matrix.row(i).map(|(_, a)| a * a).sum::<f64>());
        let one_row = (squares.map(|square| square * square).sum::<f64>() / rows).sqrt() / 4.0;
        let top = match matrix.width {
            ..=MAX_GRAM => top_eigenvalue(&gram(&matrix, |_| 1.0)),
            _ => lanczos(&matrix),
        };
        // R bounds L, so it can stand in should the eigensolver fail.
        let all_rows = top.map_or(one_row, |top| round_up(top / (4.0 * rows)).min(one_row));
        Self { unit: largest * largest, all_rows, one_row }
    }

    /// L₂ for a sample of so many rows, or for all.
    pub fn with_rows(&self, rows: Option<usize>) -> f64 {
        let Self { unit, all_rows: l, one_row: r } = *self;
        // A sample's Hessian is at most S, the mean of B matrices aaᵀ/4. Then
        // ‖S‖ ≤ ‖E S‖ + ‖S − E S‖_F, and the last term's mean square is at most (R² − L²)/B.
        unit * rows.map_or(l, |rows| r.min(l + ((r * r - l * l) / rows as f64).sqrt()))
    }
}

/// Rounds up to 36 significant bits. `faer`'s last bits depend on the processor, and L sets a run's
/// step, so they are dropped.
fn round_up(x: f64) -> f64 {
    const DROPPED: u64 = (1 << 17) - 1;
    // The offset keeps round numbers, which are common, away from the edge between two results.
    f64::from_bits((x.to_bits() + DROPPED / 3) | DROPPED)
}

fn top_eigenvalue(lower: &Mat<f64>) -> Option<f64> {
    lower.self_adjoint_eigenvalues(Side::Lower).ok()?.last().copied()
}

/// λmax(AᵀA) from products with A alone. The basis is not kept: losing orthogonality only repeats
/// eigenvalues that have already been found.
fn lanczos(matrix: &Sparse) -> Option<f64> {
    let mut stream = Stream::new(0, Purpose::Sample);
    let mut v: Vec<_> = (0..matrix.width).map(|_| stream.normal()).collect();
    let mut w = vec![0.0; matrix.width];
    let mut norm = dot(&v, &v).sqrt();
    let (mut diagonal, mut beside, mut estimate) = (Vec::new(), Vec::new(), 0.0);
    for step in 1..=MAX_LANCZOS_STEPS {
        // w holds the previous basis vector, and becomes the next.
        v.iter_mut().for_each(|v| *v /= norm);
        w.iter_mut().for_each(|w| *w *= -norm);
        (0..matrix.height()).for_each(|i| matrix.add_row(i, matrix.row_dot(i, &v), &mut w));
        let alpha = dot(&v, &w);
        axpy(&mut w, -alpha, &v);
        norm = dot(&w, &w).sqrt();
        diagonal.push(alpha);
        beside.push(norm);
        std::mem::swap(&mut v, &mut w);

        let exhausted = norm <= 1e-14 * max_abs(&diagonal);
        if exhausted || step % STRIDE == 0 {
            let previous = estimate;
            estimate = top_eigenvalue(&Mat::from_fn(step, step, |i, j| match i.checked_sub(j) {
                Some(0) => diagonal[j],
                Some(1) => beside[j],
                _ => 0.0,
            }))?;
            if exhausted || estimate - previous <= 1e-13 * estimate {
                break;
            }
        }
    }
    Some(estimate)
}
