//! The ways to search. Each is one folder that implements [`Engine`], sees the run only through a
//! [`View`], and knows neither the other engines nor the rule for turns.

mod descent;
mod fit;
mod list;
mod offer;
mod order;
mod population;
mod sweep;

use ardfds_estimators::{Batch, Query};
use ardfds_geometry::Norm;

use crate::context::{Context, View};
use crate::sizes::Sizes;
pub use list::{AnyEngine, Id};
pub use offer::{Late, Offer};
pub use order::{first, order, polisher, takes_trials};

/// A way to search, as a state machine that proposes rounds and candidates.
///
/// Points are in working coordinates. Values are as `Values` reads them, so a failure is NaN. Every
/// value that is told has already gone to the archive and, if it is exact and the least, to the anchor.
pub trait Engine {
    /// The values in a turn by which the engine can be judged, or `None` if it does not apply here.
    fn turn(context: &Context) -> Option<u64>
    where
        Self: Sized;

    /// The engine at the anchor.
    fn start(context: &mut View) -> Option<Self>
    where
        Self: Sized;

    /// Begins a later turn. It is `overtaken` if others have since moved the anchor. Returns whether
    /// it can go on, and is otherwise started afresh.
    fn resume(&mut self, overtaken: bool, _context: &mut View) -> bool {
        !overtaken
    }

    /// Lists the next round's queries: at least one, and at most `context.budget.allowance`, which is two or
    /// more unless the values are exact.
    fn ask(&mut self, context: &mut View, queries: &mut Vec<Query>);

    /// Says where those queries lie.
    fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a>;

    /// Takes their values.
    fn tell(&mut self, queries: &[Query], read: &[f64], context: &mut View) -> Status;

    /// Points for free workers, if it [`takes_trials`]. Any number may be under way, and some never return.
    fn offer(&mut self, _context: &mut View) -> Option<Offer> {
        None
    }

    /// Takes their values, whatever it has done since. They may be those of an engine that it replaced.
    fn receive(&mut self, _late: Late<'_>, _context: &mut View) -> Status {
        Status::Busy
    }

    /// Whether each step asks for a point that should be lower, so that exact values show its gains.
    fn shows_gains(&self) -> bool {
        true
    }

    /// How many guesses at a minimiser it has. The first is its best.
    fn candidates(&self) -> usize {
        1
    }

    /// Writes one of them.
    fn write_candidate(&self, which: usize, x: &mut [f64]);

    /// Takes the verdict of a review, on the candidate that did best.
    fn heed(&mut self, _verdict: Verdict, _which: usize, _context: &mut View) {}

    /// Whether it is behind the anchor, but would catch up in a turn like this one.
    fn is_closing_in(&self, _context: &Context) -> bool {
        false
    }

    /// Whether its gains so far understate what it will gain, so that it is too early to challenge it.
    fn is_learning(&self, _context: &Context) -> bool {
        false
    }

    /// The sizes, if its last step has taught it better ones.
    fn sizes(&self, _context: &Context) -> Option<Sizes> {
        None
    }

    /// What it has measured.
    fn readings(&self) -> Readings;
}

/// How a round went.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// It is in the middle of a step.
    Busy,
    /// A step is over, so a turn may end here.
    Stepped,
    /// The same, and it wants its candidates reviewed.
    Due,
    /// It can find no more gains from here.
    Stalled,
}

/// How a candidate compares with the anchor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    /// By how much it looks better. It is minus infinity if the candidate has no value.
    pub gain: f64,
    /// The standard error of that.
    pub doubt: f64,
}

impl Verdict {
    /// No difference.
    #[cfg(test)]
    pub const EVEN: Self = Self { gain: 0.0, doubt: 0.0 };
    /// A candidate not to go on from.
    pub const LOST: Self = Self { gain: f64::NEG_INFINITY, doubt: 0.0 };
    /// A change of this many standard errors is shown.
    pub const SHOWN: f64 = 2.5;

    /// Whether the candidate is shown to be better.
    pub fn is_gain(&self) -> bool {
        self.gain > Self::SHOWN * self.doubt
    }

    /// Whether it is shown to be worse.
    pub fn is_loss(&self) -> bool {
        -self.gain > Self::SHOWN * self.doubt
    }
}

/// What an engine has measured, in working coordinates and read values.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Readings {
    /// The distance of a probe from the engine's point.
    pub smoothing: f64,
    /// The mean curvature along its directions.
    pub curvature: f64,
    /// The noise in a probe's value that a shared sample does not cancel.
    pub noise: f64,
    /// The share of the slopes' mean square that is noise.
    pub noise_share: f64,
    /// The step for each unit of slope.
    pub step: f64,
    /// How many directions its momentum remembers.
    pub momentum: f64,
    /// The norm of its steps.
    pub norm: Norm,
    /// How often it has gone back to the anchor.
    pub retreats: u64,
}

impl Readings {
    /// Nothing measured.
    pub const NONE: Self = Self {
        smoothing: 0.0,
        curvature: 0.0,
        noise: 0.0,
        noise_share: 0.0,
        step: 0.0,
        momentum: 0.0,
        norm: Norm::TWO,
        retreats: 0,
    };
}
