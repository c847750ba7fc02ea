//! What the theorems give for a strongly convex function, if the method is begun again and again.

use ardfds_driver::support::{positive, require};
use ardfds_estimators::MAX_BATCH;

use super::plan::{check_noise, least};
use super::{Bound, Plan, Theorem};
use crate::{Error, Exponent, Norm};

/// Halving a gap so often takes it through all of double precision.
const MOST_STAGES: u32 = 2100;
/// The search for Δ begins here, where nothing underflows yet.
const LEAST_DELTA: f64 = 1e-250;

/// The theorem of ARDFDS or RDFDS in stages, for f(x) − f* ≥ (μ/2)‖x − x*‖ₚ².
///
/// Each stage starts from the last one's result, and centres the prox-function there, so Θ ≤ C·gap/μ. Its
/// [`length`](Self::length) brings the distance term to a quarter of the gap. If the first batch does the same
/// for the variance, and each stage doubles it, the expected gap halves from stage to stage, down to a floor
/// that t and Δ set. [`Settings::strong_convexity`](crate::Settings::strong_convexity) runs it.
///
/// ```
/// use ardfds_solvers::{Directions, Exponent, Method, Norm, Theorem};
///
/// let theorem = Theorem::new(Method::Ardfds, Norm::TWO, Directions::Signs, 100, 10.0, 50.0)?;
/// let staged = theorem.strongly_convex(1.0, Exponent::Integer)?.plan_for_accuracy(1e-9)?;
/// assert!(staged.evaluations() < theorem.plan_for_accuracy(1e-9)?.evaluations() / 1000);
/// # Ok::<(), ardfds_solvers::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stages {
    /// With the first stage's Θ.
    theorem: Theorem,
    /// C/μ, which turns a gap into a Θ.
    reach: f64,
    length: u64,
}

impl Theorem {
    /// The theorem in stages, for the strong convexity μ = `mu` in this theorem's norm, which is 1 or 2.
    pub fn strongly_convex(self, mu: f64, exponent: Exponent) -> Result<Stages, Error> {
        let (constant, most, limit) = match self.norm {
            Norm::TWO => (1.0, self.lipschitz, "at most the Lipschitz constant"),
            Norm::ONE => (
                exponent.constant(self.n as usize),
                self.lipschitz / self.n,
                "at most the Lipschitz constant over the dimension, in the 1-norm",
            ),
            _ => return Err(Error::Impossible("the stages need the norm 1 or 2".into())),
        };
        require(positive("strong_convexity", mu)? <= most, "strong_convexity", mu, limit)?;
        let unit_gap = Self { theta: constant / mu, ..self };
        let distance = |steps: u64| unit_gap.terms(steps as f64, 1.0, 1.0, 0.0).distance;
        let length = least("iterations a stage", |steps| distance(steps) <= 0.25)?;
        Ok(Stages { theorem: self, reach: unit_gap.theta, length })
    }
}

impl Stages {
    /// N, the iterations of each stage.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// The bound after so many `stages`, the first with m = `batch`. The terms are the last stage's.
    pub fn bound(
        &self,
        stages: u32,
        batch: u64,
        smoothing: f64,
        delta: f64,
    ) -> Result<Bound, Error> {
        require((1..=MOST_STAGES).contains(&stages), "stages", stages.into(), "from 1 to 2100")?;
        self.theorem.bound(self.length, batch, smoothing, delta)?;
        Ok(self.terms(stages, batch, smoothing, delta))
    }

    /// Each bound is concave in Θ, so it holds with the expectation of a random Θ too.
    fn terms(&self, stages: u32, batch: u64, t: f64, delta: f64) -> Bound {
        let stage = |k: u32, theta| {
            let batch = (batch as f64 * f64::from(k).exp2()).min(MAX_BATCH as f64);
            Theorem { theta, ..self.theorem }.terms(self.length as f64, batch, t, delta)
        };
        (1..stages)
            .fold(stage(0, self.theorem.theta), |last, k| stage(k, self.reach * last.total()))
    }

    /// The stages, the first batch, t and the largest Δ with which the bound is at most ε = `accuracy`.
    ///
    /// The stages bring the gap to ε/2, and Δ takes the rest.
    pub fn plan_for_accuracy(&self, accuracy: f64) -> Result<Plan, Error> {
        let halvings = self.first_gap().log2() - positive("accuracy", accuracy)?.log2() + 1.0;
        let stages = (halvings.ceil() as u32).clamp(1, MOST_STAGES);
        let batch = self.first_batch(stages)?;
        // Positive doubles are ordered as their bits are.
        let delta =
            |bits: u64| f64::from_bits((LEAST_DELTA.to_bits() + bits).min(f64::MAX.to_bits()));
        let is_met = |bits| self.at_best_smoothing(stages, batch, delta(bits)).total() <= accuracy;
        let most = least("stages", |bits| !is_met(bits))? - 1;
        // A Δ of 0 is refused as one that does not fit.
        self.plan(stages, batch, if is_met(most) { delta(most) } else { 0.0 })
    }

    /// The stages that are worth running when every value may be off by Δ = `delta`: each must lower the bound
    /// by a tenth.
    pub fn plan_for_noise(&self, delta: f64) -> Result<Plan, Error> {
        check_noise(delta)?;
        let batch = self.first_batch(1)?;
        let bound = |stages| self.at_best_smoothing(stages, batch, delta).total();
        let is_of_use = |&stages: &u32| bound(stages) < 0.9 * bound(stages - 1);
        self.plan((2..=MOST_STAGES).take_while(is_of_use).last().unwrap_or(1), batch, delta)
    }

    /// The gap that the first stage's Θ stands for.
    fn first_gap(&self) -> f64 {
        self.theorem.theta / self.reach
    }

    fn first_batch(&self, stages: u32) -> Result<u64, Error> {
        let batch = self.theorem.batch_for(self.length, self.first_gap() / 4.0)?;
        let last = batch as f64 * f64::from(stages - 1).exp2();
        if self.theorem.sigma > 0.0 && last > MAX_BATCH as f64 {
            let reason = format!("its last stage would take over {MAX_BATCH} samples a batch");
            return Err(Error::Impossible(reason));
        }
        Ok(batch)
    }

    fn at_best_smoothing(&self, stages: u32, batch: u64, delta: f64) -> Bound {
        self.terms(stages, batch, self.theorem.best_smoothing(delta), delta)
    }

    fn plan(&self, stages: u32, batch: u64, delta: f64) -> Result<Plan, Error> {
        let too_many = || Error::Impossible("it would take over 2^63 iterations".into());
        let iterations = self.length.checked_mul(stages.into()).ok_or_else(too_many)?;
        let bound = self.at_best_smoothing(stages, batch, delta);
        let smoothing = self.theorem.best_smoothing(delta);
        Plan { iterations, stages, batch, smoothing, delta, bound }.representable()
    }
}
