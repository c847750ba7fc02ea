use ardfds_solvers::{Evaluation, Method, Outcome, Seeds, Settings, from_fn};

/// A straight line's residuals. The best is 1.06 + 1.97t, which leaves a sum of squares of 0.091.
pub fn line(x: &[f64]) -> Vec<f64> {
    let data = [1.1, 2.9, 5.2, 6.8, 9.0];
    data.iter().zip(0..).map(|(y, t)| x[0] + x[1] * f64::from(t) - y).collect()
}

pub fn settings() -> Settings {
    Settings::new().method(Method::LeastSquares)
}

pub fn fit(settings: Settings, mut f: impl FnMut(&[f64]) -> Vec<f64>, x0: &[f64]) -> Outcome {
    settings.least_squares(from_fn(|x| Evaluation::of_residuals(f(x))), x0).unwrap()
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    let near = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= share * a.abs().min(b.abs());
    let holds = found.len() == expected.len() && found.iter().zip(expected).all(near);
    assert!(holds, "{found:?} is not {expected:?}");
}

/// A source of standard normal numbers.
pub fn normals(seed: u64) -> impl FnMut() -> f64 {
    let mut seeds = Seeds::new(seed);
    move || (0..12).map(|_| seeds.draw() as f64 / u64::MAX as f64).sum::<f64>() - 6.0
}

pub fn squared_distance(x: &[f64], to: &[f64]) -> f64 {
    x.iter().zip(to).map(|(x, to)| (x - to).powi(2)).sum()
}
