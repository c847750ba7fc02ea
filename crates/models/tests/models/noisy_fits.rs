//! Error bars under noise.

use ardfds_solvers::{Evaluation, from_seeded_fn};

use crate::common::{fit, normals, settings};

const TRUTH: [f64; 3] = [10.0, 0.4, 2.0];

fn curve(x: &[f64]) -> impl Iterator<Item = f64> {
    (0..25).map(|t| x[0] * (-x[1] * f64::from(t) / 3.0).exp() + x[2])
}

/// Data with an error of 0.3.
fn data(seed: u64) -> Vec<f64> {
    let mut normal = normals(!seed);
    curve(&TRUTH).map(|y| y + 0.3 * normal()).collect()
}

#[test]
fn the_errors_cover_the_truth_and_are_hardly_wider_than_without_noise() {
    let (mut covered, mut width) = (0, 0.0);
    for seed in 0..100 {
        let (data, mut normal) = (data(seed), normals(seed));
        let mut errors = |noise: f64| {
            let f = |x: &[f64]| {
                curve(x).zip(&data).map(|(y, seen)| y - seen + noise * normal()).collect()
            };
            let outcome = fit(settings().budget(300).seed(seed), f, &[6.0, 0.7, 1.0]);
            (outcome.x, outcome.fit.unwrap().x_error)
        };
        let ((x, noisy), (_, exact)) = (errors(0.3), errors(0.0));
        covered += (0..3)
            .filter(|&i| (x[i] - TRUTH[i]).abs() <= 1.96 * noisy[i] && noisy[i].is_finite())
            .count();
        width += (0..3).map(|i| noisy[i] / exact[i]).sum::<f64>() / 300.0;
    }
    assert!((270..=294).contains(&covered) && (0.9..1.3).contains(&width), "{covered} {width}");
}

#[test]
fn noise_in_the_jacobian_does_not_pass_for_information() {
    for seed in 0..20 {
        let (data, mut normal) = (data(seed), normals(seed));
        // Only the product of the first two shows, and the last has no effect.
        let f = |x: &[f64]| {
            curve(&[x[0] * x[1], x[2], x[3]])
                .zip(&data)
                .map(|(y, seen)| y - seen + 0.3 * normal())
                .collect()
        };
        let outcome = fit(settings().budget(500).seed(seed), f, &[2.0, 3.0, 0.7, 1.0, 1.0]);
        let errors = outcome.fit.unwrap().x_error;
        assert!(
            [0, 1, 4].iter().all(|&i| errors[i] > outcome.x[i].abs() / 2.0),
            "{seed}: {errors:?}"
        );
    }
}

#[test]
fn noise_that_follows_a_parameter_does_not_draw_it_to_a_quiet_place() {
    let data: Vec<f64> = curve(&TRUTH).collect();
    let f = from_seeded_fn(|x, seed| {
        let mut normal = normals(seed);
        Evaluation::of_residuals(
            curve(x).zip(&data).map(|(y, seen)| y - seen + x[2] * normal()).collect::<Vec<_>>(),
        )
    });
    // The least mean of the squares is at an offset of 1.
    let outcome = settings().budget(3000).least_squares(f, &[6.0, 0.7, 1.0]).unwrap();
    assert!((outcome.x[2] - 2.0).abs() < 0.1, "{outcome:?}");
}
