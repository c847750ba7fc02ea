//! Warm starts.

use ardfds_solvers::*;

use crate::common::{median, normals, sphere};

fn valley(x: &[f64]) -> f64 {
    sphere(x) + 20.0 * x.windows(2).map(|x| (x[1] - x[0] * x[0]).powi(2)).sum::<f64>()
}

/// A run on `now` that is told the 50 values of an earlier one on `then`.
fn warm(settings: &Settings, then: impl Fn(&[f64]) -> f64, now: impl FnMut(&[f64]) -> f64) -> Run {
    let mut prior = settings.prior(4);
    let logged = from_fn(|x| {
        prior.push(x, then(x)).unwrap();
        then(x)
    });
    Settings::new().budget(50).seed(settings.seed).minimize(logged, &[0.0; 4]).unwrap();
    let mut run = settings.start_with(&[0.0; 4], prior).unwrap();
    run.drive(from_fn(now), ()).unwrap();
    run
}

#[test]
fn old_values_cost_nothing_and_help_a_lot() {
    let settings = |seed| Settings::new().budget(25).seed(seed);
    let cold =
        median(9, |seed| valley(&settings(seed).minimize(from_fn(valley), &[0.0; 4]).unwrap().x));
    let helped = median(9, |seed| {
        let run = warm(&settings(seed), valley, valley);
        assert!(run.evaluations() <= 25 && !run.notes().concat().contains("dropped"));
        valley(&run.point())
    });
    assert!(helped < cold / 5.0, "{helped} {cold}");
}

#[test]
fn values_of_another_objective_are_dropped_and_never_reported() {
    let run = warm(&Settings::new().budget(40), |x| valley(x) - 7.0, valley);
    assert!(run.notes().concat().contains("prior values were dropped"));
    assert_eq!(run.outcome().value, Some(valley(&run.point())));
}

#[test]
fn noise_alone_does_not_drop_them() {
    let dropped = (0..40).filter(|&seed| {
        let mut normal = normals(seed);
        let then = |x: &[f64]| valley(x) + 0.05 * normals(x[0].to_bits() ^ x[3].to_bits())();
        let run =
            warm(&Settings::new().budget(60).seed(seed), then, |x| valley(x) + 0.05 * normal());
        run.notes().concat().contains("dropped")
    });
    assert!(dropped.count() <= 4);
}

#[test]
fn points_outside_the_bounds_are_never_returned() {
    let run = warm(&Settings::new().budget(20).upper(vec![0.2; 4]), valley, valley);
    assert!(run.point().iter().all(|&x| x <= 0.2));
}

#[test]
fn a_remark_on_the_prior_becomes_a_note() {
    let settings = Settings::new();
    let mut prior = settings.prior(1);
    prior.remark("2 rows were left out");
    assert_eq!(settings.start_with(&[0.0], prior).unwrap().notes(), ["2 rows were left out"]);
}
