//! The core, as format version 3 released it. No name or type here may change, and a new field needs a
//! default. It holds no live type but those whose serialised form is public.

use ardfds_driver::{Calibration, Noise, Status};
use ardfds_estimators::{Along, Batch, Query, Seeds};
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::{Fold, Frame, Metric, Norm};
use serde::{Deserialize, Serialize};

use crate::context::Context;
use crate::inherited::{self, Inherited, Past};
use crate::prior::{Fate, WarmStart};
use crate::restarts::{self, History};
use crate::search::Search;
use crate::sizes::Sizes;

/// All that any build needs to report on a run, take its open round and go on from its point.
#[derive(Serialize, Deserialize)]
pub(super) struct Core {
    pub width: usize,
    pub norm: Option<Norm>,
    pub seeds: Seeds,
    pub scale: Option<Vec<f64>>,
    /// The parts of the fold.
    pub fold: Option<[Vec<f64>; 4]>,
    /// The working point that the run would return, and its sizes.
    pub point: Vec<f64>,
    pub sizes: Vec<f64>,
    pub archive: Vec<(Vec<f64>, f64, u64)>,
    /// Absent until a value has been told.
    pub report: Option<Report>,
    pub round: Option<Round>,
    pub restarts: Option<Restarts>,
}

/// The result so far, in the objective's unit.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Report {
    pub level: f64,
    pub calibration: Calibration,
    pub gained: bool,
    pub constant: bool,
    /// Whether the level needs an estimate even if the values are deterministic.
    pub doubted: bool,
    /// The noise's deviation, its degrees of freedom, and the step between values that are counts.
    pub noise: [f64; 3],
    pub start: Option<(f64, u64)>,
    pub remarks: Remarks,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Remarks {
    dropped_prior: bool,
    refuted_rows: usize,
    replaced_start: bool,
    idle: Vec<usize>,
    gaining_fast: bool,
}

impl Remarks {
    fn of(prior: Fate, idle: Vec<usize>, gaining_fast: bool) -> Self {
        let Fate { refuted: refuted_rows, dropped: dropped_prior, replaced_start } = prior;
        Self { dropped_prior, refuted_rows, replaced_start, idle, gaining_fast }
    }

    fn prior(&self) -> Fate {
        let Self { refuted_rows: refuted, dropped_prior: dropped, replaced_start, .. } = *self;
        Fate { refuted, dropped, replaced_start }
    }
}

/// A [`History`].
#[derive(Serialize, Deserialize)]
pub(super) struct Restarts {
    start: Vec<f64>,
    first: Option<f64>,
    minima: Vec<(Vec<f64>, f64)>,
    calibration: Calibration,
    gained: bool,
    leaders: Vec<String>,
    idle_for: u64,
    #[serde(default)]
    unsettled: bool,
    #[serde(default)]
    remarks: Remarks,
}

/// The round whose values are awaited.
#[derive(Serialize, Deserialize)]
pub(super) struct Round {
    pub base: Vec<f64>,
    pub ways: Ways,
    pub queries: Vec<Query>,
}

/// What a query's direction names. A metric is its diagonal, or its columns one after another.
#[derive(Serialize, Deserialize)]
pub(super) enum Ways {
    Signs,
    Mapped { origin: Vec<f64>, metric: Vec<f64> },
    Columns(Vec<f64>),
    Rows(Vec<Vec<f64>>),
}

impl Round {
    fn of(batch: Batch<'_>) -> Self {
        let ways = match batch.recipe().0 {
            Along::Law(_) => Ways::Signs,
            Along::Mapped { origin, metric } => {
                Ways::Mapped { origin: origin.into(), metric: metric.entries().into() }
            }
            Along::Columns(metric) => Ways::Columns(metric.entries().into()),
            Along::Line(way) => Ways::Rows(vec![way.into()]),
            Along::Rows(rows) => Ways::Rows((0..rows.rows()).map(|i| rows[i].into()).collect()),
        };
        Self { base: batch.base().into(), ways, queries: batch.queries().into() }
    }

    /// The round in `dim` dimensions, if its parts have that many.
    pub fn reopen(self, dim: usize) -> Option<inherited::Round> {
        let ways = match self.ways {
            Ways::Signs => inherited::Ways::Signs,
            Ways::Mapped { origin, metric } if origin.len() == dim => {
                inherited::Ways::Mapped(origin, Metric::from_entries(dim, &metric)?)
            }
            Ways::Columns(metric) => inherited::Ways::Columns(Metric::from_entries(dim, &metric)?),
            Ways::Rows(rows) if !rows.is_empty() && rows.iter().all(|row| row.len() == dim) => {
                inherited::Ways::Rows(Matrix::from_fn(rows.len(), dim, |i, j| rows[i][j]))
            }
            _ => return None,
        };
        (self.base.len() == dim).then_some(inherited::Round {
            base: self.base,
            ways,
            queries: self.queries,
        })
    }
}

impl Report {
    pub fn of(level: f64, status: Status, report: crate::report::Report) -> Self {
        let crate::report::Report { calibration, gained, constant, prior, idle, gaining_fast } =
            report;
        let Noise { deviation, freedom, grain, .. } = status.noise.unwrap_or_default();
        Self {
            level,
            calibration,
            gained,
            constant,
            doubted: !status.knows_value,
            noise: [deviation, freedom, grain],
            start: status.start,
            remarks: Remarks::of(prior, idle, gaining_fast),
        }
    }

    pub fn reopen(self, stands: bool, round: Option<inherited::Round>) -> Box<Past> {
        let Self { level, calibration, gained, constant, .. } = self;
        let (prior, Remarks { idle, gaining_fast, .. }) = (self.remarks.prior(), self.remarks);
        let (mut noise, mut status) = (Noise::default(), Status::default());
        [noise.deviation, noise.freedom, noise.grain] = self.noise;
        noise.random = !calibration.deterministic;
        status.knows_value = calibration.deterministic && !self.doubted;
        (status.noise, status.start) = (Some(noise), self.start);
        let report =
            crate::report::Report { calibration, gained, constant, prior, idle, gaining_fast };
        Box::new(Past { level, status, report, stands, round })
    }
}

impl Restarts {
    fn of(history: &History) -> Self {
        let History { start, first, minima, report, leaders, idle_for, unsettled } =
            history.clone();
        let (calibration, gained) = (report.calibration, report.gained);
        let remarks = Remarks::of(report.prior, Vec::new(), false);
        Self { start, first, minima, calibration, gained, leaders, idle_for, unsettled, remarks }
    }

    fn fits(&self, dim: usize) -> bool {
        self.start.len() == dim && self.minima.iter().all(|(x, _)| x.len() == dim)
    }

    pub fn reopen(self) -> Box<History> {
        let Self {
            start,
            first,
            minima,
            calibration,
            gained,
            leaders,
            idle_for,
            unsettled,
            remarks,
        } = self;
        let prior = remarks.prior();
        let report = crate::report::Report { calibration, gained, prior, ..Default::default() };
        Box::new(History { start, first, minima, report, leaders, idle_for, unsettled })
    }
}

impl Core {
    pub fn of(run: &Inherited) -> Self {
        let (Search { context, turns, .. }, batch) = (&run.inner.search, run.batch());
        let mut point = vec![0.0; context.dim()];
        run.write_point(&mut point);
        let told =
            |(x, value, sample): (&[f64], _, _)| (x.into(), context.values.as_told(value), sample);
        let waiting = turns.prior.rows().iter().cloned();
        Self {
            width: context.policy.width,
            norm: context.policy.norm,
            seeds: context.seeds.clone(),
            scale: context.frame.scale.clone(),
            fold: context.frame.fold.as_ref().map(|fold| fold.parts().map(Vec::from)),
            point,
            sizes: context.sizes.list().into(),
            archive: waiting.chain(context.archive.iter().map(told)).collect(),
            report: run.level().map(|level| Report::of(level, run.status(), run.report())),
            round: (!batch.queries().is_empty()).then(|| Round::of(batch)),
            restarts: run.inner.history.as_deref().map(Restarts::of),
        }
    }

    /// The frame, if it fits the point.
    pub fn frame(&self) -> Option<Frame> {
        let fold = match &self.fold {
            Some(parts) => Some(Fold::from_parts(parts.each_ref().map(Vec::as_slice))?),
            None => None,
        };
        let counts =
            [self.scale.as_ref().map(Vec::len), fold.as_ref().map(|fold| fold.free().count())];
        let fits = counts.into_iter().flatten().all(|count| count == self.point.len())
            && self.archive.iter().all(|kept| kept.0.len() == self.point.len())
            && self.restarts.as_ref().is_none_or(|restarts| restarts.fits(self.point.len()));
        fits.then(|| Frame { scale: self.scale.clone(), fold })
    }

    /// The run, which takes the open round and then goes on as a new one would from the point.
    pub fn reopen(self) -> Option<Inherited> {
        let mut context = Context::new(self.frame()?, &self.point, Sizes::new(self.sizes));
        (context.policy.width, context.policy.norm) = (self.width.max(1), self.norm);
        (context.policy.ends, context.seeds) = (self.restarts.is_some(), self.seeds);
        let mut search = Search::new(context, None);
        search.turns.prior = WarmStart::new(self.archive);
        let mut history = self.restarts.map(Restarts::reopen);
        if let Some(history) = &mut history {
            // The report has the counts of all searches.
            let counted = &mut history.report.calibration;
            (counted.engine_values, counted.retreats) = Default::default();
        }
        let past = match (self.report, self.round) {
            (Some(report), Some(round)) => {
                Some(report.reopen(true, Some(round.reopen(self.point.len())?)))
            }
            (Some(report), None) => Some(report.reopen(true, None)),
            // It had not begun, so its open round lies at or beside the start, and serves as an opening.
            (None, round) => {
                search.queries = round.map_or(Vec::new(), |round| round.queries);
                None
            }
        };
        Some(Inherited { inner: restarts::Restarts { search, history }, past })
    }
}
