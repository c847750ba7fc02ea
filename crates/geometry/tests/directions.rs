//! The laws' constants, moments and seeded output.

use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};

fn draw(law: Directions, dim: usize, seed: u64) -> Vec<f64> {
    let mut e = Direction::new(dim);
    law.sample(seed, &mut e);
    e.to_vec()
}

#[test]
fn signs_and_the_sphere_have_unit_length() {
    for law in [Directions::Signs, Directions::Sphere] {
        for dim in [1, 2, 7, 8, 9, 16, 17, 65, 1000] {
            let length = Norm::TWO.of(&draw(law, dim, 3));
            assert!((length - 1.0).abs() < 1e-14, "{law:?} {dim}: {length}");
        }
    }
}

#[test]
fn gaussian_entries_are_standard_normal() {
    let n = 1_000_000;
    let z: Vec<f64> = draw(Directions::Gaussian, n, 5).iter().map(|e| e * 1e3).collect();
    let mean = |f: &dyn Fn(f64) -> f64| z.iter().map(|&z| f(z)).sum::<f64>() / n as f64;
    for (power, moment, deviation) in [(1, 0.0, 1.0), (2, 1.0, 1.5), (3, 0.0, 3.9), (4, 3.0, 9.8)] {
        assert!((mean(&|z| z.powi(power)) - moment).abs() < 5e-3 * deviation, "moment {power}");
    }
    for (level, below) in [(-3.0, 0.001_349_9), (-1.0, 0.158_655_3), (0.5, 0.691_462_5)] {
        let deviation: f64 = below * (1.0 - below);
        assert!((mean(&|z| f64::from(z < level)) - below).abs() < 5e-3 * deviation.sqrt());
    }
}

#[test]
fn rho_follows_lemma_1() {
    let close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-14;
    assert!(close(Directions::Sphere.rho(100, Norm::MAX), (16.0 * 100f64.ln() - 8.0) / 100.0));
    assert!(close(Directions::Sphere.rho(100, Norm::new(4.0).unwrap()), 0.3));
    assert!(close(Directions::Sphere.rho(100, Norm::TWO), 1.0));
    assert!(close(Directions::Sphere.rho(1, Norm::MAX), 1.0));
    assert!(close(Directions::Signs.rho(100, Norm::MAX), 0.01));
}

#[test]
fn a_reused_buffer_gives_the_same_draw() {
    let mut e = Direction::new(21);
    for law in [Directions::Sphere, Directions::Signs, Directions::Gaussian, Directions::Signs] {
        law.sample(9, &mut e);
        assert_eq!(e.to_vec(), draw(law, 21, 9));
    }
}

/// Checkpoints hold seeds, so these may never change.
#[test]
fn seeded_draws_are_pinned() {
    assert_eq!(draw(Directions::Signs, 4, 1), [-0.5, 0.5, 0.5, 0.5]);
    assert_eq!(draw(Directions::Sphere, 2, 1), [-0.36374508405322736, 0.9314985313070067]);
}
