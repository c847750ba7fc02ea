/// The most coordinates in a sample.
const SIZE: usize = 4096;

/// Evenly spaced coordinates of a vector as it once was: enough to tell how most have moved since,
/// without the memory of a copy.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Sample(Vec<f64>);

impl Sample {
    pub fn zeros(dim: usize) -> Self {
        Self(vec![0.0; dim.min(SIZE)])
    }

    /// Remembers `factor`·`now`.
    pub fn take(&mut self, factor: f64, now: &[f64]) {
        let picked = now.iter().step_by(now.len() / self.0.len());
        self.0.iter_mut().zip(picked).for_each(|(old, now)| *old = factor * now);
    }

    /// How each remembered coordinate differs in `factor`·`now`.
    pub fn changes(&self, factor: f64, now: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        let stride = now.len() / self.0.len();
        self.0.iter().enumerate().map(move |(i, old)| factor * now[i * stride] - old)
    }
}
