//! The value at the point, and its noise.

use crate::evidence::{Lattice, Poll, Values, quantum};

/// How many readings of the noise are remembered.
const MEMORY: usize = 12;
/// A reading taken at a value this many times larger is dropped, since noise often follows the value.
const OUTDATED: f64 = 10.0;
/// A normal number's standard deviation over its mean size.
const DEVIATION: f64 = 1.25;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Level {
    value: f64,
    /// The size of the value at each reading, and the noise read.
    readings: Vec<(f64, f64)>,
    /// The step to which the last sweep's values were rounded.
    rounding: f64,
    /// The step between random values that are counts.
    grain: f64,
    lattice: Lattice,
}

impl Level {
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Takes note of any values, for the step between them.
    pub fn see(&mut self, poll: &Poll) {
        self.lattice.see(poll.values());
    }

    pub fn set(&mut self, value: f64) {
        self.value = value;
    }

    /// The standard deviation of a value.
    pub fn noise(&self) -> f64 {
        let (mut sizes, count) = ([0.0; MEMORY], self.readings.len().min(MEMORY));
        sizes.iter_mut().zip(self.readings.iter().rev()).for_each(|(size, read)| *size = read.1);
        let mean = self.readings.iter().map(|read| read.1).sum::<f64>()
            / self.readings.len().max(1) as f64;
        // A wild reading must not count for much.
        let read = match count {
            0..3 => mean,
            _ => mean.min(
                5.0 * *sizes[..count].select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1,
            ),
        };
        let rounding = (self.rounding.max(self.grain).max(self.lattice.step()) / 2.0)
            .max(self.value.abs() * f64::EPSILON);
        (DEVIATION * read).max(rounding).max(1e-300)
    }

    /// Reads a value at the point, followed by pairs just beside it.
    pub fn measure(&mut self, poll: &Poll, values: &Values) {
        let exact = values.are_exact();
        self.grain = if exact { 0.0 } else { values.grain() };
        let (at, count) = (poll.value(0), poll.values().len());
        let pair = |i| (poll.value(i) + poll.value(i + 1)) / 2.0;
        let pairs = || (1..count).step_by(2).map(pair).filter(|value| !value.is_nan());
        let beside = pairs().count() as f64;
        self.value = if exact || beside == 0.0 {
            at
        } else {
            (at + 2.0 * pairs().sum::<f64>()) / (1.0 + 2.0 * beside)
        };
        let size = self.value.abs();
        self.readings.retain(|reading| reading.0 <= OUTDATED * size);
        self.readings.extend(pairs().map(|pair| (size, (pair - at).abs() / 1.5f64.sqrt())));
        self.readings.drain(..self.readings.len().saturating_sub(MEMORY.max(beside as usize)));
    }

    /// Takes note of how a sweep's values were rounded.
    pub fn saw(&mut self, poll: &Poll) {
        // Round numbers come by chance too, and then only as far as the first digits.
        self.rounding = quantum(poll.values()).min(1e-6 * self.value.abs());
        let size = self.value.abs();
        self.readings.retain(|reading| reading.0 <= OUTDATED * size);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{noise, noisy};
    use ardfds_estimators::Query;

    #[test]
    fn the_noise_follows_a_falling_value() {
        let (mut level, mut values) = (Level::default(), noisy(1).values);
        values.read(0.1);
        for size in [1.0, 1e-4] {
            let (mut poll, mut draw) = (Poll::default(), noise(0.01 * 3f64.sqrt(), 0));
            for _ in 0..10 {
                poll.open([Query::new(0, 0.0, 0); 3], false);
                poll.tell(&[(); 3].map(|()| size * (1.0 + draw())), 0.0, &mut values);
                level.measure(&poll, &values);
            }
            assert!((0.005..0.02).contains(&(level.noise() / size)), "{level:?}");
        }
    }
}
