use ardfds_driver::support::{check_start, copy, positive};
use ardfds_geometry::kernels::{self, Vector};
use ardfds_prox::Mirror;

use super::probe::Probe;
use crate::{Batch, Difference, DirectionLaw, Directions, Error, Estimator, Iterate, Prox, Seeds};
use crate::{Setup, Solver, Stop};

/// Randomised derivative-free directional search: Algorithm 2 of the paper behind
/// [`Ardfds`](crate::Ardfds), and built the same way.
///
/// With g the estimator's slope along a fresh direction e, each iteration is
///
/// ```text
/// x ← argmin { αn⟨g·e, u − x⟩ + V[x](u) }   α = 1/(48nρₙL₂)
/// ```
///
/// and the method returns the mean of x₀ to x_{N−1}.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Rdfds<P = Setup, D = Directions, E = Difference> {
    probe: Probe<D, E>,
    alpha: f64,
    step_scale: f64,
    iterate: Iterate,
    /// The iterate last asked about.
    x: Vector,
    /// The sum of the iterates told about.
    sum: Vector,
    mirror: Mirror<P>,
    /// The next iterate is the centre plus `factor` times the probe's buffer.
    factor: f64,
}

impl<P: Prox, D: DirectionLaw, E: Estimator> Rdfds<P, D, E> {
    /// The method at `x0`, for an oracle whose gradient has the Lipschitz constant L₂.
    pub fn new(x0: &[f64], lipschitz: f64, prox: P, law: D, estimator: E) -> Result<Self, Error> {
        check_start(x0)?;
        let n = x0.len();
        let rho = positive("rho", law.rho(n, prox.norm().dual()))?;
        Ok(Self {
            alpha: 1.0 / (48.0 * n as f64 * rho * positive("lipschitz", lipschitz)?),
            step_scale: 1.0,
            iterate: Iterate::Output,
            mirror: Mirror::new(prox, x0)?,
            factor: 0.0,
            x: x0.into(),
            sum: Vector::zeros(n),
            probe: Probe::new(x0, law, estimator),
        })
    }

    /// Seeds the directions and samples. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.probe.seeds = Seeds::new(seed);
        self
    }

    /// Multiplies α, as the paper's experiments do. The theorem is for the default, 1.
    pub fn step_scale(self, scale: f64) -> Result<Self, Error> {
        Ok(Self { step_scale: positive("step_scale", scale)?, ..self })
    }

    /// Chooses the point to return.
    #[must_use]
    pub fn iterate(self, iterate: Iterate) -> Self {
        Self { iterate, ..self }
    }
}

impl<P: Prox, D: DirectionLaw, E: Estimator> Solver for Rdfds<P, D, E> {
    fn dim(&self) -> usize {
        self.x.len()
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.probe.plan(allowance)?;
        match (self.probe.asked, self.probe.k) {
            (true, _) => {}
            (false, 0) => self.probe.open_at(&self.x),
            (false, _) => {
                let next = (self.mirror.prox().center(), self.factor);
                self.probe.open_between(&mut self.x, 1.0, next, 0.0);
            }
        }
        Some(self.probe.batch(&self.x))
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let Some(g) = self.probe.slope(&self.x, values)? else { return Ok(Some(Stop::Diverged)) };
        let (n, e) = (self.x.len() as f64, &self.probe.direction);

        kernels::axpy(&mut self.sum, 1.0, &self.x);
        let alpha = self.step_scale * self.alpha;
        self.factor = self.mirror.step_along(alpha * n * g, e, &mut self.probe.buffer);

        self.probe.close();
        Ok(None)
    }

    fn write_point(&self, x: &mut [f64]) {
        if let Some(good) = self.probe.watch.fallback() {
            return copy(x, good);
        }
        let count = self.probe.k as f64;
        match self.iterate {
            _ if self.probe.k == 0 => copy(x, &self.x),
            Iterate::Output => x.iter_mut().zip(self.sum.iter()).for_each(|(x, s)| *x = s / count),
            Iterate::Last => self.mirror.write_point(x),
        }
    }
}
