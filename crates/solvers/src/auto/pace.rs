//! The step, and as much momentum as the noise and the conditioning allow.

use super::fading::Fading;
use super::gauge::Gauge;
use crate::Norm;

/// Above the first share of noise in the slopes, the pace turns careful. Below the second it is
/// bold again.
const NOISY_SHARE: (f64, f64) = (0.4, 0.15);
/// h as a share of 1/Λ, the step that would minimise along an average direction.
const STEP_SHARE: f64 = 0.7;
/// The share of the curvature that two directions are taken to have in common in the 1-norm, whose
/// steps all land on the same few coordinates.
const SPARSE_OVERLAP: f64 = 0.03;
/// The power of the predicted gain with which momentum is shed. It must exceed 1: see `adapt`.
const SHEDDING: f64 = 1.3;
/// The noise's random walk may be this share of the distance moved. At 1 it would feed on itself.
const WALK_SHARE: f64 = 0.88;
/// The first guess at a squared distance is this over n of one slope's Newton step, squared: about
/// what a move along a few axes measures in the 1-norm. It comes into force over so many directions.
const FIRST_REACH: f64 = 30.0;
const FIRST_REACH_RAMP: f64 = 1000.0;
/// Past noise counts for at most this many times the present energy.
const STALE_NOISE: f64 = 4.0;

/// One round's coefficients, in ARDFDS's terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    /// The step of y.
    pub gradient: f64,
    /// The step of z.
    pub mirror: f64,
    /// τ, the weight of z in the next x.
    pub tau: f64,
}

/// What limits the step since noise took over.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Noisy {
    /// The greatest squared distance that z has moved.
    reach: f64,
    /// How many slopes there have been, and the sum of their variances.
    count: f64,
    variance: f64,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pace {
    dim: f64,
    /// h, the step that the curvature allows.
    pub step: f64,
    /// A factor on every step, lowered when one has gone wrong.
    pub caution: f64,
    /// How many directions the momentum remembers.
    pub momentum: f64,
    /// The mean square of recent slopes: ‖∇f‖²/n plus their noise.
    pub energy: Fading,
    /// The greatest squared slope among the last few, and how many those are.
    peak: (f64, u32),
    /// The least predicted gain so far, except that it follows a lasting rise.
    low: f64,
    pub noise_share: f64,
    noisy: Option<Noisy>,
    /// How many directions have been taken without noise in charge.
    clear: f64,
}

impl Pace {
    pub fn new(dim: usize) -> Self {
        Self {
            dim: dim as f64,
            step: 0.0,
            caution: 1.0,
            momentum: 0.0,
            energy: Fading::default(),
            peak: (0.0, 0),
            low: 0.0,
            noise_share: 0.0,
            noisy: None,
            clear: 0.0,
        }
    }

    pub fn is_noisy(&self) -> bool {
        self.noisy.is_some()
    }

    /// Takes the gauge's share of noise. Returns whether noise has just taken over.
    pub fn heed_noise(&mut self, share: f64) -> bool {
        self.noise_share = share;
        if share < NOISY_SHARE.1 {
            self.noisy = None;
        }
        let begins = share > NOISY_SHARE.0 && self.noisy.is_none();
        if begins {
            // A step that worked until now may go on for twice as long, up to 2n directions.
            let reach = self.step.powi(2) * self.energy.mean * self.clear.min(self.dim) * 2.0;
            self.noisy = Some(Noisy { reach, count: 0.0, variance: 0.0 });
        }
        begins
    }

    /// Sets h from the curvature, for `width` directions a round. Returns by what factor it changed.
    pub fn set_step(&mut self, gauge: &Gauge, norm: Norm, width: usize, slope: f64) -> f64 {
        // Directions taken at once overshoot along any axis that they share.
        let sparse = if norm == Norm::ONE { SPARSE_OVERLAP } else { 0.0 };
        let overlap = (1.5 / self.dim).max(((gauge.spread() - 1.0) / 8.0).sqrt()).max(sparse);
        let curvature = gauge.curvature() * (gauge.spread() + (width - 1) as f64 * overlap);
        // Where no curvature shows, the step grows until some does.
        let before = if self.step > 0.0 { self.step } else { gauge.smoothing / slope.max(1e-150) };
        let most = if gauge.contrast() > 100.0 {
            16.0 * before
        } else {
            4.0 * before.min(gauge.smoothing / slope.max(1e-150))
        };
        self.step = (self.caution * STEP_SHARE / curvature).min(most).min(1e150);
        if let Some(noisy) = &mut self.noisy {
            // Before z has moved, the only length known is the one that a single slope suggests.
            let length = (noisy.variance / noisy.count).sqrt().min(slope)
                * gauge.safe_curvature().recip().min(5.0 * width as f64 * self.step);
            let trust = (noisy.count + 1.0) / (noisy.count + FIRST_REACH_RAMP);
            noisy.reach =
                noisy.reach.max(trust * (FIRST_REACH / self.dim).min(1.0) * length * length);
        }
        let change = self.step / before;
        if change > 2.0 {
            self.momentum /= change;
        }
        change
    }

    /// Takes note of a slope over ±t, and returns it cut down to what a step can be trusted with.
    #[inline]
    pub fn admit(&mut self, slope: f64, t: f64, age: f64) -> f64 {
        let most = 5.0 * (t / self.step).max(self.energy.mean.sqrt());
        let slope = slope.clamp(-most, most);
        let memory = (age / 8.0).min((self.dim + self.momentum) * 0.25).max(16.0);
        self.energy.push(slope * slope, memory);
        self.peak = (self.peak.0.max(slope * slope), self.peak.1 + 1);
        if self.peak.1 == 16 {
            // In a few dimensions the slopes can fall much faster than a mean forgets.
            self.energy.mean = self.energy.mean.min(100.0 * std::mem::take(&mut self.peak).0);
        }
        if let Some(noisy) = &mut self.noisy {
            let share = (2.0 * self.noise_share).min(1.0);
            noisy.count += 1.0;
            // Noise that has since died down must not hold the step back for good.
            noisy.variance = (noisy.variance + share * slope * slope)
                .min(STALE_NOISE * noisy.count * self.energy.mean);
        } else {
            self.clear += 1.0;
        }
        // Momentum cannot pay before about n directions have shown the gradient.
        self.momentum += f64::from(age > self.dim);
        slope
    }

    /// Sheds momentum with each fall of a step's predicted gain, and notes how far z has moved.
    ///
    /// Too much momentum makes that gain fall at the rate of the friction. Shedding a little
    /// faster than that raises the friction until the curvature sets the rate instead.
    pub fn adapt(&mut self, reach: impl FnOnce() -> f64) {
        let gain = self.energy.mean * self.step;
        if gain < self.low && self.momentum > 0.0 {
            self.momentum *= libm::pow(gain / self.low, SHEDDING);
        }
        self.low = self.low.min(gain).max(gain / 3.0);
        if let Some(noisy) = &mut self.noisy {
            noisy.reach = noisy.reach.max(WALK_SHARE.powi(2) * reach());
        }
    }

    /// The step that the noise allows: its random walk must stay within the distance moved.
    #[inline]
    fn noise_cap(&self) -> f64 {
        let Some(Noisy { reach, variance, .. }) = self.noisy else { return f64::MAX };
        self.caution * (reach / variance).sqrt()
    }

    /// h, or less if the noise demands it.
    pub fn effective_step(&self) -> f64 {
        self.step.min(self.noise_cap())
    }

    /// With no momentum this is RDFDS. With momentum k/2 it is ARDFDS, at the largest stable step.
    #[inline]
    pub fn stride(&mut self, width: f64) -> Stride {
        // A whole gradient takes n directions, but never less than a round.
        let sweep = self.dim + width - 1.0;
        let mirror = (self.step * (1.0 + self.momentum / sweep)).min(self.noise_cap());
        let gradient = self.step.min(mirror);
        if self.is_noisy() {
            self.momentum = self.momentum.min(sweep * (mirror / gradient - 1.0));
        }
        Stride { gradient, mirror, tau: width / (width + self.momentum) }
    }
}
