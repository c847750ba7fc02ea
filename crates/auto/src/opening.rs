//! The first values, at the start: their size, whether they repeat, and whether a sample is shared.

use ardfds_driver::Error;
use ardfds_driver::support::Mean;
use ardfds_estimators::Query;

use crate::context::Context;
use crate::evidence::Values;
use crate::sizes::Reference;

/// The second round lies this share of the least size away. Noise that is drawn from the point
/// itself changes there, and next to nothing else does.
const BESIDE: f64 = 1e-9;
/// Samples are shared if changing one moves a value this many times as much as its own noise does.
const SHARING: f64 = 10.0;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Opening {
    /// The samples, and the values read under them at the start.
    at_start: Vec<(u64, f64)>,
    reference: Reference,
}

impl Opening {
    /// Asks for the start under two samples, or a few more where that costs little. If they differ, asks
    /// for a point beside it under the same samples.
    pub fn ask(&self, context: &mut Context, queries: &mut Vec<Query>) {
        if self.at_start.is_empty() {
            let count = (context.budget.left / 200)
                .max(context.width_to_fill())
                .clamp(2, if context.dim() > 0 { Context::AT_START } else { 2 })
                .min(context.budget.allowance.max(2));
            return queries.extend((0..count).map(|_| Query::new(0, 0.0, context.seeds.sample())));
        }
        let least = context.sizes.list().iter().copied().fold(f64::MAX, f64::min);
        let offset = BESIDE * least * (context.dim() as f64).sqrt();
        let beside = self.at_start.iter().map(|&(sample, _)| Query::new(sample, offset, sample));
        queries.extend(beside.take(context.budget.allowance.clamp(1, Context::AT_START) as usize));
    }

    /// Takes the measure of the values from the first that are `told`.
    pub fn measure(&self, told: &[f64], context: &mut Context) -> Result<(), Error> {
        if self.at_start.is_empty() {
            // One failure at the start may have come at random.
            let first = told.iter().position(|value| value.is_finite());
            context.values = Values::new(&told[first.ok_or(Error::ValueAtStart(told[0]))?..]);
        }
        Ok(())
    }

    /// Takes a round. The last gives the mean of all the values.
    pub fn tell(&mut self, queries: &[Query], read: &[f64], context: &mut Context) -> Option<Mean> {
        let is_first = self.at_start.is_empty();
        if is_first {
            let all = queries.iter().zip(read).map(|(query, &value)| (query.sample, value));
            self.at_start.extend(all.filter(|(_, value)| !value.is_nan()));
            read.iter().for_each(|&value| context.values.repeated(self.at_start[0].1, value));
            context.best.begin(self.at_start[0].1);
            if !context.values.are_exact() && context.dim() > 0 {
                return None;
            }
        }
        let beside = if is_first { &[] } else { read };
        let all: Mean = self
            .at_start
            .iter()
            .map(|at| &at.1)
            .chain(beside)
            .copied()
            .filter(|v| !v.is_nan())
            .collect();
        let spread = all.standard_error().unwrap_or(0.0) * (all.count() as f64).sqrt();
        let halves =
            self.at_start.iter().zip(beside).map(|(at, beside)| (at.1 - beside).powi(2) / 2.0);
        let own =
            halves.filter(|v| !v.is_nan()).collect::<Mean>().value().map_or(spread, f64::sqrt);
        context.best.begin(all.value().unwrap_or(context.level()));
        context.best.repeat(all, 0.0);
        // Counts agree by chance, and jump even under one sample.
        let (sample, first) = self.at_start[0];
        if spread > 0.0 && context.values.grain() == 0.0 {
            context.values.saw_sharing(spread > SHARING * own);
        }
        self.reference = if context.values.findings().shared {
            Reference { sample, level: first, noise: own }
        } else {
            Reference { sample, level: context.level(), noise: spread }
        };
        Some(all)
    }

    /// What a scan should compare its values with.
    pub fn reference(&self) -> Reference {
        self.reference
    }
}
