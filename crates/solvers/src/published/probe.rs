use ardfds_driver::support::same_length;
use ardfds_geometry::kernels::{self, Blend, Vector};

use super::watch::Watch;
use crate::{Batch, Direction, DirectionLaw, Error, Estimator, Query, Seeds};

/// What the published methods share: draw e and ξ₁…ξₘ, ask for the values, and estimate the slope.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Probe<D, E> {
    law: D,
    estimator: E,
    pub seeds: Seeds,
    /// The index k of the round in progress.
    pub k: u64,
    /// Whether round k's points are built and its values awaited.
    pub asked: bool,
    direction_seed: u64,
    queries: Vec<Query>,
    /// The direction e last drawn.
    pub direction: Direction,
    previous: Direction,
    /// x + te while values are awaited. Between rounds it holds the mirror map's shape, which keeps
    /// an iteration's working set to four vectors.
    pub buffer: Vector,
    pub watch: Watch,
}

impl<D: DirectionLaw, E: Estimator> Probe<D, E> {
    pub fn new(x0: &[f64], law: D, estimator: E) -> Self {
        let dim = x0.len();
        Self {
            law,
            estimator,
            seeds: Seeds::new(0),
            k: 0,
            asked: false,
            direction_seed: 0,
            queries: Vec::new(),
            direction: Direction::new(dim),
            previous: Direction::new(dim),
            buffer: Vector::zeros(dim),
            watch: Watch::new(x0),
        }
    }

    /// Draws the round's seeds if need be. `None` means that its values exceed `allowance`.
    #[inline]
    pub fn plan(&mut self, allowance: u64) -> Option<()> {
        if self.queries.is_empty() {
            self.direction_seed = self.seeds.draw();
            self.estimator.queries(self.direction_seed, &mut self.seeds, &mut self.queries);
        }
        (self.queries.len() as u64 <= allowance).then_some(())
    }

    /// Opens the round at x.
    pub fn open_at(&mut self, x: &[f64]) {
        self.draw();
        kernels::offset(&mut self.buffer, x, self.estimator.smoothing(), &self.direction);
    }

    /// Opens the round at x ← τz + (1 − τ)y, where z = `center` + `factor`·buffer and
    /// y = x + `step`·e along the direction of the round before.
    #[inline]
    pub fn open_between(&mut self, x: &mut [f64], tau: f64, z: (&[f64], f64), step: f64) {
        // RDFDS never steps y, and so never fills a second direction.
        if step != 0.0 {
            std::mem::swap(&mut self.direction, &mut self.previous);
        }
        self.draw();
        let (center, factor) = z;
        let (step, probe) = ((step, &self.previous), (self.estimator.smoothing(), &self.direction));
        kernels::blend(x, &mut self.buffer, Blend { weight: tau, center, factor, step, probe });
    }

    #[inline]
    fn draw(&mut self) {
        self.law.sample(self.direction_seed, &mut self.direction);
        self.asked = true;
    }

    #[inline]
    pub fn batch<'a>(&'a self, x: &'a [f64]) -> Batch<'a> {
        let batch = Batch::new(x, &self.law, &self.queries);
        batch.with_point(self.direction_seed, self.estimator.smoothing(), &self.buffer)
    }

    /// The slope along e, or `None` if the run has diverged. The caller then calls `close`.
    #[inline]
    pub fn slope(&mut self, x: &[f64], values: &[f64]) -> Result<Option<f64>, Error> {
        if !self.asked {
            return Err(Error::NotAsked);
        }
        same_length("values told", self.queries.len(), values.len())?;
        if self.k == 0
            && let Some(&value) = values.iter().find(|value| !value.is_finite())
        {
            return Err(Error::ValueAtStart(value));
        }
        let slope = self.estimator.slope(values);
        let value = values.first().copied().unwrap_or(f64::NAN);
        Ok((!self.watch.diverged(self.k, x, value, slope)).then_some(slope))
    }

    /// Moves on to round k + 1.
    #[inline]
    pub fn close(&mut self) {
        self.queries.clear();
        self.asked = false;
        self.k += 1;
    }
}
