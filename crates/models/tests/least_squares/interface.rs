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
    assert!(run.notes().iter().any(|note| note.ends_with("apart: `gain`, `rate`")));
}

#[test]
fn the_best_of_a_prior_is_measured_again() {
    let settings = settings().budget(5);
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
