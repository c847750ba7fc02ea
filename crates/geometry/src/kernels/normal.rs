//! Standard normal numbers by a vectorised Box–Muller transform.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::{dispatch, f64x8, prelude::*};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::block::LANES;
use super::elementary::{factorial_series, ln, polynomial};

/// Normals are made this many at a time.
pub(crate) const NORMAL_BLOCK: usize = 2 * LANES;

const SIGN: u64 = 1 << 63;
const MANTISSA: u64 = (1 << 52) - 1;

/// Fills `out`, whose length is a multiple of [`NORMAL_BLOCK`], with independent N(0, 1) numbers.
pub(crate) fn fill_normal(seed: u64, out: &mut [f64]) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    for entry in out.iter_mut() {
        *entry = f64::from_bits(rng.next_u64());
    }
    let (blocks, _) = out.as_chunks_mut::<LANES>();
    dispatch!(super::width::level(), simd => {
        // Radii, then angles: two short loops keep more blocks in flight than one long one.
        for [first, _] in blocks.as_chunks_mut().0 {
            radius(f64x8::load_array_ref(simd, first)).store_array(first);
        }
        for [first, second] in blocks.as_chunks_mut().0 {
            let radius = f64x8::load_array_ref(simd, first);
            let (cos, sin) = on_circle(f64x8::load_array_ref(simd, second));
            (radius * cos).store_array(first);
            (radius * sin).store_array(second);
        }
    });
}

/// Uniform on [1, 2), from random bits.
#[inline(always)]
fn uniform<S: Simd>(random: f64x8<S>) -> f64x8<S> {
    f64x8::from_bits((random.to_bits() & MANTISSA) | 1f64.to_bits())
}

/// ±√(−2 ln U) with U uniform on (0, 1), so never zero.
#[inline(always)]
fn radius<S: Simd>(random: f64x8<S>) -> f64x8<S> {
    let u = uniform(random) - (1.0 - f64::EPSILON / 2.0);
    f64x8::from_bits((ln(u) * -2.0).sqrt().to_bits() ^ (random.to_bits() & SIGN))
}

/// A uniform point of the right half of the unit circle. The radius's sign supplies the left half.
#[inline(always)]
fn on_circle<S: Simd>(random: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    const SIN: [f64; 8] = factorial_series(1, 2, -1.0);
    const COS: [f64; 8] = factorial_series(0, 2, -1.0);
    let half_angle = (uniform(random) - 1.5) * FRAC_PI_2;
    let square = half_angle * half_angle;
    let (sin, cos) = (polynomial(square, &SIN) * half_angle, polynomial(square, &COS));
    ((cos - sin) * (cos + sin), (sin + sin) * cos)
}
