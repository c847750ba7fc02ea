//! Stages under strong convexity, and directional derivatives. `cargo xtask verify` checks their theorems.

use ardfds_solvers::*;

const CURVATURES: [f64; 4] = [1e-3, 1e-2, 0.1, 1.0];

fn bowl(x: &[f64]) -> f64 {
    x.iter().zip(CURVATURES).map(|(x, a)| a * x * x / 2.0).sum()
}

fn with_slope(x: &[f64], e: &[f64], _seed: u64) -> (f64, f64) {
    (bowl(x), x.iter().zip(e).zip(CURVATURES).map(|((x, e), a)| a * x * e).sum())
}

fn plain() -> Settings {
    Settings::new().method(Method::Ardfds).norm(Norm::TWO).lipschitz(1.0)
}

fn stages(sigma: f64) -> Stages {
    let theorem = Theorem::new(Method::Ardfds, Norm::TWO, Directions::Signs, 4, 1.0, 2.0).unwrap();
    theorem.sigma(sigma).unwrap().strongly_convex(1e-3, Exponent::Integer).unwrap()
}

#[test]
fn a_run_takes_the_evaluations_of_its_plan_and_meets_it() {
    for sigma in [0.0, 1e-4] {
        let plan = stages(sigma).plan_for_accuracy(2e-4).unwrap();
        assert!(plan.stages == 5 && plan.bound.total() <= 2e-4, "{plan:?}");
        let settings = plain().strong_convexity(1e-3).batch(plan.batch as usize);
        let settings = settings.smoothing(plan.smoothing).iterations(plan.iterations);
        let tilt = |seed: u64| if seed.is_multiple_of(2) { sigma } else { -sigma };
        let f = from_seeded_fn(|x, seed| bowl(x) + tilt(seed) * x[3]);
        let mut run = settings.start(&[1.0; 4]).unwrap().without_estimate();
        run.drive(f, ()).unwrap();
        assert_eq!(u128::from(run.evaluations()), plan.evaluations());
        assert!(bowl(&run.point()) < plan.bound.total());
    }
}

#[test]
fn a_plan_for_noise_goes_on_until_a_stage_gains_little() {
    let [coarse, fine] = [1e-14, 1e-20].map(|delta| stages(0.0).plan_for_noise(delta).unwrap());
    assert!(fine.stages > coarse.stages + 5 && fine.bound.total() < coarse.bound.total() / 1e3);
    let longer = stages(0.0).bound(fine.stages + 1, 1, fine.smoothing, fine.delta).unwrap();
    assert!(longer.total() >= 0.9 * fine.bound.total());
}

#[test]
fn derivatives_have_no_floor_from_smoothing() {
    let settings = plain().strong_convexity(1e-3).iterations(20 * stages(0.0).length());
    let by_differences = settings.minimize(from_fn(bowl), &[1.0; 4]).unwrap();
    let by_derivatives = settings.minimize_directional(with_slope, &[1.0; 4]).unwrap();
    assert!(bowl(&by_derivatives.x) < 1e-10 * bowl(&by_differences.x));
    assert!(by_derivatives.evaluations < by_differences.evaluations * 6 / 10);
}

#[test]
fn a_value_that_fails_where_a_later_stage_begins_is_no_bad_start() {
    let mut calls = 0;
    let f = from_fn(|x| {
        calls += 1;
        if calls > 2 * stages(0.0).length() { f64::NAN } else { bowl(x) }
    });
    let outcome = plain().strong_convexity(1e-3).budget(100_000).minimize(f, &[1.0; 4]).unwrap();
    assert!(outcome.stop == Stop::Diverged && bowl(&outcome.x) < 1e-4, "{outcome:?}");
}

#[test]
fn a_strong_convexity_that_cannot_hold_or_be_used_is_refused() {
    for (settings, words) in [
        (plain().strong_convexity(0.0), "positive"),
        (plain().strong_convexity(f64::NAN), "positive"),
        (plain().strong_convexity(2.0), "at most the Lipschitz constant"),
        (plain().strong_convexity(0.5).norm(Norm::ONE), "over the dimension"),
        (plain().strong_convexity(1e-300), "2^63"),
        (plain().strong_convexity(0.5).center(Center::Origin), "centred at its own start"),
        (Settings::new().strong_convexity(0.5), "strong_convexity"),
    ] {
        let error = settings.start(&[1.0; 4]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn an_outcome_serialises() {
    let outcome = least_squares(|x| vec![x[0] - 1.0, x[0] - 3.0], &[0.0], 50).unwrap();
    let json = serde_json::to_value(&outcome).unwrap();
    assert_eq!((&json["stop"], &json["x"][0]), (&"converged".into(), &outcome.x[0].into()));
    assert!((json["fit"]["x_error"][0].as_f64().unwrap() - 1.0).abs() < 1e-6);
}
