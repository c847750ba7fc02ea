//! How surveys and reviews change Descent's t, step, radius and norm.

use ardfds_geometry::Norm;

use super::gauge::{Gauge, Room};
use super::pace::Stride;
use super::survey::Survey;
use super::{Descent, HUGE, MOST_SMOOTHING, MOST_STEP, Status};
use crate::context::View;
use crate::engines::Verdict;

/// The most directions between surveys, which then take 4% of the values.
const LONGEST_GAP: u64 = 96;
/// A survey finds nothing new if t and the step change by factors in these ranges.
const STEADY: [std::ops::Range<f64>; 2] = [0.6..1.4, 0.5..2.0];
/// t is at least this share of the point's length, or rounding would decide the probes.
const FINEST_SMOOTHING: f64 = 1e-13;
/// After so many failed surveys, each at half the last one's t, the point is blocked.
const MOST_STUMBLES: u32 = 60;

/// The 1-norm has at most one direction for so many values of the run to show that a move is sparse.
const TRIAL: u64 = 50;

/// How many radii the noise's random walk may be long in the briefest run, and how many directions a
/// dimension it is planned ahead: in the 1-norm, and in the 2-norm.
const SPARSE_WALK: (f64, f64) = (19.0, 20.0);
const DENSE_WALK: (f64, f64) = (1.65, 3.0);

/// Under noise a gain grows the radius by this factor in the 1-norm. In the 2-norm it grows by the
/// root of how far the gain exceeds `WORTHWHILE` times the steps' cost, up to the second factor.
const GROWTH: (f64, f64) = (1.2, 2.0);
const WORTHWHILE: f64 = 1.5;
/// The radius is at least this share of the distance over which gains have been shown.
const PROVEN_SHARE: f64 = 0.35;
/// The factors on the step after a gain and after a loss.
const BOLDER: f64 = 1.2;
const WARIER: f64 = 0.8;
/// The factors on the step, the radius and t after a retreat.
const RETREAT: [f64; 3] = [0.5, 0.55, 0.7];

/// When the 1-norm is first put on trial: once n/4 directions can show a drift, or sooner if few
/// values are `left`.
pub(super) fn first_trial(dim: usize, left: u64) -> u64 {
    (dim as u64 / 4).min(left / TRIAL).max(32)
}

impl Descent {
    /// Sets t and h afresh from a round of surveys over ±`span`.
    pub(super) fn survey(&mut self, span: f64, left: u64, context: &mut View) -> Status {
        self.span = None;
        let before = [self.gauge.smoothing(), self.pace.step()];
        if !self.record_surveys(span, context) {
            return self.stumble();
        }
        self.failures = 0;
        if self.gauge.noise().is_paired() && self.gauge.surveys() > 2.0 {
            context.values_mut().saw_sharing(true);
        }
        let least = FINEST_SMOOTHING * Norm::TWO.of(self.path.x()).max(1e-30 * self.trusted());
        // An integer's two probes must lie a step apart.
        let root = (context.dim() as f64).sqrt();
        let unit = |i: usize| self.chart.as_ref().map_or(1.0, |chart| chart.metric.entries()[i]);
        let least =
            context.integers().map(|(i, step)| 0.5 * step * root / unit(i)).fold(least, f64::max);
        self.gauge.scale_smoothing((least / self.gauge.smoothing()).max(1.0));
        self.pace.plan(self.age as f64 + left as f64 / 2.0);
        self.pace.set_step(
            &self.gauge,
            self.path.norm(),
            context.policy.width,
            MOST_STEP * self.trusted(),
        );
        self.cap_step(left);

        // Surveys thin out while they find nothing new, and crowd in when they do.
        let after = [self.gauge.smoothing(), self.pace.step()];
        let steady = (0..2).all(|i| STEADY[i].contains(&(after[i] / before[i])));
        let gap = self.survey_gap;
        let gap = if steady { gap + gap / 3 + 3 } else { (gap / 2).max(self.age / 16) };
        self.survey_gap = gap.clamp(1, LONGEST_GAP.max(16 * context.policy.width as u64));
        self.next_survey = self.age + if self.gauge.surveys() < 2.0 { 0 } else { self.survey_gap };
        Status::Busy
    }

    /// Gives the gauge each survey that has all its values. Returns whether any had.
    fn record_surveys(&mut self, span: f64, context: &mut View) -> bool {
        let (count, mut usable) = (self.poll.values().len(), false);
        let averaged = if self.pace.is_noisy() { self.pace.noisy_for() } else { self.age as f64 };
        let room = Room {
            most: MOST_SMOOTHING * self.trusted(),
            energy: self.pace.energy(),
            averaged: 1.0 + averaged / self.path.x().len() as f64,
        };
        for first in (0..count).step_by(8) {
            let values: [f64; 8] = std::array::from_fn(|i| self.poll.value(first + i));
            if values.iter().all(|value| ((value - values[0]) / span / span).abs() < HUGE) {
                context.values_mut().repeated(values[2], values[6]);
                context.values_mut().repeated(values[3], values[7]);
                let factor = self.gauge.record(&Survey::read(span, values), span, room);
                // The surveys of one round were all made at one t, and share the move between them.
                self.gauge.scale_smoothing(libm::pow(factor, (8.0 / count as f64).sqrt()) / factor);
                usable = true;
            }
        }
        usable
    }

    /// Backs off from surveys that had no values, or not all.
    fn stumble(&mut self) -> Status {
        self.failures += 1;
        self.gauge.scale_smoothing(0.5);
        let [at, _, up, down] = std::array::from_fn(|i| !self.poll.value(i).is_nan());
        if !at && self.age > 0 {
            self.next_survey = self.age + 1;
            return Status::Due;
        }
        if up != down
            && let Some((query, _)) = self.poll.results().next()
        {
            // The point may lie on an edge, where no t is short enough: step away from it.
            let away = if up { -1.0 } else { 1.0 } * self.gauge.smoothing();
            self.path.open(query.direction, 0.0);
            self.path
                .step(&[(query.direction, away)], Stride { gradient: 1.0, mirror: 1.0, tau: 1.0 });
            self.path.open(query.direction, 0.0);
        }
        if self.failures > MOST_STUMBLES { Status::Stalled } else { Status::Busy }
    }

    /// Limits the step under noise, for the values that are `left`.
    pub(super) fn cap_step(&mut self, left: u64) {
        let (walk, ahead) = if self.path.norm() == Norm::ONE { SPARSE_WALK } else { DENSE_WALK };
        let walk = walk * self.radius * self.path.unit_move();
        self.pace.set_cap(walk, ahead, self.gauge.noise_share(), left as f64 / 2.0 + 1.0);
    }

    /// Leaves the 1-norm for good if most coordinates need to move. A budget too small to show
    /// that leaves it unless a few coordinates already stand out.
    pub(super) fn try_one_norm(&mut self) {
        let first = first_trial(self.path.x().len(), u64::MAX);
        self.next_trial = Some(first.max(self.age + self.age / 4));
        if if self.age < first { !self.path.stands_out() } else { self.path.drifts() } {
            self.path.restart(None, Norm::TWO);
            self.pace.restart();
            (self.next_trial, self.radius) = (None, self.first_radius);
        }
    }

    /// Acts on a review. Returns whether the path must go back to the anchor.
    pub(super) fn adapt(&mut self, verdict: Verdict) -> bool {
        self.reviewed = self.age;
        let cost = std::mem::take(&mut self.cost);
        let (Verdict { gain, doubt }, wanted) = (verdict, WORTHWHILE * cost);
        if self.pace.is_noisy() && self.pace.is_brief() && wanted > 0.0 {
            // What the steps cost is never won back, so they must earn it as they go.
            let surplus = (gain - wanted) * wanted / (wanted * wanted + doubt * doubt);
            self.pace.trust(libm::pow(BOLDER, 1.5 * surplus.clamp(-1.0, 1.0)));
        } else if verdict.is_gain() {
            self.pace.trust(BOLDER);
        }
        if verdict.is_loss() {
            return self.lose() || verdict == Verdict::LOST;
        }
        self.sound = self.age;
        if verdict.is_gain() {
            let (growth, spread) = if self.path.norm() == Norm::ONE {
                (GROWTH.0, 1.0)
            } else {
                // The radius never comes back, so only the sure part of a gain counts.
                let growth = ((gain - Verdict::SHOWN * doubt) / wanted).sqrt().min(GROWTH.1);
                (growth.max(1.0), (self.path.x().len() as f64).sqrt())
            };
            let grown = self.radius * if self.pace.is_noisy() { growth } else { 1.0 };
            self.radius = grown.max(PROVEN_SHARE * self.path.distance() / spread).min(1e100);
        }
        false
    }

    /// Turns wary after a loss. Returns whether it is too lasting to go on from.
    fn lose(&mut self) -> bool {
        let (noisy, dim) = (self.pace.is_noisy(), self.path.x().len() as u64);
        // Momentum and the 1-norm often climb for a while, and so does a bold step in noise.
        let patience = if noisy { self.age / 3 } else { (self.age / 2).max(4 * dim + 64) };
        if noisy {
            self.pace.trust(WARIER);
        }
        self.age - self.sound > patience
    }

    /// Starts again from `anchor`, with shorter steps.
    pub(super) fn retreat(&mut self, anchor: &[f64]) {
        let norm = self.path.norm();
        match &mut self.chart {
            Some(chart) => {
                chart.origin.copy_from_slice(anchor);
                self.path.restart(Some(&vec![0.0; anchor.len()]), norm);
            }
            None => self.path.restart(Some(anchor), norm),
        }
        let [step, radius, smoothing] = RETREAT;
        self.pace.restart();
        self.pace.trust(step);
        self.radius *= radius;
        self.gauge =
            Gauge::new((self.gauge.smoothing() * smoothing).min(MOST_SMOOTHING * self.trusted()));
        (self.span, self.next_survey, self.survey_gap) = (None, self.age, 0);
        (self.sound, self.retreats, self.tag) = (self.age, self.retreats + 1, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_radius_grows_with_a_shown_gain_and_shrinks_with_a_retreat() {
        let mut descent =
            <Descent as crate::engines::Engine>::start(&mut crate::testing::exact(4).view())
                .unwrap();
        descent.path.restart(Some(&[10.0; 4]), Norm::TWO);
        assert!(!descent.adapt(Verdict::EVEN) && descent.radius == 1.0);
        assert!(!descent.adapt(Verdict { gain: 1.0, doubt: 0.0 }) && descent.radius == 3.5);
        assert!(descent.adapt(Verdict::LOST));
        descent.retreat(&[1.0; 4]);
        assert!(descent.radius < 2.0 && descent.path.x() == [1.0; 4]);
    }
}
