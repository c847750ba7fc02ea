//! The noises against their laws. Bounds are five standard errors.

use ardfds_estimators::from_fn;
use ardfds_problems::{Jitter, Logistic, Nesterov, Oracle, Problem, Regression};

mod common;
use common::{point, random_data};

const DRAWS: u64 = 40_000;

#[track_caller]
fn assert_mean(samples: impl Iterator<Item = f64>, expected: f64) {
    let samples: Vec<_> = samples.collect();
    let n = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / n;
    let error = samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / n;
    assert!((mean - expected).abs() < 5.0 * error, "{mean} ± {error} is not {expected}");
}

#[track_caller]
fn assert_white_standard_normal(draw: impl FnMut(u64) -> f64) {
    let z: Vec<_> = (0..DRAWS).map(draw).collect();
    for (power, moment) in [(1, 0.0), (2, 1.0), (3, 0.0), (4, 3.0)] {
        assert_mean(z.iter().map(|z| z.powi(power)), moment);
    }
    assert_mean(z.iter().map(|z| f64::from(z.abs() > 1.959_964)), 0.05);
    assert_mean(z.windows(2).map(|z| z[0] * z[1]), 0.0);
}

#[test]
fn nesterovs_noise_is_normal_and_independent_of_jitter() {
    let mut f = Nesterov::new(2).unwrap().sigma(3.0).unwrap();
    let (x, mut both) = ([0.5, 1.0], Jitter::new(f.clone(), 4.0).unwrap());
    let exact = f.exact(&x).unwrap();
    assert_white_standard_normal(|seed| (f.value(&x, seed).unwrap() - exact) / 3.0);
    assert_white_standard_normal(|seed| (both.value(&x, seed).unwrap() - exact) / 5.0);
}

#[test]
fn jitter_is_not_shared_by_a_pair() {
    let mut f = Jitter::new(from_fn(|_| 0.0), 0.5).unwrap();
    let x = point(20, 1);
    let mut y = x.clone();
    y[7] = y[7].next_up();
    assert_white_standard_normal(|seed| {
        let [here, near] = f.pair([&x, &y], seed).unwrap();
        (here - near) / 0.5f64.sqrt()
    });
}

#[test]
fn jitter_tells_every_pattern_of_signs_apart() {
    let mut f = Jitter::new(from_fn(|_| 0.0), 1.0).unwrap();
    let mut seen = std::collections::HashSet::new();
    assert_white_standard_normal(|pattern| {
        let x: Vec<_> = (0..16).map(|i| if pattern >> i & 1 == 1 { -0.25 } else { 0.25 }).collect();
        let value = f.value(&x, 7).unwrap();
        assert!(seen.insert(value.to_bits()));
        value
    });
}

#[test]
fn regression_samples_average_to_the_function() {
    let mut f = Regression::new(70, 4).unwrap().label_noise(2.0).unwrap();
    for x in [f.start(), point(70, 1), f.solution().unwrap()] {
        let exact = f.exact(&x).unwrap();
        assert_mean((0..DRAWS).map(|seed| f.value(&x, seed).unwrap()), exact);
    }
    // At x* a sample is 2ξ², whose mean square is 4·3.
    let x = f.solution().unwrap();
    assert_mean((0..DRAWS).map(|seed| f.value(&x, seed).unwrap().powi(2)), 12.0);
}

#[test]
fn sampled_rows_are_unbiased_and_drawn_with_replacement() {
    let (data, x) = (random_data(7, 5, 0.8, |_, u| 3.0 * u), point(5, 1));
    let all = Logistic::new(&data);
    let exact = all.exact(&x).unwrap();
    let losses =
        data.iter().map(|(y, a)| (-y * a.map(|(j, a)| a * x[j]).sum::<f64>()).exp().ln_1p());
    let variance = losses.map(|loss| (loss - exact).powi(2)).sum::<f64>() / 7.0;
    for rows in [1, 7, 70] {
        let mut f = all.clone().rows(rows).unwrap();
        let values: Vec<_> = (0..DRAWS).map(|seed| f.value(&x, seed).unwrap()).collect();
        assert_mean(values.iter().copied(), exact);
        assert_mean(values.iter().map(|value| (value - exact).powi(2)), variance / rows as f64);
    }
}
