use crate::{Error, Query, Seeds};

/// The largest batch size m.
pub const MAX_BATCH: usize = 10_000_000;

/// A rule for estimating the slope ⟨∇f(x), e⟩ along one direction. The gradient estimate of the
/// paper is that slope times e.
///
/// A difference of the fourth order, whose four points share one sample:
///
/// ```
/// use ardfds_estimators::*;
///
/// struct FourthOrder(f64);
///
/// impl Estimator for FourthOrder {
///     fn smoothing(&self) -> f64 {
///         self.0
///     }
///
///     fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
///         let sample = seeds.sample();
///         queries.extend([1.0, -1.0, 2.0, -2.0].map(|k| Query::new(direction, k * self.0, sample)));
///     }
///
///     fn slope(&self, f: &[f64]) -> f64 {
///         (8.0 * (f[0] - f[1]) - (f[2] - f[3])) / (12.0 * self.0)
///     }
/// }
///
/// let (estimator, mut queries, mut values) = (FourthOrder(0.5), Vec::new(), [0.0; 4]);
/// estimator.queries(7, &mut Seeds::new(0), &mut queries);
/// let batch = Batch::new(&[2.0], &Directions::Signs, &queries);
/// from_fn(|x| x[0].powi(4)).batch(batch, &mut Scratch::new(), &mut values)?;
/// // In one dimension e is ±1, and the derivative of x⁴ at 2 is 32.
/// assert_eq!(estimator.slope(&values).abs(), 32.0);
/// # Ok::<(), std::convert::Infallible>(())
/// ```
pub trait Estimator {
    /// The offset t of the main probe x + t·e, which solvers build in passing.
    fn smoothing(&self) -> f64;

    /// Appends the values wanted along the direction that the seed `direction` names, drawing each
    /// sample from `seeds`.
    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>);

    /// The slope, from those values in the same order.
    fn slope(&self, values: &[f64]) -> f64;
}

impl<E: Estimator + ?Sized> Estimator for &E {
    fn smoothing(&self) -> f64 {
        (**self).smoothing()
    }

    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
        (**self).queries(direction, seeds, queries);
    }

    fn slope(&self, values: &[f64]) -> f64 {
        (**self).slope(values)
    }
}

/// A finite difference along one direction, averaged over m samples. The two points of each pair
/// share their sample, and the pairs are summed in order.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Difference {
    upper: f64,
    lower: f64,
    batch: usize,
}

impl Difference {
    /// The paper's estimator, (1/m) Σ (f̃(x + te, ξᵢ) − f̃(x, ξᵢ))/t, with t = `smoothing` and
    /// m = `batch`.
    pub fn forward(smoothing: f64, batch: usize) -> Result<Self, Error> {
        if !(smoothing > 0.0 && smoothing.is_finite()) {
            return Err(Error::Smoothing(smoothing));
        }
        if !(1..=MAX_BATCH).contains(&batch) {
            return Err(Error::Batch(batch));
        }
        Ok(Self { upper: smoothing, lower: 0.0, batch })
    }

    /// (1/m) Σ (f̃(x + te, ξᵢ) − f̃(x − te, ξᵢ))/2t, which is exact on a quadratic for any t.
    pub fn central(smoothing: f64, batch: usize) -> Result<Self, Error> {
        Ok(Self { lower: -smoothing, ..Self::forward(smoothing, batch)? })
    }
}

impl Estimator for Difference {
    #[inline]
    fn smoothing(&self) -> f64 {
        self.upper
    }

    #[inline]
    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
        for _ in 0..self.batch {
            let sample = seeds.sample();
            queries.extend([self.upper, self.lower].map(|t| Query::new(direction, t, sample)));
        }
    }

    #[inline]
    fn slope(&self, values: &[f64]) -> f64 {
        let rise: f64 = values.as_chunks().0.iter().map(|[upper, lower]| upper - lower).sum();
        rise / ((self.upper - self.lower) * self.batch as f64)
    }
}
