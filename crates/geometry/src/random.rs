//! The direction laws for users of `rand`.

use rand::Rng;
use rand::distr::Distribution;

use crate::{Direction, DirectionLaw, Directions};

/// A law of directions in a given dimension, as a [`Distribution`]. [`Directions::in_dim`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RandomDirection {
    law: Directions,
    dim: usize,
}

impl Directions {
    /// This law in `dim` dimensions.
    ///
    /// ```
    /// use ardfds_geometry::{Directions, Norm};
    /// use rand::{RngExt, SeedableRng, rngs::SmallRng};
    ///
    /// let e: Vec<f64> = SmallRng::seed_from_u64(1).sample(Directions::Sphere.in_dim(50));
    /// assert!((Norm::TWO.of(&e) - 1.0).abs() < 1e-14);
    /// ```
    pub fn in_dim(self, dim: usize) -> RandomDirection {
        RandomDirection { law: self, dim }
    }

    /// Overwrites `entries` with a draw. It takes one `u64` from `rng`, and is the direction of that seed.
    pub fn fill<R: Rng + ?Sized>(self, rng: &mut R, entries: &mut [f64]) {
        let mut direction = Direction::new(entries.len());
        self.sample(rng.next_u64(), &mut direction);
        entries.fill(0.0);
        direction.add_to(1.0, entries);
    }
}

impl Distribution<Vec<f64>> for RandomDirection {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        let mut entries = vec![0.0; self.dim];
        self.law.fill(rng, &mut entries);
        entries
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::SmallRng;

    use super::*;

    #[test]
    fn a_draw_is_the_direction_of_the_generators_next_seed() {
        for law in [Directions::Signs, Directions::Sphere, Directions::Gaussian] {
            for dim in [0, 1, 7, 300] {
                let mut seeds = SmallRng::seed_from_u64(3);
                for drawn in law.in_dim(dim).sample_iter(seeds.clone()).take(3) {
                    let mut direction = Direction::new(dim);
                    law.sample(seeds.next_u64(), &mut direction);
                    assert_eq!(drawn, direction.to_vec());
                }
            }
        }
    }
}
