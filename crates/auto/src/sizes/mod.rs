//! How far it is reasonable to move in each coordinate: a guess, which values correct.

mod line;
mod scan;

use ardfds_geometry::{Metric, Norm};

pub use scan::{Reference, Scan};

/// One size for all coordinates, or one for each.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sizes {
    each: Vec<f64>,
    /// Whether each was given, or has been looked for along its own axis.
    pub known: bool,
}

impl Sizes {
    /// The sizes listed. The last stands for any further coordinates.
    pub fn new(mut each: Vec<f64>) -> Self {
        if each.iter().all(|&size| size == each[0]) {
            each = vec![each.first().copied().unwrap_or(1.0)];
        }
        Self { each, known: false }
    }

    /// Takes the sizes of `better`.
    pub fn correct(&mut self, better: Self) {
        self.each = better.each;
    }

    /// Whether any of `dim` sizes is far from the `other`'s.
    pub fn differ(&self, other: &Self, dim: usize) -> bool {
        (0..dim).any(|i| !(line::NEAR.recip()..=line::NEAR).contains(&(self.of(i) / other.of(i))))
    }

    /// The list that [`new`](Self::new) would take.
    pub fn list(&self) -> &[f64] {
        &self.each
    }

    /// Multiplies the size of one of `dim` coordinates by `factor`.
    pub fn stretch(&mut self, coordinate: usize, dim: usize, factor: f64) {
        self.each.resize(dim, self.each[0]);
        self.each[coordinate] = self.times(coordinate, factor);
    }

    /// A coordinate's size times `factor`, kept within what doubles hold.
    fn times(&self, coordinate: usize, factor: f64) -> f64 {
        (factor * self.of(coordinate)).clamp(1e-300, 1e300)
    }

    /// What a move from `x` must be measured against to tell whether it is lost in rounding. Near zero,
    /// doubles would resolve moves that mean nothing.
    #[inline]
    pub fn magnitude(&self, coordinate: usize, x: f64) -> f64 {
        x.abs() + 1e-3 * self.of(coordinate)
    }

    /// A coordinate's size.
    #[inline]
    pub fn of(&self, coordinate: usize) -> f64 {
        self.each[coordinate.min(self.each.len() - 1)]
    }

    /// The size, if all coordinates share one.
    pub fn common(&self) -> Option<f64> {
        (self.each.len() == 1).then(|| self.each[0])
    }

    /// The root mean square.
    pub fn typical(&self) -> f64 {
        Norm::TWO.of(&self.each) / (self.each.len() as f64).sqrt()
    }

    /// The metric in which every size is 1.
    pub fn metric(&self, dim: usize) -> Metric {
        Metric::diagonal(&(0..dim).map(|i| self.of(i)).collect::<Vec<_>>())
    }

    /// How many sizes long a move is in the coordinate where it is longest. Its entries start at
    /// the coordinate `first`.
    pub fn measure(&self, first: usize, entries: &[f64]) -> f64 {
        let sizes = entries.iter().enumerate().map(|(i, x)| x.abs() / self.of(first + i));
        sizes.fold(0.0, |longest, sizes| if sizes > longest { sizes } else { longest })
    }

    /// The same for the move between two points.
    pub fn between(&self, one: &[f64], other: &[f64]) -> f64 {
        self.measure(0, &one.iter().zip(other).map(|(a, b)| a - b).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_is_measured_in_the_coordinate_where_it_is_most_sizes_long() {
        let size = Sizes::new(vec![1.0, 0.5, 100.0]);
        assert_eq!((size.measure(0, &[1.0, -2.0, 50.0]), size.measure(2, &[50.0])), (4.0, 0.5));
    }
}
