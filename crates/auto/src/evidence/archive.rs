/// The latest values that were paid for, each with its point and its sample.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Archive {
    dim: usize,
    points: Vec<f64>,
    readings: Vec<(f64, u64)>,
    /// Where the oldest value is, once the archive is full.
    oldest: usize,
}

impl Archive {
    pub const CAPACITY: usize = 400;
    /// In more dimensions nothing is kept: a few hundred values would be too few to model.
    pub const MOST_DIM: usize = 40;

    /// An empty archive for points of `dim` coordinates.
    pub fn new(dim: usize) -> Self {
        Self { dim, ..Self::default() }
    }

    /// Whether it keeps values at all.
    #[inline]
    pub fn is_open(&self) -> bool {
        (1..=Self::MOST_DIM).contains(&self.dim)
    }

    /// Keeps a value, which is NaN if it failed, in place of the oldest if there is no room.
    pub fn push(&mut self, point: &[f64], value: f64, sample: u64) {
        if !self.is_open() || point.len() != self.dim {
            return;
        }
        if self.readings.len() < Self::CAPACITY {
            self.points.extend(point);
            self.readings.push((value, sample));
        } else {
            self.points[self.oldest * self.dim..][..self.dim].copy_from_slice(point);
            self.readings[self.oldest] = (value, sample);
            self.oldest = (self.oldest + 1) % Self::CAPACITY;
        }
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.iter().any(|kept| kept.0 == point)
    }

    /// Each point, value and sample, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&[f64], f64, u64)> + Clone {
        (self.oldest..self.readings.len()).chain(0..self.oldest).map(|i| {
            (&self.points[i * self.dim..][..self.dim], self.readings[i].0, self.readings[i].1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_latest_values_in_order_and_none_in_many_dimensions() {
        let mut archive = Archive::new(1);
        (0..1000).for_each(|i| archive.push(&[i as f64], -(i as f64), i));
        assert!(archive.iter().all(|(x, value, sample)| x == [-value] && x == [sample as f64]));
        assert!(archive.iter().map(|kept| kept.2).eq(1000 - Archive::CAPACITY as u64..1000));

        let mut wide = Archive::new(Archive::MOST_DIM + 1);
        wide.push(&[0.0; Archive::MOST_DIM + 1], 1.0, 0);
        assert_eq!(wide.iter().count(), 0);
    }
}
