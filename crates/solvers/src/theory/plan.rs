//! The four corollaries, worked out from the theorems' own constants.

use ardfds_driver::support::{non_negative, positive};
use ardfds_estimators::MAX_BATCH;

use super::{Bound, Theorem};
use crate::Error;

/// The largest count in a plan.
const MOST: u64 = 1 << 63;

/// Parameters for a run, and what the theorem then guarantees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// N, or the iterations of all stages.
    pub iterations: u64,
    /// How many [`Stages`](crate::Stages) there are. It is 1 without strong convexity.
    pub stages: u32,
    /// m, in the first stage.
    pub batch: u64,
    /// t = 2√(Δ/L₂), which minimises every term that holds it.
    pub smoothing: f64,
    /// Δ, the most by which any value may be off.
    pub delta: f64,
    /// The bound on E f(output) − f*.
    pub bound: Bound,
}

impl Plan {
    /// The function values that the run takes: 2Nm, summed over the stages.
    ///
    /// With σ = 0 it counts on samples that agree, after which a stage does not double its batch.
    pub fn evaluations(&self) -> u128 {
        let most = if self.bound.variance > 0.0 { MAX_BATCH as u128 } else { 2 };
        let doubled = |&batch: &u128| Some(most.min(2 * batch).max(batch));
        let batches = std::iter::successors(Some(self.batch.into()), doubled);
        let samples: u128 = batches.take(self.stages as usize).sum();
        2 * u128::from(self.iterations / u64::from(self.stages.max(1))) * samples
    }

    pub(super) fn representable(self) -> Result<Self, Error> {
        if [self.delta, self.smoothing, self.bound.total()].iter().all(|x| x.is_normal()) {
            return Ok(self);
        }
        Err(Error::Impossible("its numbers do not fit in double precision".into()))
    }
}

impl Theorem {
    /// N, m, t and the largest Δ with which the bound is at most ε = `accuracy`.
    ///
    /// N brings the distance term to ε/2, m brings the variance term to ε/4, and Δ takes the rest.
    pub fn plan_for_accuracy(&self, accuracy: f64) -> Result<Plan, Error> {
        let accuracy = positive("accuracy", accuracy)?;
        let distance = |steps: u64| self.at_best_smoothing(steps, 1, 1.0).distance;
        let iterations = least("iterations", |steps| distance(steps) <= accuracy / 2.0)?;
        let batch = self.batch_for(iterations, accuracy / 4.0)?;

        // The other terms are a·√Δ + b·Δ. The margin covers rounding.
        let unit = self.at_best_smoothing(iterations, batch, 1.0);
        let rest = (accuracy - unit.distance - unit.variance) * (1.0 - 1e-12);
        let (a, b) = (unit.bias, unit.step_error + unit.drift);
        let root = 2.0 * rest / (a + (a * a + 4.0 * b * rest).sqrt());
        self.plan(iterations, batch, root * root)
    }

    /// N, m and t that give the least bound when every value may be off by Δ = `delta`.
    ///
    /// N minimises the terms without σ, and m brings the variance term to a tenth of their sum.
    pub fn plan_for_noise(&self, delta: f64) -> Result<Plan, Error> {
        check_noise(delta)?;
        let power = if self.accelerated { 3 } else { 1 };
        let most = self.lipschitz * self.theta * self.n.powi(power) * self.rho * self.rho / 2.0;
        if delta > most {
            let reason = format!("the corollary needs delta at most {most:.3e}, not {delta:e}");
            return Err(Error::Impossible(reason));
        }
        let floor =
            |steps| Bound { variance: 0.0, ..self.at_best_smoothing(steps, 1, delta) }.total();
        // The sum is convex in N. Neighbours a millionth apart still differ in floating point.
        let iterations =
            least("iterations", |steps| floor(steps + 1 + (steps >> 20)) >= floor(steps))?;
        self.plan(iterations, self.batch_for(iterations, floor(iterations) / 10.0)?, delta)
    }

    pub(super) fn best_smoothing(&self, delta: f64) -> f64 {
        2.0 * (delta / self.lipschitz).sqrt()
    }

    fn at_best_smoothing(&self, steps: u64, batch: u64, delta: f64) -> Bound {
        self.terms(steps as f64, batch as f64, self.best_smoothing(delta), delta)
    }

    pub(super) fn batch_for(&self, steps: u64, variance: f64) -> Result<u64, Error> {
        least("samples a batch", |m| self.at_best_smoothing(steps, m, 1.0).variance <= variance)
    }

    fn plan(&self, iterations: u64, batch: u64, delta: f64) -> Result<Plan, Error> {
        let smoothing = self.best_smoothing(delta);
        let bound = self.at_best_smoothing(iterations, batch, delta);
        Plan { iterations, stages: 1, batch, smoothing, delta, bound }.representable()
    }
}

pub(super) fn check_noise(delta: f64) -> Result<(), Error> {
    if non_negative("delta", delta)? == 0.0 {
        let reason = "with delta 0 every accuracy can be reached, so ask for one instead";
        return Err(Error::Impossible(reason.into()));
    }
    Ok(())
}

/// The least count from 1 that is `enough`, given that every larger one is too.
pub(super) fn least(what: &str, enough: impl Fn(u64) -> bool) -> Result<u64, Error> {
    let mut high = 1;
    while !enough(high) {
        if high == MOST {
            return Err(Error::Impossible(format!("it would take over 2^63 {what}")));
        }
        high *= 2;
    }
    let mut low = high / 2;
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if enough(middle) { high = middle } else { low = middle }
    }
    Ok(high)
}
