//! What the test files share.

use ardfds_solvers::Seeds;

/// ½ Σ (xᵢ − 1)²/(1 + i mod 3), whose gradient has the Lipschitz constant 1.
pub fn bowl(x: &[f64]) -> f64 {
    x.iter().enumerate().map(|(i, x)| (x - 1.0).powi(2) / (2 + 2 * (i % 3)) as f64).sum()
}

/// The bowl under a random tilt of mean zero.
pub fn tilted(x: &[f64], seed: u64) -> f64 {
    bowl(x) + ((seed % 201) as f64 - 100.0) * 1e-3 * x[0]
}

/// Numbers that are uniform from 0 to 1.
pub fn uniforms(seed: u64) -> impl FnMut() -> f64 {
    let mut seeds = Seeds::new(!seed);
    move || (seeds.draw() >> 11) as f64 / (1u64 << 53) as f64
}

/// Standard normal numbers.
pub fn normals(seed: u64) -> impl FnMut() -> f64 {
    let mut next = uniforms(seed);
    move || (-2.0 * (1.0 - next()).ln()).sqrt() * (std::f64::consts::TAU * next()).cos()
}

/// The median of `f` over so many seeds.
pub fn median(seeds: u64, f: impl FnMut(u64) -> f64) -> f64 {
    let mut all: Vec<f64> = (0..seeds).map(f).collect();
    all.sort_by(f64::total_cmp);
    all[all.len() / 2]
}

/// Σ (xᵢ − 1)².
pub fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}
