//! The synthetic problems against their formulas.

use ardfds_problems::{Error, Jitter, MAX_DIM, Nesterov, Oracle, Problem, Quadratic, Regression};

mod common;
use common::{assert_close, point};

#[test]
fn nesterov_matches_the_paper() {
    for n in [1, 2, 7, 8, 9, 255, 256, 257, 1000] {
        let mut f = Nesterov::new(n).unwrap();
        let x = point(n, 1);
        let chain: f64 = x.windows(2).map(|x| (x[0] - x[1]).powi(2)).sum();
        let value = 2.5 * (0.5 * (x[0] * x[0] + chain + x[n - 1] * x[n - 1]) - x[0]);
        let optimum = 1.25 * (-1.0 + 1.0 / (n as f64 + 1.0));
        assert_close(f.value(&x, 3).unwrap(), value, 1e-13);
        assert_close(f.optimum().unwrap(), optimum, 1e-15);
        assert_close(f.gap(&x).unwrap().unwrap(), value - optimum, 1e-12);

        let solution = f.solution().unwrap();
        for (i, &x) in solution.iter().enumerate() {
            assert_close(x, 1.0 - (i as f64 + 1.0) / (n as f64 + 1.0), 1e-12);
        }
        assert_close(f.exact(&solution).unwrap(), optimum, 1e-14);
        assert_eq!(f.gap(&solution), Ok(Some(0.0)));
        assert_eq!((f.start()[0], &f.start()[1..]), (10.0, &solution[1..]));
        assert_eq!(f.lipschitz(), 10.0);
    }
}

#[test]
fn gaps_keep_their_digits_below_the_rounding_of_the_value() {
    let step = 0.5f64.powi(40);
    let nesterov = Nesterov::new(600).unwrap();
    let regression = Regression::new(600, 3).unwrap().label_noise(5.0).unwrap();
    for (f, curvature) in [(&nesterov as &dyn Problem, 5.0), (&regression, 1.0)] {
        let mut x = f.solution().unwrap();
        x[255] += step;
        assert_eq!(f.gap(&x), Ok(Some(0.5 * curvature * step * step)));
    }
}

#[test]
fn adversarial_noise_is_the_papers_sine_and_finite_at_the_solution() {
    let mut f = Nesterov::new(20).unwrap().delta(0.25).unwrap();
    let mut x = f.solution().unwrap();
    assert_eq!(f.value(&x, 0), f.exact(&x));
    x[4] += 0.5;
    assert_close(f.value(&x, 0).unwrap() - f.exact(&x).unwrap(), 0.25 * 4f64.sin(), 1e-12);
}

#[test]
fn stochastic_noise_is_linear_along_the_normalised_ramp() {
    let noise = |x: &[f64]| {
        let mut f = Nesterov::new(x.len()).unwrap().sigma(2.0).unwrap();
        f.value(x, 5).unwrap() - f.exact(x).unwrap()
    };
    let xi = noise(&[1.0]);
    assert!(xi.abs() > 0.01);
    assert_eq!(noise(&[1.0, 0.0, 0.0, 0.0]), 0.0);
    assert_close(noise(&[7.0, 1.0, -2.0, 4.0]), xi * 9.0 / 14f64.sqrt(), 1e-12);
}

#[test]
fn quadratic_matches_its_definition() {
    let mut f = Quadratic::new(11, 1e4, 3).unwrap();
    let solution = [1.0, 0.0, 0.0, -1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    let x = point(11, 2);
    let term = |i: usize| 0.5 * 1e4f64.powf(-(i as f64) / 10.0) * (x[i] - solution[i]).powi(2);
    assert_close(f.value(&x, 0).unwrap(), (0..11).map(term).sum(), 1e-14);
    assert_eq!(f.gap(&x).unwrap(), f.exact(&x).ok());
    assert_eq!((f.solution().unwrap(), f.start()), (solution.to_vec(), vec![0.0; 11]));
    assert_eq!(Quadratic::new(1, 100.0, 1).unwrap().exact(&[4.0]), Ok(4.5));
}

#[test]
fn regression_measures_with_signs() {
    let mut f = Regression::new(10, 2).unwrap();
    assert_eq!(f.lipschitz(), 10.0);
    let mut x = f.solution().unwrap();
    assert_eq!(f.value(&x, 1), Ok(0.0));
    x[3] += 3.0;
    (0..20).for_each(|seed| assert_close(f.value(&x, seed).unwrap(), 4.5, 1e-14));
}

#[test]
fn jitter_leaves_the_facts_alone() {
    let inner = Nesterov::new(9).unwrap();
    let x = point(9, 3);
    let facts = |f: &dyn Problem| {
        (f.dim(), f.start(), f.exact(&x), f.gap(&x), f.optimum(), f.solution(), f.lipschitz())
    };
    assert_eq!(facts(&Jitter::new(inner.clone(), 1.0).unwrap()), facts(&inner));
    assert_eq!(Jitter::new(inner.clone(), 0.0).unwrap().value(&x, 1), inner.exact(&x));
}

#[test]
fn bad_settings_are_named() {
    let nesterov = || Nesterov::new(5).unwrap();
    let cases: [(Option<Error>, &str); 12] = [
        (Nesterov::new(0).err(), "dimension must be from 1 to 100000000, not 0"),
        (Nesterov::new(MAX_DIM + 1).err(), "not 100000001"),
        (nesterov().shifted(6).err(), "shifted coordinates must be from 1 to 5, not 6"),
        (nesterov().sigma(-1.0).err(), "sigma must be finite and at least 0, not -1"),
        (nesterov().delta(f64::NAN).err(), "delta must be finite and at least 0, not NaN"),
        (Jitter::new(nesterov(), f64::INFINITY).err(), "jitter must be finite"),
        (Quadratic::new(usize::MAX, 1.0, 1).err(), "dimension"),
        (Quadratic::new(5, 0.5, 1).err(), "condition number must be finite and at least 1"),
        (Quadratic::new(5, 2.0, 0).err(), "nonzeros must be from 1 to 5, not 0"),
        (Regression::new(usize::MAX, 1).err(), "dimension"),
        (Regression::new(5, 6).err(), "nonzeros must be from 1 to 5, not 6"),
        (Regression::new(5, 1).unwrap().label_noise(-0.1).err(), "label noise"),
    ];
    for (error, expected) in cases {
        let message = error.expect(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
}
