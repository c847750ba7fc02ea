use crate::kernels::{self, SignBits, Vector};

/// A search direction e, in a buffer that is reused from draw to draw.
///
/// Sign directions are kept as bits. A slice must have the direction's length: with another,
/// [`dot`](Self::dot) is NaN, and [`add_to`](Self::add_to) changes only the coordinates that both have.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Direction {
    dim: usize,
    /// 1/√n.
    pub(crate) unit: f64,
    /// Multiplies every stored entry, so that normalising costs no pass.
    pub(crate) factor: f64,
    pub(crate) storage: Storage,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Storage {
    Signs(SignBits),
    /// Padded to a whole number of Gaussian blocks.
    Dense(Vector),
}

impl Direction {
    /// The zero direction in `dim` dimensions.
    pub fn new(dim: usize) -> Self {
        Self {
            dim,
            unit: (dim as f64).sqrt().recip(),
            factor: 0.0,
            storage: Storage::Signs(SignBits::new(dim)),
        }
    }

    /// The dimension n.
    #[inline]
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// Replaces the direction: `fill` receives n zeros and writes the entries.
    pub fn set_with(&mut self, fill: impl FnOnce(&mut [f64])) {
        let dim = self.dim;
        let entries = &mut self.dense()[..dim];
        entries.fill(0.0);
        fill(entries);
        self.factor = 1.0;
    }

    /// ⟨e, x⟩, or NaN if `x` has another length.
    ///
    /// ```
    /// let e = ardfds_geometry::Direction::from(&[0.6, 0.8][..]);
    /// assert!(e.dot(&[5.0, 0.0]) == 3.0 && e.dot(&[5.0]).is_nan());
    /// ```
    pub fn dot(&self, x: &[f64]) -> f64 {
        if x.len() == self.dim { kernels::dot_direction(self, x) } else { f64::NAN }
    }

    /// x ← x + step·e.
    pub fn add_to(&self, step: f64, x: &mut [f64]) {
        kernels::advance(x, step, self);
    }

    /// The entries, in a new vector.
    pub fn to_vec(&self) -> Vec<f64> {
        let mut entries = vec![0.0; self.dim];
        self.add_to(1.0, &mut entries);
        entries
    }

    /// Draws independent entries ±1/√n.
    #[inline]
    pub(crate) fn draw_signs(&mut self, seed: u64) {
        if matches!(self.storage, Storage::Dense(_)) {
            *self = Self::new(self.dim);
        }
        if let Storage::Signs(bits) = &mut self.storage {
            bits.draw(seed);
        }
        self.factor = self.unit;
    }

    /// Draws independent standard normal entries and returns them.
    pub(crate) fn draw_normals(&mut self, seed: u64) -> &[f64] {
        self.factor = 1.0;
        let dim = self.dim;
        let entries = self.dense();
        kernels::fill_normal(seed, entries);
        &entries[..dim]
    }

    fn dense(&mut self) -> &mut [f64] {
        if matches!(self.storage, Storage::Signs(_)) {
            let padded = self.dim.next_multiple_of(kernels::NORMAL_BLOCK);
            self.storage = Storage::Dense(Vector::zeros(padded));
        }
        match &mut self.storage {
            Storage::Dense(entries) => entries,
            Storage::Signs(_) => unreachable!("replaced above"),
        }
    }
}

impl From<&[f64]> for Direction {
    fn from(entries: &[f64]) -> Self {
        let mut direction = Self::new(entries.len());
        direction.set_with(|e| e.copy_from_slice(entries));
        direction
    }
}
