/// The most times the mean that one size counts for.
const WILD: f64 = 25.0;

/// A mean that is exact over its first values and then forgets the old ones.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Fading {
    pub mean: f64,
    pub count: f64,
}

impl Fading {
    /// Adds a value, remembering about the last `memory`.
    #[inline]
    pub fn push(&mut self, value: f64, memory: f64) {
        self.count = (self.count + 1.0).min(memory);
        self.mean += (value - self.mean) / self.count;
    }

    /// The same for a size, which once a few are known counts for at most `WILD` times their mean.
    #[inline]
    pub fn push_tamed(&mut self, size: f64, memory: f64) {
        let known = self.count >= 3.0 && self.mean > 0.0;
        self.push(if known { size.min(WILD * self.mean) } else { size }, memory);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_mean_at_first_then_forgets_and_resists_a_wild_size() {
        let mut fading = Fading::default();
        [1.0, 2.0, 3.0].into_iter().for_each(|value| fading.push(value, 4.0));
        assert_eq!(fading.mean, 2.0);
        fading.push_tamed(1e10, 4.0);
        assert_eq!(fading.mean, 14.0);
        (0..100).for_each(|_| fading.push(0.0, 4.0));
        assert!(fading.mean < 1e-11);
    }
}
