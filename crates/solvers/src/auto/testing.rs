//! What a part needs around it to be tested alone.

use ardfds_estimators::Values;

use super::radius::{Knowledge, Radius};
use super::{Context, Frame};
use crate::{Batch, Scratch, Seeds};

pub(super) struct Surroundings {
    pub values: Values,
    seeds: Seeds,
    radius: Radius,
    frame: Frame,
}

impl Surroundings {
    /// Values in a unit of 1 that are exact so far, and a guessed radius of 1.
    pub fn new() -> Self {
        let radius = Radius::new(vec![1.0], Knowledge::Guessed);
        Self { values: Values::new(&[1.0]), seeds: Seeds::new(1), radius, frame: Frame::default() }
    }

    pub fn noisy() -> Self {
        let mut surroundings = Self::new();
        surroundings.values.repeated(0.0, 1.0);
        surroundings
    }

    pub fn context(&mut self) -> Context<'_> {
        let Self { values, seeds, radius, frame } = self;
        Context { values, seeds, radius, frame, width: 1, norm: None }
    }
}

/// The values of `f` that `batch` wants.
pub(super) fn evaluate(batch: Batch<'_>, mut f: impl FnMut(&[f64]) -> f64) -> Vec<f64> {
    batch.queries().iter().map(|&query| f(batch.point(query, &mut Scratch::new()))).collect()
}

/// A source of noise that is uniform from −`size` to `size`.
pub(super) fn noise(size: f64, seed: u64) -> impl FnMut() -> f64 {
    let mut seeds = Seeds::new(seed);
    move || size * seeds.draw() as i64 as f64 / i64::MAX as f64
}
