//! The core of format version 3. Once it is released no name or type here may change, and a new field
//! needs a default.

use ardfds_engines::{Context, Sizes};
use ardfds_estimators::Along;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::{Fold, Frame, Metric};
use serde::{Deserialize, Serialize};

use crate::auto::Auto;
use crate::auto::inherited::{self, Inherited, Report};
use crate::auto::prior::Kept;
use crate::auto::restarts::Restarts;
use crate::auto::search::Search;
use crate::{Batch, Norm, Query, Seeds, Solver, Warning};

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
    pub archive: Vec<Kept>,
    /// Absent until a value has been told.
    pub report: Option<Report>,
    pub round: Option<Round>,
    pub restarts: Option<Box<Restarts>>,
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
    fn reopen(self, dim: usize) -> Option<inherited::Round> {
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

impl Auto {
    fn report(&self) -> Option<Report> {
        let (level, calibration, insight) = (self.level()?, self.calibration()?, self.insight()?);
        Some(Report {
            level,
            calibration,
            gained: self.warning().is_none(),
            constant: self.warning() == Some(Warning::NoChange),
            doubted: !self.knows_value(),
            noise: [insight.scatter.deviation, insight.scatter.freedom, insight.grain],
            start: insight.start,
            remarks: self.remarks(),
        })
    }
}

impl Core {
    pub fn of(auto: &Auto) -> Self {
        let (context, batch) = (&auto.search.context, auto.batch());
        let mut point = vec![0.0; context.dim()];
        auto.write_working(&mut point);
        let waiting = auto.search.turns.prior.iter().cloned();
        let kept = context
            .archive
            .iter()
            .map(|(x, value, sample)| (x.into(), context.values.as_told(value), sample));
        Self {
            width: context.width,
            norm: context.norm,
            seeds: context.seeds.clone(),
            scale: context.frame.scale.clone(),
            fold: context.frame.fold.as_ref().map(|fold| fold.parts().map(Vec::from)),
            point,
            sizes: context.sizes.list().into(),
            archive: waiting.chain(kept).collect(),
            report: auto.report(),
            round: (!batch.queries().is_empty()).then(|| Round::of(batch)),
            restarts: auto.restarts.clone(),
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
    pub fn reopen(self) -> Option<Auto> {
        let mut context = Context::new(self.frame()?, &self.point, Sizes::new(self.sizes));
        (context.width, context.norm, context.seeds) = (self.width.max(1), self.norm, self.seeds);
        let mut auto = Auto {
            search: Search::new(context, false),
            inherited: None,
            restarts: self.restarts,
            horizon: Default::default(),
        };
        auto.search.turns.prior = self.archive;
        if let Some(restarts) = &mut auto.restarts {
            // The report has the counts of all searches.
            restarts.calibration.engine_values = Default::default();
            auto.search.turns.leave_to(None);
        }
        let Some(report) = self.report else {
            // It had not begun, so its open round lies at or beside the start, and serves as an opening.
            auto.search.queries = self.round.map_or(Vec::new(), |round| round.queries);
            return Some(auto);
        };
        let round = match self.round {
            Some(round) => Some(round.reopen(self.point.len())?),
            None => None,
        };
        auto.inherited = Some(Inherited { report, round }.into());
        Some(auto)
    }
}
