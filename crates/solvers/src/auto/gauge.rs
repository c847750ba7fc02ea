//! The objective's curvature and noise, and the smoothing that suits them.

use ardfds_estimators::Survey;

use super::fading::Fading;

/// How many surveys the means remember.
const MEMORY: f64 = 12.0;
/// t grows until the second difference over ±t is this many times the noise.
const LEAST_CONTRAST: f64 = 10.0;
/// Where the objective fits a parabola, t may grow on until it is this many times.
const AMPLE_CONTRAST: f64 = 200.0;
/// Bias does not shrink t below this many times the distance to the minimum.
const SMOOTHED_DISTANCES: f64 = 16.0;

/// Means over the surveys made at about one t.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Means {
    smoothing: f64,
    /// How many surveys in a row found far less than the mean curvature.
    low_streak: u32,
    curvature: Fading,
    curvature_squared: Fading,
    /// Over a longer memory.
    steady_curvature: Fading,
    inner_curvature: Fading,
    noise: Fading,
    /// Whether a survey has met jumps or ripples.
    rough: bool,
    slope_squared: Fading,
    /// The slopes' variance and mean square, over a short and a long memory. Both are relative to
    /// the energy at the time, so that their ratio does not lag as it falls.
    shares: [(Fading, Fading); 2],
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Gauge {
    /// t.
    pub smoothing: f64,
    means: Means,
    /// The last survey's slope bias and noise.
    last: (f64, f64),
    last_smoothing: f64,
    /// The least step between values seen lately, which bounds their rounding.
    resolution: f64,
    /// By what share the slopes over ±t exceed those over ±t/2.
    excess: Fading,
    /// Whether no sample has ever changed a value.
    pub deterministic: bool,
    /// Whether the last survey saw rounding.
    pub rounded: bool,
}

/// Whether the objective levels off within t, so that the probes miss much of its slope and
/// curvature. Even a kink only doubles the curvature at half the distance.
fn is_levelled(survey: &Survey) -> bool {
    survey.inner_curvature > 2.5 * survey.curvature
}

impl Gauge {
    pub fn new(smoothing: f64) -> Self {
        let means = Means::default();
        Self {
            smoothing,
            means,
            last: (0.0, 0.0),
            last_smoothing: 0.0,
            resolution: f64::MAX,
            excess: Fading::default(),
            deterministic: true,
            rounded: false,
        }
    }

    /// Takes a survey made at the present t, when the slopes' mean square is about `energy` and
    /// the region searched is `span` across.
    pub fn record(&mut self, survey: &Survey, energy: f64, span: f64) {
        if !(0.2..5.0).contains(&(self.smoothing / self.means.smoothing)) {
            self.means = Means { smoothing: self.smoothing, ..Means::default() };
        }
        self.record_curvature(survey);
        let noise = self.record_noise(survey, span);
        self.record_slopes(survey, noise, energy);
        let missed =
            if is_levelled(survey) { survey.curvature * self.smoothing / 2.0 } else { 0.0 };
        // One direction can be symmetric by chance, so the bias along the others is kept a while.
        let held = if self.smoothing == self.last_smoothing { 0.7 * self.last.0 } else { 0.0 };
        self.last = (survey.slope_bias.abs().max(missed).max(held), noise);
        self.last_smoothing = self.smoothing;
        self.deterministic &= survey.repeats;
        self.rounded = survey.rounded;
    }

    fn record_curvature(&mut self, survey: &Survey) {
        let means = &mut self.means;
        // One low curvature may be a soft direction. Several in a row mean a softer region.
        let resolved = survey.curvature * self.smoothing.powi(2) > AMPLE_CONTRAST * survey.noise;
        let outer = survey.curvature.max(0.0);
        let curvature =
            if resolved && is_levelled(survey) { survey.inner_curvature } else { outer };
        let low = curvature < means.curvature.mean / 3.0
            && survey.slope_noise.abs() <= survey.slope.abs() / 2.0;
        means.low_streak = if low { means.low_streak + 1 } else { 0 };
        let memory = if means.low_streak >= 3 { 2.0 } else { MEMORY };
        means.curvature.push(curvature, memory);
        means.steady_curvature.push(curvature, 4.0 * MEMORY);
        means.curvature_squared.push(curvature * curvature, memory);
        means.inner_curvature.push(survey.inner_curvature, memory);
    }

    fn record_noise(&mut self, survey: &Survey, span: f64) -> f64 {
        let means = &mut self.means;
        self.resolution = (self.resolution * 1.25).min(survey.resolution);
        let noise =
            if survey.rounded { survey.noise.min(self.resolution / 2.0) } else { survey.noise };
        // Taken for bias, jumps would shrink t, and then weigh on the slopes all the more. Over the
        // whole region, though, they are the objective's shape.
        let rough = survey.roughness > noise && self.smoothing < span / 2.0;
        let noise = if rough { survey.roughness } else { noise };
        means.rough |= rough && survey.roughness > 100.0 * survey.noise;
        means.noise.push(noise, MEMORY / 2.0);
        // Noise that is relative to a fast-falling value must not be remembered for long. Jumps
        // must, since most surveys miss them.
        if !means.rough {
            means.noise.mean = means.noise.mean.min(1e3 * noise.max(self.last.1));
        }
        noise
    }

    fn record_slopes(&mut self, survey: &Survey, noise: f64, energy: f64) {
        let (t, means) = (self.smoothing, &mut self.means);
        let other_slope = survey.slope - 2f64.sqrt() * survey.slope_noise;
        let squared = (survey.slope.powi(2) + other_slope.powi(2)) / 2.0;
        let variance = survey.slope_noise.powi(2).max((noise / t).powi(2) / 2.0);
        let unit = (energy.min(100.0 * means.slope_squared.mean) + squared + variance)
            .max(f64::MIN_POSITIVE);
        means.slope_squared.push(squared, MEMORY);
        for ((noise, total), memory) in means.shares.iter_mut().zip([MEMORY / 3.0, 2.0 * MEMORY]) {
            noise.push(variance / unit, memory);
            total.push(squared / unit, memory);
        }

        let size = (survey.slope.powi(2) + survey.slope_bias.powi(2) + 0.3 * energy)
            .max(f64::MIN_POSITIVE);
        self.excess.push(survey.slope_bias * survey.slope / size, MEMORY / 2.0);
    }

    /// Λ, the mean curvature along the directions: about the Hessian's trace over n.
    pub fn curvature(&self) -> f64 {
        self.means.curvature.mean
    }

    /// The same over a long memory, and erring high while there are few surveys.
    pub fn safe_curvature(&self) -> f64 {
        let Fading { mean, count } = self.means.steady_curvature;
        mean * (2.0 * MEMORY / count).max(1.0)
    }

    /// The curvature's mean square over its squared mean: 1 if all directions are alike, and 3 if one
    /// stiff axis makes all of it.
    pub fn spread(&self) -> f64 {
        let spread = self.means.curvature_squared.mean / self.curvature().powi(2);
        if spread.is_finite() { spread.clamp(1.0, 3.0) } else { 1.0 }
    }

    /// The noise in a value that a shared sample does not cancel.
    pub fn noise(&self) -> f64 {
        self.means.noise.mean
    }

    /// The share of the slopes' mean square that is noise. With few surveys it errs high.
    pub fn noise_share(&self) -> f64 {
        let [short, long] = self.means.shares.map(|(noise, total)| noise.mean / total.mean);
        let doubt =
            if self.deterministic { 0.0 } else { 1.5 / self.means.shares[1].0.count.powi(2) };
        (short.max(long) + doubt).min(1.0)
    }

    /// Whether the curvature may be falling faster than its mean follows.
    pub fn is_softening(&self) -> bool {
        self.means.low_streak >= 2
    }

    /// How far t may follow the distance to the minimum, from 0 to 1. Slopes that flatten out with t,
    /// as across a kink, still point the right way. Slopes that steepen with t mislead.
    pub fn licence(&self) -> f64 {
        if self.excess.mean > 0.0 { 0.1 } else { 1.0 }
    }

    /// The surveys' own mean square slope, for when no steps have measured it.
    pub fn slope_squared(&self) -> f64 {
        self.means.slope_squared.mean
    }

    /// The last survey's slope bias, or zero if noise could explain it.
    pub fn bias(&self) -> f64 {
        if self.last.0 > 8.0 * self.noise() / self.smoothing { self.last.0 } else { 0.0 }
    }

    /// The second difference over ±t, in units of the noise.
    pub fn contrast(&self) -> f64 {
        self.curvature() * self.smoothing.powi(2) / self.noise().max(f64::MIN_POSITIVE)
    }

    /// The t that the surveys call for, where a slope can bear an error of `tolerance` and the
    /// minimum lies about `distance` away.
    ///
    /// t changes only for a reason. A large one is free on a quadratic, and smooths ripples away.
    pub fn wanted_smoothing(&self, tolerance: f64, distance: f64) -> f64 {
        let (t, bias, contrast) = (self.smoothing, self.bias(), self.contrast());
        let rise = self.slope_squared().sqrt() * t / self.noise().max(f64::MIN_POSITIVE);
        let (clarity, slope_noise) = (contrast.max(rise), self.noise() / t);
        // Within this, t smooths kinks that are still far off, which keeps the steps long.
        let useful = SMOOTHED_DISTANCES * distance / t;
        let parabolic = (self.means.inner_curvature.mean / self.curvature() - 1.0).abs() < 0.1
            && self.means.curvature.count >= 4.0;
        t * if clarity == 0.0 {
            100.0
        } else if contrast < LEAST_CONTRAST && rise < AMPLE_CONTRAST {
            if clarity < LEAST_CONTRAST / 2.0 { 3.0 } else { 1.5 }
        } else if bias > tolerance && useful < 1.0 {
            // The bias falls as t².
            let enough = (tolerance.max(slope_noise) / bias).sqrt().clamp(0.1, 0.5);
            enough.max(0.7 * useful).max((LEAST_CONTRAST / clarity).sqrt().min(1.0))
        } else if contrast < AMPLE_CONTRAST && slope_noise > tolerance && parabolic {
            1.25
        } else {
            1.0
        }
    }
}
