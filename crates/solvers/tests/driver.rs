//! Limits, errors and failures.

mod common;

use std::ops::ControlFlow;

use ardfds_solvers::*;
use common::{bowl, published, tilted};

fn ardfds() -> Settings {
    Settings::new().method(Method::Ardfds).lipschitz(1.0)
}

#[test]
fn every_method_works_from_one_dimension() {
    for settings in published() {
        for dim in [1, 2, 3, 7, 8] {
            let x0 = vec![-2.0; dim];
            let settings = settings.clone().iterate(Iterate::Last).budget(100_000);
            let outcome = settings.minimize(from_fn(bowl), &x0).unwrap();
            assert!(bowl(&outcome.x) < 0.1 * bowl(&x0), "{settings:?} {outcome:?}");
        }
    }
}

#[test]
fn the_budget_counts_every_value() {
    for budget in (1..40).chain([1001]) {
        let mut calls = 0;
        let counted = from_fn(|x| {
            calls += 1;
            bowl(x)
        });
        let outcome = ardfds().batch(2).budget(budget).minimize(counted, &[0.0; 4]).unwrap();
        assert_eq!((outcome.evaluations, outcome.stop), (calls, Stop::Budget));
        assert!(calls <= budget && calls + 4 > budget);
        assert_eq!(outcome.value, Some(bowl(&outcome.x)));
    }
}

#[test]
fn each_limit_gives_its_own_reason() {
    let run = |settings: Settings| settings.minimize(from_fn(bowl), &[0.0; 4]).unwrap();
    let counted = run(ardfds().iterations(30_000));
    assert_eq!((counted.stop, counted.iterations), (Stop::Iterations, 30_000));
    assert_eq!(run(ardfds().max_seconds(0.01)).stop, Stop::Time);
    assert_eq!(run(ardfds()).evaluations, 10_000);
    let reached = run(ardfds().target(0.01));
    assert!(reached.stop == Stop::Target && reached.value.unwrap() <= 0.01);
}

#[test]
fn a_lucky_value_does_not_meet_the_target() {
    let noisy = from_seeded_fn(|x, seed| bowl(x) + if seed % 10 == 0 { -9.0 } else { 11.0 });
    let outcome = ardfds().target(-5.0).minimize(noisy, &[0.0; 4]).unwrap();
    assert_eq!(outcome.stop, Stop::Budget);
}

#[test]
fn bad_input_gives_typed_errors() {
    let error = |settings: Settings, x0: &[f64]| settings.start(x0).unwrap_err();
    assert_eq!(error(ardfds(), &[]), Error::EmptyStart);
    assert!(matches!(error(ardfds(), &[0.0, f64::NAN]), Error::StartNotFinite { index: 1, .. }));
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        for settings in published() {
            let found = error(settings.clone().lipschitz(bad), &[0.0]);
            assert!(matches!(found, Error::Setting { name: "lipschitz", .. }));
            let found = error(settings.clone().step_scale(bad), &[0.0]);
            assert!(matches!(found, Error::Setting { name: "step_scale", .. }));
            let found = error(settings.smoothing(bad), &[0.0]);
            assert!(matches!(found, Error::Estimator(EstimatorError::Smoothing(_))));
        }
    }
    assert_eq!(error(ardfds().batch(0), &[0.0]), EstimatorError::Batch(0).into());
    assert!(matches!(error(ardfds().budget(0), &[0.0]), Error::Setting { name: "budget", .. }));
    assert!(matches!(error(Settings::new().method(Method::Rdfds), &[0.0]), Error::Missing { .. }));
    let rsgf = ardfds().method(Method::Rsgf).norm(Norm::ONE);
    assert_eq!(error(rsgf, &[0.0]), Error::Unsupported { method: Method::Rsgf, name: "norm" });

    let (prox, estimator) = (Setup::euclidean(&[0.0]).unwrap(), Difference::forward(1.0, 1));
    let mismatch = Ardfds::new(&[0.0; 2], 1.0, prox, Directions::Signs, estimator.unwrap());
    assert_eq!(mismatch.unwrap_err(), ProxError::Length { expected: 1, found: 2 }.into());
    let failure = ardfds().minimize(from_fn(|_| f64::NAN), &[0.0]).unwrap_err();
    assert!(matches!(failure.error, RunError::Input(Error::ValueAtStart(_))));
}

#[test]
fn a_wrong_tell_changes_nothing() {
    let mut run = ardfds().start(&[0.0; 3]).unwrap();
    assert_eq!(run.tell(&[1.0, 2.0]), Err(Error::NotAsked));
    run.ask();
    assert!(matches!(run.tell(&[1.0]), Err(Error::Length { expected: 2, found: 1, .. })));
    run.drive(from_fn(bowl), ()).unwrap();
    assert_eq!(run.point(), ardfds().minimize(from_fn(bowl), &[0.0; 3]).unwrap().x);
}

#[test]
fn a_diverging_run_says_so_and_returns_a_good_point() {
    for settings in published() {
        for scale in [1e6, 1e9, 1e30, 1e300] {
            let settings = settings.clone().step_scale(scale).iterations(10_000);
            let outcome = settings.minimize(from_fn(bowl), &[0.0; 10]).unwrap();
            assert_eq!(outcome.stop, Stop::Diverged, "{settings:?}");
            assert!(bowl(&outcome.x) <= 1.001 * bowl(&[0.0; 10]) && outcome.iterations < 1000);
        }
    }
}

#[test]
fn a_failed_or_paused_run_goes_on_as_if_unbroken() {
    let settings = ardfds().budget(500);
    let unbroken = settings.minimize(from_seeded_fn(tilted), &[0.0; 5]).unwrap();
    let mut run = settings.start(&[0.0; 5]).unwrap();
    let mut calls = 0;
    let flaky = from_seeded_fn(|x, seed| {
        calls += 1;
        if calls == 100 { Err("lost") } else { Ok(tilted(x, seed)) }
    });
    assert_eq!(run.drive(flaky, ()), Err(RunError::Oracle("lost")));
    assert!(run.outcome().stop == Stop::Failed && bowl(&run.point()) < bowl(&[0.0; 5]));
    let pause = |_: &Run| ControlFlow::Break(Stop::Interrupted);
    assert_eq!(run.drive(from_seeded_fn(tilted), pause), Ok(Stop::Interrupted));
    assert_eq!(run.drive(from_seeded_fn(tilted), ()), Ok(Stop::Budget));
    assert_eq!(run.point(), unbroken.x);
    assert_eq!((run.evaluations(), run.outcome().value), (unbroken.evaluations, unbroken.value));
}

#[test]
fn a_larger_budget_continues_a_finished_run() {
    let finished = |budget| {
        let mut run = ardfds().budget(budget).start(&[0.0; 5]).unwrap().without_estimate();
        run.drive(from_seeded_fn(tilted), ()).unwrap();
        run
    };
    let mut run = finished(101);
    assert!(matches!(run.extend(50), Err(Error::Setting { name: "budget", .. })));
    run.extend(300).unwrap();
    run.drive(from_seeded_fn(tilted), ()).unwrap();
    assert_eq!((run.point(), run.evaluations()), (finished(300).point(), 300));
}

#[test]
fn new_limits_continue_only_a_run_that_they_free() {
    let limits = Limits::new().iterations(10).budget(5000);
    let mut run = ardfds().iterations(10).budget(5000).start(&[0.0; 5]).unwrap();
    let mut under = |limits| {
        run.set_limits(limits).unwrap();
        (run.drive(from_fn(bowl), ()).unwrap(), run.iterations(), run.evaluations())
    };
    let first = under(limits);
    assert_eq!([under(limits), under(limits.budget(9000))], [first; 2]);
    assert!(matches!(under(limits.iterations(20)), (Stop::Iterations, 20, _)));
    assert_eq!(under(Limits::new().target(0.1)).0, Stop::Target);
    assert_eq!(under(Limits::new().budget(9000)).0, Stop::Budget);
}

#[test]
fn a_final_estimate_without_a_finite_value_is_warned_of() {
    let mut run = Settings::new().budget(120).start(&[0.0; 30]).unwrap();
    while let Some(batch) = run.ask() {
        let value = |&query: &Query| {
            bowl(batch.point(query, &mut Scratch::new())) + query.sample as f64 * 1e-11
        };
        let values: Vec<f64> = batch.queries().iter().map(value).collect();
        run.tell(&if run.stop().is_some() { vec![f64::NAN; values.len()] } else { values })
            .unwrap();
    }
    assert_eq!(run.outcome().warning, Some(Warning::NotFinite));
    let walled = from_fn(|x| if x[0].abs() < 9.0 { bowl(x) } else { f64::INFINITY });
    let outcome = ardfds().lipschitz(1e-3).budget(4).minimize(walled, &[0.0]).unwrap();
    assert_eq!((outcome.value, outcome.warning), (None, Some(Warning::NotFinite)));
}

#[test]
fn a_published_method_that_gained_nothing_says_so() {
    let warning = |settings: Settings, f: fn(&[f64]) -> f64| {
        settings.minimize(from_fn(f), &[0.0; 2]).unwrap().warning
    };
    for settings in published() {
        let settings = settings.iterate(Iterate::Last).budget(300);
        assert_eq!(warning(settings.clone(), bowl), None);
        assert_eq!(warning(settings.clone().maximize(true), |x| -bowl(x)), None);
        let idle = [
            warning(settings.clone().smoothing(1e-8), |x| (1e4 * bowl(x)).round()),
            warning(settings.clone(), |_| 0.1),
            warning(settings.clone().budget(1), bowl),
            warning(settings.step_scale(1e5).budget(8), bowl),
        ];
        assert_eq!(idle, [Some(Warning::NoBetter); 4]);
    }
}

#[test]
fn runs_outside_the_theorems_say_so() {
    let caveats = |settings: Settings, dim| settings.start(&vec![0.0; dim]).unwrap().caveats();
    assert!(caveats(ardfds(), 2).is_empty());
    assert!(caveats(ardfds().directions(Directions::Sphere), 7)[0].contains("8 dimensions"));
    assert!(caveats(ardfds().step_scale(2.0), 100)[0].contains("step scale"));
}
