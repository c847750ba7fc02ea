//! Sign directions, kept as bits.

use fearless_simd::{f64x4, f64x8, prelude::*};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::block::{Block, LANES};

/// The signs of four lanes, for each value of four bits. Looking them up leaves the floating-point
/// units free for arithmetic.
#[repr(align(64))]
struct Table([[f64; 4]; 16]);

impl Table {
    const fn of(magnitude: f64) -> Self {
        let mut table = [[magnitude; 4]; 16];
        let mut i = 0;
        while i < 64 {
            if (i / 4) >> (i % 4) & 1 == 1 {
                table[i / 4][i % 4] = -magnitude;
            }
            i += 1;
        }
        Self(table)
    }

    #[inline(always)]
    fn look_up<S: Simd>(&self, simd: S, byte: u8) -> f64x8<S> {
        let low = f64x4::load_array_ref(simd, &self.0[usize::from(byte) & 15]);
        low.combine(f64x4::load_array_ref(simd, &self.0[usize::from(byte) >> 4]))
    }
}

static ZEROS: Table = Table::of(0.0);
static ONES: Table = Table::of(1.0);

/// One random bit a coordinate, set where it is negative. Padded to whole words.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct SignBits(Vec<u8>);

impl SignBits {
    /// All positive.
    pub fn new(dim: usize) -> Self {
        Self(vec![0; 8 * dim.div_ceil(64)])
    }

    #[inline]
    pub fn draw(&mut self, seed: u64) {
        let mut rng = SplitMix64::seed_from_u64(seed);
        for word in self.0.as_chunks_mut().0 {
            // Kept from being vectorised: without wide multiplies, that is slower.
            *word = std::hint::black_box(rng.next_u64()).to_le_bytes();
        }
    }

    /// The first `n` entries, as ±`factor`.
    #[inline(always)]
    pub(super) fn entries(&self, n: usize, factor: f64) -> Signs<'_> {
        Signs { bytes: &self.0[..n.div_ceil(LANES)], factor }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Signs<'a> {
    bytes: &'a [u8],
    factor: f64,
}

impl Signs<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(self, block: Block<S>) -> f64x8<S> {
        let signs = ZEROS.look_up(block.simd, self.bytes[block.index]);
        f64x8::from_bits(signs.to_bits() ^ self.factor.to_bits())
    }

    /// `x` plus the entries, in one instruction where the hardware fuses them. A product with ±1 is
    /// exact, so fusing changes no bit.
    #[inline(always)]
    pub fn added_to<S: Simd>(self, block: Block<S>, x: f64x8<S>) -> f64x8<S> {
        ONES.look_up(block.simd, self.bytes[block.index]).mul_add(self.factor, x)
    }
}
