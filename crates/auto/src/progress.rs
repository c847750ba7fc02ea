//! When the gains were made.

/// A run is gaining fast if about its last quarter made this share of all its gain.
const FAST: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Progress {
    /// The values used and the gain shown: at the last gain, and at two marks a fifth apart.
    last: (u64, f64),
    marks: [(u64, f64); 2],
    /// The values used when a gain could last have been shown.
    looked: u64,
}

impl Progress {
    /// Leaves out the values so far, which were not spent on a gain.
    pub fn begin(&mut self, used: u64) {
        (self.last.0, self.looked) = (used, used);
    }

    /// Takes the `gain` that is shown after so many values.
    #[inline]
    pub fn note(&mut self, used: u64, gain: f64, is_negligible: impl Fn(f64) -> bool) {
        self.looked = used;
        if !is_negligible((gain - self.last.1).abs()) {
            self.last = (used, gain);
        }
        if used >= self.marks[1].0 + self.marks[1].0 / 5 {
            self.marks = [self.marks[1], (used, gain)];
        }
    }

    /// How many values have shown no gain.
    #[inline]
    pub fn idle_for(&self) -> u64 {
        self.looked - self.last.0
    }

    pub fn is_fast(&self) -> bool {
        self.last.1 - self.marks[0].1 > FAST * self.last.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_gain_is_fast_and_an_early_one_is_idle() {
        let [steady, early] = [1000, 100].map(|until| {
            let mut progress = Progress::default();
            (1..=1000)
                .for_each(|used| progress.note(used, used.min(until) as f64, |gain| gain == 0.0));
            (progress.is_fast(), progress.idle_for())
        });
        assert_eq!([steady, early], [(true, 0), (false, 900)]);
    }
}
