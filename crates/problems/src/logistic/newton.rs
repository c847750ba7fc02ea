//! The reference solution, by Newton's method with a line search.

use ardfds_geometry::kernels::{axpy, dot, softplus_sum};
use faer::linalg::solvers::Solve;
use faer::{ColRef, Mat, Side};

use super::gram::gram;
use crate::data::Sparse;
use crate::{Dataset, Error};

const MAX_COLUMNS: usize = 2048;
const MAX_STEPS: usize = 1000;
const MAX_HALVINGS: i32 = 100;
/// A step that promises to gain less than this part of the loss is the last.
const TOLERANCE: f64 = 1e-14;
/// Rounding in the loss may hide a gain of this part of it from the line search.
const HIDDEN: f64 = 1e-10;
/// Added in turn to a Hessian with a unit diagonal, until it can be factored.
const DAMPINGS: [f64; 5] = [1e-13, 1e-11, 1e-9, 1e-6, 1e-3];

pub(super) fn minimise(data: &Dataset, l2: f64) -> Result<Vec<f64>, Error> {
    let (mut matrix, origins) = data.features.compact();
    if matrix.width > MAX_COLUMNS {
        return Err(Error::TooWide { columns: matrix.width, most: MAX_COLUMNS });
    }
    // In these units no entry and no penalty is above 1, so nothing overflows.
    let units: Vec<_> = matrix.magnitudes().iter().map(|m| m.max(l2.sqrt())).collect();
    matrix.divide_columns(|j| units[j]);
    let penalties = units.iter().map(|unit| l2 / unit / unit * data.rows() as f64).collect();
    let loss = Loss { matrix, labels: &data.labels, penalties, penalised: l2 > 0.0 };

    let mut solution = vec![0.0; data.dim()];
    if !origins.is_empty() {
        for ((x, unit), column) in loss.minimise()?.iter().zip(units).zip(origins) {
            solution[column as usize] = x / unit;
        }
    }
    Ok(solution)
}

/// M times the objective, in scaled coordinates.
struct Loss<'a> {
    matrix: Sparse,
    labels: &'a [f64],
    penalties: Vec<f64>,
    penalised: bool,
}

struct Point {
    x: Vec<f64>,
    /// −yᵢ⟨aᵢ, x⟩.
    exponents: Vec<f64>,
    value: f64,
}

impl Loss<'_> {
    fn minimise(&self) -> Result<Vec<f64>, Error> {
        let mut point = self.at(vec![0.0; self.matrix.width], vec![0.0; self.labels.len()]);
        for _ in 0..MAX_STEPS {
            // One row on the wrong side would cost ln 2 by itself.
            if !self.penalised && point.value < 0.5 {
                return Err(Error::Separable);
            }
            let (gradient, hessian) = self.derivatives(&point);
            let step = solve(hessian, &gradient).ok_or(Error::NoConvergence)?;
            let decrement = dot(&gradient, &step);
            // The exponents are linear in x, so a trial needs no pass over the matrix.
            let rows = self.labels.iter().enumerate();
            let slopes: Vec<_> = rows.map(|(i, y)| y * self.matrix.row_dot(i, &step)).collect();
            let trial = |length: f64| {
                let (mut x, mut exponents) = (point.x.clone(), point.exponents.clone());
                axpy(&mut x, -length, &step);
                axpy(&mut exponents, length, &slopes);
                self.at(x, exponents)
            };
            if decrement <= TOLERANCE * point.value {
                // Too small a gain to show in the value, but it doubles the digits of x.
                let last = trial(1.0);
                let harmless = last.value <= point.value * (1.0 + TOLERANCE);
                return Ok(if harmless { last.x } else { point.x });
            }
            let mut lengths = (0..MAX_HALVINGS).map(|halvings| libm::scalbn(1.0, -halvings));
            let better = lengths.find_map(|length| {
                Some(trial(length))
                    .filter(|next| next.value < point.value - 0.1 * length * decrement)
            });
            match better {
                Some(next) => point = next,
                None if decrement <= HIDDEN * point.value => return Ok(point.x),
                None => break,
            }
        }
        Err(Error::NoConvergence)
    }

    fn at(&self, x: Vec<f64>, exponents: Vec<f64>) -> Point {
        let penalty: f64 = self.penalties.iter().zip(&x).map(|(weight, x)| weight * x * x).sum();
        let loss: f64 = exponents.chunks(512).map(softplus_sum).sum();
        Point { x, exponents, value: loss + 0.5 * penalty }
    }

    fn derivatives(&self, point: &Point) -> (Vec<f64>, Mat<f64>) {
        let mut gradient: Vec<_> =
            self.penalties.iter().zip(&point.x).map(|(w, x)| w * x).collect();
        let mut curvatures = Vec::with_capacity(self.labels.len());
        for (row, (&z, label)) in point.exponents.iter().zip(self.labels).enumerate() {
            let small = libm::exp(-z.abs());
            let sigmoid = if z < 0.0 { small } else { 1.0 } / (1.0 + small);
            self.matrix.add_row(row, -label * sigmoid, &mut gradient);
            // Rows long since separated would slow the products with subnormal numbers.
            curvatures.push(if small < 1e-250 {
                0.0
            } else {
                small / (1.0 + small) / (1.0 + small)
            });
        }
        let mut hessian = gram(&self.matrix, |row| curvatures[row]);
        self.penalties.iter().enumerate().for_each(|(j, weight)| hessian[(j, j)] += weight);
        (gradient, hessian)
    }
}

/// H⁻¹g from the lower triangle of H, with just enough damping for a singular H.
fn solve(mut hessian: Mat<f64>, gradient: &[f64]) -> Option<Vec<f64>> {
    let n = gradient.len();
    // With a unit diagonal, the damping is equally slight for columns of every size.
    let scale = |j| if hessian[(j, j)] > 0.0 { hessian[(j, j)].sqrt().recip() } else { 0.0 };
    let scales: Vec<f64> = (0..n).map(scale).collect();
    for j in 0..n {
        (j..n).for_each(|i| hessian[(i, j)] = hessian[(i, j)] * scales[i] * scales[j]);
    }
    let factor = DAMPINGS.iter().find_map(|damping| {
        (0..n).for_each(|j| hessian[(j, j)] = 1.0 + damping);
        hessian.llt(Side::Lower).ok()
    })?;
    let scaled: Vec<_> = gradient.iter().zip(&scales).map(|(g, scale)| g * scale).collect();
    let step = factor.solve(ColRef::from_slice(&scaled));
    Some(step.iter().zip(&scales).map(|(step, scale)| step * scale).collect())
}
