use ardfds_driver::support::{check_start, copy, positive};
use ardfds_geometry::kernels::{self, Vector};
use ardfds_prox::Mirror;

use super::probe::Probe;
use crate::{Batch, Difference, DirectionLaw, Directions, Error, Estimator, Prox, Seeds, Setup};
use crate::{Solver, Stop};

/// Accelerated randomised derivative-free directional search: Algorithm 1 of Gorbunov,
/// Dvurechensky and Gasnikov, [arXiv:1802.09022](https://arxiv.org/abs/1802.09022).
///
/// With g the estimator's slope along a fresh direction e, each iteration is
///
/// ```text
/// x ← τz + (1 − τ)y                         τ = 2/(k + 2)
/// y ← x − g·e/(2L₂)
/// z ← argmin { αn⟨g·e, u − z⟩ + V[z](u) }   α = (k + 2)/(96n²ρₙL₂)
/// ```
///
/// and the method returns y.
///
/// ```
/// use ardfds_solvers::{Ardfds, Difference, Directions, Exponent, Limits, Run, Setup, from_fn};
///
/// let x0 = [1.0; 8];
/// let prox = Setup::one_norm(&x0, Exponent::Paper)?;
/// let solver = Ardfds::new(&x0, 2.0, prox, Directions::Sphere, Difference::forward(1e-8, 1)?)?;
/// let mut run = Run::new(solver.seed(1), Limits::new().iterations(20_000))?;
/// run.drive(from_fn(|x| x.iter().map(|x| x * x).sum::<f64>()), ())?;
/// assert!(run.point().iter().all(|x| x.abs() < 1e-2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ardfds<P = Setup, D = Directions, E = Difference> {
    probe: Probe<D, E>,
    lipschitz: f64,
    rho: f64,
    step_scale: f64,
    x: Vector,
    /// y is x + `y_step`·e, and is never stored.
    y_step: f64,
    z: Mirror<P>,
    /// z is its centre plus `z_factor` times the probe's buffer.
    z_factor: f64,
}

impl<P: Prox, D: DirectionLaw, E: Estimator> Ardfds<P, D, E> {
    /// The method at `x0`, for an oracle whose gradient has the Lipschitz constant L₂.
    pub fn new(x0: &[f64], lipschitz: f64, prox: P, law: D, estimator: E) -> Result<Self, Error> {
        check_start(x0)?;
        Ok(Self {
            lipschitz: positive("lipschitz", lipschitz)?,
            rho: positive("rho", law.rho(x0.len(), prox.norm().dual()))?,
            step_scale: 1.0,
            z: Mirror::new(prox, x0)?,
            z_factor: 0.0,
            x: x0.into(),
            y_step: 0.0,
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

    /// The mirror-descent point z.
    pub fn mirror_point(&self) -> Vec<f64> {
        self.z.point()
    }

    fn tau(&self) -> f64 {
        2.0 / (self.probe.k as f64 + 2.0)
    }
}

impl<P: Prox, D: DirectionLaw, E: Estimator> Solver for Ardfds<P, D, E> {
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
                let (tau, z) = (self.tau(), (self.z.prox().center(), self.z_factor));
                self.probe.open_between(&mut self.x, tau, z, self.y_step);
            }
        }
        Some(self.probe.batch(&self.x))
    }

    #[inline]
    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let Some(g) = self.probe.slope(&self.x, values)? else { return Ok(Some(Stop::Diverged)) };
        let (n, k, e) = (self.x.len() as f64, self.probe.k as f64, &self.probe.direction);

        self.y_step = -g / (2.0 * self.lipschitz);
        let alpha = self.step_scale * (k + 2.0) / (96.0 * n * n * self.rho * self.lipschitz);
        self.z_factor = self.z.step_along(alpha * n * g, e, &mut self.probe.buffer);

        self.probe.close();
        Ok(None)
    }

    fn write_point(&self, y: &mut [f64]) {
        if let Some(good) = self.probe.watch.fallback() {
            return copy(y, good);
        }
        match (self.probe.asked, self.probe.k) {
            (_, 0) => copy(y, &self.x),
            (false, _) => kernels::offset(y, &self.x, self.y_step, &self.probe.direction),
            // x has moved on to τz + (1 − τ)y, so solve that for y.
            (true, _) => {
                let lever = self.tau() / (1.0 - self.tau());
                self.z.write_point(y);
                y.iter_mut().zip(self.x.iter()).for_each(|(y, x)| *y = x + lever * (x - *y));
            }
        }
    }
}
