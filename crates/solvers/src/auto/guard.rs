//! The best point so far, and the verdict on each new one.

use ardfds_estimators::Mean;
use ardfds_geometry::kernels::Vector;

use super::gauge::Gauge;
use super::pace::Pace;
use super::schedule::Schedule;
use crate::solver::copy;
use crate::{Norm, Stop};

/// A candidate is lost once it is worse than the anchor by this many times the anchor's likely gap.
const FAR_WORSE: f64 = 10.0;

/// How a candidate's value differs from the anchor's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison {
    /// A value at the candidate.
    pub value: f64,
    pub change: f64,
    /// The standard error of the change.
    pub doubt: f64,
}

impl Comparison {
    /// From the `changes` under some shared samples, where each value also has its own `noise`.
    pub fn sampled(value: f64, changes: Mean, noise: f64) -> Self {
        let (change, count) = (changes.value().unwrap_or(f64::NAN), changes.count() as f64);
        let error =
            changes.standard_error().unwrap_or(change.abs()).max(noise * (2.0 / count).sqrt());
        // A standard error from few samples is often too small.
        Self { value, change, doubt: error * (1.0 + 2.0 / count) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// The candidate is the new anchor.
    Accepted,
    /// It is worse, as momentum and the 1-norm often are for a while.
    Tolerated,
    /// It has been worse for too long.
    Stale,
    /// It is far worse, or not finite.
    Lost,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Guard {
    /// The best point reviewed, and a value there.
    pub anchor: Vector,
    pub value: f64,
    /// The pace and the gauge as they were at the anchor.
    pub saved: (Pace, Gauge),
    /// The slopes' energy there, or since then if that did no harm.
    pub energy: f64,
    start_value: f64,
    /// The start's length, or 1 if that is more.
    pub unit: f64,
    /// Whether the anchor has left the start.
    pub moved: bool,
    /// Until then: a fading sum of the reviews' changes in standard errors, and its variance.
    evidence: (f64, f64),
    /// Whether the last candidate was accepted.
    pub trusting: bool,
    /// The sum of the accepted falls in value.
    pub gained: f64,
    pub accepted_at: u64,
    improved_at: u64,
}

impl Guard {
    pub fn new(x0: &[f64], saved: (Pace, Gauge)) -> Self {
        Self {
            anchor: x0.into(),
            value: f64::MAX,
            saved,
            energy: 0.0,
            start_value: f64::MAX,
            unit: Norm::TWO.of(x0).clamp(1.0, 1e250),
            moved: false,
            evidence: (0.0, 0.0),
            trusting: false,
            gained: 0.0,
            accepted_at: 0,
            improved_at: 0,
        }
    }

    /// Whether a value at the start is known.
    pub fn has_begun(&self) -> bool {
        self.start_value < f64::MAX
    }

    /// Whether a candidate with this value has thrown away all that was gained, and as much again.
    pub fn has_squandered(&self, value: f64) -> bool {
        self.moved && value > self.start_value + self.gained
    }

    pub fn begin(&mut self, value: f64) {
        (self.value, self.start_value) = (value, value.min(f64::MAX.next_down()));
    }

    pub fn judge(
        &mut self,
        candidate: &[f64],
        Comparison { value, change, doubt }: Comparison,
        (pace, gauge): (Pace, Gauge),
        schedule: Schedule,
    ) -> Verdict {
        if !change.is_finite() {
            self.trusting = false;
            return Verdict::Lost;
        }
        // Leaving the start takes proof. After that, the later point has the benefit of the doubt,
        // though never enough to give back what was gained.
        let good = if self.moved {
            change <= (1.5 * doubt).min(self.gained / 4.0)
        } else {
            change <= -2.5 * doubt || (!gauge.deterministic && self.adds_up(change / doubt))
        };
        self.trusting = good && !(gauge.deterministic && value >= self.start_value);
        if self.trusting {
            copy(&mut self.anchor, candidate);
            (self.value, self.energy, self.saved) = (value, pace.energy.mean, (pace, gauge));
            (self.moved, self.accepted_at, self.gained) =
                (true, schedule.now, self.gained - change);
            self.improved_at = if change < -doubt { schedule.now } else { self.improved_at };
            return Verdict::Accepted;
        }
        if change <= doubt {
            self.energy = self.energy.max(pace.energy.mean);
        } else if schedule.alarmed && pace.is_noisy() {
            return Verdict::Lost;
        }
        if change <= 3.0 * doubt {
            return Verdict::Tolerated;
        }
        let n = self.anchor.len() as f64;
        let anchor_gap = n * self.energy * self.saved.0.step / self.saved.0.caution;
        let patience = (schedule.age as f64 / 2.0).max(4.0 * n + 64.0);
        if change > FAR_WORSE * anchor_gap {
            Verdict::Lost
        } else if (schedule.now - self.accepted_at) as f64 > patience {
            Verdict::Stale
        } else {
            Verdict::Tolerated
        }
    }

    /// Whether this review and the recent ones show a gain together, as none may alone in loud noise.
    fn adds_up(&mut self, score: f64) -> bool {
        let (sum, variance) = &mut self.evidence;
        *sum = 0.9 * *sum + score.clamp(-3.0, 3.0);
        *variance = 0.81 * *variance + 1.0;
        score < 0.0 && *sum < -2.0 * variance.sqrt()
    }

    /// Whether the run is over, where x has come `distance` from the prox-function's centre.
    pub fn ending(&self, pace: &Pace, gauge: &Gauge, now: u64, distance: f64) -> Option<Stop> {
        let size = Norm::TWO.of(&self.anchor);
        if size > 1e20 * self.unit || self.value < -1e100 * self.start_value.abs().max(1.0) {
            return Some(Stop::Unbounded);
        }
        // Under noise, more values always buy more accuracy.
        if !gauge.deterministic || pace.energy.count < 16.0 {
            return None;
        }
        let n = self.anchor.len() as f64;
        // Slopes also vanish at the minimum of the smoothed function, which a long t displaces.
        let (gradient, curvature) =
            ((n * pace.energy.mean.max(gauge.bias().powi(2))).sqrt(), gauge.curvature());
        let near = gauge.contrast() > 5.0 && gradient <= 1e-13 * size.max(distance) * curvature;
        let x_is_settled = near || gradient == 0.0;
        let noise_is_rounding = gauge.rounded || gauge.noise() <= 1e-13 * self.value.abs();
        let slopes_are_lost = (pace.noise_share >= 0.25 && gauge.bias() == 0.0)
            || gradient.powi(2) <= gauge.noise() * curvature;
        let idle = (now - self.improved_at) as f64 > (now as f64 / 4.0).max(2.0 * n + 32.0);
        (x_is_settled || (noise_is_rounding && slopes_are_lost && idle)).then_some(Stop::Converged)
    }
}
