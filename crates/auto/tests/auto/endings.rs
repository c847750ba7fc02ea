//! How a run ends, and what it says then. The suite measures the rates on more seeds.

use std::ops::ControlFlow;

use ardfds_solvers::*;

use crate::common::{normals, sphere, uniforms};

fn noisy(settings: Settings, f: fn(&[f64]) -> f64) -> Outcome {
    let mut normal = normals(settings.seed);
    settings.minimize(from_fn(|x| f(x) + normal()), &[0.0; 4]).unwrap()
}

fn chance(x: &[f64]) -> f64 {
    1.0 - 0.9 / (1.0 + sphere(x) / 3.0)
}

fn played(settings: Settings) -> Outcome {
    let mut uniform = uniforms(settings.seed);
    settings.minimize(from_fn(|x| f64::from(uniform() < chance(x))), &[0.0; 4]).unwrap()
}

/// In how many of 100 runs on this `budget` something `holds`.
fn count(budget: u64, holds: impl Fn(Settings) -> bool) -> usize {
    (0..100).filter(|&seed| holds(Settings::new().budget(budget).seed(seed))).count()
}

fn notes(settings: Settings, f: impl FnMut(&[f64]) -> f64, x0: &[f64]) -> (Outcome, String) {
    let mut run = settings.start(x0).unwrap();
    run.drive(from_fn(f), ()).unwrap();
    (run.outcome(), run.notes().concat())
}

#[test]
fn a_target_is_claimed_only_if_it_is_within_reach() {
    let on_bowl = |target| count(5000, |s| noisy(s.target(target), sphere).stop == Stop::Target);
    let in_games = |target| count(5000, |s| played(s.target(target)).stop == Stop::Target);
    assert!(on_bowl(-0.1) <= 2 && in_games(0.08) <= 2);
    assert!(on_bowl(1.0) >= 90 && in_games(0.35) >= 90);
}

#[test]
fn rare_failures_and_skewed_noise_do_not_pass_for_a_target() {
    let claims = |budget, target, value: fn(f64, f64) -> f64| {
        count(budget, |settings| {
            let (mut uniform, mut normal) = (uniforms(settings.seed), normals(!settings.seed));
            let f = from_fn(|x| value(uniform() / (1.0 + sphere(x)), normal()));
            settings.target(target).minimize(f, &[0.5; 2]).unwrap().stop == Stop::Target
        })
    };
    assert!(claims(400, 0.01, |luck, _| f64::from(luck < 0.05)) <= 2);
    assert!(claims(1000, 0.005, |luck, _| f64::from(luck < 0.02)) <= 2);
    assert!(claims(400, 0.003, |luck, _| 0.37 * f64::from(luck < 0.05)) <= 2);
    assert!(claims(100, 0.8, |_, normal| (normal - 0.5).exp()) <= 2);
}

#[test]
fn an_exact_objective_stops_soon_at_a_target_that_it_just_meets() {
    let misses = |x: &[f64]| x.iter().map(|x| (x - 1.0).abs().round()).sum();
    let cases: [(fn(&[f64]) -> f64, f64, u64); 2] = [(misses, 4.0, 400), (sphere, 1.0, 30)];
    for (f, start, most) in cases {
        let outcome = Settings::new().target(0.0).minimize(from_fn(f), &[start; 2]).unwrap();
        assert!(outcome.stop == Stop::Target && outcome.evaluations <= most, "{outcome:?}");
    }
}

#[test]
fn a_run_that_ends_early_has_an_estimate_to_suit() {
    let (mut run, mut normal) = (Settings::new().start(&[0.0; 2]).unwrap(), normals(0));
    let mut used = 0;
    let enough = |run: &Run| {
        used = run.evaluations();
        if used < 20 { ControlFlow::Continue(()) } else { ControlFlow::Break(Stop::Requested) }
    };
    run.drive(from_fn(|x| sphere(x) + 0.05 * normal()), enough).unwrap();
    assert_eq!(run.evaluations(), used + 2);
}

#[test]
fn two_standard_errors_cover_the_truth_on_a_small_budget() {
    let misses = |outcome: Outcome, truth: fn(&[f64]) -> f64| {
        (outcome.value.unwrap() - truth(&outcome.x)).abs() > 2.0 * outcome.standard_error.unwrap()
    };
    assert!(count(100, |settings| misses(noisy(settings, sphere), sphere)) <= 8);
    assert!(count(200, |settings| misses(played(settings), chance)) <= 8);
}

#[test]
fn games_that_agree_by_chance_are_not_reported_as_exact() {
    let exact = |outcome: Outcome| {
        outcome.standard_error == Some(0.0) && !outcome.calibration.unwrap().deterministic
    };
    assert_eq!(count(100, |settings| exact(played(settings))), 0);
}

#[test]
fn pure_noise_is_called_no_gain() {
    assert!(count(2000, |settings| noisy(settings, |_| 0.0).warning.is_none()) <= 2);
}

#[test]
fn a_finite_box_is_never_unbounded_and_its_bounds_are_named() {
    let settings = Settings::new().lower(vec![0.0; 2]).upper(vec![150.0; 2]);
    let settings = settings.names(vec!["a".into(), "b".into()]);
    let (outcome, notes) = notes(settings, |x| -(x[0] + x[1]).exp(), &[1.0; 2]);
    assert!(
        !outcome.stop.is_failure() && notes.contains("on a bound at the end: `a`, `b`"),
        "{outcome:?}"
    );
}

#[test]
fn a_parameter_without_effect_is_named_and_stays_at_its_start() {
    let (outcome, notes) = notes(Settings::new(), |x| sphere(&x[..2]), &[0.0, 0.0, 0.3]);
    assert!(outcome.stop == Stop::Converged && outcome.x[2] == 0.3, "{outcome:?}");
    assert!(notes.contains("left at the start: coordinate 2"), "{notes}");
}

#[test]
fn only_a_run_that_was_cut_short_asks_for_more_values() {
    let asks = |budget| {
        notes(Settings::new().budget(budget), sphere, &[0.0; 300]).1.contains("more values")
    };
    assert_eq!([asks(300), asks(6000)], [true, false]);
}

#[test]
fn patience_ends_a_run_that_shows_no_more_gain() {
    let settings = Settings::new().budget(100_000).patience(500);
    let outcome = noisy(settings, sphere);
    assert!(
        outcome.stop == Stop::Stalled && outcome.evaluations < 5000 && sphere(&outcome.x) < 1.0
    );
}
