//! Linear combinations and sums of products.

use crate::Direction;

/// y ← y + a·x: the unit in which an iteration's cost is counted.
pub fn axpy(y: &mut [f64], a: f64, x: &[f64]) {
    let n = y.len().min(x.len());
    for_blocks!(n, |b| b.add_to(&mut y[..n], b.load(&x[..n]) * a));
}

/// yᵢ ← yᵢ + aᵢxᵢ.
pub(crate) fn add_product(y: &mut [f64], a: &[f64], x: &[f64]) {
    let n = y.len().min(a.len()).min(x.len());
    for_blocks!(n, |b| b.add_to(&mut y[..n], b.load(&a[..n]) * b.load(&x[..n])));
}

/// y ← y + Σ xₖ·rowₖ, where each of the `rows` begins `stride` after the last.
pub(crate) fn add_rows(y: &mut [f64], rows: &[f64], stride: usize, x: &[f64]) {
    let n = y.len().min(stride);
    for_blocks!(n, |b| {
        // Summed apart from y, so that small terms are not rounded away one by one.
        let mut sum = b.splat(0.0);
        for (row, &x) in rows.chunks(stride).zip(x) {
            sum += b.load(&row[..n]) * x;
        }
        b.add_to(&mut y[..n], sum);
    });
}

/// y ← y + weight·(x − y).
pub fn approach(y: &mut [f64], weight: f64, x: &[f64]) {
    let n = y.len().min(x.len());
    for_blocks!(n, |b| {
        let old = b.load(&y[..n]);
        b.store(&mut y[..n], old + (b.load(&x[..n]) - old) * weight);
    });
}

/// x ← x + step·e.
pub fn advance(x: &mut [f64], step: f64, direction: &Direction) {
    let n = x.len().min(direction.dim());
    with_entries!(direction, step, n, |e| for_blocks!(n, |b| b.add_to(&mut x[..n], e.at(b))));
}

/// out ← x + step·e.
pub fn offset(out: &mut [f64], x: &[f64], step: f64, direction: &Direction) {
    let n = out.len().min(x.len()).min(direction.dim());
    with_entries!(direction, step, n, |e| {
        for_blocks!(n, |b| b.store(&mut out[..n], e.added_to(b, b.load(&x[..n]))))
    });
}

/// The terms of [`blend`].
#[derive(Clone, Copy, Debug)]
pub struct Blend<'a> {
    /// τ, the weight of z.
    pub weight: f64,
    /// c in z = c + factor·w.
    pub center: &'a [f64],
    /// The factor in z = c + factor·w.
    pub factor: f64,
    /// (b, e) in y = x + b·e.
    pub step: (f64, &'a Direction),
    /// (t, e′) in the probe x + t·e′.
    pub probe: (f64, &'a Direction),
}

/// x ← τz + (1 − τ)y, then w ← x + t·e′, in one pass in which y and z never reach memory.
pub fn blend(x: &mut [f64], w: &mut [f64], terms: Blend<'_>) {
    let Blend { weight, center, factor, step: (step, last), probe: (smoothing, next) } = terms;
    let n = x.len().min(w.len()).min(center.len()).min(last.dim()).min(next.dim());
    let gain = weight * factor;
    with_entries!(last, (1.0 - weight) * step, n, |last| {
        with_entries!(next, smoothing, n, |next| for_blocks!(n, |b| {
            let old = b.load(&x[..n]);
            // As a change to x, so that a point at rest gathers no rounding error.
            let pull = (b.load(&center[..n]) - old) * weight;
            let new = old + (pull + last.added_to(b, b.load(&w[..n]) * gain));
            b.store(&mut x[..n], new);
            b.store(&mut w[..n], next.added_to(b, new));
        }))
    });
}

/// Σ xᵢyᵢ.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    let n = x.len().min(y.len());
    sum_blocks!(n, |b| b.load(&x[..n]) * b.load(&y[..n]))
}

/// ⟨e, x⟩.
pub fn dot_direction(direction: &Direction, x: &[f64]) -> f64 {
    let n = x.len().min(direction.dim());
    with_entries!(direction, 1.0, n, |e| sum_blocks!(n, |b| b.load(&x[..n]) * e.at(b)))
}

/// Σ (xᵢ − yᵢ)².
pub fn squared_distance(x: &[f64], y: &[f64]) -> f64 {
    let n = x.len().min(y.len());
    sum_blocks!(n, |b| {
        let d = b.load(&x[..n]) - b.load(&y[..n]);
        d * d
    })
}

/// Σ aᵢ(xᵢ − yᵢ)².
pub fn weighted_squares(a: &[f64], x: &[f64], y: &[f64]) -> f64 {
    let n = a.len().min(x.len()).min(y.len());
    sum_blocks!(n, |b| {
        let d = b.load(&x[..n]) - b.load(&y[..n]);
        d * d * b.load(&a[..n])
    })
}

/// max |xᵢ|, or NaN if an entry is.
pub fn max_abs(x: &[f64]) -> f64 {
    // Magnitudes order as their bits do, with NaN on top.
    fearless_simd::dispatch!(super::width::level(), _simd => {
        let bits = x.iter().map(|x| x.abs().to_bits().cast_signed()).fold(0, i64::max);
        f64::from_bits(bits.cast_unsigned())
    })
}
