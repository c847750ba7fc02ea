//! What every problem promises.

use ardfds_geometry::kernels::Width;
use ardfds_problems::{Error, Jitter, Logistic, Nesterov, Problem, Quadratic, Regression};

mod common;
use common::{point, random_data};

const DIM: usize = 37;

fn problems() -> Result<Vec<Box<dyn Problem>>, Error> {
    fn boxed(problem: impl Problem + Clone + Send + Sync + 'static) -> Box<dyn Problem> {
        Box::new(problem)
    }
    let general = Logistic::new(&random_data(700, DIM, 0.3, |_, u| u));
    Ok(vec![
        boxed(Nesterov::new(DIM)?),
        boxed(Nesterov::new(DIM)?.sigma(1.5)?.delta(0.1)?),
        boxed(Jitter::new(Nesterov::new(DIM)?.sigma(1.5)?, 0.5)?),
        boxed(Quadratic::new(DIM, 100.0, 5)?),
        boxed(Regression::new(DIM, 5)?.label_noise(0.3)?),
        boxed(Logistic::new(&random_data(700, DIM, 0.3, |_, _| 1.0))),
        boxed(general.clone().l2(0.1)?),
        boxed(general.rows(45)?),
    ])
}

#[test]
fn a_pair_has_the_bits_of_two_values() {
    for mut f in problems().unwrap() {
        for seed in 0..20 {
            let (x, y) = (point(DIM, seed), point(DIM, seed + 100));
            let values = [f.value(&x, seed).unwrap(), f.value(&y, seed).unwrap()];
            assert_eq!(f.pair([&x, &y], seed).unwrap().map(f64::to_bits), values.map(f64::to_bits));
        }
    }
}

#[test]
fn a_point_of_the_wrong_length_is_an_error() {
    for mut f in problems().unwrap() {
        let good = f.start();
        assert_eq!((f.dim(), good.len()), (Some(DIM), DIM));
        for len in [0, DIM - 1, DIM + 1] {
            let bad = vec![0.0; len];
            let pairs = [f.pair([&good, &bad], 0).err(), f.pair([&bad, &good], 0).err()];
            let singles = [f.value(&bad, 0).err(), f.exact(&bad).err(), f.gap(&bad).err()];
            for error in pairs.into_iter().chain(singles) {
                let expected = format!("the point must have {DIM} coordinates, not {len}");
                assert_eq!(error.unwrap().to_string(), expected);
            }
        }
    }
}

#[test]
fn a_nan_in_the_point_reaches_the_value() {
    let mut x = point(DIM, 1);
    x[5] = f64::NAN;
    for mut f in problems().unwrap() {
        assert!(f.value(&x, 0).unwrap().is_nan());
    }
}

#[test]
fn seeded_values_and_constants_are_pinned_at_every_vector_width() {
    let pinned: [(f64, f64); 8] = [
        (22.32072038122228, 10.0),
        (22.96864712322248, 10.0),
        (22.766706752084886, 10.0),
        (1.6956485236732015, 1.0),
        (0.18259887094120367, 37.0),
        (0.8861628710960713, 0.8780823400156804),
        (1.2890520558661889, 0.13584787386007788),
        (0.8340698103610432, 0.18048727163049147),
    ];
    let x = point(DIM, 1);
    for found in Width::each(|_| {
        let problems = problems().unwrap().into_iter();
        problems.map(|mut f| (f.value(&x, 42).unwrap(), f.lipschitz())).collect::<Vec<_>>()
    }) {
        assert_eq!(found, pinned);
    }
}
