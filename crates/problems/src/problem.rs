use crate::{Error, Oracle};

/// The most coordinates that a problem or a data set may have.
pub const MAX_DIM: usize = ardfds_tables::MAX_DIM;

/// An oracle with the facts needed to start a run and to judge it.
///
/// The oracle gives the noisy f̃(x, ξ). The methods here are about f, the function under the noise.
pub trait Problem: Oracle<Error = Error> {
    /// The starting point x₀.
    fn start(&self) -> Vec<f64>;

    /// f(x), free of noise.
    fn exact(&self, x: &[f64]) -> Result<f64, Error>;

    /// The paper's L₂ for the oracle as configured: the root mean square over ξ of the Lipschitz
    /// constant of a sample's gradient, or a bound on it.
    fn lipschitz(&self) -> f64;

    /// The least value f*, if it is known.
    fn optimum(&self) -> Option<f64> {
        None
    }

    /// A minimiser x*, if one is known.
    fn solution(&self) -> Option<Vec<f64>> {
        None
    }

    /// f(x) − f*, if f* is known. Override it where the subtraction can be avoided.
    fn gap(&self, x: &[f64]) -> Result<Option<f64>, Error> {
        let value = self.exact(x)?;
        Ok(self.optimum().map(|optimum| value - optimum))
    }
}
