//! Settings, results and refusals.

use ardfds_solvers::{Error, Evaluation, Kind, Method, Run, RunError, Stop};
use ardfds_solvers::{checkpoint, from_fn, least_squares};

use crate::common::{assert_near, fit, line, settings};

/// The diagonal of (JᵀJ)⁻¹ for the line, times a variance, as errors.
fn line_errors(variance: f64) -> [f64; 2] {
    [0.6, 0.1].map(|entry: f64| (entry * variance).sqrt())
}

#[test]
fn a_line_has_the_textbook_errors() {
    let outcome = least_squares(line, &[0.0, 0.0], 200).unwrap();
    assert_eq!((outcome.stop, outcome.warning), (Stop::Converged, None));
    assert_near(&outcome.x, &[1.06, 1.97], 1e-6);
    assert_near(&outcome.residuals, &line(&outcome.x), 1e-12);
    let found = outcome.fit.unwrap();
    assert_near(&found.x_error, &line_errors(0.091 / 3.0), 1e-5);
    assert_near(&found.jacobian[3], &[1.0, 3.0], 1e-6);
    assert_near(&found.covariance[0][1..], &[-0.2 * 0.091 / 3.0], 1e-5);
}

#[test]
fn known_errors_are_taken_as_they_are() {
    let outcome = fit(settings().sigma(vec![0.5; 5]), line, &[0.0, 0.0]);
    assert_near(&[outcome.value.unwrap()], &[0.091 / 0.25], 1e-9);
    assert_near(&outcome.fit.unwrap().x_error, &line_errors(0.25), 1e-5);
}

#[test]
fn errors_are_in_the_users_units_and_a_fixed_parameter_has_none() {
    let boxed = settings().lower(vec![0.1, 3.0, 0.1]).upper(vec![9.0, 3.0, 9.0]);
    let boxed = boxed.kinds(vec![Kind::Log, Kind::Real, Kind::Log]);
    let found = fit(boxed, |x| line(&[x[0], x[2]]), &[0.3, 3.0, 0.7]).fit.unwrap();
    let [level, slope] = line_errors(0.091 / 3.0);
    assert_near(&found.x_error, &[level, 0.0, slope], 1e-5);
    assert_near(&found.jacobian[3], &[1.0, 0.0, 3.0], 1e-5);
}

#[test]
fn parameters_that_show_only_as_a_product_have_no_finite_error() {
    let names = ["level", "gain", "rate"].map(String::from).to_vec();
    let mut run = settings().names(names).start(&[1.0; 3]).unwrap();
    run.drive(from_fn(|x| Evaluation::of_residuals(line(&[x[0], x[1] * x[2]]))), ()).unwrap();
    let errors = run.outcome().fit.unwrap().x_error;
    assert!(errors[0].is_finite() && errors[1..] == [f64::INFINITY; 2], "{errors:?}");
    assert!(
        run.notes().iter().any(|note| note.contains("apart") && note.ends_with(": `gain`, `rate`"))
    );
}

#[test]
fn the_best_of_a_prior_is_measured_again() {
    let settings = settings().budget(6);
    let mut prior = settings.prior(2);
    prior.push(&[5.0, 5.0], 500.0).unwrap();
    prior.push_evaluation(&[1.06, 1.97], Evaluation::of_residuals(line(&[1.06, 1.97]))).unwrap();
    let mut run = settings.start_with(&[-7.0, 9.0], prior).unwrap();
    run.drive(from_fn(|x| Evaluation::of_residuals(line(x))), ()).unwrap();
    assert_near(&run.point(), &[1.06, 1.97], 1e-5);
}

#[test]
fn a_stored_run_goes_on_with_the_same_bits() {
    let mut run = settings().start(&[0.0, 0.0]).unwrap();
    while let Some(batch) = run.ask() {
        let mut scratch = ardfds_solvers::Scratch::new();
        let each = |&query| Evaluation::of_residuals(line(batch.point(query, &mut scratch)));
        let told: Vec<_> = batch.queries().iter().map(each).collect();
        run = checkpoint::decode::<Run>(&checkpoint::encode(&run).unwrap()).unwrap();
        run.tell_evaluations(&told).unwrap();
    }
    let (stored, whole) = (run.outcome(), fit(settings(), line, &[0.0, 0.0]));
    assert_eq!((stored.x, stored.evaluations, stored.fit), (whole.x, whole.evaluations, whole.fit));
}

#[test]
fn what_it_cannot_honour_is_refused_by_name() {
    let refused = [
        ("maximize", settings().maximize(true)),
        ("restarts", settings().restarts(true)),
        ("lipschitz", settings().lipschitz(1.0)),
    ];
    for (name, settings) in refused {
        let error = settings.start(&[0.0]).unwrap_err();
        assert_eq!(error, Error::Unsupported { method: Method::LeastSquares, name });
    }
    let message = |settings: ardfds_solvers::Settings, dim| {
        settings.start(&vec![0.0; dim]).unwrap_err().to_string()
    };
    assert!(message(settings(), 1001).ends_with("must be at most 1000, not 1001"));
    assert!(
        message(settings().sigma(vec![1.0, 0.0]), 1).starts_with("each sigma must be positive")
    );
}

#[test]
fn bad_residuals_are_an_error_that_keeps_the_result_so_far() {
    let failure = settings().least_squares(from_fn(|x| x[0]), &[1.0]).unwrap_err();
    assert_eq!(failure.error, RunError::Input(Error::NoResiduals));
    let failure = least_squares(|_| Vec::new(), &[1.0], 10).unwrap_err();
    assert_eq!(failure.error, RunError::Input(Error::NoResiduals));

    let shrinking = |x: &[f64]| line(x)[..if x[1] < 0.01 { 5 } else { 4 }].to_vec();
    let failure = least_squares(shrinking, &[0.0, 0.0], 100).unwrap_err();
    let changed = Error::Changed { what: "residuals", expected: 5, found: 4 };
    assert_eq!(failure.error, RunError::Input(changed));
    assert_eq!(failure.outcome.unwrap().stop, Stop::Failed);
}

fn notes_of(
    settings: ardfds_solvers::Settings,
    f: fn(&[f64]) -> Vec<f64>,
    x0: &[f64],
) -> (Vec<f64>, String) {
    let mut run = settings.start(x0).unwrap();
    run.drive(from_fn(|x| Evaluation::of_residuals(f(x))), ()).unwrap();
    (run.outcome().fit.unwrap().x_error, run.notes().join("; "))
}

#[test]
fn too_few_residuals_or_evaluations_give_no_finite_error() {
    let (errors, notes) = notes_of(settings(), |x| line(x)[..2].to_vec(), &[0.0; 2]);
    assert!(errors == [f64::INFINITY; 2] && notes.contains("2 residuals are too few"), "{notes}");
    let (errors, notes) = notes_of(settings().budget(4), line, &[0.0; 2]);
    assert!(errors == [f64::INFINITY; 2] && notes.contains("too few evaluations"), "{notes}");
}

#[test]
fn a_bound_a_poor_model_and_an_early_end_each_get_a_note() {
    let boxed = settings().lower(vec![0.0; 2]).upper(vec![9.0, 1.5]);
    assert!(notes_of(boxed, line, &[1.0; 2]).1.ends_with("means less: coordinate 1"));
    assert!(notes_of(settings().sigma(vec![0.01; 5]), line, &[1.0; 2]).1.contains("17.4 times"));
    assert!(notes_of(settings().budget(6), line, &[30.0; 2]).1.contains("still gaining"));
    assert_eq!(notes_of(settings(), line, &[1.0; 2]).1, "");
}

fn decay(x: &[f64]) -> Vec<f64> {
    let at = |t: f64| {
        x[0] * (-t / x[1]).exp() + x[2] - 5.0 * (-t / 7.0).exp() - 1.0 + 0.01 * (9.0 * t).sin()
    };
    (0..30).map(f64::from).map(at).collect()
}

#[test]
fn an_integer_is_found_with_the_reals_that_go_with_it() {
    for (kind, start) in [(Kind::Integer, 2.0), (Kind::Integer, 40.0), (Kind::LogInteger, 300.0)] {
        let boxed = settings().lower(vec![0.0, 1.0, -9.0]).upper(vec![99.0, 1000.0, 9.0]);
        let outcome =
            fit(boxed.kinds(vec![Kind::Real, kind, Kind::Real]), decay, &[1.0, start, 0.0]);
        assert!(outcome.x[1] == 7.0 && outcome.evaluations < 200, "{start}: {outcome:?}");
    }
}

#[test]
fn it_backs_away_from_failures_and_outgrows_a_tiny_start() {
    let walled = |x: &[f64]| if x[1] > 7.1 || x[0] > 5.1 { vec![f64::NAN; 30] } else { decay(x) };
    assert_near(&fit(settings(), walled, &[1.0, 1.0, 0.0]).x, &[5.0, 7.0, 1.0], 0.01);
    assert_near(&fit(settings().budget(100), line, &[1e-12, 1.0]).x, &[1.06, 1.97], 1e-6);
}

#[test]
fn rounded_residuals_converge_with_the_errors_of_exact_ones() {
    let exact = fit(settings(), decay, &[1.0, 3.0, 0.0]);
    for digits in [1e3, 1e5, 1e9] {
        let rounded = |x: &[f64]| decay(x).iter().map(|r| (r * digits).round() / digits).collect();
        let outcome = fit(settings(), rounded, &[1.0, 3.0, 0.0]);
        assert_eq!(outcome.stop, Stop::Converged, "{digits}");
        assert_near(&outcome.x, &exact.x, 3e-4);
        assert_near(&outcome.fit.unwrap().x_error, &exact.fit.as_ref().unwrap().x_error, 0.05);
    }
}

#[test]
fn workers_save_rounds() {
    let [alone, shared] =
        [1, 4].map(|width| fit(settings().width(width), decay, &[0.1, 90.0, 0.0]));
    assert_near(&shared.x, &alone.x, 1e-5);
    assert!(shared.iterations < alone.iterations, "{shared:?}");
}
