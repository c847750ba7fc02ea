//! Powers of every coordinate: the work of p-norms and of the 1-norm mirror map.

use fearless_simd::{f64x8, prelude::*};

use super::elementary::{exp, ln};
use super::linear::advance;
use crate::Direction;
use crate::direction::Storage;

/// Integer exponents up to this are multiplied out. It is ⌈ln n⌉ for n above 10¹³.
const MULTIPLIED: f64 = 32.0;

/// xᵏ for k < 32, by repeated squaring. Unrolled, so that a constant k leaves no branch.
#[inline(always)]
fn integer_power<S: Simd>(x: f64x8<S>, k: u32) -> f64x8<S> {
    let mut power = f64x8::splat(x.simd, 1.0);
    for bit in [16, 8, 4, 2, 1] {
        if k >= 2 * bit {
            power *= power;
        }
        if k & bit != 0 {
            power *= x;
        }
    }
    power
}

/// sign(x)·|x|ʳ for an integer r ≥ 1.
#[inline(always)]
fn signed_integer_power<S: Simd>(x: f64x8<S>, r: u32) -> f64x8<S> {
    x * integer_power(if r % 2 == 1 { x } else { x.abs() }, r - 1)
}

fn as_integer(r: f64) -> Option<u32> {
    let rounded = r as u32;
    ((1.0..=MULTIPLIED).contains(&r) && f64::from(rounded) == r).then_some(rounded)
}

/// Σ |xᵢ/scale|ᵖ for p ≥ 1.
pub fn power_sum(x: &[f64], scale: f64, p: f64) -> f64 {
    match as_integer(p) {
        Some(p) => sum_blocks!(x.len(), |b| signed_integer_power((b.load(x) / scale).abs(), p)),
        None => sum_blocks!(x.len(), |b| exp(ln((b.load(x) / scale).abs()) * p)),
    }
}

/// w ← sign(u)·|u|ʳ for u = s/scale and r ≥ 1. Returns Σ|u|ʳ⁺¹.
pub fn signed_power(s: &[f64], scale: f64, r: f64, w: &mut [f64]) -> f64 {
    let n = s.len().min(w.len());
    // The reciprocal of a subnormal scale overflows, so it is applied in two halves.
    let half = scale.sqrt().recip();
    if let Some(r) = as_integer(r) {
        return sum_blocks!(n, |b| {
            let u = b.load(&s[..n]) * half * half;
            let power = signed_integer_power(u, r);
            b.store(&mut w[..n], power);
            power * u
        });
    }
    // Two short loops keep more blocks in flight than one long one.
    let logs = &mut *w;
    for_blocks!(n, |b| b.store(&mut logs[..n], ln((b.load(&s[..n]) * half * half).abs()) * r));
    sum_blocks!(n, |b| {
        let u = b.load(&s[..n]) * half * half;
        let power = exp(b.load(&w[..n])).copysign(u);
        b.store(&mut w[..n], power);
        power * u
    })
}

/// s ← s + step·e, then [`signed_power`] with scale 1. One pass for signs and an integer r.
pub fn advance_and_power(s: &mut [f64], step: f64, e: &Direction, r: f64, w: &mut [f64]) -> f64 {
    let n = s.len().min(w.len()).min(e.dim());
    macro_rules! fused {
        ($($r:literal)*) => {
            match (&e.storage, as_integer(r)) {
                $((Storage::Signs(bits), Some($r)) => {
                    let e = bits.entries(n, step * e.factor);
                    sum_blocks!(n, |b| {
                        let u = b.load(&s[..n]) + e.at(b);
                        let power = signed_integer_power(u, $r);
                        b.store(&mut s[..n], u);
                        b.store(&mut w[..n], power);
                        power * u
                    })
                })*
                _ => {
                    advance(s, step, e);
                    signed_power(s, 1.0, r, w)
                }
            }
        };
    }
    fused!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18)
}
