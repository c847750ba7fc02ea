use std::sync::Arc;

use ardfds_geometry::kernels::{Vector, dot, squared_distance};

use crate::error::{at_least, check_length, count};
use crate::random::{Purpose, Stream};
use crate::{Error, MAX_DIM, Oracle, Problem};

const LIPSCHITZ: f64 = 10.0;
/// Where the shifted coordinates start.
const SHIFTED_TO: f64 = 10.0;

/// Nesterov's worst function for first-order methods, with the paper's two noises.
///
/// f(x) = (L₂/4)·(½[x₁² + Σ (xᵢ − xᵢ₊₁)² + xₙ²] − x₁), with L₂ = 10. Its minimum is
/// f* = −(L₂/8)·n/(n + 1), at x*ᵢ = 1 − i/(n + 1).
///
/// The oracle gives f(x) + ξ⟨a, x⟩ + Δ·sin(‖x − x*‖₂⁻²), where ξ ~ N(0, σ²) and a is
/// (0, 1, …, n − 1) normalised, or 1 when n = 1. The sine counts as 0 at x*. Each noise that is
/// turned on keeps one vector of length n; without them there is none.
///
/// ```
/// use ardfds_problems::{Nesterov, Problem};
///
/// let f = Nesterov::new(3)?.shifted(2)?.sigma(1.87)?.delta(1e-6)?;
/// assert_eq!(f.start(), [10.0, 10.0, 0.25]);
/// assert_eq!(f.exact(&[0.75, 0.5, 0.25])?, -0.9375);
/// # Ok::<(), ardfds_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nesterov {
    dim: usize,
    shifted: usize,
    /// σ and a.
    stochastic: Option<(f64, Arc<Vector>)>,
    /// Δ and x*.
    adversarial: Option<(f64, Arc<Vector>)>,
}

impl Nesterov {
    /// The noise-free function in `dim` dimensions, with one shifted coordinate.
    pub fn new(dim: usize) -> Result<Self, Error> {
        let dim = count("dimension", dim, MAX_DIM)?;
        Ok(Self { dim, shifted: 1, stochastic: None, adversarial: None })
    }

    /// Starts at x* with the first `shifted` coordinates, from 1 to n, set to 10.
    pub fn shifted(self, shifted: usize) -> Result<Self, Error> {
        Ok(Self { shifted: count("number of shifted coordinates", shifted, self.dim)?, ..self })
    }

    /// Sets σ ≥ 0, the standard deviation of ξ and of the stochastic gradient.
    pub fn sigma(self, sigma: f64) -> Result<Self, Error> {
        let noisy = at_least("noise sigma", sigma, 0.0)? > 0.0;
        let n = self.dim as f64;
        let norm = ((n - 1.0) * n * (2.0 * n - 1.0) / 6.0).sqrt();
        let a = |i| if self.dim == 1 { 1.0 } else { i as f64 / norm };
        Ok(Self { stochastic: noisy.then(|| (sigma, self.tabulate(a))), ..self })
    }

    /// Sets Δ ≥ 0, the bound on the adversarial noise.
    pub fn delta(self, delta: f64) -> Result<Self, Error> {
        let noisy = at_least("noise delta", delta, 0.0)? > 0.0;
        Ok(Self { adversarial: noisy.then(|| (delta, self.tabulate(self.minimiser()))), ..self })
    }

    /// The coordinates of x*, counted from 0.
    fn minimiser(&self) -> impl Fn(usize) -> f64 {
        let spacing = (self.dim as f64 + 1.0).recip();
        // Converting from 32 bits is far cheaper, and `MAX_DIM` fits.
        move |i| f64::from((self.dim - i) as i32) * spacing
    }

    fn tabulate(&self, entry: impl Fn(usize) -> f64) -> Arc<Vector> {
        let mut vector = Vector::zeros(self.dim);
        vector.iter_mut().enumerate().for_each(|(i, x)| *x = entry(i));
        Arc::new(vector)
    }

    fn draw(&self, seed: u64) -> f64 {
        let xi = |&(sigma, _): &(f64, _)| sigma * Stream::new(seed, Purpose::Sample).normal();
        self.stochastic.as_ref().map_or(0.0, xi)
    }

    fn noisy(&self, x: &[f64], xi: f64) -> Result<f64, Error> {
        let mut value = self.exact(x)?;
        if let Some((_, a)) = &self.stochastic {
            value += xi * dot(a, x);
        }
        if let Some((delta, solution)) = &self.adversarial {
            let angle = squared_distance(x, solution).recip();
            if angle.is_finite() {
                value += delta * libm::sin(angle);
            }
        }
        Ok(value)
    }
}

impl Oracle for Nesterov {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        self.noisy(x, self.draw(seed))
    }

    fn pair(&mut self, [x, y]: [&[f64]; 2], seed: u64) -> Result<[f64; 2], Error> {
        let xi = self.draw(seed);
        Ok([self.noisy(x, xi)?, self.noisy(y, xi)?])
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }
}

impl Problem for Nesterov {
    fn start(&self) -> Vec<f64> {
        let mut x: Vec<_> = (0..self.dim).map(self.minimiser()).collect();
        x[..self.shifted].fill(SHIFTED_TO);
        x
    }

    fn exact(&self, x: &[f64]) -> Result<f64, Error> {
        check_length(x, self.dim)?;
        let (first, last) = (x[0], x[self.dim - 1]);
        let chain = squared_distance(&x[1..], &x[..self.dim - 1]);
        Ok(LIPSCHITZ / 8.0 * (first * (first - 2.0) + (chain + last * last)))
    }

    fn lipschitz(&self) -> f64 {
        LIPSCHITZ
    }

    fn optimum(&self) -> Option<f64> {
        let n = self.dim as f64;
        Some(-LIPSCHITZ / 8.0 * n / (n + 1.0))
    }

    fn solution(&self) -> Option<Vec<f64>> {
        Some((0..self.dim).map(self.minimiser()).collect())
    }

    /// (L₂/8)·[d₁² + Σ (dᵢ − dᵢ₊₁)² + dₙ²] for d = x − x*, which keeps its digits near x*.
    fn gap(&self, x: &[f64]) -> Result<Option<f64>, Error> {
        const BLOCK: usize = 256;
        check_length(x, self.dim)?;
        let minimiser = self.minimiser();
        // A block of d, after the entry that precedes it.
        let mut d = [0.0; BLOCK + 1];
        let mut sum = 0.0;
        for (block, x) in x.chunks(BLOCK).enumerate() {
            for (i, (d, x)) in d[1..].iter_mut().zip(x).enumerate() {
                *d = x - minimiser(block * BLOCK + i);
            }
            sum += squared_distance(&d[1..], &d[..x.len()]);
            d[0] = d[x.len()];
        }
        Ok(Some(LIPSCHITZ / 8.0 * (sum + d[0] * d[0])))
    }
}
