//! Bounds, fixed coordinates, maximising and names.

mod common;

use ardfds_solvers::*;
use common::{bowl, published, tilted};
use proptest::prelude::*;

const OPEN: f64 = f64::INFINITY;

fn within(lower: &[f64], upper: &[f64]) -> Settings {
    Settings::new().lower(lower.into()).upper(upper.into())
}

/// A coordinate's lower bound, start, upper bound and scale.
fn coordinate() -> impl Strategy<Value = [f64; 4]> {
    let gap = || prop_oneof![Just(0.0), Just(OPEN), Just(1e20), Just(1e-12), 0.0..3.0];
    (gap(), -5.0..5.0, gap(), 0.01..30.0).prop_map(|(a, x, b, scale)| [x - a, x, x + b, scale])
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_value_is_asked_outside(
        table in prop::collection::vec(coordinate(), 1..12),
        (kind, width, budget, scaled) in (0..4, 1..4usize, 1..1500u64, any::<bool>()),
    ) {
        let [lower, x0, upper, scale] = [0, 1, 2, 3].map(|j| table.iter().map(|row| row[j]).collect::<Vec<_>>());
        let inside = |x: &[f64]| x.len() == x0.len() && (0..x.len()).all(|i| (lower[i]..=upper[i]).contains(&x[i]));
        let f = from_seeded_fn(|x, seed| {
            assert!(inside(x), "{x:?}");
            match kind {
                0 => bowl(x),
                1 => tilted(x, seed),
                2 => x.iter().sum(),
                _ => bowl(x).sqrt() + (seed ^ x[0].to_bits()) as u8 as f64 / 100.0,
            }
        });
        let mut settings = within(&lower, &upper).width(width).budget(budget);
        settings.scale = scaled.then_some(scale);
        prop_assert!(inside(&settings.minimize(f, &x0).unwrap().x));
    }
}

/// The median relative gap on a quadratic in the unit box, from a corner. A third of its minimum
/// lies on faces.
fn gap_in_the_unit_box(dim: usize, budget: u64, noise: f64) -> f64 {
    let centre = |i: usize| match i % 6 {
        0 => 1.3,
        3 => -0.3,
        _ => 0.15 + 0.7 * (i as f64 * 0.618).fract(),
    };
    let f = |x: &[f64]| -> f64 {
        x.iter().enumerate().map(|(i, x)| (1 + i % 4) as f64 * (x - centre(i)).powi(2)).sum()
    };
    let least = f(&(0..dim).map(|i| centre(i).clamp(0.0, 1.0)).collect::<Vec<_>>());
    let (corner, mut seeds) = (vec![0.0; dim], Seeds::new(0));
    let mut gaps = [0, 1, 2].map(|seed| {
        let noisy =
            from_fn(|x| f(x) + noise * 3f64.sqrt() * seeds.draw() as i64 as f64 / i64::MAX as f64);
        let settings = within(&corner, &vec![1.0; dim]).budget(budget).seed(seed);
        (f(&settings.minimize(noisy, &corner).unwrap().x) - least) / (f(&corner) - least)
    });
    gaps.sort_by(f64::total_cmp);
    println!("n = {dim}, noise {noise}: {gaps:?}");
    gaps[1]
}

#[test]
fn a_minimum_on_faces_is_found_from_a_corner() {
    assert!(gap_in_the_unit_box(5, 1000, 0.0) <= 1e-8);
    assert!(gap_in_the_unit_box(60, 12_000, 0.0) <= 1e-8);
    assert!(gap_in_the_unit_box(60, 30_000, 0.1) <= 1e-2);
    assert!(gap_in_the_unit_box(3000, 150_000, 0.0) <= 1e-2);
}

#[test]
fn fixed_coordinates_and_very_wide_bounds_cost_nothing() {
    let free = Settings::new().minimize(from_fn(bowl), &[0.25; 2]).unwrap();
    let wide = within(&[-1e20; 2], &[1e20; 2]).minimize(from_fn(bowl), &[0.25; 2]).unwrap();
    assert_eq!((&wide.x, wide.evaluations), (&free.x, free.evaluations));
    let fixed = within(&[-OPEN, 0.1, -OPEN], &[OPEN, 0.1, OPEN]);
    let fixed = fixed.minimize(from_fn(|x| bowl(&[x[0], x[2]])), &[0.25, 0.1, 0.25]).unwrap();
    assert_eq!((fixed.x, fixed.evaluations), (vec![free.x[0], 0.1, free.x[1]], free.evaluations));

    let all = within(&[0.1; 2], &[0.1; 2]).minimize(from_fn(bowl), &[0.1; 2]).unwrap();
    assert_eq!((all.value, all.warning), (Some(bowl(&[0.1; 2])), Some(Warning::AllFixed)));
    assert!(all.x == [0.1; 2] && all.evaluations <= 3);
}

#[test]
fn faulty_bounds_name_the_coordinate() {
    let names = vec!["rate".into(), "gain".into()];
    let cases = [
        (within(&[0.0, 2.0], &[1.0, 1.0]), "coordinate 1 has the bounds 2 and 1"),
        (within(&[f64::NAN, 0.0], &[1.0; 2]), "coordinate 0 has the bounds NaN and 1"),
        (within(&[0.0], &[1.0; 2]), "1 lower bounds for 2 coordinates, so coordinate 1 has none"),
        (within(&[0.0, 0.75], &[1.0; 2]).names(names), "`gain`: coordinate 1 of the start is 0.5"),
        (within(&[0.0; 2], &[1.0; 2]).method(Method::Rsgf), "rsgf cannot honour bounds"),
    ];
    for (settings, words) in cases {
        let message = settings.start(&[0.5; 2]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn maximising_mirrors_minimising_for_every_method() {
    for settings in published().into_iter().chain([Settings::new()]) {
        let settings = settings.budget(3000);
        let down =
            settings.clone().target(0.5).minimize(from_seeded_fn(tilted), &[0.0; 9]).unwrap();
        let up = settings.maximize(true).target(-0.5);
        let up = up.minimize(from_seeded_fn(|x, seed| -tilted(x, seed)), &[0.0; 9]).unwrap();
        assert_eq!((up.x, up.value, up.stop), (down.x, down.value.map(|f| -f), down.stop));
    }
}
