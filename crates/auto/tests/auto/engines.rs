//! Each engine gets the jobs that it is for.

use ardfds_solvers::*;

use crate::common::{median, normals, sphere, uniforms};

/// The engine that had the most values.
fn busiest(outcome: &Outcome) -> &'static str {
    outcome.calibration.unwrap().engine_values.iter().max_by_key(|engine| engine.1).unwrap().0
}

fn valley(x: &[f64]) -> f64 {
    sphere(x) + 30.0 * x.windows(2).map(|x| (x[1] - x[0]).powi(2)).sum::<f64>()
}

#[test]
fn few_values_go_to_a_fitted_quadratic_on_one_worker_or_on_eight() {
    let alone = minimize(valley, &[0.0; 6], 90).unwrap();
    assert!(busiest(&alone) == "fit" && alone.value.unwrap() < 1e-8, "{alone:?}");
    let eight = Settings::new().budget(180).width(4).minimize(from_fn(valley), &[0.0; 6]).unwrap();
    assert!(eight.value.unwrap() < 1e-8 && eight.iterations <= 30, "{eight:?}");
}

#[test]
fn a_round_value_at_the_start_is_not_taken_for_a_count() {
    // A radius leaves out the scan, so the start's value of 6 is all that has been seen.
    let settings = Settings::new().budget(90).radius(1.0);
    let outcome = settings.minimize(from_fn(valley), &[0.0; 6]).unwrap();
    assert!(busiest(&outcome) == "fit" && outcome.value.unwrap() < 1e-4, "{outcome:?}");
}

#[test]
fn an_exact_dense_move_goes_to_whole_gradients() {
    let graded =
        |x: &[f64]| (1..).zip(x).map(|(i, x)| f64::from(i) * (x - 1.0).powi(2)).sum::<f64>();
    let outcome = minimize(graded, &[0.0; 150], 1500).unwrap();
    assert!(busiest(&outcome) == "sweep", "{:?}", outcome.calibration);
}

#[test]
fn mixed_units_are_found_in_many_dimensions_once_the_move_proves_dense() {
    let unit = |i: usize| [0.1, 1.0, 10.0, 100.0][i % 4];
    let mixed =
        |x: &[f64]| x.iter().enumerate().map(|(i, x)| (x / unit(i) - 1.0).powi(2)).sum::<f64>();
    let outcome = minimize(mixed, &[0.0; 100], 3000).unwrap();
    assert!(outcome.value.unwrap() < 0.01, "{:?}", outcome.value);
}

#[test]
fn a_long_exact_run_keeps_sizes_that_see_over_ripples() {
    let ripple = |x: &f64| x * x + 10.0 - 10.0 * (std::f64::consts::TAU * x).cos();
    let boxed = Settings::new().lower(vec![-5.0; 5]).upper(vec![5.0; 5]).budget(10_000);
    let end = |seed| {
        let f = from_fn(|x| x.iter().map(ripple).sum::<f64>());
        let x0: Vec<f64> =
            std::iter::repeat_with(uniforms(seed)).take(5).map(|x| 8.0 * x - 4.0).collect();
        boxed.clone().seed(seed).minimize(f, &x0).unwrap().value.unwrap()
    };
    assert!(median(7, end) < 5.0, "{}", median(7, end));
}

#[test]
fn failures_and_outliers_do_not_bend_the_fit() {
    for wild in [f64::NAN, 1e12, 300.0] {
        let end = |seed| {
            let mut calls = 0..;
            let f = from_fn(|x| if calls.next().unwrap() % 13 == 12 { wild } else { valley(x) });
            valley(&Settings::new().budget(150).seed(seed).minimize(f, &[0.0; 4]).unwrap().x)
        };
        assert!(median(5, end) < 0.01, "{wild}: {}", median(5, end));
    }
}

#[test]
fn kinks_go_to_the_population() {
    let kinked = |x: &[f64]| {
        x.windows(2).map(|x| (x[1] - 2.0 * x[0]).abs() + (x[0] - 0.3).abs()).fold(0.0, f64::max)
    };
    let outcome = minimize(kinked, &[1.0; 8], 12_000).unwrap();
    let counts = outcome.calibration.unwrap().engine_values;
    assert!(counts.of("population") > 2000 && outcome.stop == Stop::Budget, "{outcome:?}");
}

#[test]
fn loud_noise_goes_to_descent_and_a_long_valley_to_sweeps() {
    let mut normal = normals(0);
    let noisy = Settings::new().minimize(from_fn(|x| sphere(x) + normal()), &[0.0; 20]).unwrap();
    assert_eq!(
        [busiest(&noisy), busiest(&minimize(valley, &[0.0; 40], 8000).unwrap())],
        ["descent", "sweep"]
    );
}

#[test]
fn under_noise_the_fit_opens_a_long_run_and_hands_on_its_sizes() {
    // The second coordinate is ten times as tight as the others, which the start does not show.
    let uneven = |x: &[f64]| sphere(x) + 100.0 * (x[1] - 1.0).powi(2);
    let end = |seed| {
        let mut normal = normals(seed);
        let noisy = from_fn(|x| uneven(x) + 0.3 * normal());
        let outcome = Settings::new().budget(4000).seed(seed).minimize(noisy, &[0.0; 4]).unwrap();
        let fitted = outcome.calibration.unwrap().engine_values.of("fit");
        assert!((100..800).contains(&fitted), "{fitted}");
        uneven(&outcome.x)
    };
    assert!(median(7, end) < 0.01, "{}", median(7, end));
}

#[test]
fn in_a_short_noisy_run_parameters_without_effect_stay_near_their_start() {
    for seed in 0..10 {
        let mut normal = normals(seed);
        let noisy = from_fn(|x| sphere(&x[..2]) + 1e-3 * normal());
        let x = Settings::new().budget(300).seed(seed).minimize(noisy, &[0.0; 7]).unwrap().x;
        assert!(sphere(&x[..2]) < 0.01 && Norm::MAX.of(&x[2..]) < 10.0, "{x:?}");
    }
}

#[test]
fn a_start_that_misleads_about_sizes_is_corrected_both_ways() {
    for x0 in [[2.0, 1e-16, 3.0], [2.0, -3e-15, 3.0], [2e6, 1.0, 1.0]] {
        let outcome = minimize(sphere, &x0, 1000).unwrap();
        assert!(outcome.value.unwrap() < 1e-12, "{outcome:?}");
    }
    // A dip far narrower than the size that is guessed from zero.
    let narrow = |x: &[f64]| -(-x.iter().map(|x| (100.0 * x - 0.5).powi(2)).sum::<f64>()).exp();
    assert!(minimize(narrow, &[0.0; 4], 2000).unwrap().value.unwrap() < -0.999);
}

#[test]
fn a_run_far_shorter_than_its_dimension_still_trains() {
    // Each sample pulls one tenth of the weights towards 0.1, and adds a slope of its own.
    let loss = |x: &[f64], seed: u64| {
        let mean = x.iter().skip(seed as usize % 10).step_by(10).sum::<f64>() / 200.0;
        (10.0 * mean - 1.0).powi(2) + 1e-2 * normals(seed)() * x[seed as usize % 2000]
    };
    let x0: Vec<f64> = std::iter::repeat_with(normals(1)).take(2000).map(|x| 0.3 * x).collect();
    let outcome = Settings::new().budget(3000).minimize(from_seeded_fn(loss), &x0).unwrap();
    assert!(outcome.value.unwrap() < 0.05, "{:?}", outcome.value);
}

#[test]
fn an_offset_that_a_sample_shares_cancels_in_a_short_run() {
    for (seed, (dim, size)) in (0..).zip([(2, 1e3), (5, 0.1), (8, 1.0), (8, 50.0)]) {
        let f = from_seeded_fn(|x, sample| sphere(x) + size * normals(sample)());
        let settings = Settings::new().budget(25 * dim as u64).seed(seed);
        let x = settings.minimize(f, &vec![0.0; dim]).unwrap().x;
        assert!(sphere(&x) < 1e-8, "{dim}, {size}: {}", sphere(&x));
    }
}
