//! What a run keeps from a checkpoint that another build wrote.

use ardfds_estimators::Along;
use ardfds_geometry::Metric;
use ardfds_geometry::dense::Matrix;

use super::Calibration;
use super::judge::Judge;
use super::notes::Remarks;
use super::search::Search;
use crate::error::same_length;
use crate::{Batch, Directions, Error, Query, Scratch};

/// What a run's result is made from. It is part of the stored core, so a new field needs a default.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub(super) struct Report {
    /// The value at or near the point, as told.
    pub level: f64,
    pub calibration: Calibration,
    /// Whether a gain over the start was shown, and whether the values never changed.
    pub gained: bool,
    pub constant: bool,
    /// Whether the level needs an estimate even if the values are deterministic.
    pub doubted: bool,
    /// The noise's deviation, its degrees of freedom, and the step between values that are counts.
    pub noise: [f64; 3],
    /// The mean and the count of the values at the start, while the gain may be luck.
    pub start: Option<(f64, u64)>,
    pub remarks: Remarks,
}

/// The old run's report, which stands until the opening at its point is over.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Inherited {
    pub report: Report,
    /// The round that was open, until its values are told.
    pub round: Option<Round>,
}

/// A round that needs no engine to say where its points lie.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Round {
    pub base: Vec<f64>,
    pub ways: Ways,
    pub queries: Vec<Query>,
}

/// An [`Along`] that owns its parts.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(not(feature = "serde"), allow(dead_code))]
pub(super) enum Ways {
    Signs,
    Mapped(Vec<f64>, Metric),
    Columns(Metric),
    Rows(Matrix),
}

impl Round {
    pub fn batch(&self) -> Batch<'_> {
        let along = match &self.ways {
            Ways::Signs => Along::Law(&Directions::Signs),
            Ways::Mapped(origin, metric) => Along::Mapped { origin, metric },
            Ways::Columns(metric) => Along::Columns(metric),
            Ways::Rows(rows) => Along::Rows(rows),
        };
        Batch::along(&self.base, along, &self.queries)
    }
}

impl Inherited {
    /// Ends the old run's round. No engine can use its values, but the least may move the start.
    pub fn tell(&mut self, told: &[f64], search: &mut Search) -> Result<(), Error> {
        let awaited = self.round.as_ref().map_or(0, |round| round.queries.len());
        same_length("values told", awaited, told.len())?;
        let Some(round) = self.round.take() else { return Ok(()) };
        let (batch, mut scratch) = (round.batch(), Scratch::new());
        let old = &mut self.report;
        for (&query, &value) in round.queries.iter().zip(told) {
            if old.calibration.deterministic && value.is_finite() && value < old.level {
                search.context.anchor.copy_from_slice(batch.point(query, &mut scratch));
                (old.level, old.gained) = (value, true);
            }
        }
        search.judge = Judge::new(&search.context.anchor);
        Ok(())
    }
}
