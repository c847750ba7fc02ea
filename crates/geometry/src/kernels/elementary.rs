//! Vector logarithms and exponentials, accurate to a few units in the last place.
//!
//! The platform's own functions are scalar, and differ in their last bits between platforms.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::block::LANES;

/// Adding this to a small number rounds it to an integer, held in the low bits of the sum.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// The terms signʲ/(first + stride·j)! of a Taylor series.
pub(super) const fn factorial_series<const N: usize>(
    first: usize,
    stride: usize,
    sign: f64,
) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut j, mut k, mut term) = (0, 1, 1.0);
    while j < N {
        while k <= first + stride * j {
            term /= k as f64;
            k += 1;
        }
        terms[j] = term;
        term *= sign;
        j += 1;
    }
    terms
}

/// Σ cⱼxʲ, four terms at a time to keep the chain of dependent operations short.
#[inline(always)]
pub(super) fn polynomial<S: Simd, const N: usize>(x: f64x8<S>, c: &[f64; N]) -> f64x8<S> {
    let square = x * x;
    let fourth = square * square;
    let mut k = N - 4;
    let mut sum = (x * c[k + 1] + c[k]) + (x * c[k + 3] + c[k + 2]) * square;
    while k > 0 {
        k -= 4;
        sum = sum * fourth + ((x * c[k + 1] + c[k]) + (x * c[k + 3] + c[k + 2]) * square);
    }
    sum
}

/// ln((1 + f)/(1 − f)) for |f| ≤ 0.172.
#[inline(always)]
fn twice_atanh<S: Simd>(f: f64x8<S>) -> f64x8<S> {
    const SERIES: [f64; 8] = {
        let mut terms = [0.0; 8];
        let mut j = 0;
        while j < 8 {
            terms[j] = 2.0 / (2 * j + 3) as f64;
            j += 1;
        }
        terms
    };
    let square = f * f;
    f * (polynomial(square, &SERIES) * square + 2.0)
}

/// ln x for finite x ≥ 0. Zero and subnormal numbers give about −709.
#[inline(always)]
pub(super) fn ln<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    // x = 2ᵏ·m with m in [√½, √2).
    let shift = 1f64.to_bits() - (SQRT_2 / 2.0).to_bits();
    let biased = (x.to_bits() + shift) >> 52;
    let m = f64x8::from_bits(x.to_bits() - (biased << 52) + 1f64.to_bits());
    let k = f64x8::from_bits(biased | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    k * LN_2 + twice_atanh((m - 1.0) / (m + 1.0))
}

/// eˣ, flushed to zero below e⁻⁷⁰⁰ and infinite above e⁷⁰⁹.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    const SERIES: [f64; 12] = factorial_series(1, 1, 1.0);
    // x = k·ln 2 + r with |r| ≤ ½ ln 2.
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let scale = f64x8::from_bits((rounded.to_bits() + 1023) << 52);
    let value = (polynomial(r, &SERIES) * r + 1.0) * scale;
    let value = x.simd_gt(709.0).select(f64x8::splat(x.simd, f64::INFINITY), value);
    x.simd_lt(-700.0).select(f64x8::splat(x.simd, 0.0), value)
}

/// Σ ln(1 + exp(zᵢ)).
pub fn softplus_sum(z: &[f64]) -> f64 {
    // Σ ln(1 + uᵢ) = ln Π(1 + uᵢ) takes one logarithm a lane. 512 factors below 2 cannot overflow.
    let part = |z: &[f64]| {
        dispatch!(super::width::level(), simd => {
            let (blocks, rest) = z.as_chunks::<LANES>();
            let last = std::array::from_fn(|i| rest.get(i).copied().unwrap_or(f64::NEG_INFINITY));
            let zero = f64x8::splat(simd, 0.0);
            // The product less one, which keeps the digits of small terms.
            let (mut linear, mut excess) = (zero, zero);
            for block in blocks.iter().chain((!rest.is_empty()).then_some(&last)) {
                let z = f64x8::load_array_ref(simd, block);
                let u = exp(-z.abs());
                linear += z.simd_lt(0.0).select(zero, z);
                excess = excess * (u + 1.0) + u;
            }
            let small = twice_atanh(excess / (excess + 2.0));
            let logarithm = excess.simd_gt(SQRT_2 - 1.0).select(ln(excess + 1.0), small);
            (linear + logarithm).to_array().iter().sum::<f64>()
        })
    };
    z.chunks(512 * LANES).map(part).sum()
}
