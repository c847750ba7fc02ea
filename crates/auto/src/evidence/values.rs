use ardfds_geometry::power_of_two;

/// A value this many times the usual size above the start is a penalty, and counts as a failure.
const PENALTY: f64 = 1e6;
/// Values rounded more finely than this, in the unit, are no counts or scores.
const FINE: f64 = 1e-4;
/// After this many repeats of a failure have all failed too, failures are taken to mark a region.
const STUBBORN: u64 = 6;

/// What an objective's values have shown about themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Findings {
    /// The first value, as told.
    pub first: f64,
    /// The usual size of a value or of a change, as told.
    pub usual: f64,
    /// The power of two that values are divided by, so that their squares cannot overflow.
    pub unit: f64,
    /// The finest step to which any read value was rounded, as far as its last bits show it.
    pub grain: f64,
    /// Whether any value has differed from the first.
    pub changed: bool,
    /// Whether a point has ever given two different values.
    pub random: bool,
    /// Whether a repeat has differed by far more than the noise.
    pub outliers: bool,
    /// Whether the odd values recur exactly, and so are outcomes that belong in the mean.
    pub discrete: bool,
    /// Whether values under one sample share their noise.
    pub shared: bool,
    /// Whether the start showed that they do not.
    pub unshared: bool,
    /// How many failures were asked again and failed again.
    pub failed_again: u64,
    /// How many then gave a value.
    pub recovered: u64,
}

/// Says what values mean: their unit, which are failures, and whether they repeat.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Values(Findings);

impl Values {
    /// Takes its measure from a finite value at the start, followed by some near it.
    pub fn new(opening: &[f64]) -> Self {
        let first = opening.first().copied().unwrap_or(0.0);
        let alone = |value: f64| opening.iter().filter(|&&other| other == value).count() == 1;
        // A penalty gives itself away by being the same at different points.
        let changes = opening.iter().filter(|&&v| v.is_finite() && v != first && alone(v));
        let mut changes: Vec<f64> = changes.map(|value| (value - first).abs()).collect();
        changes.sort_by(f64::total_cmp);
        let change = changes.get(changes.len().saturating_sub(2)).copied().unwrap_or(0.0);
        let usual = first.abs().max(change).min(f64::MAX);
        let usual = if usual >= f64::MIN_POSITIVE { usual } else { 1.0 };
        Self(Findings {
            first,
            usual,
            unit: power_of_two(usual),
            grain: 1.0,
            ..Findings::default()
        })
    }

    /// The value in the unit, or NaN if it is a failure or a penalty.
    #[inline]
    pub fn read(&mut self, value: f64) -> f64 {
        let Findings { first, usual, unit, grain, changed, .. } = &mut self.0;
        let read = value / *unit;
        if !read.is_finite() || value - *first > PENALTY * *usual {
            return f64::NAN;
        }
        *changed |= value != *first;
        if *grain > FINE && read.is_normal() {
            *grain = grain.min(quantum([read]));
        }
        read
    }

    /// Takes note of a value that the objective really has, so that others like it are no penalty.
    pub fn confirm(&mut self, read: f64) {
        self.0.usual = self.0.usual.max(self.as_told(read).abs());
    }

    /// Takes note of two read values at one point.
    pub fn repeated(&mut self, one: f64, other: f64) {
        if one.is_nan() != other.is_nan() {
            self.0.recovered += 1;
        } else if one.is_nan() {
            self.0.failed_again += 1;
        } else {
            self.0.random |= one != other;
        }
    }

    /// Takes note that a repeat differed by far more than the noise.
    pub fn saw_outlier(&mut self) {
        self.0.outliers = !self.0.discrete;
    }

    /// Takes note that two different values at one point have each been repeated exactly.
    pub fn saw_outcomes(&mut self) {
        (self.0.discrete, self.0.outliers) = (true, false);
    }

    /// Takes note of whether values under one sample `share` their noise. The first finding stands.
    pub fn saw_sharing(&mut self, share: bool) {
        if !(self.0.shared || self.0.unshared) {
            (self.0.shared, self.0.unshared) = (share, !share);
        }
    }

    /// A read value, or a difference of them, in the objective's own unit.
    pub fn as_told(&self, read: f64) -> f64 {
        read * self.0.unit
    }

    /// Whether every repeat so far has given the same value.
    #[inline]
    pub fn are_exact(&self) -> bool {
        !self.0.random
    }

    /// The step between values if they are few and far apart, as wins or counts are. Otherwise 0.
    pub fn grain(&self) -> f64 {
        if self.0.grain > FINE { self.0.grain } else { 0.0 }
    }

    /// Whether a point that failed has then given a value.
    pub fn fail_at_random(&self) -> bool {
        self.0.recovered > 0
    }

    /// How often a failure is worth asking again: more if they come at random, and not if they mark
    /// a region.
    pub fn retries(&self) -> u8 {
        match self.0 {
            Findings { recovered: 1.., .. } => 3,
            Findings { failed_again, .. } => u8::from(failed_again < STUBBORN),
        }
    }

    /// All that has been found.
    pub fn findings(&self) -> Findings {
        self.0
    }
}

/// How far a few operations on doubles may have put an exact `value` off.
#[inline]
pub fn rounding(value: f64) -> f64 {
    8.0 * f64::EPSILON * value.abs()
}

/// The step between the numbers that `values` were rounded to, as far as their last bits show it.
pub fn quantum(values: impl IntoIterator<Item = f64>) -> f64 {
    let last_bit = |value: f64| {
        let zeros = (value.to_bits() | 1 << 52).trailing_zeros();
        power_of_two(value.abs()) * f64::EPSILON * (1u64 << zeros) as f64
    };
    let least = values.into_iter().filter(|v| v.is_normal()).map(last_bit).reduce(f64::min);
    least.unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_any_size_are_read_near_one() {
        for size in [1e-170, 1.0, 1e170] {
            let mut values = Values::new(&[size, 1.001 * size]);
            let read = values.read(3.0 * size);
            assert!((3.0..6.0).contains(&read) && values.as_told(read) == 3.0 * size);
        }
    }

    #[test]
    fn a_penalty_is_a_failure_even_among_the_opening_values() {
        let mut values = Values::new(&[2.0, 1e10, 2.01, 1e10, 1.99]);
        assert!(values.read(1e10).is_nan() && values.read(-1e10).is_finite());
    }

    #[test]
    fn values_are_exact_only_until_a_repeat_differs() {
        let mut values = Values::new(&[0.0]);
        values.repeated(1.0, 1.0);
        values.repeated(f64::NAN, 1.0);
        assert!(values.are_exact());
        values.repeated(1.0, 0.0);
        assert!(!values.are_exact());
    }

    #[test]
    fn counts_have_a_grain_and_measurements_have_none() {
        let mut values = Values::new(&[4.0]);
        [5.0, 6.0].into_iter().for_each(|count| _ = values.read(count));
        assert_eq!(values.as_told(values.grain()), 1.0);
        values.read(0.1);
        assert_eq!(values.grain(), 0.0);
    }
}
