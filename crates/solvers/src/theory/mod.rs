//! The paper's convergence theorems, with their constants.

mod plan;
mod stages;

use ardfds_driver::support::{non_negative, positive, require};

use crate::{DirectionLaw, Directions, Error, Method, Norm};
pub use plan::Plan;
pub use stages::Stages;

/// The convergence theorem of ARDFDS or RDFDS, for one problem and one set-up.
///
/// It bounds E f(output) − f* for a convex f, and plans the parameters that make the bound small.
///
/// ```
/// use ardfds_solvers::{Directions, Method, Norm, Theorem};
///
/// let (dim, lipschitz, theta) = (1000, 10.0, 50.0);
/// let theorem = Theorem::new(Method::Ardfds, Norm::ONE, Directions::Signs, dim, lipschitz, theta)?;
/// let plan = theorem.sigma(0.01)?.plan_for_accuracy(1e-2)?;
/// assert!(plan.bound.total() <= 1e-2 && plan.iterations < 200_000);
/// # Ok::<(), ardfds_solvers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theorem {
    accelerated: bool,
    norm: Norm,
    n: f64,
    rho: f64,
    lipschitz: f64,
    theta: f64,
    sigma: f64,
}

/// A theorem's right-hand side, term by term.
///
/// With A = L₂t/2 + 2Δ/t and B = L₂²t² + 16Δ²/t²:
///
/// | Term | ARDFDS | RDFDS |
/// |---|---|---|
/// | `distance` | 384n²ρₙL₂Θ/N² | 384nρₙL₂Θ/N |
/// | `variance` | 384Nσ²/(nL₂m) | 2σ²/(L₂m) |
/// | `bias` | 12√(2nΘ)·A/N² | 8√(2nΘ)·A/N |
/// | `step_error` | 6N·B/L₂ | n·B/(12L₂) |
/// | `drift` | N²·B/(24nρₙL₂) | N·B/(6ρₙL₂) |
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bound {
    /// From the distance between the start and a solution.
    pub distance: f64,
    /// From the variance of the stochastic gradient.
    pub variance: f64,
    /// From the finite difference's error, acting over the initial distance.
    pub bias: f64,
    /// From that error's square in each step.
    pub step_error: f64,
    /// From that error carrying the iterates away.
    pub drift: f64,
}

impl Bound {
    /// The sum of the terms.
    pub fn total(&self) -> f64 {
        self.distance + self.variance + self.bias + self.step_error + self.drift
    }
}

impl Theorem {
    /// The theorem for `method` in `dim` dimensions, with L₂ = `lipschitz`, σ = 0, and
    /// Θ = `theta` ≥ V\[x₀\](x*), which [`Prox::divergence`](crate::Prox::divergence) computes.
    ///
    /// The prox-function's exponent and centre enter only through Θ.
    pub fn new(
        method: Method,
        norm: Norm,
        directions: Directions,
        dim: usize,
        lipschitz: f64,
        theta: f64,
    ) -> Result<Self, Error> {
        let p = norm.exponent();
        require(p <= 2.0, "norm", p, "from 1 to 2")?;
        require(dim > 0, "dim", 0.0, "at least 1")?;
        let uncovered = match (method, directions) {
            (Method::Ardfds | Method::Rdfds, Directions::Signs) => None,
            (Method::Ardfds | Method::Rdfds, Directions::Sphere) => (dim < 8).then(|| {
                format!(
                    "on the sphere the theorems need 8 dimensions, not {dim}; signs need only 1"
                )
            }),
            (Method::Ardfds | Method::Rdfds, _) => {
                Some("the theorems need directions of unit length".into())
            }
            _ => Some(format!("the theorems cover ardfds and rdfds, not {method}")),
        };
        if let Some(reason) = uncovered {
            return Err(Error::Impossible(reason));
        }
        Ok(Self {
            accelerated: method == Method::Ardfds,
            norm,
            n: dim as f64,
            rho: directions.rho(dim, norm.dual()),
            lipschitz: positive("lipschitz", lipschitz)?,
            theta: positive("theta", theta)?,
            sigma: 0.0,
        })
    }

    /// Sets σ, where σ² bounds the variance of the stochastic gradient.
    pub fn sigma(self, sigma: f64) -> Result<Self, Error> {
        Ok(Self { sigma: non_negative("sigma", sigma)?, ..self })
    }

    /// The bound after N = `iterations` with m = `batch` and t = `smoothing`, where every value may
    /// be off by Δ = `delta`.
    pub fn bound(
        &self,
        iterations: u64,
        batch: u64,
        smoothing: f64,
        delta: f64,
    ) -> Result<Bound, Error> {
        let steps = positive("iterations", iterations as f64)?;
        let batch = positive("batch", batch as f64)?;
        Ok(self.terms(
            steps,
            batch,
            positive("smoothing", smoothing)?,
            non_negative("delta", delta)?,
        ))
    }

    /// The bound with [directional derivatives](crate::Settings::minimize_directional), which is the limit of
    /// t → 0 with Δ = 0. Only the terms of distance and variance remain.
    pub fn bound_with_derivatives(&self, iterations: u64, batch: u64) -> Result<Bound, Error> {
        let bound = self.bound(iterations, batch, 1.0, 0.0)?;
        Ok(Bound { bias: 0.0, step_error: 0.0, drift: 0.0, ..bound })
    }

    fn terms(&self, steps: f64, m: f64, t: f64, delta: f64) -> Bound {
        let Self { n, rho, lipschitz: l, theta, sigma, .. } = *self;
        let error = l * t / 2.0 + 2.0 * delta / t;
        let squared = (l * t).powi(2) + (4.0 * delta / t).powi(2);
        let reach = (2.0 * n * theta).sqrt();
        if self.accelerated {
            Bound {
                distance: 384.0 * n * n * rho * l * theta / (steps * steps),
                variance: 384.0 * steps * sigma * sigma / (n * l * m),
                bias: 12.0 * reach * error / (steps * steps),
                step_error: 6.0 * steps * squared / l,
                drift: steps * steps * squared / (24.0 * n * rho * l),
            }
        } else {
            Bound {
                distance: 384.0 * n * rho * l * theta / steps,
                variance: 2.0 * sigma * sigma / (l * m),
                bias: 8.0 * reach * error / steps,
                step_error: n * squared / (12.0 * l),
                drift: steps * squared / (6.0 * rho * l),
            }
        }
    }
}
