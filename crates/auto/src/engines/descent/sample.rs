/// The most coordinates in a sample.
const SIZE: usize = 4096;

/// Evenly spaced coordinates of a vector as it once was: enough to tell how most have moved since,
/// without the memory of a copy.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Sample {
    kept: Vec<f64>,
}

impl Sample {
    pub fn zeros(dim: usize) -> Self {
        Self { kept: vec![0.0; dim.min(SIZE)] }
    }

    /// Remembers `now`.
    pub fn take(&mut self, now: &[f64]) {
        let picked = now.iter().step_by(now.len() / self.kept.len());
        self.kept.iter_mut().zip(picked).for_each(|(old, now)| *old = *now);
    }

    /// How each remembered coordinate differs in `now`.
    pub fn changes(&self, now: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        let stride = now.len() / self.kept.len();
        self.kept.iter().enumerate().map(move |(i, old)| now[i * stride] - old)
    }
}
