//! `auto`: two engines, and the parts that keep them honest.
//!
//! # Glossary
//!
//! | Term | Meaning | Kept by |
//! |---|---|---|
//! | Working point | The user's point without its scale, bounds and fixed coordinates | `frame` |
//! | Read value | A value in a unit near the start's, with a failure or a penalty as NaN | `Values` |
//! | Exact | Every repeat so far has given the same value | `Values` |
//! | Radius | How far it is reasonable to move, in each coordinate | `radius`, found by `scan` |
//! | Descent | ARDFDS's iteration on random directions | `descent` |
//! | Survey | Eight values along a direction, which measure curvature and noise | `descent` |
//! | Sweep | Differences along every column of the metric, then a quasi-Newton step | `sweep` |
//! | Metric | A map A in whose coordinates the Hessian is about the identity | `sweep` |
//! | Anchor | The best point that has been shown | `judge` |
//! | Review | An engine's point against the anchor, under fresh shared samples | `judge` |
//! | Check | The look along every axis that `converged` needs | `check` |
//! | Turn | The values that an engine gets before the choice is made again | `turns` |
//!
//! # One round
//!
//! 1. `ask`: the first round is a survey of the start. After that `Turns` names the part whose round
//!    it is: a review if one is open, or else a scan, an engine or a check.
//! 2. The part lists its queries, and the frame maps their points to the user's.
//! 3. `tell`: `Values` reads what was told, and the part takes it.
//! 4. If the part has finished something, `Turns` decides what comes next. Only the judge moves
//!    the anchor, and only a check ends the run as converged.

/// Converts a part to and from its namesake in the stored format.
macro_rules! stored {
    ($($shape:tt)*) => {
        #[cfg(feature = "serde")]
        crate::auto::stored::convert!($($shape)*);
    };
}

mod calibration;
mod check;
mod descent;
mod frame;
mod inherited;
mod judge;
mod radius;
mod scan;
#[cfg(feature = "serde")]
mod stored;
mod sweep;
#[cfg(test)]
mod testing;
mod turns;

use ardfds_estimators::{Survey, Values};
use ardfds_geometry::Fold;
use ardfds_geometry::kernels::max_abs;

use crate::error::{require, same_length};
use crate::solver::copy;
use crate::{Batch, Directions, Error, Norm, Query, Seeds, Solver, Stop, Warning};
pub use calibration::Calibration;
use frame::Frame;
pub(crate) use frame::Start;
use inherited::Inherited;
use judge::Judge;
use radius::Radius;
use turns::Turns;

/// The opening survey reaches this share of the least radius.
const OPENING_REACH: f64 = 1e-3;
/// Samples are shared if changing one moves a value this many times as much as its own noise does.
const SHARING: f64 = 100.0;

/// The method that needs no constants: a function, a start and a budget are enough.
///
/// It takes ARDFDS's steps along random directions where noise is loud, values are few or the move
/// is sparse, and quasi-Newton steps where those gain more. It leaves the start only for a point
/// that it has shown to be better. [`Settings`](crate::Settings) gives it bounds and a radius.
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
    width: usize,
    /// The norm that the user has fixed.
    norm: Option<Norm>,
    frame: Frame,
    seeds: Seeds,
    radius: Radius,
    judge: Judge,
    /// Absent until the opening round is told.
    under_way: Option<(Values, Turns)>,
    /// The round whose values are awaited, if any.
    queries: Vec<Query>,
    /// Room for a round's values as read.
    read: Vec<f64>,
    inherited: Option<Box<Inherited>>,
}

stored!(struct Auto {
    width, norm, frame, seeds, radius, judge, under_way, queries, read, inherited
});

/// What every part may use.
struct Context<'a> {
    values: &'a mut Values,
    seeds: &'a mut Seeds,
    radius: &'a mut Radius,
    frame: &'a Frame,
    width: usize,
    norm: Option<Norm>,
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
        let (frame, point, radius) = Frame::new(start)?;
        Ok(Self::framed(frame, &point, radius))
    }

    fn framed(frame: Frame, point: &[f64], radius: Radius) -> Self {
        Self {
            width: 1,
            norm: None,
            frame,
            seeds: Seeds::new(0),
            radius,
            judge: Judge::new(point),
            under_way: None,
            queries: Vec::new(),
            read: Vec::new(),
            inherited: None,
        }
    }

    /// Seeds the directions and samples. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seeds: Seeds::new(seed), ..self }
    }

    /// Asks for about 2·`width` values a round, so that as many can be computed at once. The default
    /// is 1.
    pub fn width(self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        Ok(Self { width, ..self })
    }

    /// Keeps the descent to the 1-norm or the 2-norm, instead of finding out which helps.
    pub fn norm(self, norm: Norm) -> Result<Self, Error> {
        require(norm == Norm::ONE || norm == Norm::TWO, "norm", norm.exponent(), "1 or 2")?;
        Ok(Self { norm: Some(norm), ..self })
    }

    pub(crate) fn frame(&self) -> (Option<&[f64]>, Option<&Fold>) {
        self.frame.parts()
    }

    /// Lists the opening round: a short survey, which shows the values' size and whether they repeat.
    fn open(&mut self, allowance: u64) {
        let dim = self.judge.start().len();
        let least = (0..dim).map(|i| self.radius.of(i)).fold(f64::MAX, f64::min);
        let queries = Survey::queries(OPENING_REACH * least * (dim as f64).sqrt(), &mut self.seeds);
        // With every coordinate fixed there is only the start to ask about.
        let count = if dim == 0 { 1 } else { queries.len() };
        if allowance >= count as u64 {
            self.queries.extend(&queries[..count]);
        }
    }

    fn begin(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        // One failure at the start may have come at random, if the value right beside it is sound.
        let Some(first) = told.iter().take(2).position(|value| value.is_finite()) else {
            return Err(Error::ValueAtStart(told[0]));
        };
        let mut values = Values::new(&told[first..]);
        let read: Vec<f64> = told.iter().map(|&value| values.read(value)).collect();
        self.judge.begin(read[first]);
        if let Some(&read @ [_, _, up, down, _, _, other_up, other_down]) = read.first_chunk() {
            let survey = Survey::read(1.0, read);
            if survey.spread > SHARING * survey.noise || (survey.rounded && survey.spread > 0.0) {
                values.saw_sharing();
            }
            values.repeated(up, other_up);
            values.repeated(down, other_down);
        }
        self.under_way = Some((values, Turns::new(told.len() as u64)));
        Ok(self.judge.start().is_empty().then_some(Stop::Converged))
    }
}

impl Solver for Auto {
    fn dim(&self) -> usize {
        self.frame().1.map_or(self.judge.start().len(), Fold::dim)
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.queries.is_empty() {
            let Self { width, norm, ref frame, ref mut seeds, ref mut radius, .. } = *self;
            if let Some((values, turns)) = &mut self.under_way {
                let mut context = Context { values, seeds, radius, frame, width, norm };
                turns.ask(allowance, &mut self.judge, &mut context, &mut self.queries);
            } else {
                self.open(allowance);
            }
        }
        if self.queries.is_empty() || self.queries.len() as u64 > allowance {
            return None;
        }
        Some(self.frame.around(match &self.under_way {
            Some((_, turns)) => turns.batch(&self.judge, &self.queries),
            None => {
                let old = self.inherited.as_ref().and_then(|old| old.base());
                Batch::new(old.unwrap_or(self.judge.start()), &Directions::Signs, &self.queries)
            }
        }))
    }

    #[inline]
    fn tell(&mut self, told: &[f64]) -> Result<Option<Stop>, Error> {
        if self.queries.is_empty() {
            return Err(Error::NotAsked);
        }
        same_length("values told", self.queries.len(), told.len())?;
        let Self { width, norm, ref frame, ref mut seeds, ref mut radius, .. } = *self;
        let stop = if let Some((values, turns)) = &mut self.under_way {
            self.read.clear();
            self.read.extend(told.iter().map(|&value| values.read(value)));
            let mut context = Context { values, seeds, radius, frame, width, norm };
            turns.tell(&self.queries, &self.read, &mut self.judge, &mut context)
        } else if self.inherited.as_mut().is_some_and(|old| old.close_round()) {
            None
        } else {
            self.begin(told)?
        };
        self.queries.clear();
        Ok(stop)
    }

    /// The anchor, or under noise the descent's own average while its reviews go well.
    fn write_point(&self, x: &mut [f64]) {
        let noisy = self.under_way.as_ref().filter(|(values, _)| !values.are_exact());
        let running = noisy.and_then(|(_, turns)| turns.running());
        let working = self.judge.anchor().len().min(x.len());
        running.inspect(|descent| descent.write_candidate(x));
        if running.is_none() || !max_abs(&x[..working]).is_finite() {
            copy(x, self.judge.anchor());
        }
        self.frame.apply(x);
    }

    fn level(&self) -> Option<f64> {
        match &self.under_way {
            Some((values, _)) => Some(values.as_told(self.judge.value())),
            None => self.inherited.as_ref().map(|old| old.level()),
        }
    }

    fn calibration(&self) -> Option<Calibration> {
        match &self.under_way {
            Some((values, turns)) => Some(turns.calibration(values, &self.radius)),
            None => self.inherited.as_ref().map(|old| old.calibration()),
        }
    }

    fn warning(&self) -> Option<Warning> {
        let changed = self.under_way.as_ref().is_none_or(|(values, _)| values.findings().changed);
        if self.judge.start().is_empty() {
            Some(Warning::AllFixed)
        } else if self.inherited.as_ref().is_some_and(|old| old.had_gained()) {
            None
        } else if !changed {
            Some(Warning::NoChange)
        } else {
            let exact = self.under_way.as_ref().is_none_or(|(values, _)| values.are_exact());
            (!self.judge.claims_gain(exact)).then_some(Warning::NoGain)
        }
    }
}
