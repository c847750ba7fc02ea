//! What follows when a short sweep and its steps gain nothing.
//!
//! First comes one sweep of central differences, which the errors come from. Then come sweeps of long
//! secants, which see over kinks and steps.

use ardfds_driver::Stop;

use super::{Fitting, Stage};

/// A sweep and its steps have stalled if they gain less than this share of the sum.
const STALL: f64 = 1e-8;
/// The stalls in a row that end a run: where all has been smooth, and otherwise.
const STALLS: (u32, u32) = (4, 12);

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Stalls {
    pub count: u32,
    /// The sum at the last sweep.
    sum: f64,
    /// Whether the last central sweep found a slope that no step could follow, and whether secants have gained.
    kinked: bool,
    secants_gained: bool,
    /// How many sweeps there have been.
    pub sweeps: u64,
}

impl Stalls {
    pub fn at(sum: f64) -> Self {
        Self { sum, ..Self::default() }
    }

    pub fn looks_far(&self) -> bool {
        self.count > 1
    }

    pub fn is_moving(&self) -> bool {
        self.count == 0
    }

    pub fn stop(&self) -> Stop {
        if self.kinked { Stop::Stalled } else { Stop::Converged }
    }
}

impl Fitting {
    /// Chooses the next sweep by what the last one gained, or ends the run.
    pub(super) fn count_stall(&mut self) -> Option<Stop> {
        let is_too_long = self.is_too_noisy();
        let (sum, stalls) = (self.model.sum(), &mut self.stalls);
        let has_gained = sum < (1.0 - STALL) * stalls.sum - self.model.doubt_for(self.noise);
        if stalls.count == 1 {
            stalls.kinked =
                self.trust.poor > 2 && self.trust.expected > 1e3 * STALL * sum + 1e-20 * self.first;
        }
        stalls.secants_gained |= has_gained && stalls.looks_far() && sum < 0.999 * stalls.sum;
        (stalls.count, stalls.sum) = (if has_gained { 0 } else { stalls.count + 1 }, sum);
        let most = if stalls.kinked || stalls.secants_gained { STALLS.1 } else { STALLS.0 };
        match stalls.count {
            _ if !self.exact && (!has_gained || is_too_long) => self.widen(),
            1 => self.stage = Stage::Central,
            count if count >= most || (count > 1 && sum <= 1e-20 * self.first) => {
                return self.try_neighbours();
            }
            _ => {}
        }
        None
    }

    /// Goes on as after a gain.
    pub(super) fn revive(&mut self) {
        (self.stalls.count, self.stalls.sum) = (0, self.model.sum());
        (self.stage, self.trust) = (Stage::Sweep, super::Trust::new(self.dim()));
    }
}
