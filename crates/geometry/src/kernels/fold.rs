//! Folding a point into a box.

use fearless_simd::{f64x8, prelude::*};

/// A box, and for each coordinate the margin within which it bends: a power of two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edges<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub margin: &'a [f64],
}

/// Less the bits of a power of two, these are the bits of a quarter of its reciprocal.
const QUARTER_RECIPROCAL: u64 = (2 * 1023 - 2) << 52;

/// Mirrors `x` at the creases, a margin outside each bound, and bends the margins into parabolas.
pub(crate) fn fold(x: &mut [f64], edges: Edges<'_>) {
    let Edges { lower, upper, margin } = edges;
    let n = x.len().min(lower.len()).min(upper.len()).min(margin.len());
    let (mirrored, bent) = (&mut *x, (&lower[..n], &upper[..n], &margin[..n]));
    let beyond = sum_blocks!(n, |b| {
        let (u, margin) = (b.load(&mirrored[..n]), b.load(bent.2));
        let (low, high) = (b.load(bent.0) - margin, b.load(bent.1) + margin);
        let u = u.simd_lt(low).select(low + (low - u), u);
        let u = u.simd_gt(high).select(high + (high - u), u);
        b.store(&mut mirrored[..n], u);
        u.simd_lt(low).select(b.splat(1.0), b.splat(0.0))
    });
    if beyond > 0.0 {
        wrap(&mut x[..n], edges);
    }
    for_blocks!(n, |b| {
        let (u, zero) = (b.load(&x[..n]), b.splat(0.0));
        let (lower, upper, margin) = (b.load(bent.0), b.load(bent.1), b.load(bent.2));
        let quarter = b.splat(f64::from_bits(QUARTER_RECIPROCAL)).to_bits() - margin.to_bits();
        let (below, above) = (lower + margin - u, u - (upper - margin));
        let (below, above) =
            (below.simd_gt(zero).select(below, zero), above.simd_gt(zero).select(above, zero));
        let u = u + (below + above) * f64x8::from_bits(quarter) * (below - above);
        // In this form NaN lands inside too.
        let u = u.simd_ge(lower).select(u, lower);
        b.store(&mut x[..n], u.simd_le(upper).select(u, upper));
    });
}

/// Brings back the coordinates that are more than one mirror image away.
#[cold]
fn wrap(x: &mut [f64], Edges { lower, upper, margin }: Edges<'_>) {
    for (i, u) in x.iter_mut().enumerate() {
        let (low, high) = (lower[i] - margin[i], upper[i] + margin[i]);
        if *u < low {
            let period = 2.0 * (high - low);
            let along = (low - *u) % period;
            *u = low + along.min(period - along);
        }
    }
}
