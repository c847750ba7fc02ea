//! Standard normal numbers by a vectorised Box–Muller transform.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use fearless_simd::{dispatch, f64x8, prelude::*, u64x8};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::block::LANES;
use super::elementary::{factorial_series, ln, polynomial};

/// Normals are made this many at a time.
pub const NORMAL_BLOCK: usize = 2 * LANES;
const TILE: usize = 1024;

/// Eight streams of xoshiro256+ (Blackman and Vigna), one a lane. `rand_xoshiro` runs one stream at
/// a time, which would take longer than the whole transform.
struct Streams<S: Simd>([u64x8<S>; 4]);

impl<S: Simd> Streams<S> {
    #[inline(always)]
    fn next(&mut self) -> u64x8<S> {
        let [a, b, c, d] = self.0;
        let (mixed_c, mixed_d) = (c ^ a, d ^ b);
        self.0 = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 17), (mixed_d << 45) | (mixed_d >> 19)];
        a + d
    }
}

/// Fills `out`, whose length is a multiple of [`NORMAL_BLOCK`], with independent N(0, 1) numbers.
pub fn fill_normal(seed: u64, out: &mut [f64]) {
    let mut seeder = SplitMix64::seed_from_u64(seed);
    let state: [[u64; LANES]; 4] = from_fn(|_| from_fn(|_| seeder.next_u64()));
    let (blocks, _) = out.as_chunks_mut::<LANES>();
    dispatch!(super::width::level(), simd => {
        let mut streams = Streams([
            u64x8::load_array(simd, state[0]),
            u64x8::load_array(simd, state[1]),
            u64x8::load_array(simd, state[2]),
            u64x8::load_array(simd, state[3]),
        ]);
        // Short loops keep more blocks in flight than one long one, and a tile stays in cache.
        for tile in blocks.chunks_mut(TILE / LANES) {
            for block in tile.iter_mut() {
                uniform(streams.next()).store_array(block);
            }
            for [first, _] in tile.as_chunks_mut().0 {
                radius(f64x8::load_array_ref(simd, first)).store_array(first);
            }
            for [first, second] in tile.as_chunks_mut().0 {
                let radius = f64x8::load_array_ref(simd, first);
                let (cos, sin) = on_circle(f64x8::load_array_ref(simd, second));
                (radius * cos).store_array(first);
                (radius * sin).store_array(second);
            }
        }
    });
}

/// Uniform on [1, 2), from the generator's high bits, which are its best.
#[inline(always)]
fn uniform<S: Simd>(random: u64x8<S>) -> f64x8<S> {
    f64x8::from_bits((random >> 12) | 1f64.to_bits())
}

/// ±√(−2 ln U) with U uniform on (0, 1), so never zero. The sign is the uniform number's last bit.
#[inline(always)]
fn radius<S: Simd>(uniform: f64x8<S>) -> f64x8<S> {
    let length = (ln(uniform - (1.0 - f64::EPSILON / 2.0)) * -2.0).sqrt();
    f64x8::from_bits(length.to_bits() | (uniform.to_bits() << 63))
}

/// A uniform point of the right half of the unit circle. The radius's sign supplies the left half.
#[inline(always)]
fn on_circle<S: Simd>(uniform: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    const SIN: [f64; 8] = factorial_series(1, 2, -1.0);
    const COS: [f64; 8] = factorial_series(0, 2, -1.0);
    let half_angle = (uniform - 1.5) * FRAC_PI_2;
    let square = half_angle * half_angle;
    let (sin, cos) = (polynomial(square, &SIN) * half_angle, polynomial(square, &COS));
    ((cos - sin) * (cos + sin), (sin + sin) * cos)
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;
    use rand_xoshiro::Xoshiro256Plus;

    use super::*;

    #[test]
    fn a_lane_is_the_librarys_generator() {
        let seed: [u8; 32] = from_fn(|i| (37 * i + 5) as u8);
        let mut scalar = Xoshiro256Plus::from_seed(seed);
        dispatch!(Level::new(), simd => {
            let word = |i: usize| u64::from_le_bytes(seed.as_chunks().0[i]);
            let mut streams = Streams(from_fn(|i| u64x8::splat(simd, word(i))));
            assert!((0..100).all(|_| streams.next()[3] == scalar.next_u64()));
        });
    }
}
