//! The generated inputs.

use ardfds_estimators::Seeds;
use ardfds_geometry::Norm;
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Dense,
    /// At most three entries are not zero.
    Sparse,
    /// The entries span twelve orders of magnitude.
    BadlyScaled,
}

/// Everything that any statement is quantified over. Each check uses the fields that it needs.
#[derive(Clone, Debug)]
pub struct Case {
    pub dim: usize,
    /// The exponent q of Lemma 1.
    pub q: f64,
    /// The norm of the prox set-up.
    pub norm: Norm,
    pub shape: Shape,
    pub lipschitz: f64,
    pub smoothing: f64,
    pub batch: usize,
    pub sigma: f64,
    pub delta: f64,
    /// A mirror step's size, as a multiple of RDFDS's.
    pub step: f64,
    /// The source of the vectors, directions and samples.
    pub seed: u64,
}

fn log_uniform(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..=high.ln()).prop_map(f64::exp)
}

pub fn any(most_dim: usize) -> impl Strategy<Value = Case> {
    let spread = log_uniform(8.0, most_dim as f64).prop_map(|n| n.round() as usize);
    let dim = prop_oneof![1 => Just(8), 14 => spread, 1 => Just(most_dim)];
    let q = prop_oneof![1 => Just(2.0), 4 => log_uniform(2.0, 200.0), 2 => Just(f64::INFINITY)];
    let norm = prop_oneof![Just(Norm::TWO), Just(Norm::ONE)];
    let shape = prop_oneof![Just(Shape::Dense), Just(Shape::Sparse), Just(Shape::BadlyScaled)];
    let sigma = prop_oneof![1 => Just(0.0), 3 => log_uniform(1e-3, 10.0)];
    let delta = prop_oneof![1 => Just(0.0), 3 => log_uniform(1e-10, 1e-2)];
    let oracle = (log_uniform(0.1, 10.0), log_uniform(1e-4, 1.0), 1..=4usize, sigma, delta);
    let rest = (log_uniform(0.1, 1e3), proptest::num::u64::ANY.no_shrink());
    (dim, q, norm, shape, oracle, rest).prop_map(|(dim, q, norm, shape, oracle, (step, seed))| {
        let (lipschitz, smoothing, batch, sigma, delta) = oracle;
        Case { dim, q, norm, shape, lipschitz, smoothing, batch, sigma, delta, step, seed }
    })
}

impl Case {
    /// The stream with this number. Different numbers give independent streams.
    pub fn seeds(&self, number: u64) -> Seeds {
        Seeds::new(Seeds::new(self.seed ^ number).draw())
    }

    /// The vector with this number: of the case's shape, and of unit length.
    pub fn vector(&self, number: u64) -> Vec<f64> {
        let seeds = &mut self.seeds(number);
        let mut x = vec![0.0; self.dim];
        match self.shape {
            Shape::Dense => x.fill_with(|| 2.0 * uniform(seeds) - 1.0),
            Shape::Sparse => (0..=seeds.draw() % 3).for_each(|_| {
                x[seeds.draw() as usize % self.dim] = 2.0 * uniform(seeds) - 1.0;
            }),
            Shape::BadlyScaled => {
                x.fill_with(|| (2.0 * uniform(seeds) - 1.0) * 1e-12f64.powf(uniform(seeds)));
            }
        }
        let length = Norm::TWO.of(&x);
        x.iter().map(|x| x / length).collect()
    }

    /// How many draws make a group, so that a case costs about the same in any dimension.
    pub fn group(&self) -> usize {
        (10_000 / self.dim).clamp(8, 200)
    }
}

/// Uniform on (0, 1].
pub fn uniform(seeds: &mut Seeds) -> f64 {
    ((seeds.draw() >> 11) + 1) as f64 / (1u64 << 53) as f64
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// x + a·y.
pub fn add(x: &[f64], a: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x + a * y).collect()
}
