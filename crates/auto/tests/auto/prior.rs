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

/// A dip at (3, −3), which nothing near the origin shows.
fn dip(x: &[f64]) -> f64 {
    2.0 - (-(x[0] - 3.0).powi(2) - (x[1] + 3.0).powi(2)).exp()
}

/// A run from the origin of `f`, and the points that it asked for.
fn informed(
    settings: Settings,
    rows: impl IntoIterator<Item = ([f64; 2], f64)>,
    mut f: impl FnMut(&[f64]) -> f64,
) -> (Run, Vec<Vec<f64>>) {
    let (mut prior, mut asked) = (settings.prior(2), Vec::new());
    rows.into_iter().for_each(|(x, value)| prior.push(&x, value).unwrap());
    let mut run = settings.start_with(&[0.0; 2], prior).unwrap();
    let logged = from_fn(|x| {
        asked.push(x.to_vec());
        f(x)
    });
    run.drive(logged, ()).unwrap();
    (run, asked)
}

fn near_the_dip() -> impl Iterator<Item = ([f64; 2], f64)> {
    let mut normal = normals(1);
    (0..12).map(move |_| [3.0 + 0.3 * normal(), -3.0 + 0.3 * normal()]).map(|x| (x, dip(&x)))
}

#[test]
fn codes_for_failed_runs_are_left_out_and_counted() {
    for (failed, counted) in [(6, 8), (1000, 102)] {
        let coded = (0..failed).map(|i| ([-4.0, f64::from(i) / 99.0], -1.0));
        let others = [([4.0, 4.0], 0.0), ([4.0, 3.0], 0.0), ([1.0, 1.0], f64::NAN)];
        let rows = coded.chain(others).chain(near_the_dip());
        let (run, _) = informed(Settings::new().budget(20), rows, dip);
        let notes = run.notes().join("\n");
        assert!(dip(&run.point()) < 1.1 && !notes.contains("dropped"), "{notes}");
        assert!(notes.contains(&format!("bear out: {counted}")), "{notes}");
        assert!(notes.contains("no finite value: 1"), "{notes}");
    }
}

#[test]
fn the_best_row_outside_the_bounds_is_tried_on_them() {
    let rows = [([3.0, -3.0], 1.0), ([3.1, -3.0], 1.01), ([-2.0, 2.0], dip(&[-2.0, 2.0]))];
    let (run, asked) = informed(Settings::new().budget(8).upper(vec![2.9; 2]), rows, dip);
    assert!(asked.contains(&vec![2.9, -3.0]) && dip(&run.point()) < 1.02);
    assert_eq!(
        run.notes()[0],
        "prior rows left out, at points that today's bounds or kinds forbid: 2"
    );
}

#[test]
fn a_best_point_on_a_bound_is_asked_there_whatever_the_scale() {
    for (bound, scale) in (1..30).flat_map(|i| [0.3, 0.7, 1.1].map(|s| (0.1 * f64::from(i), s))) {
        for side in [bound, -bound] {
            let f = |x: &[f64]| (x[0] - 20.0 * side).powi(2) + x[1] * x[1];
            let settings = Settings::new().budget(8).scale(vec![scale, 1.0]);
            let boxed = settings.lower(vec![-bound, -9.0]).upper(vec![bound, 9.0]);
            let (run, _) = informed(boxed, [([side, 0.0], f(&[side, 0.0]))], f);
            // The way through the scale may round.
            assert!((0.0..1e-14).contains(&(bound - run.point()[0] * side.signum())), "{scale}");
        }
    }
}

#[test]
fn the_luckiest_of_many_noisy_rows_does_not_drop_the_others() {
    let dropped = (0..30).filter(|&seed| {
        let mut normal = normals(seed);
        let mut noisy = |x: &[f64]| {
            let squares: f64 = (0..3).map(|_| normal().powi(2)).sum();
            sphere(x) + normal() / (squares / 3.0).sqrt()
        };
        let points = (0..600).map(|i| [i % 25, i / 25].map(|k| 0.7 + f64::from(k) / 40.0));
        let rows: Vec<_> = points.map(|x| (x, noisy(&x))).collect();
        let (run, _) = informed(Settings::new().budget(30).seed(seed), rows, noisy);
        run.notes().concat().contains("dropped")
    });
    assert!(dropped.count() <= 2);
}

#[test]
fn a_start_without_a_value_gives_way_to_the_best_point_that_has_one() {
    let f = |x: &[f64]| if x[0] > 1.0 { dip(x) } else { f64::NAN };
    let rows = near_the_dip().chain([([-4.0, 0.0], -1.0)]);
    let (run, asked) = informed(Settings::new().budget(60), rows, f);
    assert!(dip(&run.point()) < 1.0001 && run.evaluations() == asked.len() as u64);
    assert!(run.notes().concat().contains("the start had no value"), "{:?}", run.notes());
}

#[test]
fn exact_old_values_are_not_paid_for_again() {
    let f = |x: &[f64]| (1.0 + (x[0] - 4.3).powi(2) + (x[1] + 2.6).powi(2)).sqrt();
    for kind in [Kind::Integer, Kind::Real] {
        let settings = Settings::new().kinds(vec![kind; 2]).budget(40);
        let (_, first) = informed(settings.clone(), [], f);
        let (_, second) = informed(settings, first.iter().map(|x| ([x[0], x[1]], f(x))), f);
        // Only the start and the best point are repeated, to test for noise.
        let mut again: Vec<_> = second.iter().filter(|x| first.contains(x)).collect();
        again.dedup();
        assert!(again.len() <= 2, "{kind:?}: {again:?}");
    }
}
