use std::borrow::Cow;

use ardfds_estimators::{Archive, Scatter, Seeds, Values};
use ardfds_geometry::kernels::Vector;
use ardfds_geometry::{Frame, Norm};

use crate::{Readings, Sizes};

/// More values a dimension than this are plenty: engines that cost little time do as well as any.
const PLENTY: u64 = 150;

/// All that an engine knows of the run.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Context {
    /// The map to the user's coordinates. It is stored apart, since it outlasts the engines.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub frame: Frame,
    /// The best point that has been shown.
    pub anchor: Vector,
    /// Its value.
    pub level: f64,
    /// How far that is shown to lie below the start's.
    pub gained: f64,
    /// How far its values scatter from one sample to another, as repeats have measured it.
    pub scatter: Scatter,
    /// How far each coordinate may reasonably move.
    pub sizes: Sizes,
    /// What the engine in the lead last measured.
    pub readings: Readings,
    /// The latest values, at their boxed points.
    pub archive: Archive,
    /// What the values have shown about themselves.
    pub values: Values,
    /// The run's one source of chance.
    pub seeds: Seeds,
    /// A round should hold twice this many values.
    pub width: usize,
    /// The norm that the user has fixed.
    pub norm: Option<Norm>,
    /// How many earlier searches the leading engine has led, each of which should look more widely.
    pub breadth: u32,
    /// The values told so far.
    pub used: u64,
    /// The values to plan for from here, under whichever limit is nearest.
    pub left: u64,
    /// The same by the limits on values and rounds alone, if there are any. No clock decides it.
    pub counted: Option<u64>,
    /// Whether it is the rounds that are running out, so that none should be left half empty.
    pub hurried: bool,
    /// The most values that the next round may hold.
    pub allowance: u64,
}

impl Context {
    /// The start is asked at most this often before any other point.
    pub const AT_START: u64 = 6;

    /// The context of a run at `start` that has seen no value.
    pub fn new(frame: Frame, start: &[f64], sizes: Sizes) -> Self {
        Self {
            frame,
            anchor: start.into(),
            level: 0.0,
            gained: 0.0,
            scatter: Scatter::default(),
            sizes,
            readings: Readings::NONE,
            archive: Archive::new(start.len()),
            values: Values::new(&[]),
            seeds: Seeds::new(0),
            width: 1,
            norm: None,
            breadth: 0,
            used: 0,
            left: u64::MAX,
            counted: None,
            hurried: false,
            allowance: u64::MAX,
        }
    }

    /// The context of another search of the same objective, from `start`.
    pub fn elsewhere(&self, start: &[f64]) -> Self {
        let Self { values, width, norm, left, counted, .. } = *self;
        let fresh = Self::new(self.frame.clone(), start, self.sizes.clone());
        Self { values, width, norm, left, counted, seeds: self.seeds.clone(), ..fresh }
    }

    /// The number n of working coordinates.
    #[inline]
    pub fn dim(&self) -> usize {
        self.anchor.len()
    }

    /// How many values the next round should hold.
    #[inline]
    pub fn round(&self) -> usize {
        (2 * self.width as u64).min(self.allowance) as usize
    }

    /// Whether so many `values` are few for this dimension.
    pub(crate) fn are_few(&self, values: u64) -> bool {
        values <= PLENTY * (self.dim() as u64 + 1)
    }

    /// Whether values can be taken as they are. Counts and scores may repeat only by chance.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        self.values.are_exact() && !self.is_coarse()
    }

    /// Whether values are few and far apart, as counts are. The start's alone is often round by chance.
    #[inline]
    pub(crate) fn is_coarse(&self) -> bool {
        self.values.grain() > 0.0 && (self.values.findings().changed || self.used > Self::AT_START)
    }

    /// Each integer coordinate, and the step between its values.
    pub fn integers(&self) -> impl Iterator<Item = (usize, f64)> {
        let dim = if self.frame.has_integers() { self.dim() } else { 0 };
        self.frame.steps(&self.anchor).take(dim).enumerate().filter(|(_, step)| *step > 0.0)
    }

    /// The anchor, moved off any bound that it lies on, where no slope would show.
    pub(crate) fn clear_anchor(&self) -> Cow<'_, [f64]> {
        let mut x = Cow::from(&self.anchor[..]);
        if self.frame.fold.is_some() {
            self.frame.clear_of_bounds(x.to_mut());
        }
        x
    }
}
