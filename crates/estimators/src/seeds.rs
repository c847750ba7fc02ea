use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A reproducible stream of seeds for directions and samples.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Seeds(SplitMix64);

impl Seeds {
    /// The stream that `seed` names.
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed))
    }

    /// The next seed: 64 random bits.
    #[inline]
    pub fn draw(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// The next seed for a sample ξ. It is below 2³¹, so every language's generator takes it.
    #[inline]
    pub fn sample(&mut self) -> u64 {
        self.draw() >> 33
    }
}
