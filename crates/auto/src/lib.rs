//! [`Auto`]: a minimiser for noisy black boxes that needs no settings.
//!
//! Most programs reach it through `ardfds-solvers`, whose `Settings` give it bounds, kinds, restarts and
//! earlier values. The `serde` feature makes it serialisable.
//!
//! # The words in its source
//!
//! | Term | Meaning | Kept by |
//! |---|---|---|
//! | Working point | The user's point without its scale, bounds, kinds and fixed coordinates | `Frame` |
//! | Read value | A value in a unit near the start's, with a failure or a penalty as NaN | `evidence` |
//! | Exact | Every repeat so far has given the same value | `evidence` |
//! | Size | How far it is reasonable to move in a coordinate | `sizes` |
//! | Engine | A way to search, which proposes rounds and candidates | `engines` |
//! | Anchor | The best point that has been shown | `judge` |
//! | Review | An engine's candidates against the anchor, under fresh shared samples | `judge` |
//! | Neighbours | A pattern search over the integers, between turns | `neighbours` |
//! | Check | The look along every axis that `converged` needs | `check` |
//! | Turn | The values that an engine gets before the choice is made again | `turns` |
//! | Offer | Points for free workers, whose values come back late | `search` |
//!
//! # One round
//!
//! `Auto` is a `Search` in two wrappers: `Restarts`, and `Inherited` for a run that another build stored.
//!
//! 1. `ask`: `Turns` names the part whose round it is: a review if one is open, or else the opening, a
//!    scan, an engine or a check. The part lists its queries, and the frame maps them to the user's.
//! 2. `tell`: `Values` reads what was told, and `Outage` holds it back if the objective may be down.
//! 3. Each value goes to the archive, and the least exact one to the anchor. Then the part takes them.
//! 4. If the part has finished something, `turns/transitions.rs` says what comes next. Only a check ends
//!    the run as converged.
//!
//! # By trials
//!
//! An engine that can take late values then has no rounds: `propose` hands out its offers, and `receive`
//! brings their values back. The other parts keep their rounds, and while one is under way such an engine
//! gets the free workers. See `search/trials.rs`.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod check;
mod context;
mod engines;
mod evidence;
mod inherited;
mod judge;
mod memo;
mod neighbours;
mod notes;
mod opening;
mod outage;
mod prior;
mod progress;
mod report;
mod restarts;
mod search;
mod sizes;
#[cfg(feature = "serde")]
mod stored;
#[cfg(test)]
mod testing;
mod turns;

use ardfds_driver::support::{Space, Start, require, same_length};
use ardfds_driver::{Arrival, Calibration, Error, Horizon, Minimum, Solver, Status, Stop, Warning};
use ardfds_estimators::{Batch, Seeds};
use ardfds_geometry::{Fold, Norm};

use context::Context;
use evidence::Archive;
use inherited::Inherited;
use prior::WarmStart;
use restarts::{Found, History, Restarts};
use search::Search;
use sizes::Sizes;

/// The method that needs no constants: a function, a start and a budget are enough.
///
/// Its engines take turns: a fitted quadratic where values are few, quasi-Newton steps where they are
/// smooth, CMA-ES where they are rough, and ARDFDS's steps along random directions where noise is loud
/// or the dimension high. It leaves the start only for a point that it has shown to be better.
///
/// Its rules are heuristics. The paper's theorems cover the published methods, not these.
///
/// ```
/// use ardfds_auto::Auto;
/// use ardfds_driver::{Limits, Run, Stop, from_fn};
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
    run: Inherited,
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

    /// Seeds the directions and samples. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.context_mut().seeds = Seeds::new(seed);
        self
    }

    /// Asks for about 2·`width` values a round, so that as many can be computed at once. The default
    /// is 1.
    pub fn width(mut self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        self.context_mut().policy.width = width;
        Ok(self)
    }

    /// Keeps the descent to the 1-norm or the 2-norm, instead of finding out which helps.
    pub fn norm(mut self, norm: Norm) -> Result<Self, Error> {
        require(norm == Norm::ONE || norm == Norm::TWO, "norm", norm.exponent(), "1 or 2")?;
        self.context_mut().policy.norm = Some(norm);
        Ok(self)
    }

    fn of(run: Inherited) -> Self {
        Self { run, horizon: Horizon::default() }
    }

    #[inline]
    fn context(&self) -> &Context {
        &self.run.inner.search.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.run.inner.search.context
    }
}

/// What `Settings` builds it with.
#[doc(hidden)]
impl Auto {
    pub fn at(start: Start<'_>) -> Result<Self, Error> {
        let Space { frame, point, sizes } = start.space()?;
        let mut context = Context::new(frame, &point, Sizes::new(sizes));
        context.sizes.known = start.radius.is_some();
        let inner = Restarts { search: Search::new(context, None), history: None };
        Ok(Self::of(Inherited { inner, past: None }))
    }

    /// Makes it start again elsewhere whenever a search has ended.
    #[must_use]
    pub fn restarting(mut self) -> Self {
        let start = self.context().anchor().into();
        self.run.inner.history = Some(History { start, ..History::default() }.into());
        self.context_mut().policy.ends = true;
        self
    }

    /// How many old values it can use in `dim` dimensions. They leave half of the archive to its own.
    pub fn room_for_prior(dim: usize) -> usize {
        if Archive::new(dim).is_open() { Archive::CAPACITY / 2 } else { prior::TRIES }
    }

    /// Takes the user's old points and values, for a run from `start` that has not begun.
    pub fn inform(&mut self, start: Start<'_>, rows: &[(Vec<f64>, f64)]) {
        // Their samples are unknown, so each gets one that no other has.
        let rows = rows.iter().zip(1 << 32..);
        let kept = rows.filter_map(|((x, value), sample)| Some((start.boxed(x)?, *value, sample)));
        self.run.inner.search.turns.prior = WarmStart::new(kept.collect());
    }

    #[inline]
    pub fn frame(&self) -> (Option<&[f64]>, Option<&Fold>) {
        let frame = &self.context().frame;
        (frame.scale.as_deref(), frame.fold.as_ref())
    }
}

impl Solver for Auto {
    fn dim(&self) -> usize {
        self.frame().1.map_or(self.context().dim(), Fold::dim)
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.run.open(allowance, self.horizon);
        let (batch, (scale, fold)) = (self.run.batch(), self.frame());
        let fits = (1..=allowance).contains(&(batch.queries().len() as u64));
        fits.then(|| batch.with_scale(scale).with_fold(fold))
    }

    #[inline]
    fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        self.run.tell(told)
    }

    fn propose(&mut self, allowance: u64) -> Option<(u64, Batch<'_>)> {
        let ticket = self.run.propose(allowance, self.horizon)?;
        let (batch, (scale, fold)) = (self.run.inner.search.proposal(), self.frame());
        Some((ticket, batch.with_scale(scale).with_fold(fold)))
    }

    fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        same_length("coordinates in a late point", self.context().dim(), arrival.point.len())?;
        if arrival.evaluation.is_some_and(|told| !told.constraints.is_empty()) {
            return Err(Error::Cannot("honour constraints"));
        }
        self.run.receive(arrival)
    }

    fn write_point(&self, x: &mut [f64]) {
        if let Some(working) = x.get_mut(..self.context().dim()) {
            self.run.write_point(working);
            self.context().frame.apply(x);
        }
    }

    fn level(&self) -> Option<f64> {
        self.run.level()
    }

    fn calibration(&self) -> Option<Calibration> {
        self.level().map(|_| self.run.report().calibration)
    }

    fn warning(&self) -> Option<Warning> {
        match self.run.report() {
            _ if self.context().dim() == 0 => Some(Warning::AllFixed),
            report if report.gained => None,
            report if report.constant => Some(Warning::NoChange),
            _ => Some(Warning::NoGain),
        }
    }

    #[inline]
    fn plan(&mut self, horizon: Horizon) {
        self.horizon = horizon;
    }

    #[inline]
    fn status(&self) -> Status {
        self.run.status()
    }

    fn minima(&self) -> Vec<Minimum> {
        let minimum = |(mut x, value): Found| {
            x.resize(self.dim(), 0.0);
            self.context().frame.apply(&mut x);
            Minimum::new(x, value)
        };
        self.run.minima().into_iter().map(minimum).collect()
    }

    fn notes(&self, stop: Stop, names: &[String]) -> Vec<String> {
        self.write_notes(stop, names)
    }
}
