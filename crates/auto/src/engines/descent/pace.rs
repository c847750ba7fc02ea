//! The step, and as much momentum as the noise and the conditioning allow.

use super::HUGE;
use super::fading::Fading;
use super::gauge::Gauge;
use ardfds_geometry::Norm;

/// Above the first share of noise in the slopes, the steps are limited by it. Below the second they
/// are free again.
const NOISY_SHARE: (f64, f64) = (0.03, 0.01);
/// h as a share of 1/Λ, the step that would minimise along an average direction. Under noise it is
/// the second figure, since the cap and the average then keep it safe.
const STEP_SHARE: (f64, f64) = (0.65, 1.1);
/// Under noise h is this share of that, for each gradient's worth of directions in the run.
const TIMID: f64 = 0.13;
/// A longer run can afford to settle lower, so its walk is shortened by this power of that number, which
/// counts up to the second figure.
const SETTLING: (f64, f64) = (0.3, 400.0);
/// A slope counts for at most this many times the usual one.
const CLIP: f64 = 3.0;
/// The random walk is planned at least this many directions ahead.
const LEAST_AHEAD: f64 = 60.0;
/// Early steps may be bolder, while there is time to undo their walk: over this many directions,
/// or in a long run over the second figure squared divided by its length.
const GRACE: (f64, f64) = (600.0, 200.0);
/// The share of the curvature that two directions are taken to have in common in the 1-norm, whose
/// steps all land on the same few coordinates.
const SPARSE_OVERLAP: f64 = 0.03;
/// The power of the predicted gain with which momentum is shed. It must exceed 1: see `shed`.
const SHEDDING: f64 = 1.3;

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

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pace {
    dim: f64,
    /// h, the step that the curvature and the radius allow.
    step: f64,
    /// A factor on every step, lowered when one has gone wrong.
    caution: f64,
    /// How many gradients' worth of directions the run has, and at least one.
    gradients: f64,
    /// How many directions the momentum remembers.
    momentum: f64,
    /// The mean square of recent slopes: ‖∇f‖²/n plus their noise.
    energy: Fading,
    /// The least predicted gain so far, except that it follows a lasting rise.
    low: f64,
    /// The directions since noise took over, if it has.
    noisy: Option<f64>,
    /// The most that noise allows the step to be.
    cap: f64,
}

impl Pace {
    pub fn new(dim: usize) -> Self {
        Self {
            dim: dim as f64,
            step: 0.0,
            caution: 1.0,
            gradients: 1.0,
            momentum: 0.0,
            energy: Fading::default(),
            low: 0.0,
            noisy: None,
            cap: f64::MAX,
        }
    }

    /// Plans for so many `directions` in all.
    pub fn plan(&mut self, directions: f64) {
        self.gradients = (directions / self.dim).max(1.0);
    }

    /// Whether there are too few of them to undo the noise's random walk.
    pub fn is_brief(&self) -> bool {
        TIMID * self.gradients < 1.0
    }

    pub fn is_noisy(&self) -> bool {
        self.noisy.is_some()
    }

    /// The directions since noise took over.
    pub fn noisy_for(&self) -> f64 {
        self.noisy.unwrap_or(0.0)
    }

    pub fn momentum(&self) -> f64 {
        self.momentum
    }

    /// The mean square of recent slopes, or 0 before there are a few.
    #[inline]
    pub fn energy(&self) -> f64 {
        if self.energy.count >= 4.0 { self.energy.mean } else { 0.0 }
    }

    /// The step in force.
    #[inline]
    pub fn step(&self) -> f64 {
        self.step.min(self.cap)
    }

    /// Sets h for `width` directions a round, so that no step is likely to be longer than `trusted`.
    pub fn set_step(&mut self, gauge: &Gauge, norm: Norm, width: usize, trusted: f64) {
        let share = gauge.noise_share();
        self.noisy = match self.noisy {
            None if share > NOISY_SHARE.0 => Some(0.0),
            noisy => noisy.filter(|_| share >= NOISY_SHARE.1),
        };
        // Directions taken at once overshoot along any axis that they share.
        let (sparse, spread) =
            (if norm == Norm::ONE { SPARSE_OVERLAP } else { 0.0 }, gauge.spread());
        let overlap = (1.5 / self.dim).max(((spread * spread - 1.0) / 8.0).sqrt()).max(sparse);
        let (share, alone) = match self.noisy {
            Some(_) => (STEP_SHARE.1 * (TIMID * self.gradients).min(1.0), gauge.bend()),
            None => (STEP_SHARE.0, gauge.curvature()),
        };
        let curvature = alone + gauge.curvature() * (width - 1) as f64 * overlap / spread;
        if self.energy.count < 4.0 {
            self.energy = Fading { mean: gauge.slope_squared(), count: self.energy.count.max(1.0) };
        }
        self.energy.mean =
            self.energy.mean.max((gauge.noise().size() / gauge.smoothing()).powi(2) / 4.0);
        let slope = (self.energy.mean * width as f64).sqrt().max(HUGE.recip());
        self.step = self.caution * (share / curvature).min(trusted / slope);
    }

    /// Caps the step so that the noise's random walk stays about `walk` long, and lets it die away
    /// over the directions that are `left`.
    ///
    /// The walk is planned only so many directions a dimension `ahead`. That horizon moves on with
    /// the run, so one that is extended or limited by time needs no plan of its own.
    pub fn set_cap(&mut self, walk: f64, ahead: f64, noise_share: f64, left: f64) {
        self.cap = self.noisy.map_or(f64::MAX, |past| {
            let horizon = past + left.min(ahead * self.dim + LEAST_AHEAD);
            let grace = GRACE.0.min(GRACE.1 * GRACE.1 / (past + left));
            let horizon = horizon * horizon / (horizon + grace);
            let spread = (self.energy.mean * noise_share * horizon).sqrt().max(HUGE.recip());
            let stable = self.step * if self.momentum > 0.0 { 2.0 } else { 1.0 };
            let walk = walk * libm::pow(self.gradients.min(SETTLING.1), -SETTLING.0);
            (self.caution * walk / spread).min(stable) * (left / (left + past)).sqrt()
        });
    }

    /// Takes note of a slope, and returns it cut down to what one value can be trusted with.
    #[inline]
    pub fn admit(&mut self, slope: f64, age: f64) -> f64 {
        let most = CLIP * self.energy.mean.sqrt();
        let slope = if most > 0.0 { slope.clamp(-most, most) } else { slope };
        let memory =
            (age / 8.0).min((self.dim + self.momentum + self.noisy_for()) * 0.25).max(16.0);
        self.energy.push(slope * slope, memory);
        self.noisy = self.noisy.map(|past| past + 1.0);
        // Momentum cannot pay before about n directions have shown the gradient.
        self.momentum += f64::from(age > self.dim);
        slope
    }

    /// Sheds momentum with each fall of a step's predicted gain.
    ///
    /// Too much momentum makes that gain fall at the rate of the friction. Shedding a little
    /// faster than that raises the friction until the curvature sets the rate instead.
    pub fn shed(&mut self) {
        let gain = self.energy.mean * self.step;
        if gain < self.low && self.momentum > 0.0 {
            self.momentum *= libm::pow(gain / self.low, SHEDDING);
        }
        self.low = self.low.min(gain).max(gain / 3.0);
    }

    /// Takes the first slope after a plateau, on which the step had grown without limit.
    pub fn wake(&mut self, slope: f64, trusted: f64) {
        self.energy.mean = slope * slope / 4.0;
        self.step = self.step.min(trusted / slope.abs());
        self.momentum = 0.0;
    }

    /// Multiplies the caution by `factor`, up to 1.
    pub fn trust(&mut self, factor: f64) {
        let caution = (self.caution * factor).clamp(1e-6, 1.0);
        (self.step, self.caution) = (self.step * caution / self.caution, caution);
    }

    /// Forgets the momentum and the slopes, for a path that starts again.
    pub fn restart(&mut self) {
        (self.momentum, self.energy, self.low) = (0.0, Fading::default(), 0.0);
    }

    /// With no momentum this is RDFDS. With momentum k/2 it is ARDFDS, at the largest stable step.
    #[inline]
    pub fn stride(&mut self, width: f64) -> Stride {
        // A whole gradient takes n directions, but never less than a round.
        let sweep = self.dim + width - 1.0;
        let mirror = (self.step * (1.0 + self.momentum / sweep)).min(self.cap);
        let gradient = self.step.min(mirror);
        if self.is_noisy() {
            self.momentum = self.momentum.min(sweep * (mirror / gradient - 1.0));
        }
        Stride { gradient, mirror, tau: width / (width + self.momentum) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pace whose curvature allows any step, after `past` noisy directions with slopes of 1.
    fn noisy(past: f64) -> Pace {
        let energy = Fading { mean: 1.0, count: 16.0 };
        Pace { step: 1e9, energy, noisy: Some(past), ..Pace::new(10) }
    }

    #[test]
    fn the_random_walk_stays_near_its_length_whether_or_not_the_end_is_known() {
        for end in [1e4, 1e19] {
            let square = |past: i32| {
                let mut pace = noisy(f64::from(past));
                pace.set_cap(2.0, 3.0, 1.0, end - f64::from(past));
                pace.step().powi(2)
            };
            let walk = (0..10_000).map(square).sum::<f64>().sqrt();
            assert!((2.0..5.0).contains(&walk), "{walk}");
        }
    }

    #[test]
    fn one_wild_slope_is_clipped() {
        assert_eq!(noisy(0.0).admit(-1e10, 100.0), -CLIP);
    }

    #[test]
    fn momentum_turns_rdfds_into_ardfds() {
        let mut pace = Pace { step: 0.5, ..Pace::new(10) };
        let Stride { gradient, mirror, tau } = pace.stride(1.0);
        assert_eq!([gradient, mirror, tau], [0.5, 0.5, 1.0]);
        pace.momentum = 30.0;
        let Stride { gradient, mirror, tau } = pace.stride(1.0);
        assert_eq!([gradient, mirror, tau], [0.5, 2.0, 1.0 / 31.0]);
    }
}
