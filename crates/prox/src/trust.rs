//! The step of a trust region: the least of m(z) = ⟨g, z⟩ + ½zᵀHz over ‖z‖₂ ≤ 1.

use ardfds_geometry::Norm;
use ardfds_geometry::dense::{Eigen, Matrix};
use ardfds_geometry::kernels::{axpy, dot, max_abs};

/// Newton's method on the secular equation ends this near the sphere, or after so many steps.
const TOLERANCE: f64 = 1e-9;
const MOST_STEPS: usize = 50;

/// The global minimiser of m in the unit ball, for any symmetric H (Moré and Sorensen, 1983).
///
/// ```
/// use ardfds_geometry::dense::{Eigen, Matrix};
///
/// let curvature = Eigen::new(&Matrix::diagonal(&[4.0, 2.0])).unwrap();
/// assert_eq!(ardfds_prox::step_in_ball(&[1.0, -1.0], &curvature), [-0.25, 0.5]);
/// ```
pub fn step_in_ball(gradient: &[f64], Eigen { values, vectors }: &Eigen) -> Vec<f64> {
    let slopes = vectors.times(gradient);
    let unit = max_abs(values).max(max_abs(&slopes));
    if !unit.is_normal() {
        return vec![0.0; gradient.len()];
    }
    // Shifted so that the least is not negative.
    let bends: Vec<f64> = values.iter().map(|value| (value - values[0].min(0.0)) / unit).collect();
    let downhill: Vec<f64> = slopes.iter().map(|slope| -slope / unit).collect();
    // From here the step is too long or right, and Newton's method never overshoots.
    let mut shift =
        downhill.iter().zip(&bends).fold(1e-100, |most, (s, b)| (s.abs() - b).max(most));
    let mut step = Vec::new();
    for _ in 0..MOST_STEPS {
        step = downhill.iter().zip(&bends).map(|(s, bend)| s / (bend + shift)).collect();
        let length = Norm::TWO.of(&step);
        if length <= 1.0 + TOLERANCE {
            break;
        }
        let rate: f64 = step.iter().zip(&bends).map(|(z, bend)| z * z / (bend + shift)).sum();
        shift += (length - 1.0) * length * length / rate;
    }
    if values[0] < 0.0 {
        // Negative curvature leads to the sphere even where no slope does.
        step[0] = (1.0 - dot(&step[1..], &step[1..])).max(0.0).sqrt().copysign(step[0]);
    }
    vectors.combine(&step)
}

/// A step in the unit ball that keeps each ⟨`normals[i]`, z⟩ within `room[i]`, which holds zero.
/// `eigen` is that of the `curvature`.
///
/// It goes towards the ball's minimiser. A bound that is met is held from then on, and the rest is
/// solved again. So it is that minimiser where that is allowed, and is never worse than no step.
pub fn step_in_box(
    gradient: &[f64],
    (curvature, eigen): (&Matrix, &Eigen),
    normals: &Matrix,
    room: &[[f64; 2]],
) -> Vec<f64> {
    let dim = gradient.len();
    let model = |z: &[f64]| dot(gradient, z) + dot(z, &curvature.times(z)) / 2.0;
    let (mut at, mut aim) = (vec![0.0; dim], step_in_ball(gradient, eigen));
    let (mut best, mut open) = (at.clone(), (0..room.len()).collect::<Vec<_>>());
    // An orthonormal basis, as rows, of the moves that leave the held bounds alone.
    let mut free = Matrix::diagonal(&vec![1.0; dim]);
    loop {
        axpy(&mut aim, -1.0, &at);
        let reach = |&i: &usize| match dot(&normals[i], &aim) {
            0.0 => f64::INFINITY,
            way => (room[i][usize::from(way > 0.0)] - dot(&normals[i], &at)) / way,
        };
        let first = open.iter().map(reach).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        axpy(&mut at, first.map_or(1.0, |(_, share)| share.clamp(0.0, 1.0)), &aim);
        if model(&at) <= model(&best) {
            best.clone_from(&at);
        }
        let Some((place, _)) = first.filter(|&(_, share)| share < 1.0 && free.rows() > 1) else {
            return best;
        };
        free = without(&free, &normals[open.swap_remove(place)]);

        // The ball's section through the point is a smaller ball about its foot.
        aim.clone_from(&at);
        axpy(&mut aim, -1.0, &free.combine(&free.times(&at)));
        let mut basis = free.clone();
        basis.scale((1.0 - dot(&aim, &aim)).max(0.0).sqrt());
        let mut slope = curvature.times(&aim);
        axpy(&mut slope, 1.0, gradient);
        let Some(section) = Eigen::new(&basis.product(curvature).product(&basis.transposed()))
        else {
            return best;
        };
        axpy(&mut aim, 1.0, &basis.combine(&step_in_ball(&basis.times(&slope), &section)));
    }
}

/// An orthonormal basis of the part of the rows' span that is at right angles to `normal`.
fn without(basis: &Matrix, normal: &[f64]) -> Matrix {
    // The reflection along v takes the normal to the first row, which is dropped.
    let mut v = basis.times(normal);
    let length = Norm::TWO.of(&v).max(f64::MIN_POSITIVE);
    v.iter_mut().for_each(|v| *v /= length);
    v[0] += 1f64.copysign(v[0]);
    let (image, factor) = (basis.combine(&v), 2.0 / dot(&v, &v));
    let entry = |i: usize, j: usize| basis[i + 1][j] - factor * v[i + 1] * image[j];
    Matrix::from_fn(basis.rows() - 1, basis.columns(), entry)
}
