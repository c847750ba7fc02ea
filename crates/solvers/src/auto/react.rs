//! What `auto` does with each kind of round's values.

use ardfds_estimators::Survey;

use super::Auto;
use super::gauge::Gauge;
use super::guard::{Comparison, Verdict};
use crate::{Norm, Stop};

/// After this many rounds in a row without a finite value, t has shrunk by 10⁴⁵, and the run ends.
const MOST_FAILURES: u32 = 150;
/// A rise of the energy by this factor calls a review at once.
const SURGE: f64 = 100.0;
/// The 1-norm is left once typical dual coordinates move this many times further than chance...
const DENSE_DRIFT: f64 = 1.2;
/// ...or once it gains less than this share of what plain gradient steps promise.
const LAGGING: f64 = 0.25;
/// The share of a typical slope that its bias may be, early in a run.
const TOLERANCE: f64 = 0.1;

impl Auto {
    /// Steps against the slopes of a round of central differences.
    #[inline]
    pub(super) fn step(&mut self, values: &[f64]) -> Option<Stop> {
        let (t, mut spoiled) = (self.gauge.smoothing, 0);
        self.slopes.clear();
        for ([up, down], [query, _]) in values.as_chunks().0.iter().zip(self.queries.as_chunks().0)
        {
            self.schedule.tick();
            let (slope, age) = ((up - down) / (2.0 * t), self.schedule.age as f64);
            let usable = (slope * slope).is_finite();
            spoiled += usize::from(!usable);
            // With one side out of bounds, a step of the usual size towards the other keeps x clear.
            let side = f64::from(down.is_finite()) - f64::from(up.is_finite());
            let slope = if usable {
                self.pace.admit(slope, t, age)
            } else {
                side * 1.4 * self.pace.energy.mean.sqrt()
            };
            self.slopes.push((query.direction, slope));
        }
        let width = self.slopes.len();
        let stride = self.pace.stride(width as f64);
        self.path.step(&self.slopes, stride);
        self.trial.0 += stride.gradient * self.pace.energy.mean * width as f64;
        if 2 * spoiled > width {
            return self.stumble(values.iter().all(|value| !value.is_finite()));
        }
        self.recover();

        if let Some(block) = self.schedule.take_block() {
            self.pace.adapt(|| self.path.reach());
            self.path.update_average(block as f64, self.pace.is_noisy());
            let surge = self.pace.energy.mean > SURGE * self.guard.energy;
            self.schedule.alarmed = surge && self.schedule.unreviewed() >= 4;
            if self.schedule.now >= self.next_trial {
                self.try_one_norm();
            }
        }
        None
    }

    /// Leaves the 1-norm for good if most coordinates need to move, or if it has gained far less
    /// than plain gradient steps would have.
    fn try_one_norm(&mut self) {
        self.next_trial = self.schedule.now + self.schedule.now / 2;
        let (promised, gained_before) =
            std::mem::replace(&mut self.trial, (0.0, self.guard.gained));
        let gained = self.guard.gained - gained_before;
        let lagging = gained < LAGGING * promised && self.pace.noise_share < 0.05;
        if self.path.drift() > DENSE_DRIFT || lagging {
            let stray = !self.guard.trusting && !self.pace.is_noisy();
            self.go_euclidean(stray);
        }
    }

    pub(super) fn go_euclidean(&mut self, from_anchor: bool) {
        self.path.restart(from_anchor.then_some(&self.guard.anchor), Norm::TWO);
        (self.pace.momentum, self.pace.caution, self.next_trial) = (0.0, 1.0, u64::MAX);
        self.guard.accepted_at = self.schedule.now;
    }

    /// Sets t and h afresh from a round of surveys.
    pub(super) fn survey(&mut self, values: &[f64]) -> Option<Stop> {
        let old = self.gauge.smoothing;
        let usable =
            |line: &&[f64; 8]| line.iter().all(|v| ((v - line[0]) / old / old).powi(2).is_finite());
        let mut lines = values.as_chunks().0.iter().filter(usable).peekable();
        if lines.peek().is_none() {
            return self.stumble(!values[0].is_finite() || self.schedule.age == 0);
        }
        for line in lines {
            self.gauge.record(&Survey::read(old, *line), self.pace.energy.mean, self.span);
        }
        self.recover();
        if self.pace.heed_noise(self.gauge.noise_share()) {
            self.path.set_mark();
        }

        let (n, age, energy) =
            (self.path.x.len() as f64, self.schedule.age as f64, self.pace.energy);
        let slope =
            if energy.count >= 4.0 { energy.mean } else { self.gauge.slope_squared() }.sqrt();
        let gradient = self.gauge.licence()
            * slope
            * (n * (1.0 - 2.0 * self.pace.noise_share).max(0.0)).sqrt();
        // Averaging removes noise but not bias, so less bias is borne as the run goes on.
        let tolerance = TOLERANCE * slope / (1.0 + age / n).sqrt();
        let distance = gradient * self.pace.effective_step().min(self.gauge.curvature().recip());
        let wanted = self.gauge.wanted_smoothing(tolerance, distance).min(self.ceiling);
        if wanted >= 2.0 * old {
            // Noise drowned this survey. Nothing else is learnt until another at a larger t.
            self.gauge.smoothing = wanted;
            self.pace.energy.count = self.pace.energy.count.min(1.0);
            return None;
        }

        let change = self.pace.set_step(&self.gauge, self.path.norm(), self.width, slope);
        // The curvature must be known as far out as the steps are heading.
        let ahead = ((1.5 * gradient).max(slope) * self.pace.effective_step()).min(16.0 * old);
        let ceiling = if self.ceiling < self.highest_ceiling() { self.ceiling } else { f64::MAX };
        self.gauge.smoothing = wanted.max(ahead.min(ceiling)).max(self.least_smoothing());
        let steady =
            (0.4..2.0).contains(&(self.gauge.smoothing / old)) && (0.5..2.0).contains(&change);
        // While a noisy objective's slopes fall fast, its noise may take over at any moment.
        let falling = slope < std::mem::replace(&mut self.surveyed_slope, slope) / 1.5;
        let watchful = self.gauge.is_softening()
            || (falling && !self.gauge.deterministic && !self.pace.is_noisy());
        self.schedule.surveyed(steady && !watchful, self.width);
        if !self.guard.moved && self.schedule.now < 8 * self.width as u64 {
            (self.guard.energy, self.guard.saved) = (slope * slope, (self.pace, self.gauge));
        }
        if self.survey_reviews() && self.schedule.unreviewed() > 0 {
            return self.review(self.exact_comparison(values[0]));
        }
        None
    }

    /// Whether a survey's value at x is all that a review needs.
    #[inline]
    pub(super) fn survey_reviews(&self) -> bool {
        self.gauge.deterministic && !self.path.is_averaging()
    }

    pub(super) fn exact_comparison(&self, value: f64) -> Comparison {
        Comparison { value, change: value - self.guard.value, doubt: 2.0 * self.gauge.noise() }
    }

    /// Acts on how the candidate compares with the anchor.
    pub(super) fn review(&mut self, comparison: Comparison) -> Option<Stop> {
        let verdict = self.guard.judge(
            self.path.candidate(),
            comparison,
            (self.pace, self.gauge),
            self.schedule,
        );
        (self.schedule.reviewed, self.schedule.alarmed) = (self.schedule.now, false);
        // Only noise and the 1-norm have reason to climb that far.
        let plain = self.gauge.deterministic && self.path.norm() == Norm::TWO;
        let squandered =
            plain && self.guard.has_squandered(comparison.value - 3.0 * comparison.doubt);
        match verdict {
            Verdict::Accepted => self.pace.caution = (self.pace.caution * 1.1).min(1.0),
            Verdict::Tolerated if !squandered => {}
            Verdict::Stale if self.pace.is_noisy() && !self.gauge.deterministic => {
                self.pace.caution *= 0.7;
                self.guard.accepted_at = self.schedule.now;
            }
            Verdict::Tolerated | Verdict::Stale | Verdict::Lost => {
                self.retreat();
                return None;
            }
        }
        let distance = self.path.distance_from_center();
        self.span = self.span.max(distance);
        self.guard.ending(&self.pace, &self.gauge, self.schedule.now, distance)
    }

    /// Goes back to the anchor, with shorter steps.
    fn retreat(&mut self) {
        let (caution, Gauge { deterministic, smoothing, .. }) = (self.pace.caution, self.gauge);
        (self.pace, self.gauge) = self.guard.saved;
        (self.pace.caution, self.pace.momentum) = ((0.4 * caution).max(1e-6), 0.0);
        self.pace.step *= 0.25;
        self.guard.saved.0.step *= 0.5;
        self.gauge.deterministic = deterministic;
        self.gauge.smoothing = self.gauge.smoothing.min(smoothing);
        self.retreats += 1;
        self.schedule.restart();
        (self.guard.accepted_at, self.guard.trusting) = (self.schedule.now, false);
        if self.next_trial < u64::MAX && caution < 0.2 {
            self.go_euclidean(true);
        } else {
            self.path.restart(Some(&self.guard.anchor), self.path.norm());
        }
    }

    /// Backs off from values that are not finite. If none was, x itself may be `lost`.
    fn stumble(&mut self, lost: bool) -> Option<Stop> {
        // Probes that reach further than the steps meet a wall before x does.
        let stride =
            if lost { 0.0 } else { self.pace.effective_step() * self.pace.energy.mean.sqrt() };
        let t = self.gauge.smoothing;
        self.ceiling = (2.0 * stride).clamp(t / 2.0, t * 0.95).max(self.least_smoothing());
        self.gauge.smoothing = self.ceiling;
        self.failures += u32::from(lost);
        if lost && self.failures.is_multiple_of(3) && self.schedule.age > 0 {
            self.retreat();
        }
        (self.failures > MOST_FAILURES).then_some(Stop::Blocked)
    }

    #[inline]
    fn recover(&mut self) {
        self.failures = 0;
        self.ceiling = (self.ceiling * 1.25).min(self.highest_ceiling());
    }

    /// Noise alone does not push t beyond this.
    #[inline]
    pub(super) fn highest_ceiling(&self) -> f64 {
        1e12 * self.guard.unit
    }

    /// Below this, x + te would be mostly rounding.
    fn least_smoothing(&self) -> f64 {
        (1e-13 * Norm::TWO.of(&self.path.x)).clamp(1e-70, 1e290)
    }
}
