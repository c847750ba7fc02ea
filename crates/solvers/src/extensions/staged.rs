//! Restarts for a strongly convex function. [`Stages`](crate::Stages) has their theorem.

use ardfds_estimators::MAX_BATCH;

use crate::published::Chosen;
use crate::{Batch, Center, Difference, Error, Estimator, Norm, Seeds, Settings, Solver};
use crate::{Stop, Theorem};

/// An estimator that averages a batch of samples.
pub(crate) trait Averaging: Estimator + Clone {
    fn with_batch(&self, batch: usize) -> Result<Self, Error>;

    /// Whether every sample of the round that had these `values` said the same.
    fn samples_agree(&self, values: &[f64]) -> bool;
}

impl Averaging for Difference {
    fn with_batch(&self, batch: usize) -> Result<Self, Error> {
        Ok(Self::forward(self.smoothing(), batch)?)
    }

    fn samples_agree(&self, values: &[f64]) -> bool {
        values.chunks(2).all(|pair| values.starts_with(pair))
    }
}

/// ARDFDS or RDFDS, begun again from its own result after every `length` iterations.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Staged<E> {
    /// With this stage's seed and batch.
    recipe: Settings,
    estimator: E,
    stage: Chosen<E>,
    length: u64,
    /// The iterations of all stages.
    done: u64,
    /// Whether this stage has had two samples that differed.
    has_variance: bool,
}

impl<E: Averaging> Staged<E> {
    /// The first stage, which never ends unless `settings` has a strong convexity.
    pub fn new(settings: &mut Settings, x0: &[f64], estimator: E) -> Result<Self, Error> {
        if settings.strong_convexity.is_some() {
            // μ is known in the 2-norm far more often than in any other.
            settings.norm.get_or_insert(Norm::TWO);
            if settings.center == Some(Center::Origin) {
                let other = "a strong convexity: each stage is centred at its own start";
                return Err(Error::Conflict("the centre `origin`", other));
            }
        }
        let stage = Chosen::new(settings, x0, estimator.clone())?;
        let length = stage_length(settings, x0.len())?;
        let recipe = Settings { names: None, ..settings.clone() };
        Ok(Self { recipe, estimator, stage, length, done: 0, has_variance: false })
    }

    fn next_stage(&mut self) -> Result<(), Error> {
        let batch = self.recipe.batch.get_or_insert(1);
        // Doubling the batch of an exact function would cost it the linear rate. One sample cannot tell.
        if self.has_variance || *batch == 1 {
            *batch = MAX_BATCH.min(2 * *batch);
        }
        self.estimator = self.estimator.with_batch(*batch)?;
        self.recipe.seed = Seeds::new(!self.recipe.seed).draw();
        self.stage = Chosen::new(&mut self.recipe, &self.stage.point(), self.estimator.clone())?;
        self.has_variance = false;
        Ok(())
    }
}

fn stage_length(settings: &Settings, dim: usize) -> Result<u64, Error> {
    let Some(mu) = settings.strong_convexity else { return Ok(u64::MAX) };
    let (norm, law) = (settings.norm.unwrap_or(Norm::TWO), settings.directions.unwrap_or_default());
    // The length does not depend on Θ.
    let theorem = Theorem::new(settings.method, norm, law, dim, settings.needed_lipschitz()?, 1.0)?;
    Ok(theorem.strongly_convex(mu, settings.exponent.unwrap_or_default())?.length())
}

impl<E: Averaging> Solver for Staged<E> {
    fn dim(&self) -> usize {
        self.stage.dim()
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.stage.ask(allowance)
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let stop = match self.stage.tell(values) {
            // The user's start is long past.
            Err(Error::ValueAtStart(_)) if self.done > 0 => Some(Stop::Diverged),
            told => told?,
        };
        self.has_variance |= !self.estimator.samples_agree(values);
        self.done += 1;
        if stop.is_none() && self.done.is_multiple_of(self.length) && self.next_stage().is_err() {
            // Only a point that is not finite can be refused.
            return Ok(Some(Stop::Diverged));
        }
        Ok(stop)
    }

    fn write_point(&self, x: &mut [f64]) {
        self.stage.write_point(x);
    }
}
