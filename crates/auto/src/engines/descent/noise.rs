//! The noise in a value, and whether a shared sample cancels it.

use super::fading::Fading;
use super::survey::Survey;

/// How many surveys the noise's size remembers: a quarter of them all, within these limits.
const MEMORY: (f64, f64) = (6.0, 24.0);
/// How many its kind remembers.
const KIND_MEMORY: f64 = 16.0;
/// Samples are shared while a value's own noise is at most this share of all of it.
const PAIRED: f64 = 0.08;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Noise {
    variance: Fading,
    /// The share of the noise that sharing a sample does not cancel.
    unshared: Fading,
}

impl Noise {
    /// Takes the latest of so many `surveys`.
    pub fn record(&mut self, survey: &Survey, surveys: f64) {
        let own = if survey.rounded { 0.0 } else { survey.noise };
        if !survey.repeats {
            self.unshared.push(own / (own + survey.spread), KIND_MEMORY);
        }
        let square = if !survey.repeats && !self.is_paired() {
            (own * own + 2.0 * survey.spread.powi(2)) / 3.0
        } else {
            let read = if survey.rounded { survey.noise.min(survey.resolution / 2.0) } else { own };
            // Jumps and ripples are noise too. Taken for bias they would shrink t, and weigh more.
            // Under shared samples they are so only as far as another sample changes the values.
            let most = if self.is_paired() { survey.spread } else { f64::MAX };
            read.max(survey.roughness.min(most)).powi(2)
        };
        if survey.rounded || (self.is_paired() && survey.roughness > own) {
            // Wins, rare events and a sample's jumps are mostly zero, so no reading of theirs is wild.
            self.variance.push(square, (surveys / 2.0).max(2.0 * MEMORY.0));
        } else {
            self.variance.push_tamed(square, (surveys / 4.0).clamp(MEMORY.0, MEMORY.1));
        }
    }

    /// The noise in a probe's value that a shared sample does not cancel.
    pub fn size(&self) -> f64 {
        self.variance.mean.sqrt()
    }

    /// Whether a change of sample has ever changed a value.
    pub fn is_random(&self) -> bool {
        self.unshared.count > 0.0
    }

    /// Whether the noise in the slopes comes from the choice of sample, not from each value.
    pub fn is_paired(&self) -> bool {
        self.is_random() && self.unshared.mean <= PAIRED
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn noise_that_a_sample_shares_is_told_from_noise_that_it_does_not() {
        for shared in [true, false] {
            let (mut noise, mut draw) = (Noise::default(), testing::noise(3f64.sqrt(), 0));
            for surveys in 1..100 {
                let luck = [draw(), draw()];
                let places = [0.0, 1.0 / 4096.0, 1.0, -1.0, 0.5, -0.5, 1.0, -1.0];
                let value = |i: usize| places[i] + if shared { luck[i / 6] } else { draw() };
                noise.record(&Survey::read(1.0, std::array::from_fn(value)), f64::from(surveys));
            }
            let expected = if shared { 0.0..1e-12 } else { 0.8..1.25 };
            assert!(noise.is_paired() == shared && expected.contains(&noise.size()), "{noise:?}");
        }
    }
}
