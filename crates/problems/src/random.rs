//! The randomness that a seed stands for.

use std::f64::consts::TAU;

use ardfds_estimators::Seeds;

/// What a stream is for. Each use has its own salt, so that noises under one seed are independent
/// of each other and of a search direction drawn from that seed.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Purpose {
    Sample = 0x6a09_e667_f3bc_c908,
    Jitter = 0xbb67_ae85_84ca_a73b,
}

pub(crate) struct Stream(Seeds);

impl Stream {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        Self(Seeds::new(seed ^ purpose as u64))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.draw()
    }

    /// Uniform on 0..`n`, with a bias below n/2⁶⁴.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.bits()) * n as u128) >> 64) as usize
    }

    /// N(0, 1), by Box and Muller. `rand_distr` would do, but its bits change when any crate in the
    /// build turns on `num-traits/std`.
    pub fn normal(&mut self) -> f64 {
        let (radius, angle) = (self.uniform(), self.uniform());
        (-2.0 * libm::log(radius)).sqrt() * libm::cos(TAU * angle)
    }

    /// Uniform on (0, 1].
    fn uniform(&mut self) -> f64 {
        ((self.bits() >> 11) + 1) as f64 * (f64::EPSILON / 2.0)
    }
}
