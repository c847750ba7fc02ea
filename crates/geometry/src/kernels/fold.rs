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
    let all = &mut *x;
    let beyond = sum_blocks!(n, |b| {
        let (u, zero, margin) = (b.load(&all[..n]), b.splat(0.0), b.load(&margin[..n]));
        let (lower, upper) = (b.load(&lower[..n]), b.load(&upper[..n]));
        let (first, last) = (lower + margin, upper - margin);
        if (u.simd_ge(first) & u.simd_le(last)).all_true() {
            zero
        } else {
            let (low, high) = (lower - margin, upper + margin);
            let u = u.simd_lt(low).select(low + (low - u), u);
            let u = u.simd_gt(high).select(high + (high - u), u);
            let quarter = b.splat(f64::from_bits(QUARTER_RECIPROCAL)).to_bits() - margin.to_bits();
            let (below, above) = (first - u, u - last);
            let below = below.simd_gt(zero).select(below, zero);
            let above = above.simd_gt(zero).select(above, zero);
            let bent = u + (below + above) * f64x8::from_bits(quarter) * (below - above);
            // In this form NaN lands inside too.
            let bent = bent.simd_ge(lower).select(bent, lower);
            let bent = bent.simd_le(upper).select(bent, upper);
            b.store(&mut all[..n], u.simd_lt(low).select(u, bent));
            u.simd_lt(low).select(b.splat(1.0), zero)
        }
    });
    if beyond > 0.0 {
        wrap(&mut x[..n], edges);
    }
}

/// Folds the coordinates that were left outside, since they are more than one mirror image away.
#[cold]
fn wrap(x: &mut [f64], Edges { lower, upper, margin }: Edges<'_>) {
    for i in 0..x.len() {
        let (low, high) = (lower[i] - margin[i], upper[i] + margin[i]);
        if x[i] < low {
            let period = 2.0 * (high - low);
            let along = (low - x[i]) % period;
            x[i] = (low + along.min(period - along)).min(high);
            let edges = Edges { lower: &lower[i..], upper: &upper[i..], margin: &margin[i..] };
            fold(&mut x[i..=i], edges);
        }
    }
}
