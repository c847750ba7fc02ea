//! What holds for any dimension, budget, width, bounds and region without values.

use ardfds_solvers::*;
use proptest::prelude::*;

use crate::common::{median, normals, sphere, uniforms};

/// Smooth, kinked, stepped, and a valley.
const SHAPES: [fn(&[f64]) -> f64; 4] = [
    sphere,
    |x| x.iter().map(|x| (x - 0.7).abs()).fold(0.0, f64::max),
    |x| x.iter().map(|x| (3.0 * x - 1.0).round().abs() + 0.1).sum(),
    |x| sphere(x) + 300.0 * x.windows(2).map(|x| (x[1] - x[0] * x[0]).powi(2)).sum::<f64>(),
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 300,
        ..ProptestConfig::default()
    })]

    #[test]
    fn it_asks_for_the_start_first_and_returns_the_least_exact_value_with_its_point(
        dim in prop_oneof![4 => 1..8usize, 1 => 33..80usize],
        budget in prop_oneof![1..60u64, 60..3000u64],
        (width, shape, seed) in (1..5usize, 0..SHAPES.len(), any::<u64>()),
        (bounded, walled) in any::<(bool, bool)>(),
    ) {
        let mut uniform = uniforms(seed);
        // Some coordinates start on their lower bound.
        let x0: Vec<f64> = (0..dim).map(|_| (2.0 * uniform() - 0.5).max(0.0)).collect();
        let wall = x0.iter().sum::<f64>() + uniform();
        let f = |x: &[f64]| {
            if walled && x.iter().sum::<f64>() > wall { f64::NAN } else { SHAPES[shape](x) }
        };
        let mut settings = Settings::new().budget(budget).width(width).seed(seed);
        if bounded {
            settings = settings.lower(vec![0.0; dim]).upper(vec![1.6; dim]);
        }
        let (mut first, mut least) = (None, f64::INFINITY);
        let watched = from_fn(|x| {
            first.get_or_insert_with(|| x.to_vec());
            least = least.min(f(x));
            f(x)
        });
        let outcome = settings.minimize(watched, &x0).unwrap();
        prop_assert_eq!(first, Some(x0));
        prop_assert_eq!((outcome.value, f(&outcome.x)), (Some(least), least));
        prop_assert!(outcome.calibration.is_none_or(|found| found.deterministic));
    }
}

#[test]
fn a_minimum_beside_a_wall_is_reported_with_its_own_value() {
    let f = |x: &[f64]| match x.iter().sum::<f64>() {
        ..=1.0 => 5.0 + x.iter().map(|x| (x - 0.02).powi(2)).sum::<f64>(),
        _ => f64::NAN,
    };
    let settings = Settings::new().lower(vec![0.0; 40]).upper(vec![1.0; 40]).budget(2000);
    let outcome = settings.minimize(from_fn(f), &[0.0; 40]).unwrap();
    assert!(outcome.value == Some(f(&outcome.x)) && f(&outcome.x) < f(&[0.0; 40]), "{outcome:?}");
}

#[test]
fn a_noisy_run_never_ends_beyond_a_wall() {
    for (seed, budget) in (0..200).zip((100..).step_by(3)) {
        let mut normal = normals(seed);
        let is_inside = |x: &[f64]| x.iter().all(|&x| x < 0.5);
        let f = |x: &[f64]| if is_inside(x) { sphere(x) + 0.01 * normal() } else { f64::NAN };
        let settings = Settings::new().budget(budget).width(4).seed(seed);
        let outcome = settings.minimize(from_fn(f), &[0.0; 4]).unwrap();
        assert!(is_inside(&outcome.x), "{seed}: {outcome:?}");
    }
}

#[test]
fn a_few_values_leave_the_start_of_a_bowl() {
    for (dim, seed) in [1, 2, 5, 20, 32, 33, 100].into_iter().flat_map(|n| [(n, 0), (n, 1)]) {
        // Up to 32 dimensions n + 4 values do.
        let budget = if dim <= 32 { dim + 4 } else { 2 * dim + 8 } as u64;
        let settings = Settings::new().budget(budget).seed(seed);
        let outcome = settings.minimize(from_fn(sphere), &vec![0.0; dim]).unwrap();
        assert!(sphere(&outcome.x) < 0.9 * dim as f64, "{dim}: {outcome:?}");
    }
}

fn through_outage(seed: u64, dead: std::ops::Range<u64>) -> Outcome {
    let (mut normal, mut calls) = (normals(seed), 0..);
    let f = from_fn(|x| match calls.next() {
        Some(call) if dead.contains(&call) => f64::NAN,
        _ => sphere(x) + 0.1 * normal(),
    });
    Settings::new().budget(4000).seed(seed).minimize(f, &[0.0; 10]).unwrap()
}

#[test]
fn an_outage_passes_and_a_dead_objective_fails_early() {
    let [sound, broken] = [0..0, 600..850]
        .map(|dead| median(21, |seed| sphere(&through_outage(seed, dead.clone()).x)));
    assert!(broken <= 3.0 * sound, "{broken} {sound}");
    let dead = through_outage(0, 600..u64::MAX);
    assert!(dead.stop.is_failure() && dead.evaluations < 1500 && sphere(&dead.x) < 1.0, "{dead:?}");
}

#[test]
fn a_limit_on_rounds_plans_as_well_as_the_equal_budget() {
    for (dim, rounds) in [(10, 40), (1000, 500), (1000, 2000)] {
        let end = |settings: Settings| settings.minimize(from_fn(sphere), &vec![0.0; dim]).unwrap();
        let limited = end(Settings::new().iterations(rounds));
        let planned = end(Settings::new().budget(limited.evaluations));
        assert!(sphere(&limited.x) <= 1.2 * sphere(&planned.x) + 1e-14, "{dim}, {rounds}");
    }
}
