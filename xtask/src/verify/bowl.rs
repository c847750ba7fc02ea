//! An objective whose gradients and constants are known exactly.

use std::convert::Infallible;

use ardfds_estimators::{Oracle, Seeds};
use ardfds_geometry::kernels;

use super::case::{Case, add, uniform};

/// f(x) = ½ Σ aᵢ(xᵢ − x*ᵢ)² with every aᵢ ≤ L₂, seen as f̃(x, ξ) = f(x) + ξ(σ⟨v, x⟩ + 1) + η(x).
///
/// ξ has mean 0 and variance 1, and v has unit length, so the stochastic gradient's variance is σ².
/// The lone ξ cancels only between points that share their sample. η is ±Δ, as abruptly as it can.
#[derive(Clone, Debug)]
pub struct Bowl {
    pub curvatures: Vec<f64>,
    pub solution: Vec<f64>,
    pub tilt: Vec<f64>,
    pub sigma: f64,
    pub delta: f64,
}

impl Bowl {
    pub fn new(case: &Case) -> Self {
        let seeds = &mut case.seeds(100);
        let curvature = |_| case.lipschitz * (1.0 - uniform(seeds) / 4.0);
        Self {
            curvatures: (0..case.dim).map(curvature).collect(),
            solution: case.vector(101),
            tilt: case.vector(102),
            sigma: case.sigma,
            delta: case.delta,
        }
    }

    /// f(x), which is also the gap.
    pub fn exact(&self, x: &[f64]) -> f64 {
        kernels::weighted_squares(&self.curvatures, x, &self.solution) / 2.0
    }

    /// ∇f(x).
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let offsets = add(x, -1.0, &self.solution);
        offsets.iter().zip(&self.curvatures).map(|(x, a)| a * x).collect()
    }

    /// The mean of g(x, ξ) over `samples`.
    pub fn batch_gradient(&self, x: &[f64], samples: &[u64]) -> Vec<f64> {
        let xi = samples.iter().map(|&seed| xi(seed)).sum::<f64>() / samples.len() as f64;
        add(&self.gradient(x), self.sigma * xi, &self.tilt)
    }

    pub fn eta(&self, x: &[f64]) -> f64 {
        if x[0].to_bits().count_ones().is_multiple_of(2) { self.delta } else { -self.delta }
    }

    /// Δ, with room for the rounding of values near `x`.
    pub fn noise_bound(&self, x: &[f64]) -> f64 {
        self.delta + 1e-14 * (self.exact(x) + 1.0 + self.sigma)
    }
}

fn xi(seed: u64) -> f64 {
    (2.0 * uniform(&mut Seeds::new(seed)) - 1.0) * 3f64.sqrt()
}

impl Oracle for &Bowl {
    type Error = Infallible;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Infallible> {
        let tilt = if self.sigma == 0.0 { 0.0 } else { self.sigma * kernels::dot(&self.tilt, x) };
        Ok(self.exact(x) + xi(seed) * (tilt + 1.0) + self.eta(x))
    }
}
