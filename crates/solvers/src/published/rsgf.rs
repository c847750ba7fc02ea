use ardfds_driver::support::{check_start, copy, positive};
use ardfds_geometry::kernels::Vector;

use super::probe::Probe;
use crate::{Batch, Difference, DirectionLaw, Directions, Error, Estimator, Iterate, Seeds};
use crate::{Solver, Stop};

/// The randomised stochastic gradient-free method of Ghadimi and Lan (2013), the paper's baseline.
///
/// With u = √n·e, which is standard normal under [`Directions::Gaussian`], each iteration is
///
/// ```text
/// x ← x − h·(f(x + tu) − f(x))/t·u     h = min{1/(4L√(n + 4)), D/(σ√N)}/√(n + 4)
/// ```
///
/// and the method returns one of x₀ to x_{N−1}, drawn at random. An estimator steps along e, so
/// give it the smoothing t√n.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Rsgf<D = Directions, E = Difference> {
    probe: Probe<D, E>,
    lipschitz: f64,
    /// D/(σ√N).
    noise_cap: f64,
    step_scale: f64,
    iterate: Iterate,
    x: Vector,
    drawn: Vector,
    lottery: Seeds,
}

impl<D: DirectionLaw, E: Estimator> Rsgf<D, E> {
    /// The method at `x0`, with the step for σ = 0 until [`horizon`](Self::horizon) is set.
    pub fn new(x0: &[f64], lipschitz: f64, law: D, estimator: E) -> Result<Self, Error> {
        check_start(x0)?;
        Ok(Self {
            lipschitz: positive("lipschitz", lipschitz)?,
            noise_cap: f64::MAX,
            step_scale: 1.0,
            iterate: Iterate::Output,
            x: x0.into(),
            drawn: x0.into(),
            lottery: Seeds::new(!0),
            probe: Probe::new(x0, law, estimator),
        })
    }

    /// Seeds the directions, the samples and the choice of iterate. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        (self.probe.seeds, self.lottery) = (Seeds::new(seed), Seeds::new(!seed));
        self
    }

    /// Sets N and D/σ in the step h. The paper's experiments take D/σ = 1.
    pub fn horizon(self, iterations: u64, distance_over_noise: f64) -> Result<Self, Error> {
        let ratio = positive("distance_over_noise", distance_over_noise)?;
        Ok(Self { noise_cap: ratio / positive("iterations", iterations as f64)?.sqrt(), ..self })
    }

    /// Multiplies h, as the paper's experiments do. The default is 1.
    pub fn step_scale(self, scale: f64) -> Result<Self, Error> {
        Ok(Self { step_scale: positive("step_scale", scale)?, ..self })
    }

    /// Chooses the point to return.
    #[must_use]
    pub fn iterate(self, iterate: Iterate) -> Self {
        Self { iterate, ..self }
    }
}

impl<D: DirectionLaw, E: Estimator> Solver for Rsgf<D, E> {
    fn dim(&self) -> usize {
        self.x.len()
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.probe.plan(allowance)?;
        if !self.probe.asked {
            self.probe.open_at(&self.x);
        }
        Some(self.probe.batch(&self.x))
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let Some(g) = self.probe.slope(&self.x, values)? else { return Ok(Some(Stop::Diverged)) };
        let n = self.x.len() as f64;

        // Keeping x_k with chance 1/(k + 1) leaves a uniform draw wherever the run stops.
        if self.lottery.draw().is_multiple_of(self.probe.k + 1) {
            copy(&mut self.drawn, &self.x);
        }
        let root = (n + 4.0).sqrt();
        let h = self.step_scale * self.noise_cap.min(1.0 / (4.0 * self.lipschitz * root)) / root;
        self.probe.direction.add_to(-h * n * g, &mut self.x);

        self.probe.close();
        Ok(None)
    }

    fn write_point(&self, x: &mut [f64]) {
        if let Some(good) = self.probe.watch.fallback() {
            return copy(x, good);
        }
        copy(x, if self.iterate == Iterate::Last { &self.x } else { &self.drawn });
    }
}
