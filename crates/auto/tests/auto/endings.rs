//! How a run ends, and what it says then. The suite measures the rates on more seeds.

use std::ops::ControlFlow;

use ardfds_solvers::*;

use crate::common::{normals, sphere, uniforms};

type Shape = fn(&[f64]) -> f64;

fn noisy(settings: Settings, f: Shape) -> Outcome {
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
    let claimed = [on_bowl(1.0), in_games(0.35)];
    assert!(claimed[0] >= 90 && claimed[1] >= 85, "{claimed:?}");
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
    let cases: [(Shape, f64, u64); 2] = [(misses, 4.0, 400), (sphere, 1.0, 30)];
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

#[test]
fn rounded_values_are_never_converged_above_their_least() {
    for (seed, scale) in (0..).zip([1.0, 1e1, 1e2, 1e3, 1e4, 1e6, 1797.0].repeat(2)) {
        let valley = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
        let printed = from_fn(|x| (valley(x) * scale).round() / scale);
        let end = Settings::new().budget(3000).seed(seed).minimize(printed, &[-1.2, 1.0]).unwrap();
        assert!(end.stop != Stop::Converged || end.value == Some(0.0), "{scale}: {end:?}");
    }
}

#[test]
fn a_parameter_that_matters_at_the_start_or_at_the_end_has_an_effect() {
    type Objective = fn(&[f64]) -> f64;
    let cases: [(Objective, bool); 3] = [
        (|x| x[0] + f64::from(x[0] < 4.0) * (x[1] - 5.0).powi(2) / 100.0, false),
        (|x| (x[0] - 1.0).powi(2) + f64::from(x[0] > 4.0) * x[1], false),
        (|x| (x[0] - 1.0).powi(2), true),
    ];
    for ((f, is_idle), budget) in cases.into_iter().flat_map(|case| [(case, 100), (case, 3000)]) {
        let settings = Settings::new().lower(vec![0.0; 2]).upper(vec![10.0; 2]).budget(budget);
        let mut run = settings.start(&[5.0; 2]).unwrap();
        run.drive(from_fn(f), ()).unwrap();
        assert_eq!(run.notes().concat().contains("no effect"), is_idle, "{budget}");
    }
}

#[test]
fn patience_waits_for_an_iteration_to_end() {
    for (dim, budget) in [(10, 5000), (60, 2000), (200, 5000)] {
        let bowl =
            |x: &[f64]| (0..dim).map(|i| (1 + i % 5) as f64 * (x[i] - 0.3).powi(2)).sum::<f64>();
        let x0: Vec<f64> = (0..dim).map(|i| (i as f64).sin() * 2.0).collect();
        let end = Settings::new().budget(budget).patience(20).minimize(from_fn(bowl), &x0).unwrap();
        assert!(bowl(&end.x) < 0.01 * bowl(&x0), "{dim}: {:?}", end.value);
    }
}

#[test]
fn an_engine_that_crawls_gives_up_the_lead() {
    // Steps that no kind declares spoil the quasi-Newton metric, which then gains next to nothing.
    let solved = (0..30).filter(|&seed| {
        let mut next = crate::common::uniforms(seed);
        let centre = [100.0 * next(), 20.0 * next()];
        let f = |x: &[f64]| 9.0 + (x[0] - centre[0]).powi(2) + (x[1].round() - centre[1]).powi(2);
        let settings = Settings::new().lower(vec![0.0; 2]).upper(vec![100.0, 20.0]).seed(seed);
        let end = settings.budget(700).minimize(from_fn(f), &[10.0, 2.0]).unwrap();
        f(&end.x) < f(&centre) + 1e-3
    });
    assert!(solved.count() >= 29);
}
