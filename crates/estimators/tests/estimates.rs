//! Differences and batches against values worked out by hand.

use ardfds_estimators::*;
use ardfds_geometry::{Direction, DirectionLaw, Directions};

const X: [f64; 3] = [1.0, -2.0, 0.5];

fn values(estimator: Difference, mut oracle: impl Oracle<Error: std::fmt::Debug>) -> Vec<f64> {
    let mut queries = Vec::new();
    estimator.queries(5, &mut Seeds::new(1), &mut queries);
    let mut values = vec![f64::NAN; queries.len()];
    let batch = Batch::new(&X, &Directions::Sphere, &queries);
    oracle.batch(batch, &mut Scratch::new(), &mut values).expect("the oracle cannot fail");
    values
}

/// ½‖x‖², plus noise that cancels only within a pair.
fn noisy(x: &[f64], seed: u64) -> f64 {
    x.iter().map(|x| x * x / 2.0).sum::<f64>() + (seed % 100) as f64
}

#[test]
fn forward_is_biased_by_half_the_curvature_and_central_is_exact() {
    let mut e = Direction::new(3);
    Directions::Sphere.sample(5, &mut e);
    for (estimator, bias) in
        [(Difference::forward(0.5, 7), 0.25), (Difference::central(0.5, 7), 0.0)]
    {
        let estimator = estimator.unwrap();
        let values = values(estimator, from_seeded_fn(noisy));
        assert_eq!(values.len(), 14);
        assert!((estimator.slope(&values) - e.dot(&X) - bias).abs() < 1e-12);
    }
}

#[test]
fn bad_settings_are_typed_errors() {
    for t in [0.0, -1.0, f64::INFINITY] {
        assert_eq!(Difference::forward(t, 1), Err(Error::Smoothing(t)));
    }
    assert!(matches!(Difference::central(f64::NAN, 1), Err(Error::Smoothing(_))));
    assert_eq!(Difference::forward(1.0, 0), Err(Error::Batch(0)));
    assert_eq!(Difference::forward(1.0, usize::MAX), Err(Error::Batch(usize::MAX)));
}

#[test]
fn a_closure_fails_with_its_own_error() {
    let mut oracle = from_fn(|x| if x[0] > 0.0 { Err("out of range") } else { Ok(1.0) });
    assert_eq!(oracle.pair([&[-1.0], &[1.0]], 0), Err("out of range"));
}

#[test]
fn lent_points_are_used_and_scaled() {
    let queries = [Query::new(1, 0.5, 0), Query::new(1, 0.0, 0)];
    let batch = Batch::new(&X, &Directions::Signs, &queries).with_point(1, 0.5, &[7.0, 8.0, 9.0]);
    let scratch = &mut Scratch::new();
    assert_eq!(batch.point(queries[0], scratch), [7.0, 8.0, 9.0]);
    let scaled = batch.with_scale(Some(&[2.0, 1.0, 4.0]));
    assert_eq!(scaled.point(queries[0], scratch), [14.0, 8.0, 36.0]);
    assert_eq!(scaled.point(queries[1], scratch), [2.0, -2.0, 2.0]);
}

#[cfg(feature = "rayon")]
#[test]
fn workers_give_the_serial_values() {
    let estimator = Difference::central(0.1, 11).unwrap();
    let serial = values(estimator, from_seeded_fn(noisy));
    for count in [1, 2, 3, 40] {
        let workers = Workers::new(vec![from_seeded_fn(noisy); count]).unwrap();
        assert_eq!(values(estimator, workers), serial);
    }
    assert_eq!(Workers::<()>::new(Vec::new()).unwrap_err(), Error::Workers(0));
}
