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
