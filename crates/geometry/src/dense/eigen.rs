use super::Matrix;
use crate::kernels::{axpy, dot};

/// Shifted QL converges cubically, so this many steps for one eigenvalue are never needed.
const MOST_STEPS: usize = 60;

/// A symmetric matrix as Σ λᵢvᵢvᵢᵀ, by Householder's reduction and the QL method with Wilkinson's
/// shift (Golub and Van Loan, section 8.3).
///
/// ```
/// use ardfds_geometry::dense::{Eigen, Matrix};
///
/// let eigen = Eigen::new(&Matrix::diagonal(&[3.0, -1.0])).unwrap();
/// assert_eq!((eigen.values, &eigen.vectors[0]), (vec![-1.0, 3.0], &[0.0, 1.0][..]));
/// ```
#[derive(Clone, Debug)]
pub struct Eigen {
    /// The λᵢ, least first.
    pub values: Vec<f64>,
    /// The vᵢ, as orthonormal rows.
    pub vectors: Matrix,
}

impl Eigen {
    /// The decomposition, unless an entry is not finite.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        let (n, largest) = (matrix.rows, matrix.max_abs());
        if !largest.is_finite() {
            return None;
        }
        // In this unit no square overflows.
        let unit = crate::power_of_two(largest.max(f64::MIN_POSITIVE));
        let (mut scaled, mut basis) = (matrix.clone(), Matrix::diagonal(&vec![1.0; n]));
        scaled.scale(unit.recip());
        let (mut diagonal, mut beside) = tridiagonalise(scaled, &mut basis);
        for first in 0..n {
            for _ in 0..MOST_STEPS {
                let is_split = |&i: &usize| beside[i].abs() <= f64::EPSILON / 2.0;
                match (first..n).find(is_split)? {
                    last if last == first => break,
                    last => ql_step(first, last, &mut diagonal, &mut beside, &mut basis),
                }
            }
        }
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&i, &j| diagonal[i].total_cmp(&diagonal[j]));
        Some(Self {
            values: order.iter().map(|&i| diagonal[i] * unit).collect(),
            vectors: Matrix::from_fn(n, n, |i, j| basis[order[i]][j]),
        })
    }
}

/// Reflects the rows of `basis` until the matrix is tridiagonal in them. Returns its diagonal, and
/// the entries beside it with a last zero.
fn tridiagonalise(mut a: Matrix, basis: &mut Matrix) -> (Vec<f64>, Vec<f64>) {
    let (n, mut beside) = (a.rows, vec![0.0; a.rows]);
    for k in 1..n {
        let mut v = a[k - 1].to_vec();
        v[..k].fill(0.0);
        beside[k - 1] = v[k];
        if dot(&v[k + 1..], &v[k + 1..]) < f64::EPSILON * f64::EPSILON {
            continue;
        }
        beside[k - 1] = -dot(&v, &v).sqrt().copysign(v[k]);
        v[k] -= beside[k - 1];
        // The reflection is I − vvᵀ.
        let factor = (2.0 / dot(&v, &v)).sqrt();
        v.iter_mut().for_each(|v| *v *= factor);
        let (mut w, image) = (a.combine(&v), basis.combine(&v));
        let along = dot(&v, &w) / 2.0;
        axpy(&mut w, -along, &v);
        for i in k..n {
            axpy(&mut a[i], -v[i], &w);
            axpy(&mut a[i], -w[i], &v);
            axpy(&mut basis[i], -v[i], &image);
        }
    }
    ((0..n).map(|i| a[i][i]).collect(), beside)
}

/// Chases one shifted rotation from row `last` of a tridiagonal block up to row `first`.
fn ql_step(first: usize, last: usize, d: &mut [f64], e: &mut [f64], basis: &mut Matrix) {
    let gap = (d[first + 1] - d[first]) / 2.0;
    let root = (gap * gap + e[first] * e[first]).sqrt();
    let shift = d[first] - e[first] * e[first] / (gap + root.copysign(gap));
    let (mut kept, mut bulge, stride) = (d[last] - shift, e[last - 1], basis.stride());
    for i in (first..last).rev() {
        let length = (kept * kept + bulge * bulge).sqrt();
        let (c, s) = if length > 0.0 { (kept / length, bulge / length) } else { (1.0, 0.0) };
        if i + 1 < last {
            e[i + 1] = length;
        }
        let mixed = s * (d[i] - d[i + 1]) + 2.0 * c * e[i];
        (d[i], d[i + 1], e[i]) = (d[i] - s * mixed, d[i + 1] + s * mixed, c * mixed - e[i]);
        if i > first {
            (kept, bulge, e[i - 1]) = (e[i], s * e[i - 1], c * e[i - 1]);
        }
        let (upper, lower) = basis.entries[i * stride..][..2 * stride].split_at_mut(stride);
        for (p, q) in upper.iter_mut().zip(lower) {
            (*p, *q) = (c * *p - s * *q, s * *p + c * *q);
        }
    }
}
