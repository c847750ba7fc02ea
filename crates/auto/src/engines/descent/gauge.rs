//! The objective's curvature and noise, and the smoothing that suits them.

use super::fading::Fading;
use super::noise::Noise;
use super::survey::Survey;

/// How many surveys the means remember.
const MEMORY: f64 = 12.0;
/// The mean curvature is taken to be at least this share of the root mean square.
const LEAST_BEND: f64 = 0.3;
/// A survey spans this multiple of t, so that a bias shows before it does harm.
const SPAN: f64 = 2.8;
/// A parabola fits if the inner and outer curvatures differ by this share, or this multiple of the noise.
const PARABOLIC: (f64, f64) = (0.05, 12.0);
/// t grows until the second difference is this many times the averaged noise.
const CLEAR: f64 = 8.0;
/// A bias in the slopes is borne up to this share of their averaged size, or this many times noise.
const BORNE: (f64, f64) = (0.5, 4.0);
/// Noise is negligible below this share of the slopes' energy.
const NEGLIGIBLE: f64 = 0.01;
/// Where a parabola fits with a second difference of so many times the noise, it has shown that it
/// can be trusted so many times further than the radius.
const BEYOND: (f64, f64) = (30.0, 30.0);

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Gauge {
    /// t.
    smoothing: f64,
    surveys: f64,
    curvature: Fading,
    curvature_squared: Fading,
    noise: Noise,
    /// The slopes' variance and mean square. Both are relative to their size at the time, so that
    /// their ratio does not lag as they fall.
    shares: (Fading, Fading),
    slope_squared: Fading,
}

/// What limits the smoothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    /// What the radius allows.
    pub most: f64,
    /// The mean square of the slopes, and how many gradients' worth of them are averaged.
    pub energy: f64,
    pub averaged: f64,
}

impl Gauge {
    pub fn new(smoothing: f64) -> Self {
        Self { smoothing, ..Self::default() }
    }

    #[inline]
    pub fn smoothing(&self) -> f64 {
        self.smoothing
    }

    pub fn scale_smoothing(&mut self, factor: f64) {
        self.smoothing *= factor;
    }

    /// How far out to survey.
    pub fn span(&self) -> f64 {
        SPAN * self.smoothing
    }

    pub fn surveys(&self) -> f64 {
        self.surveys
    }

    /// Takes a survey over ±`span`, and moves t. Returns by what factor.
    pub fn record(&mut self, survey: &Survey, span: f64, room: Room) -> f64 {
        self.surveys += 1.0;
        self.noise.record(survey, self.surveys);
        self.curvature.push(survey.curvature, MEMORY);
        self.curvature_squared.push_tamed(survey.curvature.powi(2), MEMORY);
        self.record_slopes(survey, span, room.energy);

        let t = self.smoothing;
        self.smoothing = self.next_smoothing(survey, span, room);
        self.smoothing / t
    }

    /// The variance that each value's own noise gives a slope over ±t.
    fn own_variance(&self) -> f64 {
        (self.noise.size() / self.smoothing).powi(2) / 2.0
    }

    /// Takes the survey's two slopes, as they would be over ±t.
    fn record_slopes(&mut self, survey: &Survey, span: f64, energy: f64) {
        let other = survey.slope - 2f64.sqrt() * survey.slope_noise;
        let extra = self.own_variance() * (1.0 - (self.smoothing / span).powi(2));
        let squared = (survey.slope.powi(2) + other * other) / 2.0 + extra;
        let variance = (survey.slope_noise.powi(2) + extra).max(self.own_variance());
        let usual = energy.min(100.0 * self.slope_squared.mean);
        let unit = (usual + squared + variance).max(f64::MIN_POSITIVE);
        self.slope_squared.push(squared, MEMORY);
        self.shares.0.push(variance / unit, MEMORY);
        self.shares.1.push(squared / unit, MEMORY);
    }

    /// t grows until the differences clear the noise, and shrinks when their bias matters.
    fn next_smoothing(&self, survey: &Survey, span: f64, room: Room) -> f64 {
        let (t, noise) = (self.smoothing, self.noise.size());
        let energy = if room.energy > 0.0 { room.energy } else { self.slope_squared.mean };
        let contrast = self.curvature() * t * t / noise.max(f64::MIN_POSITIVE);
        // Averaging removes noise but not bias, so less contrast and less bias will do as the run goes on.
        let wanted = CLEAR / room.averaged.sqrt();
        let clear = contrast > wanted;
        let borne = BORNE.0 * (energy / room.averaged).sqrt() * (span / t).powi(2);
        let bias = survey.slope_bias.abs() / borne.max(BORNE.1 * noise / span);
        let misfit = (survey.inner_curvature - survey.curvature).abs() * span * span;
        let parabolic =
            misfit < (PARABOLIC.0 * survey.curvature * span * span).max(PARABOLIC.1 * noise);
        let quiet = self.own_variance() < NEGLIGIBLE * energy;

        let factor = if survey.resolution == f64::MAX {
            // No probe changed the value.
            2.0
        } else if !clear {
            if contrast < 0.3 * wanted { 1.5 } else { 1.15 }
        } else if bias > 1.0 {
            (0.85 / bias.sqrt()).max(if quiet { 0.25 } else { 0.7 })
        } else if !quiet && parabolic {
            1.05
        } else {
            1.0
        };
        let most = match clear {
            true if parabolic && bias <= 1.0 && contrast > BEYOND.0 => BEYOND.1 * room.most,
            true => room.most.max(t),
            false => room.most.max(t * 0.8),
        };
        (t * factor).min(most)
    }

    /// Λ, the root mean square of the curvature along the directions.
    pub fn curvature(&self) -> f64 {
        self.curvature_squared.mean.sqrt()
    }

    /// The curvature that random steps meet on average. A mean near zero is more likely chance.
    pub fn bend(&self) -> f64 {
        self.curvature.mean.max(LEAST_BEND * self.curvature())
    }

    /// Whether no survey has found any curvature.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.curvature_squared.mean == 0.0
    }

    pub fn mean_curvature(&self) -> f64 {
        self.curvature.mean
    }

    /// Λ over the mean curvature: 1 if all directions are alike, and √3 if one stiff axis makes all
    /// of it.
    pub fn spread(&self) -> f64 {
        let ratio = (self.curvature() / self.curvature.mean.abs()).min(3f64.sqrt());
        ratio.max(1.0)
    }

    pub fn noise(&self) -> &Noise {
        &self.noise
    }

    /// The share of the slopes' mean square that is noise. With few surveys it errs high.
    pub fn noise_share(&self) -> f64 {
        let share = (self.shares.0.mean / self.shares.1.mean).min(1.0);
        share.max(if self.noise.is_random() { self.surveys.powi(2).recip() } else { 0.0 })
    }

    /// The surveys' own mean square slope, for when no steps have measured it.
    pub fn slope_squared(&self) -> f64 {
        self.slope_squared.mean
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    /// The gauge after 200 surveys of `f` about 0, from t = 0.1, where the radius allows 1.
    fn settled(mut f: impl FnMut(f64) -> f64) -> Gauge {
        let (mut gauge, mut seeds) = (Gauge::new(0.1), ardfds_estimators::Seeds::new(0));
        for _ in 0..200 {
            let span = gauge.span();
            let values = Survey::queries(span, &mut seeds).map(|query| f(query.offset));
            let room = Room { most: 1.0, energy: 1e-8, averaged: 1.0 };
            gauge.record(&Survey::read(span, values), span, room);
        }
        gauge
    }

    #[test]
    fn t_grows_to_clear_the_noise_but_not_past_the_radius() {
        let mut draw = noise(0.1, 0);
        let gauge = settled(|x| x * x + draw());
        assert!(gauge.smoothing() > 0.4 && (gauge.mean_curvature() - 2.0).abs() < 0.3);
        assert_eq!(settled(|x| 1e-3 * x.cos() + draw()).smoothing(), 1.0);
    }

    #[test]
    fn t_shrinks_where_its_bias_outweighs_the_slope() {
        let [level, lopsided] = [0.0, 1.0].map(|c| settled(|x| 1e-4 * x + x * x + c * x.powi(3)));
        assert!(lopsided.smoothing() < level.smoothing() / 4.0, "{lopsided:?}");
    }
}
