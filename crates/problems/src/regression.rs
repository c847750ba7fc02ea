use std::sync::Arc;

use ardfds_geometry::kernels::{Vector, squared_distance};
use ardfds_geometry::{Direction, DirectionLaw, Directions};

use crate::error::{at_least, check_length};
use crate::quadratic::sparse_solution;
use crate::random::{Purpose, Stream};
use crate::{Error, Oracle, Problem};

/// Streaming sparse recovery: least squares on a fresh random measurement for every seed.
///
/// One sample is ½(⟨a, x − x*⟩ − σξ)², with a uniform in {±1}ⁿ and ξ ~ N(0, 1). Its mean is
/// f(x) = ½‖x − x*‖₂² + σ²/2, so f* = σ²/2. Every sample has curvature ‖a‖₂² along a, so L₂ = n.
/// x* is that of [`Quadratic`](crate::Quadratic). It starts at 0.
///
/// ```
/// use ardfds_problems::{Problem, Regression};
///
/// let f = Regression::new(256, 4)?.label_noise(0.5)?;
/// assert_eq!(f.optimum(), Some(0.125));
/// assert_eq!(f.gap(&f.start())?, Some(2.0));
/// # Ok::<(), ardfds_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Regression {
    solution: Arc<Vector>,
    label_noise: f64,
    /// Room for a/√n.
    measurement: Direction,
}

impl Regression {
    /// The problem in `dim` dimensions with exact labels. x* has `nonzeros` S from 1 to n.
    pub fn new(dim: usize, nonzeros: usize) -> Result<Self, Error> {
        let solution = sparse_solution(dim, nonzeros)?;
        Ok(Self { solution, label_noise: 0.0, measurement: Direction::new(dim) })
    }

    /// Sets σ ≥ 0, the standard deviation of the labels' noise.
    pub fn label_noise(self, sigma: f64) -> Result<Self, Error> {
        Ok(Self { label_noise: at_least("label noise", sigma, 0.0)?, ..self })
    }

    fn sample<const P: usize>(
        &mut self,
        points: [&[f64]; P],
        seed: u64,
    ) -> Result<[f64; P], Error> {
        let dim = self.solution.len();
        points.iter().try_for_each(|x| check_length(x, dim))?;
        let mut stream = Stream::new(seed, Purpose::Sample);
        Directions::Signs.sample(stream.bits(), &mut self.measurement);
        let noise = self.label_noise * stream.normal();
        let target = self.measurement.dot(&self.solution);
        Ok(points.map(|x| {
            let residual = (dim as f64).sqrt() * (self.measurement.dot(x) - target) - noise;
            0.5 * residual * residual
        }))
    }

    fn excess(&self, x: &[f64]) -> Result<f64, Error> {
        check_length(x, self.solution.len())?;
        Ok(0.5 * squared_distance(x, &self.solution))
    }

    fn floor(&self) -> f64 {
        0.5 * self.label_noise * self.label_noise
    }
}

impl Oracle for Regression {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        self.sample([x], seed).map(|[value]| value)
    }

    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], Error> {
        self.sample(points, seed)
    }

    fn dim(&self) -> Option<usize> {
        Some(self.solution.len())
    }
}

impl Problem for Regression {
    fn start(&self) -> Vec<f64> {
        vec![0.0; self.solution.len()]
    }

    fn exact(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.excess(x)? + self.floor())
    }

    fn lipschitz(&self) -> f64 {
        self.solution.len() as f64
    }

    fn optimum(&self) -> Option<f64> {
        Some(self.floor())
    }

    fn solution(&self) -> Option<Vec<f64>> {
        Some(self.solution.to_vec())
    }

    fn gap(&self, x: &[f64]) -> Result<Option<f64>, Error> {
        self.excess(x).map(Some)
    }
}
