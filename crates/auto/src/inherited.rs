//! A wrapper for a run that another build stored. Its result stands until the new search has its own.

use ardfds_driver::support::same_length;
use ardfds_driver::{Arrival, Error, Horizon, Status, Stop};
use ardfds_estimators::{Along, Batch, Query, Scratch};
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::{Directions, Metric};

use crate::report::Report;
use crate::restarts::{Found, Restarts};

#[derive(Clone, Debug)]
pub(crate) struct Inherited {
    pub inner: Restarts,
    /// Absent unless the run came from another build.
    pub past: Option<Box<Past>>,
}

/// How the other build left the run.
#[derive(Clone, Debug)]
pub(crate) struct Past {
    pub level: f64,
    pub status: Status,
    pub report: Report,
    /// Whether that is still the result, since the opening at its point is not over.
    pub stands: bool,
    /// The round that was open, until its values are told.
    pub round: Option<Round>,
}

/// A round that needs no engine to say where its points lie.
#[derive(Clone, Debug)]
pub(super) struct Round {
    pub base: Vec<f64>,
    pub ways: Ways,
    pub queries: Vec<Query>,
}

/// An [`Along`] that owns its parts.
#[derive(Clone, Debug)]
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
    #[inline]
    fn standing(&self) -> Option<&Past> {
        self.past.as_deref().filter(|past| past.stands)
    }

    #[inline]
    fn round(&self) -> Option<&Round> {
        self.past.as_ref()?.round.as_ref()
    }

    #[inline]
    pub fn open(&mut self, allowance: u64, horizon: Horizon) {
        if self.round().is_none() {
            self.inner.open(allowance, horizon);
        }
    }

    /// The open round, in working coordinates.
    #[inline]
    pub fn batch(&self) -> Batch<'_> {
        self.round().map_or_else(|| self.inner.search.batch(), Round::batch)
    }

    #[inline]
    pub fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        let Some(past) = self.past.as_mut().filter(|past| past.stands) else {
            return self.inner.tell(told);
        };
        let Some(round) = &past.round else {
            let stop = self.inner.tell(told)?;
            // A restart begins another opening, which has had no value.
            let search = &self.inner.search;
            past.stands = search.turns.is_opening() && search.level().is_some();
            return Ok(stop);
        };
        // No engine can use the old round's values, but the least may move the start.
        same_length("values told", round.queries.len(), told.len())?;
        for (&query, &value) in round.queries.iter().zip(told) {
            if past.report.calibration.deterministic && value.is_finite() && value < past.level {
                self.inner.search.move_to(round.batch().point(query, &mut Scratch::new()));
                (past.level, past.report.gained) = (value, true);
            }
        }
        past.round = None;
        Ok(None)
    }

    pub fn propose(&mut self, allowance: u64, horizon: Horizon) -> Option<u64> {
        self.standing().is_none().then(|| self.inner.search.propose(allowance, horizon))?
    }

    pub fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        let search = &mut self.inner.search;
        // The other build's trials may still be out, and the least may move a start that has not been asked.
        if let Some(past) = self.past.as_mut().filter(|past| past.stands)
            && let Some(told) = arrival.evaluation
            && past.report.calibration.deterministic
            && (f64::MIN..past.level).contains(&told.value)
            && search.queries.is_empty()
        {
            search.move_to(arrival.point);
            (past.level, past.report.gained) = (told.value, true);
        }
        self.inner.receive(arrival)
    }

    #[inline]
    pub fn level(&self) -> Option<f64> {
        self.standing().map(|past| past.level).or_else(|| self.inner.level())
    }

    pub fn write_point(&self, x: &mut [f64]) {
        match self.standing() {
            Some(_) => self.inner.search.write_point(x),
            None => self.inner.write_point(x),
        }
    }

    #[inline]
    pub fn status(&self) -> Status {
        let mut status = self.standing().map_or_else(|| self.inner.status(), |past| past.status);
        if self.past.as_ref().is_some_and(|past| !past.stands) {
            // The new search did not begin at the user's start.
            status.start = None;
        }
        status
    }

    pub fn report(&self) -> Report {
        match &self.past {
            None => self.inner.report(),
            Some(past) if past.stands => past.report.clone(),
            Some(past) => self.inner.report().after(&past.report),
        }
    }

    pub fn minima(&self) -> Vec<Found> {
        let Some((past, history)) = self.standing().zip(self.inner.history.as_ref()) else {
            return self.inner.minima();
        };
        let exact = past.report.calibration.deterministic;
        history.minima_with(&self.inner.search, Some(past.level), exact)
    }
}
