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
}
