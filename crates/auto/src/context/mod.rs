//! What the parts of a search share. Each field has one owner, and the others only read it.

mod best;
mod budget;
mod view;

use std::borrow::Cow;

use ardfds_driver::Horizon;
use ardfds_driver::support::Scatter;
use ardfds_estimators::Seeds;
use ardfds_geometry::{Frame, Norm};

use crate::engines::Readings;
use crate::evidence::{Archive, Values};
use crate::sizes::Sizes;
pub use best::Best;
pub use budget::Budget;
pub use view::View;

/// Up to this dimension every axis is scanned, and a quadratic has few enough terms to be fitted.
pub const FEW_DIMS: usize = 32;
/// From this dimension on a move may be sparse.
pub const SPARSE_FROM: usize = 64;
/// More values a dimension than this are plenty: engines that cost little time do as well as any.
const PLENTY: u64 = 150;
/// By trials a round may hold so many values for each worker.
const LONG_ROUND: u64 = 32;
/// A change of this share of a value may be rounding, and is worth no search.
pub const NEGLIGIBLE: f64 = 1e-6;

/// What is settled before a search begins.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Policy {
    /// A round should hold twice this many values.
    pub width: usize,
    /// The norm that the user has fixed.
    pub norm: Option<Norm>,
    /// Whether the search ends when its engines have stalled, since another can follow.
    pub ends: bool,
    /// How many earlier searches the leading engine has led, each of which should look more widely.
    pub breadth: u32,
}

impl Policy {
    /// How many values can be computed at once.
    #[inline]
    pub fn workers(&self) -> usize {
        2 * self.width
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Context {
    /// The map to the user's coordinates. It is stored apart, since it outlasts the engines.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub frame: Frame,
    pub policy: Policy,
    /// The judge's.
    pub best: Best,
    /// The search's: its counts, and the latest values at their boxed points.
    pub budget: Budget,
    pub archive: Archive,
    /// The turns': the sizes, and what the engine in the lead last measured.
    pub sizes: Sizes,
    pub readings: Readings,
    /// Any part may tell what its values showed, and draw a seed.
    pub values: Values,
    pub seeds: Seeds,
}

impl Context {
    /// The start is asked at most this often before any other point.
    pub const AT_START: u64 = 6;

    /// The context of a run at `start` that has seen no value.
    pub fn new(frame: Frame, start: &[f64], sizes: Sizes) -> Self {
        Self {
            frame,
            policy: Policy { width: 1, norm: None, ends: false, breadth: 0 },
            best: Best::new(start),
            budget: Budget::default(),
            archive: Archive::new(start.len()),
            sizes,
            readings: Readings::NONE,
            values: Values::new(&[]),
            seeds: Seeds::new(0),
        }
    }

    /// What an engine, a scan or a check may see and do.
    #[inline]
    pub fn view(&mut self) -> View<'_> {
        View::new(self)
    }

    /// The best point that has been shown.
    #[inline]
    pub fn anchor(&self) -> &[f64] {
        self.best.point()
    }

    /// Its value.
    #[inline]
    pub fn level(&self) -> f64 {
        self.best.level()
    }

    /// How far that is shown to lie below the start's.
    #[inline]
    pub fn gained(&self) -> f64 {
        self.best.gained()
    }

    /// Whether a `gain` is next to nothing, beside both the value and all that was gained.
    #[inline]
    pub fn is_negligible(&self, gain: f64) -> bool {
        gain <= NEGLIGIBLE * self.level().abs().min(self.gained().abs())
    }

    /// How far its values scatter from one sample to another, as repeats have measured it.
    #[inline]
    pub fn scatter(&self) -> Scatter {
        self.best.scatter()
    }

    /// The number n of working coordinates.
    #[inline]
    pub fn dim(&self) -> usize {
        self.anchor().len()
    }

    /// How many values the next round should hold.
    #[inline]
    pub fn round(&self) -> usize {
        (self.policy.workers() as u64).min(self.budget.allowance) as usize
    }

    /// The same for a list that is of no use until it is whole. By trials each round waits for its slowest
    /// value, so few and long ones are best.
    #[inline]
    pub fn long_round(&self) -> usize {
        let rounds = if self.budget.by_trials { LONG_ROUND } else { 1 };
        (rounds * self.round() as u64).min(self.budget.allowance) as usize
    }

    /// Takes the limits before a round or an offer. It is as wide as the most trials that were under way.
    #[inline]
    pub fn plan(&mut self, allowance: u64, horizon: Horizon) {
        let busy = horizon.under_way.map_or(0, |trials| trials.div_ceil(2));
        self.policy.width = self.policy.width.max(busy as usize);
        self.budget.plan(allowance, horizon, self.policy.workers());
    }

    /// The width that a round must fill. By trials, free workers have other things to do.
    #[inline]
    pub fn width_to_fill(&self) -> u64 {
        if self.budget.by_trials { 1 } else { self.policy.width as u64 }
    }

    /// The values used. By trials a width of them counts as one, since they could not learn from each other.
    pub fn depth(&self) -> u64 {
        self.budget.used / if self.budget.by_trials { self.policy.width as u64 } else { 1 }
    }

    /// The values that the whole run is likely to have. No clock decides it.
    pub fn planned(&self) -> u64 {
        self.budget.used.saturating_add(self.budget.counted.unwrap_or(4 * self.budget.used))
    }

    /// Whether so many `values` are few for this dimension.
    pub fn are_few(&self, values: u64) -> bool {
        values <= PLENTY * (self.dim() as u64 + 1)
    }

    /// Whether values can be taken as they are. Counts and scores may repeat only by chance.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        self.values.are_exact() && !self.is_coarse()
    }

    /// Whether values are few and far apart, as counts are. The start's alone is often round by chance.
    #[inline]
    pub fn is_coarse(&self) -> bool {
        let has_looked = self.values.findings().changed || self.budget.used > Self::AT_START;
        self.values.grain() > 0.0 && has_looked
    }

    /// Each integer coordinate, and the step between its values at the anchor.
    pub fn integers(&self) -> impl Iterator<Item = (usize, f64)> {
        let dim = if self.frame.has_integers() { self.dim() } else { 0 };
        self.frame.steps(self.anchor()).take(dim).enumerate().filter(|(_, step)| *step > 0.0)
    }

    /// The anchor, moved off any bound that it lies on, where no slope would show.
    pub fn clear_anchor(&self) -> Cow<'_, [f64]> {
        let mut x = Cow::from(self.anchor());
        if self.frame.fold.is_some() {
            self.frame.clear_of_bounds(x.to_mut());
        }
        x
    }
}
