//! What a run keeps from a checkpoint that another build wrote.

use ardfds_estimators::Along;
use ardfds_geometry::Metric;
use ardfds_geometry::dense::Matrix;

use super::Calibration;
use super::judge::Judge;
use super::search::Search;
use crate::error::same_length;
use crate::{Batch, Directions, Error, Query, Scratch};

/// The old run's report, which stands until the opening at its point is over.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Inherited {
    pub level: f64,
    pub calibration: Calibration,
    /// Whether it had shown a gain over its own start.
    pub gained: bool,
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
        for (&query, &value) in round.queries.iter().zip(told) {
            if self.calibration.deterministic && value.is_finite() && value < self.level {
                search.context.anchor.copy_from_slice(batch.point(query, &mut scratch));
                (self.level, self.gained) = (value, true);
            }
        }
        search.judge = Judge::new(&search.context.anchor);
        Ok(())
    }
}
