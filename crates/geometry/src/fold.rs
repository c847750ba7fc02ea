use crate::Kind;
use crate::kernels::{self, Edges, Vector};

/// A smooth map from all of space onto a box, so that an unconstrained method never leaves the box.
///
/// Each coordinate is left as it is in the interior, bent into a parabola within a margin of a
/// bound, and mirrored beyond it. A minimum on a face becomes an ordinary smooth minimum.
/// Coordinates with equal bounds are fixed, and have no working coordinate.
///
/// ```
/// let fold = ardfds_geometry::Fold::new(&[0.0, 7.0], &[1.0, 7.0], &[0.125, 1.0]);
/// let mut x = [-0.5, f64::NAN];
/// fold.apply(&mut x);
/// assert_eq!((x, fold.free().count()), ([0.25, 7.0], 1));
/// ```
#[derive(Clone, Debug)]
pub struct Fold {
    lower: Vector,
    upper: Vector,
    margin: Vector,
    fixed: usize,
    /// For each coordinate that is not plainly its folded number, in order: see [`Finish`].
    finishes: Vec<Finish>,
}

/// A coordinate's index, its kind's number, the user's two bounds, and a folded number with the
/// start that it stands for. They are all doubles so that a fold is nothing but vectors.
type Finish = [f64; 6];

impl Fold {
    /// The fold onto ordered bounds, with about the `margins` given. The three have one length.
    pub fn new(lower: &[f64], upper: &[f64], margins: &[f64]) -> Self {
        let mut margin = Vector::from(margins);
        for ((margin, lower), upper) in margin.iter_mut().zip(lower).zip(upper) {
            // A power of two, so that a bound is met exactly and dividing is only a change of bits.
            *margin = power_of_two(margin.min((upper - lower) / 4.0).clamp(1e-300, 1e300));
        }
        let fixed = lower.iter().zip(upper).filter(|(lower, upper)| lower == upper).count();
        Self { lower: lower.into(), upper: upper.into(), margin, fixed, finishes: Vec::new() }
    }

    /// Makes coordinate `i` of this `kind` within the user's `bounds`, and has the working coordinate
    /// `u` give exactly `start`, which rounding might not. Calls must come in the order of `i`.
    pub fn pin(&mut self, i: usize, kind: Kind, [lower, upper]: [f64; 2], u: f64, start: f64) {
        let folded = self.folded(i, u);
        if kind != Kind::Real || folded.to_bits() != start.to_bits() {
            self.finishes.push([i as f64, kind.number(), lower, upper, folded, start]);
        }
    }

    /// The lower bounds, the upper bounds, the margins and the finishes.
    pub fn parts(&self) -> [&[f64]; 4] {
        [&self.lower, &self.upper, &self.margin, self.finishes.as_flattened()]
    }

    /// The fold with these [`parts`](Self::parts), if they fit together.
    pub fn from_parts([lower, upper, margins, finishes]: [&[f64]; 4]) -> Option<Self> {
        let (finishes, dim) = (finishes.as_chunks::<6>().0.to_vec(), lower.len());
        let inside = finishes.iter().all(|finish| (finish[0] as usize) < dim);
        (inside && upper.len() == dim && margins.len() == dim)
            .then(|| Self { finishes, ..Self::new(lower, upper, margins) })
    }

    /// The bounds that coordinate `i` is folded into.
    pub fn bounds(&self, i: usize) -> [f64; 2] {
        [self.lower[i], self.upper[i]]
    }

    /// Coordinate `i`'s kind.
    pub fn kind(&self, i: usize) -> Kind {
        let place = self.finishes.binary_search_by_key(&i, |finish| finish[0] as usize);
        place.map_or(Kind::Real, |place| Kind::numbered(self.finishes[place][1]))
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.finishes.iter().any(|finish| Kind::numbered(finish[1]).is_integer())
    }

    /// The step between coordinate `i`'s allowed values at the working coordinate `u`.
    pub(crate) fn step(&self, i: usize, u: f64) -> f64 {
        self.kind(i).step(self.folded(i, u))
    }

    /// The box's dimension, fixed coordinates included.
    pub fn dim(&self) -> usize {
        self.lower.len()
    }

    /// The coordinates that are not fixed.
    pub fn free(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.dim()).filter(|&i| self.lower[i] != self.upper[i])
    }

    /// Turns the working coordinates at the front of `x` into the whole point in the box.
    pub fn apply(&self, x: &mut [f64]) {
        if self.fixed > 0 {
            let mut working = self.dim() - self.fixed;
            for i in (0..self.dim()).rev() {
                let free = self.lower[i] != self.upper[i];
                working -= usize::from(free);
                x[i] = if free { x[working] } else { self.lower[i] };
            }
        }
        kernels::fold(x, Edges { lower: &self.lower, upper: &self.upper, margin: &self.margin });
        for &[i, kind, lower, upper, pinned, start] in &self.finishes {
            let x = &mut x[i as usize];
            let finished = Kind::numbered(kind).outward(*x).max(lower).min(upper);
            *x = if *x == pinned { start } else { finished };
        }
    }

    fn folded(&self, i: usize, u: f64) -> f64 {
        let (lower, upper, margin, mut x) = (self.lower[i], self.upper[i], self.margin[i], [u]);
        if !(lower + margin..=upper - margin).contains(&u) {
            kernels::fold(&mut x, Edges { lower: &[lower], upper: &[upper], margin: &[margin] });
        }
        x[0]
    }

    /// The working coordinate `u` folded into coordinate `i`'s bounds, and rounded if it is an integer.
    pub fn boxed(&self, i: usize, u: f64) -> f64 {
        self.kind(i).nearest(self.folded(i, u))
    }

    /// The working coordinate that coordinate `i` of the box has at `x`.
    pub fn unfold(&self, i: usize, x: f64) -> f64 {
        let (lower, upper, margin) = (self.lower[i], self.upper[i], self.margin[i]);
        // A scale's rounding can leave a point on a bound just beyond it.
        let x = x.max(lower).min(upper);
        if x < lower + margin {
            lower - margin + 2.0 * margin * ((x - lower) / margin).sqrt()
        } else if x > upper - margin {
            upper + margin - 2.0 * margin * ((upper - x) / margin).sqrt()
        } else {
            x
        }
    }

    /// The working coordinate of the whole number that lies `count` beyond the one at `u`, or of the last
    /// within the bounds.
    pub(crate) fn stepped(&self, i: usize, u: f64, count: f64) -> f64 {
        let kind = self.kind(i);
        self.unfold(i, kind.inward(kind.outward(self.folded(i, u)) + count))
    }

    /// The working coordinate nearest to `u` that is clear of the creases, where slopes vanish.
    pub fn clear_of_bounds(&self, i: usize, u: f64) -> f64 {
        let (lower, upper, margin) = (self.lower[i], self.upper[i], self.margin[i]);
        match self.folded(i, u) {
            x if x < lower + margin / 4.0 => lower,
            x if x > upper - margin / 4.0 => upper,
            _ => u,
        }
    }
}

/// The greatest power of two that is at most the normal number `x`.
pub fn power_of_two(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & f64::INFINITY.to_bits())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn folded(fold: &Fold, u: f64) -> f64 {
        let mut x = [u];
        fold.apply(&mut x);
        x[0]
    }

    #[test]
    fn it_is_the_identity_inside_a_parabola_at_a_bound_and_periodic_beyond() {
        let fold = Fold::new(&[0.0], &[1.0], &[0.125]);
        let cases = [(0.3, 0.3), (-0.125, 0.0), (0.0, 0.03125), (1.125, 1.0), (1.75, 0.5)];
        for (u, x) in cases {
            assert_eq!(folded(&fold, u), x);
            assert!((folded(&fold, u + 10.0) - x).abs() < 1e-14);
            assert!((folded(&fold, u - 10.0) - x).abs() < 1e-14);
        }
        assert_eq!(folded(&Fold::new(&[-1e20], &[f64::INFINITY], &[1.0]), 1e-9), 1e-9);
    }

    #[test]
    fn only_a_point_on_a_crease_is_moved_clear() {
        let fold = Fold::new(&[0.0], &[1.0], &[0.125]);
        assert_eq!([-0.125, 0.5, 1.12].map(|u| fold.clear_of_bounds(0, u)), [0.0, 0.5, 1.0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_number_lands_inside(u in proptest::num::f64::ANY, a: f64, b: f64, margin: f64) {
            let (lower, upper) = (a.min(b), a.max(b));
            for upper in [upper, f64::INFINITY] {
                let x = folded(&Fold::new(&[lower], &[upper], &[margin.abs()]), u);
                prop_assert!(lower <= x && x <= upper);
            }
        }

        #[test]
        fn unfolding_is_the_inverse(x in -2.0..=3.0) {
            let fold = Fold::new(&[-2.0], &[3.0], &[1.0]);
            prop_assert!((folded(&fold, fold.unfold(0, x)) - x).abs() < 1e-14);
        }
    }
}
