//! CMA-ES's weights and learning rates: the defaults of the tutorial's table 1.

use super::shape::DENSE;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Rates {
    /// wᵢ by rank. The positive ones sum to 1.
    pub weights: Vec<f64>,
    /// c_σ and c_c.
    pub paths: [f64; 2],
    /// d_σ.
    pub damping: f64,
    /// c₁ and c_μ.
    pub rank_one: f64,
    pub rank_mu: f64,
}

impl Rates {
    pub fn new(dim: usize, size: usize) -> Self {
        let n = dim as f64;
        // Equation 49.
        let raw = (1..=size).map(|rank| libm::log((size + 1) as f64 / (2 * rank) as f64));
        let mut weights: Vec<f64> = raw.collect();
        let sums = |part: &[f64]| {
            let sum: f64 = part.iter().sum();
            (sum.abs(), sum * sum / part.iter().map(|w| w * w).sum::<f64>())
        };
        let ((good, mu), (bad, bad_mu)) = (sums(&weights[..size / 2]), sums(&weights[size / 2..]));

        // Equations 57 and 58. A diagonal has fewer entries to learn (Ros and Hansen, 2008).
        let haste = if dim <= DENSE { 1.0 } else { (n + 2.0) / 3.0 };
        let rank_one = haste * 2.0 / ((n + 1.3).powi(2) + mu);
        let rank_mu = haste * 2.0 * (mu - 1.75 + 1.0 / mu) / ((n + 2.0).powi(2) + mu);
        // Some of the old shape always stays, so that it keeps its rank.
        let rank_mu = rank_mu.min(0.9 - rank_one);

        // Equations 50 to 53.
        let negative = (1.0 + rank_one / rank_mu)
            .min(1.0 + 2.0 * bad_mu / (mu + 2.0))
            .min((1.0 - rank_one - rank_mu) / (n * rank_mu));
        weights.iter_mut().for_each(|w| *w *= if *w > 0.0 { 1.0 / good } else { negative / bad });

        // Equations 55 and 56.
        let paths = [(mu + 2.0) / (n + mu + 5.0), (4.0 + mu / n) / (n + 4.0 + 2.0 * mu / n)];
        let damping = 1.0 + 2.0 * (((mu - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0) + paths[0];
        Self { weights, paths, damping, rank_one, rank_mu }
    }

    /// λ.
    pub fn size(&self) -> usize {
        self.weights.len()
    }
}
