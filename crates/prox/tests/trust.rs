//! The trust-region step against its definition.

use ardfds_geometry::dense::{Eigen, Matrix};
use ardfds_geometry::kernels::dot;
use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};
use ardfds_prox::{step_in_ball, step_in_box};

fn draw(dim: usize, seed: u64) -> Vec<f64> {
    let mut direction = Direction::new(dim);
    Directions::Gaussian.sample(seed, &mut direction);
    direction.to_vec()
}

fn square(dim: usize, seed: u64) -> Matrix {
    let entries = draw(dim * dim, seed);
    Matrix::from_fn(dim, dim, |i, j| entries[i * dim + j])
}

/// Gradients from zero to large, with curvatures that are positive, singular or of both signs.
fn cases() -> impl Iterator<Item = (u64, Vec<f64>, Matrix)> {
    (0..900).map(|seed| {
        let (dim, root) = (1 + seed as usize % 11, square(1 + seed as usize % 11, seed));
        let sign = |i: usize| if i == 0 { [1.0, 0.0, -1.0][seed as usize % 3] } else { 1.0 };
        let signs = Matrix::diagonal(&(0..dim).map(sign).collect::<Vec<_>>());
        let size = [0.0, 1e-9, 1e-2, 1.0, 1e3][seed as usize % 5];
        let gradient = draw(dim, !seed).iter().map(|g| g * size).collect();
        (seed, gradient, root.transposed().product(&signs.product(&root)))
    })
}

fn model(gradient: &[f64], curvature: &Matrix, z: &[f64]) -> f64 {
    dot(gradient, z) + dot(z, &curvature.times(z)) / 2.0
}

#[test]
fn the_step_in_the_ball_meets_the_conditions_for_a_global_minimum() {
    for (seed, gradient, curvature) in cases() {
        let eigen = Eigen::new(&curvature).unwrap();
        let z = step_in_ball(&gradient, &eigen);
        let slope: Vec<f64> =
            curvature.times(&z).iter().zip(&gradient).map(|(a, b)| a + b).collect();
        // (H + λI)z = −g with H + λI ⪰ 0, and λ = 0 inside the ball.
        let (length, slack) = (Norm::TWO.of(&z), 1e-7 * (1.0 + Norm::TWO.of(&gradient)));
        let multiplier = if length < 1.0 - 1e-8 { 0.0 } else { -dot(&slope, &z) };
        assert!(
            length <= 1.0 + 1e-8 && multiplier >= (-eigen.values[0]).max(0.0) - slack,
            "{seed}"
        );
        assert!(slope.iter().zip(&z).all(|(s, z)| (s + multiplier * z).abs() <= slack), "{seed}");
    }
}

#[test]
fn the_step_in_the_box_is_allowed_and_as_good_as_the_balls_step_cut_short() {
    for (seed, gradient, curvature) in cases() {
        let (dim, eigen) = (gradient.len(), Eigen::new(&curvature).unwrap());
        let normals = square(dim, seed + 1000);
        let side = |i: usize| [0.0, 0.05, 0.3, f64::INFINITY][(i + seed as usize) % 4];
        let room: Vec<[f64; 2]> = (0..dim).map(|i| [-side(i), side(i / 2 + 1)]).collect();
        let z = step_in_box(&gradient, (&curvature, &eigen), &normals, &room);
        let inside =
            |(x, [lower, upper]): (&f64, &[f64; 2])| (lower - 1e-9..upper + 1e-9).contains(x);
        assert!(normals.times(&z).iter().zip(&room).all(inside), "{seed}");
        assert!(Norm::TWO.of(&z) <= 1.0 + 1e-8, "{seed}");

        let free = step_in_ball(&gradient, &eigen);
        let share = |(x, room): (&f64, &[f64; 2])| room[usize::from(*x > 0.0)] / x;
        let share = normals.times(&free).iter().zip(&room).map(share).fold(1.0, f64::min);
        let cut: Vec<f64> = free.iter().map(|z| z * share.max(0.0)).collect();
        let [found, short] = [z, cut].map(|z| model(&gradient, &curvature, &z));
        assert!(found <= short.min(0.0) + 1e-12, "{seed}");
    }
}

#[test]
fn a_coordinate_on_its_bound_is_held_while_the_others_move() {
    let identity = Matrix::diagonal(&[1.0; 2]);
    let eigen = Eigen::new(&identity).unwrap();
    let z = step_in_box(&[-0.5, -0.5], (&identity, &eigen), &identity, &[[-1.0, 0.1], [-1.0, 1.0]]);
    assert!((z[0] - 0.1).abs() < 1e-15 && (z[1] - 0.5).abs() < 1e-15, "{z:?}");
}
