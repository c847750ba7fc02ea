//! `auto`: engines that take turns, and the parts that keep them honest.
//!
//! # Glossary
//!
//! | Term | Meaning | Kept by |
//! |---|---|---|
//! | Working point | The user's point without its scale, bounds, kinds and fixed coordinates | `start` |
//! | Read value | A value in a unit near the start's, with a failure or a penalty as NaN | `Values` |
//! | Exact | Every repeat so far has given the same value | `Values` |
//! | Size | How far it is reasonable to move in a coordinate | `Sizes`, corrected by `Scan` |
//! | Engine | A way to search, which proposes rounds and candidates | `ardfds_engines` |
//! | Anchor | The best point that has been shown | `judge` |
//! | Review | An engine's candidates against the anchor, under fresh shared samples | `judge` |
//! | Check | The look along every axis that `converged` needs | `check` |
//! | Turn | The values that an engine gets before the choice is made again | `turns` |
//!
//! # One round
//!
//! 1. `ask`: `Turns` names the part whose round it is: a review if one is open, or else the opening, a
//!    scan, an engine or a check. The part lists its queries, and the frame maps them to the user's.
//! 2. `tell`: `Values` reads what was told, and `Outage` holds it back if the objective may be down.
//! 3. Each value goes to the archive, and the least exact one to the judge. Then the part takes them.
//! 4. If the part has finished something, `Turns` decides what comes next. Only the judge moves
//!    the anchor, and only a check ends the run as converged.

mod calibration;
mod check;
mod inherited;
mod judge;
mod memo;
mod notes;
mod opening;
mod outage;
mod prior;
mod progress;
mod restarts;
mod search;
mod start;
#[cfg(feature = "serde")]
mod stored;
mod turns;

use ardfds_estimators::Scatter;
use ardfds_geometry::Fold;

use crate::error::require;
use crate::solver::{Horizon, Insight, copy};
use crate::{Batch, Error, Minimum, Norm, Seeds, Solver, Stop, Warning};
pub use calibration::{Calibration, EngineValues};
use inherited::{Inherited, Report};
pub use prior::Prior;
use restarts::Restarts;
use search::Search;
pub(crate) use start::Start;

/// A search that may start again has stalled once half of its values, and so many a dimension, have
/// shown no gain.
const PATIENCE: u64 = 100;

/// The method that needs no constants: a function, a start and a budget are enough.
///
/// Its engines take turns: a fitted quadratic where values are few, quasi-Newton steps where they are
/// smooth, CMA-ES where they are rough, and ARDFDS's steps along random directions where noise is loud
/// or the dimension high. It leaves the start only for a point that it has shown to be better.
/// [`Settings`](crate::Settings) gives it bounds, kinds and a radius.
///
/// Its rules are heuristics. The paper's theorems cover the published methods, not these.
///
/// ```
/// use ardfds_solvers::{Auto, Limits, Run, Stop, from_fn};
///
/// // A frequency in hertz and a delay in seconds.
/// let f = from_fn(|x| (x[0] / 1e6 - 2.0).powi(2) + (x[1] / 1e-3 - 5.0).powi(2));
/// let mut run = Run::new(Auto::new(&[1e6, 1e-3])?, Limits::new())?;
/// assert_eq!(run.drive(f, ())?, Stop::Converged);
/// assert!((run.point()[1] - 5e-3).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Auto {
    search: Search,
    /// What a checkpoint of another build left.
    inherited: Option<Box<Inherited>>,
    restarts: Option<Box<Restarts>>,
    horizon: Horizon,
}

impl Auto {
    /// The method at `x0`.
    pub fn new(x0: &[f64]) -> Result<Self, Error> {
        Self::at(Start { x0, ..Start::default() })
    }

    /// The method at `x0`, where `scale` holds each coordinate's typical size. It then works on
    /// x divided by the scale.
    pub fn scaled(x0: &[f64], scale: &[f64]) -> Result<Self, Error> {
        Self::at(Start { x0, scale: Some(scale), ..Start::default() })
    }

    pub(crate) fn at(start: Start<'_>) -> Result<Self, Error> {
        let search = Search::new(start.context()?, start.radius.is_some());
        Ok(Self { search, inherited: None, restarts: None, horizon: Horizon::default() })
    }

    /// Makes it start again elsewhere whenever a search has ended.
    pub(crate) fn restarting(mut self) -> Self {
        self.restarts = Some(Restarts::new(&self.search.context.anchor).into());
        self.search.turns.leave_to(None);
        self
    }

    /// Seeds the directions and samples. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.search.context.seeds = Seeds::new(seed);
        self
    }

    /// Asks for about 2·`width` values a round, so that as many can be computed at once. The default
    /// is 1.
    pub fn width(mut self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        self.search.context.width = width;
        Ok(self)
    }

    /// Keeps the descent to the 1-norm or the 2-norm, instead of finding out which helps.
    pub fn norm(mut self, norm: Norm) -> Result<Self, Error> {
        require(norm == Norm::ONE || norm == Norm::TWO, "norm", norm.exponent(), "1 or 2")?;
        self.search.context.norm = Some(norm);
        Ok(self)
    }

    pub(crate) fn frame(&self) -> (Option<&[f64]>, Option<&Fold>) {
        let frame = &self.search.context.frame;
        (frame.scale.as_deref(), frame.fold.as_ref())
    }

    /// The old run's report, until this one has values of its own.
    fn old(&self) -> Option<&Report> {
        self.reported().filter(|_| self.search.turns.is_opening())
    }

    fn reported(&self) -> Option<&Report> {
        self.inherited.as_ref().map(|old| &old.report)
    }

    fn is_exact(&self) -> bool {
        self.old()
            .map_or(self.search.context.values.are_exact(), |old| old.calibration.deterministic)
    }

    /// An earlier search's minimum, if that is the best point.
    fn earlier(&self) -> Option<&restarts::Found> {
        self.restarts.as_ref()?.better_than(&self.search).filter(|_| self.old().is_none())
    }

    /// The open round, in working coordinates.
    #[inline]
    fn batch(&self) -> Batch<'_> {
        let inherited = self.inherited.as_ref().and_then(|old| old.round.as_ref());
        inherited.map_or_else(|| self.search.batch(), inherited::Round::batch)
    }

    fn write_working(&self, x: &mut [f64]) {
        match self.earlier() {
            Some((point, _)) => copy(x, point),
            None => self.search.write_point(x),
        }
    }

    /// Starts again if the search has ended with this `outcome`, and the user wants that.
    fn go_on(
        &mut self,
        outcome: Result<Option<Stop>, Error>,
        told: usize,
    ) -> Result<Option<Stop>, Error> {
        let Some(restarts) = self.restarts.as_mut() else { return outcome };
        let Search { context, progress, .. } = &self.search;
        let stalled =
            progress.idle_for() > (PATIENCE * (context.dim() as u64 + 1)).max(context.used / 2);
        match outcome {
            // A random point may have no value.
            Err(Error::ValueAtStart(_)) if !restarts.minima.is_empty() => {
                restarts.idle_for += told as u64
            }
            Ok(Some(Stop::Converged | Stop::Stalled)) if context.dim() > 0 => {
                restarts.close(&self.search, true)
            }
            Ok(None) if stalled => restarts.close(&self.search, !context.values.are_exact()),
            outcome => return outcome,
        }
        self.search = restarts.next(context);
        if let Some(old) = self.inherited.take().map(|old| old.report) {
            restarts.gained |= old.gained;
            restarts.calibration =
                restarts.calibration.counting(old.calibration.engine_values.iter());
        }
        Ok(None)
    }
}

impl Solver for Auto {
    fn dim(&self) -> usize {
        self.frame().1.map_or(self.search.context.dim(), Fold::dim)
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.search.queries.is_empty()
            && self.inherited.as_ref().is_none_or(|old| old.round.is_none())
        {
            self.search.open(allowance, self.horizon);
        }
        let (batch, (scale, fold)) = (self.batch(), self.frame());
        let fits = (1..=allowance).contains(&(batch.queries().len() as u64));
        fits.then(|| batch.with_scale(scale).with_fold(fold))
    }

    #[inline]
    fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        if let Some(old) = self.inherited.as_mut().filter(|old| old.round.is_some()) {
            return old.tell(told, &mut self.search).map(|()| None);
        }
        let outcome = self.search.tell(told);
        self.go_on(outcome, told.len())
    }

    fn write_point(&self, x: &mut [f64]) {
        let context = &self.search.context;
        if let Some(working) = x.get_mut(..context.dim()) {
            self.write_working(working);
            context.frame.apply(x);
        }
    }

    fn level(&self) -> Option<f64> {
        self.old()
            .map(|old| old.level)
            .or(self.earlier().map(|found| found.1))
            .or(self.search.level())
    }

    fn calibration(&self) -> Option<Calibration> {
        let Search { context, turns, .. } = &self.search;
        let searched =
            self.restarts.as_ref().filter(|r| !r.minima.is_empty()).map(|r| r.calibration);
        let before = self.reported().map(|old| old.calibration).or(searched);
        let own = || Calibration::of(turns.standings(), context, before.unwrap_or_default());
        if turns.is_opening() && before.is_some() { before } else { (context.used > 0).then(own) }
    }

    fn warning(&self) -> Option<Warning> {
        let Search { context, judge, turns, .. } = &self.search;
        let gained = self
            .restarts
            .as_ref()
            .map_or(judge.claims_gain(context), |r| r.has_gained(&self.search));
        if context.dim() == 0 {
            Some(Warning::AllFixed)
        } else if gained || self.reported().is_some_and(|old| old.gained) {
            None
        } else if self.old().is_some_and(|old| old.constant)
            || (turns.has_looked()
                && !context.values.findings().changed
                && self.earlier().is_none())
        {
            Some(Warning::NoChange)
        } else {
            Some(Warning::NoGain)
        }
    }

    #[inline]
    fn knows_value(&self) -> bool {
        if let Some(old) = self.old() {
            return old.calibration.deterministic && !old.doubted;
        }
        match self.restarts.as_ref().filter(|restarts| !restarts.minima.is_empty()) {
            Some(restarts) => {
                restarts.calibration.deterministic && self.search.context.values.are_exact()
            }
            None => {
                let Search { context, turns, .. } = &self.search;
                // Stricter than `is_quiet`: a value that may be a count still needs an estimate.
                context.values.are_exact()
                    && context.values.grain() == 0.0
                    && (!turns.is_opening() || (context.dim() == 0 && context.used > 0))
            }
        }
    }

    #[inline]
    fn foresee(&mut self, horizon: Horizon) {
        self.horizon = horizon;
    }

    fn insight(&self) -> Option<Insight> {
        if let Some(&Report { noise: [deviation, freedom, grain], start, calibration, .. }) =
            self.old()
        {
            let scatter = Scatter { deviation, freedom };
            let random = !calibration.deterministic;
            return Some(Insight { scatter, grain, random, idle_for: 0, start });
        }
        let Search { context, judge, progress, .. } = &self.search;
        let Scatter { deviation, freedom } = context.scatter;
        let (unit, first) =
            (context.values.as_told(1.0), self.inherited.is_none() && self.earlier().is_none());
        let start = judge.at_start.value().filter(|_| first && judge.is_unsure(context));
        let behind = self.restarts.as_ref().filter(|_| self.earlier().is_some());
        Some(Insight {
            scatter: Scatter { deviation: deviation * unit, freedom },
            grain: context.values.grain() * unit,
            random: !context.values.are_exact(),
            idle_for: behind
                .map_or(progress.idle_for(), |restarts| restarts.idle_for + context.used),
            start: start.map(|value| (value * unit, judge.at_start.count())),
        })
    }

    fn minima(&self) -> Vec<Minimum> {
        let Some(restarts) = &self.restarts else { return Vec::new() };
        // A search that is still on its way has found no minimum, but may have the best point.
        let found = if self.earlier().is_some() {
            restarts.minima.clone()
        } else {
            restarts.with(&self.search, self.level(), self.is_exact())
        };
        let minimum = |(mut x, value): restarts::Found| {
            x.resize(self.dim(), 0.0);
            self.search.context.frame.apply(&mut x);
            Minimum { x, value }
        };
        found.into_iter().map(minimum).collect()
    }
}
