use crate::kernels::{self, Vector};

/// A linear map A from a method's own coordinates to the working ones. Its columns are the
/// directions that the method takes to be of unit length and at right angles.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Metric {
    dim: usize,
    /// The diagonal, or all the columns one after another.
    entries: Vector,
}

impl Metric {
    /// The map that stretches each axis by its entry of `lengths`, in O(n) memory.
    pub fn diagonal(lengths: &[f64]) -> Self {
        Self { dim: lengths.len(), entries: lengths.into() }
    }

    /// The same map with room for n² entries, so that it can be [bent](Self::add_outer).
    pub fn dense(lengths: &[f64]) -> Self {
        let dim = lengths.len();
        let mut entries = Vector::zeros(dim * dim);
        entries.iter_mut().step_by(dim + 1).zip(lengths).for_each(|(a, length)| *a = *length);
        Self { dim, entries }
    }

    /// The metric in `dim` dimensions with these [`entries`](Self::entries), if they are n or n².
    pub fn from_entries(dim: usize, entries: &[f64]) -> Option<Self> {
        let fits = entries.len() == dim || Some(entries.len()) == dim.checked_mul(dim);
        fits.then(|| Self { dim, entries: entries.into() })
    }

    /// The diagonal, or if the metric is dense its columns one after another.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// The dimension n.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// Whether it holds n² entries.
    pub fn is_dense(&self) -> bool {
        self.entries.len() == self.dim * self.dim
    }

    /// The root mean square of the columns' lengths.
    pub fn typical_length(&self) -> f64 {
        crate::Norm::TWO.of(&self.entries) / (self.dim as f64).sqrt()
    }

    /// The first row of column `j` that is stored, and the entries from there on.
    pub fn column(&self, j: usize) -> (usize, &[f64]) {
        if self.is_dense() {
            (0, &self.entries[j * self.dim..][..self.dim])
        } else {
            (j, &self.entries[j..=j])
        }
    }

    /// x ← x + step·(column `j`).
    pub fn add_column(&self, j: usize, step: f64, x: &mut [f64]) {
        let (first, column) = self.column(j);
        kernels::axpy(&mut x[first..], step, column);
    }

    /// x ← x + Av.
    pub fn add_image(&self, v: &[f64], x: &mut [f64]) {
        if self.is_dense() {
            kernels::add_rows(x, &self.entries, self.dim, v);
        } else {
            kernels::add_product(x, &self.entries, v);
        }
    }

    /// Multiplies column `j` by `factor`.
    pub fn stretch(&mut self, j: usize, factor: f64) {
        let len = self.entries.len() / self.dim;
        self.entries[j * len..][..len].iter_mut().for_each(|a| *a *= factor);
    }

    /// A ← A + uwᵀ, for a dense metric.
    pub fn add_outer(&mut self, u: &[f64], w: &[f64]) {
        debug_assert!(self.is_dense());
        self.entries.chunks_mut(self.dim).zip(w).for_each(|(a, &w)| kernels::axpy(a, w, u));
    }

    /// Turns columns `i` and `j` of a dense metric by half a right angle, which leaves AAᵀ as it is.
    pub fn mix(&mut self, i: usize, j: usize) {
        debug_assert!(self.is_dense() && i != j);
        for row in 0..self.dim {
            mix(&mut self.entries, i * self.dim + row, j * self.dim + row);
        }
    }
}

/// Turns entries `i` and `j` as [`Metric::mix`] turns columns.
pub fn mix(v: &mut [f64], i: usize, j: usize) {
    let (a, b) = (v[i] * std::f64::consts::FRAC_1_SQRT_2, v[j] * std::f64::consts::FRAC_1_SQRT_2);
    (v[i], v[j]) = (a + b, b - a);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(metric: &Metric, v: [f64; 2]) -> [f64; 2] {
        let mut x = [0.0; 2];
        metric.add_image(&v, &mut x);
        x
    }

    #[test]
    fn both_forms_are_the_same_map() {
        for mut metric in [Metric::diagonal(&[2.0, 3.0]), Metric::dense(&[2.0, 3.0])] {
            metric.stretch(1, 10.0);
            assert_eq!(image(&metric, [1.0, -1.0]), [2.0, -30.0]);
            let mut x = [1.0; 2];
            metric.add_column(1, 0.5, &mut x);
            assert_eq!(x, [1.0, 16.0]);
        }
    }

    #[test]
    fn mixing_the_columns_and_a_vector_alike_keeps_its_image() {
        let (mut metric, mut v) = (Metric::dense(&[2.0, 3.0]), [1.0, 4.0]);
        metric.add_outer(&[1.0, 0.0], &[0.0, 5.0]);
        assert_eq!(image(&metric, v), [22.0, 12.0]);
        metric.mix(0, 1);
        mix(&mut v, 0, 1);
        let [a, b] = image(&metric, v);
        assert!((a - 22.0).abs() < 1e-13 && (b - 12.0).abs() < 1e-13);
    }
}
