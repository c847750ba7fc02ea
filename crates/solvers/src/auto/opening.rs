//! The first values, at the start: their size, whether they repeat, and whether a sample is shared.

use ardfds_engines::Context;
use ardfds_estimators::{Mean, Values};

use crate::{Error, Query};

/// The second round lies this share of the least size away. Noise that is drawn from the point
/// itself changes there, and next to nothing else does.
const BESIDE: f64 = 1e-9;
/// Samples are shared if changing one moves a value this many times as much as its own noise does.
const SHARING: f64 = 10.0;

/// The samples, and the values read under them at the start.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Opening(Vec<(u64, f64)>);

/// What the opening found.
pub(super) struct Opened {
    /// A sample, and the start's value under it.
    pub reference: (u64, f64),
    /// The noise that sharing that sample does not cancel.
    pub noise: f64,
    /// All the values at the start.
    pub all: Mean,
}

impl Opening {
    /// Asks for the start under two samples, or a few more where that costs little. If they differ, asks
    /// for a point beside it under the same samples.
    pub fn ask(&self, context: &mut Context, queries: &mut Vec<Query>) {
        if self.0.is_empty() {
            let count = (context.left / 200)
                .max(context.width as u64)
                .clamp(2, if context.dim() > 0 { Context::AT_START } else { 2 })
                .min(context.allowance.max(2));
            return queries.extend((0..count).map(|_| Query::new(0, 0.0, context.seeds.sample())));
        }
        let least = context.sizes.list().iter().copied().fold(f64::MAX, f64::min);
        let offset = BESIDE * least * (context.dim() as f64).sqrt();
        let beside = self.0.iter().map(|&(sample, _)| Query::new(sample, offset, sample));
        queries.extend(beside.take(context.allowance.clamp(1, Context::AT_START) as usize));
    }

    /// Takes the measure of the values from the first that are `told`.
    pub fn measure(&self, told: &[f64], context: &mut Context) -> Result<(), Error> {
        if self.0.is_empty() {
            // One failure at the start may have come at random.
            let first = told.iter().position(|value| value.is_finite());
            context.values = Values::new(&told[first.ok_or(Error::ValueAtStart(told[0]))?..]);
        }
        Ok(())
    }

    pub fn tell(
        &mut self,
        queries: &[Query],
        read: &[f64],
        context: &mut Context,
    ) -> Option<Opened> {
        let is_first = self.0.is_empty();
        if is_first {
            let all = queries.iter().zip(read).map(|(query, &value)| (query.sample, value));
            self.0.extend(all.filter(|(_, value)| !value.is_nan()));
            read.iter().for_each(|&value| context.values.repeated(self.0[0].1, value));
            context.level = self.0[0].1;
            if !context.values.are_exact() && context.dim() > 0 {
                return None;
            }
        }
        let beside = if is_first { &[] } else { read };
        let all: Mean =
            self.0.iter().map(|at| &at.1).chain(beside).copied().filter(|v| !v.is_nan()).collect();
        let spread = all.standard_error().unwrap_or(0.0) * (all.count() as f64).sqrt();
        let halves = self.0.iter().zip(beside).map(|(at, beside)| (at.1 - beside).powi(2) / 2.0);
        let own =
            halves.filter(|v| !v.is_nan()).collect::<Mean>().value().map_or(spread, f64::sqrt);
        context.level = all.value().unwrap_or(context.level);
        context.scatter.pool(all);
        // Counts agree by chance, and jump even under one sample.
        Some(if spread > SHARING * own && context.values.grain() == 0.0 {
            context.values.saw_sharing();
            Opened { reference: self.0[0], noise: own, all }
        } else {
            Opened { reference: (self.0[0].0, context.level), noise: spread, all }
        })
    }
}
