//! What the test files share. Each uses only a part.
#![allow(dead_code)]

use ardfds_solvers::{Directions, Exponent, Method, Norm, Settings};

/// ½ Σ (xᵢ − 1)²/(1 + i mod 3), whose gradient has the Lipschitz constant 1.
pub fn bowl(x: &[f64]) -> f64 {
    x.iter().enumerate().map(|(i, x)| (x - 1.0).powi(2) / (2 + 2 * (i % 3)) as f64).sum()
}

/// The bowl under a random tilt of mean zero.
pub fn tilted(x: &[f64], seed: u64) -> f64 {
    bowl(x) + ((seed % 201) as f64 - 100.0) * 1e-3 * x[0]
}

/// Every published method, on the fast path and on the paper's.
pub fn published() -> Vec<Settings> {
    let base = Settings::new().lipschitz(1.0).smoothing(1e-6);
    let mut all = vec![base.clone().method(Method::Rsgf)];
    for method in [Method::Ardfds, Method::Rdfds] {
        let fast = base.clone().method(method);
        let paper = fast.clone().directions(Directions::Sphere).exponent(Exponent::Paper);
        all.extend([fast.clone().norm(Norm::TWO), fast, paper]);
    }
    all
}
