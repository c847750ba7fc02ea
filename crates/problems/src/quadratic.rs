use std::sync::Arc;

use ardfds_geometry::kernels::{Vector, weighted_squares};

use crate::error::{at_least, check_length, count};
use crate::{Error, MAX_DIM, Oracle, Problem};

/// A noise-free diagonal quadratic with condition number K and a solution with S nonzeros.
///
/// f(x) = ½ Σ aᵢ(xᵢ − x*ᵢ)², with aᵢ = K^(−i/(n − 1)) for i from 0, so L₂ = 1 and f* = 0.
/// x* is (−1)ʲ at index j·⌊n/S⌋ for j < S, and 0 elsewhere. It starts at 0.
///
/// ```
/// use ardfds_problems::{Problem, Quadratic};
///
/// let f = Quadratic::new(5, 16.0, 2)?;
/// assert_eq!(f.solution(), Some(vec![1.0, 0.0, -1.0, 0.0, 0.0]));
/// assert_eq!(f.exact(&f.start())?, 0.625);
/// # Ok::<(), ardfds_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quadratic {
    weights: Arc<Vector>,
    solution: Arc<Vector>,
}

impl Quadratic {
    /// The quadratic in `dim` dimensions, with `condition` K ≥ 1 and `nonzeros` S from 1 to n.
    pub fn new(dim: usize, condition: f64, nonzeros: usize) -> Result<Self, Error> {
        let condition = at_least("condition number", condition, 1.0)?;
        let solution = sparse_solution(dim, nonzeros)?;
        let last = (dim - 1).max(1) as f64;
        let mut weights = Vector::zeros(dim);
        for (i, weight) in weights.iter_mut().enumerate() {
            *weight = libm::pow(condition, -(i as f64) / last);
        }
        Ok(Self { weights: Arc::new(weights), solution })
    }
}

/// Alternating signs, evenly spaced among zeros.
pub(crate) fn sparse_solution(dim: usize, nonzeros: usize) -> Result<Arc<Vector>, Error> {
    let dim = count("dimension", dim, MAX_DIM)?;
    let nonzeros = count("number of nonzeros", nonzeros, dim)?;
    let mut solution = Vector::zeros(dim);
    for (j, x) in solution.iter_mut().step_by(dim / nonzeros).take(nonzeros).enumerate() {
        *x = if j % 2 == 0 { 1.0 } else { -1.0 };
    }
    Ok(Arc::new(solution))
}

impl Oracle for Quadratic {
    type Error = Error;

    fn value(&mut self, x: &[f64], _seed: u64) -> Result<f64, Error> {
        self.exact(x)
    }

    fn dim(&self) -> Option<usize> {
        Some(self.solution.len())
    }
}

impl Problem for Quadratic {
    fn start(&self) -> Vec<f64> {
        vec![0.0; self.solution.len()]
    }

    fn exact(&self, x: &[f64]) -> Result<f64, Error> {
        check_length(x, self.solution.len())?;
        Ok(0.5 * weighted_squares(&self.weights, x, &self.solution))
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }

    fn optimum(&self) -> Option<f64> {
        Some(0.0)
    }

    fn solution(&self) -> Option<Vec<f64>> {
        Some(self.solution.to_vec())
    }
}
