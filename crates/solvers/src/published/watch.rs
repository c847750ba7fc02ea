use ardfds_driver::support::copy;
use ardfds_geometry::kernels::Vector;

/// The first rounds set the scale of ordinary values. One alone could be small by chance.
const SCALE_ROUNDS: u64 = 4;
/// A rise of this many times that scale is a blow-up.
const BLOW_UP: f64 = 1e6;
/// A rise of this many times the start's value is one too, once the differences vanish in rounding.
const FROZEN: f64 = 1e3;
/// Either must last this many rounds, so that a heavy-tailed sample is not mistaken for it.
const PATIENCE: u32 = 8;

/// Tells when a run has diverged, and keeps a good point to return if it does.
///
/// Waiting for an overflow is not enough: once x is so large that x + te rounds to x, every slope
/// is zero, and the run sits at a huge but finite value for good.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Watch {
    first: f64,
    scale: f64,
    suspect_rounds: u32,
    diverged: bool,
    /// A recent iterate whose value was no worse than those kept before.
    kept: Vector,
    kept_value: f64,
    next_kept: u64,
}

impl Watch {
    pub fn new(x0: &[f64]) -> Self {
        let (kept, kept_value) = (x0.into(), f64::MAX);
        Self {
            first: 0.0,
            scale: 0.0,
            suspect_rounds: 0,
            diverged: false,
            kept,
            kept_value,
            next_kept: 0,
        }
    }

    /// The last good point, if the run has diverged.
    pub fn fallback(&self) -> Option<&[f64]> {
        self.diverged.then_some(&self.kept)
    }

    /// Takes round `k`'s iterate, a value beside it, and its slope.
    #[inline]
    pub fn diverged(&mut self, k: u64, x: &[f64], value: f64, slope: f64) -> bool {
        if k == 0 {
            self.first = value;
        }
        if k < SCALE_ROUNDS || self.scale == 0.0 {
            self.scale = self.scale.max(value.abs());
        }
        let rise = value - self.first;
        let frozen = slope == 0.0 && rise > FROZEN * self.first.abs().max(1.0);
        let suspect = frozen || rise > BLOW_UP * self.scale.max(1.0);
        self.suspect_rounds = if suspect { self.suspect_rounds + 1 } else { 0 };
        self.diverged =
            self.suspect_rounds >= PATIENCE || !(value.is_finite() && slope.is_finite());
        // Ever more seldom, so that the copies cost nothing in a long run.
        if k >= self.next_kept && value <= self.kept_value && !self.diverged {
            copy(&mut self.kept, x);
            (self.kept_value, self.next_kept) = (value, k + 1 + k / 8);
        }
        self.diverged
    }
}
