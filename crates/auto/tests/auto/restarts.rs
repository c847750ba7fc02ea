//! Looking for a lower minimum.

use ardfds_solvers::*;

use crate::common::normals;

/// Four wells, of which the one near (−1, −1) is the lowest.
fn wells(x: &[f64]) -> f64 {
    x.iter().map(|x| (x * x - 1.0).powi(2) + 0.1 * x).sum()
}

fn boxed() -> Settings {
    Settings::new().lower(vec![-2.0; 2]).upper(vec![2.0; 2]).restarts(true)
}

#[test]
fn the_minima_are_listed_once_each_and_the_best_is_returned() {
    for settings in [boxed(), Settings::new().restarts(true)] {
        let outcome = settings.budget(8000).minimize(from_fn(wells), &[1.1, 0.9]).unwrap();
        assert!(outcome.stop == Stop::Budget && outcome.x.iter().all(|&x| x < -1.0), "{outcome:?}");
        let minima = &outcome.minima;
        assert!((2..=4).contains(&minima.len()) && minima[0].x == outcome.x, "{minima:?}");
        assert!(minima.is_sorted_by(|a, b| a.value <= b.value));
        assert!(minima.iter().all(|found| found.value == wells(&found.x)));
        assert_eq!(outcome.value, Some(minima[0].value));
    }
}

#[test]
fn they_work_under_noise_and_around_a_region_without_values() {
    let mut normal = normals(0);
    let f = from_fn(|x| if x[0] > 1.4 { f64::NAN } else { wells(x) + 0.01 * normal() });
    let outcome = boxed().budget(30_000).minimize(f, &[1.1, 0.9]).unwrap();
    assert!(outcome.stop == Stop::Budget && wells(&outcome.x) < -0.19, "{outcome:?}");
}

#[test]
fn patience_ends_the_search_for_more() {
    let outcome = boxed().budget(100_000).patience(2000).minimize(from_fn(wells), &[1.1, 0.9]);
    assert!(outcome.is_ok_and(|end| end.stop == Stop::Stalled && end.evaluations < 20_000));
}

#[test]
fn a_known_point_is_not_paid_for_again_and_a_known_grid_ends_the_run() {
    for (side, budget, stop) in [(3.0, 200, Stop::Converged), (30.0, 500, Stop::Budget)] {
        let rough = |x: &[f64]| (x[0] * 7.3 + x[1] * x[1] * 1.9).sin() + 0.1;
        let mut asked = Vec::new();
        let f = from_fn(|x| {
            asked.push([x[0] as i32, x[1] as i32]);
            if x == [0.0, 3.0] { f64::NAN } else { rough(x) }
        });
        let grid = boxed().lower(vec![0.0; 2]).upper(vec![side; 2]).kinds(vec![Kind::Integer; 2]);
        let outcome = grid.budget(budget).minimize(f, &[1.0; 2]).unwrap();
        let distinct = std::collections::BTreeSet::from_iter(&asked).len();
        assert!(outcome.stop == stop && asked.len() <= distinct + 12, "{distinct} {outcome:?}");
        assert!(stop == Stop::Budget || distinct == 16);
    }
}

#[test]
fn a_noisy_valley_has_no_minima_up_its_floor() {
    let f = |x: &[f64]| 1000.0 * (x[1] - x[0] * x[0] / 4.0).powi(2) + (x[0] - 1.0).powi(2);
    let wrong = (0..12).filter(|&seed| {
        let mut normal = normals(seed);
        let settings =
            boxed().lower(vec![-5.0, -2.0]).upper(vec![5.0, 8.0]).budget(2000).seed(seed);
        let outcome = settings.minimize(from_fn(|x| f(x) + 0.1 * normal()), &[0.0, 3.0]).unwrap();
        outcome.minima[1..].iter().any(|found| f(&found.x) > 1.0)
    });
    assert!(wrong.count() <= 1);
}
