use crate::mean::Mean;

/// The standard deviation of a value, pooled over several sets of repeats.
///
/// ```
/// let mut scatter = ardfds_driver::support::Scatter::default();
/// scatter.pool([0.0, 2.0].into_iter().collect());
/// scatter.pool([10.0, 12.0].into_iter().collect());
/// assert_eq!((scatter.deviation, scatter.freedom), (2f64.sqrt(), 2.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Scatter {
    /// The standard deviation.
    pub deviation: f64,
    /// Its degrees of freedom. Lowering them makes later repeats count for more.
    pub freedom: f64,
}

impl Scatter {
    /// Adds the repeats at one point.
    pub fn pool(&mut self, repeats: Mean) {
        let Some(error) = repeats.standard_error().filter(|error| error.is_finite()) else {
            return;
        };
        let (count, old) = (repeats.count() as f64, self.freedom);
        self.freedom += count - 1.0;
        let [old, new] = [old, count * (count - 1.0)].map(|weight| (weight / self.freedom).sqrt());
        self.deviation = libm::hypot(old * self.deviation, new * error);
    }

    /// The deviation, widened for its own doubt so that two of them cover about 95%, as Student's t does.
    pub fn cautious(&self) -> f64 {
        self.deviation * (1.0 + 1.5 / (self.freedom - 0.7).max(0.3))
    }
}
