use crate::error::at_least;
use crate::random::{Purpose, Stream};
use crate::{Error, Oracle, Problem};

/// A problem with N(0, J²) added to every value: noise that two-point feedback cannot cancel.
///
/// The noise is drawn from the seed and a hash of the point. So it is reproducible, yet two
/// different points never share it, even under one seed. It changes neither f nor L₂.
///
/// ```
/// use ardfds_problems::{Jitter, Nesterov, Oracle};
///
/// let mut f = Jitter::new(Nesterov::new(2)?, 0.01)?;
/// let [here, near] = f.pair([&[0.0, 0.0], &[1e-300, 0.0]], 7)?;
/// assert!((here - near).abs() > 1e-6);
/// assert_eq!(f.value(&[0.0, 0.0], 7)?, here);
/// # Ok::<(), ardfds_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Jitter<P> {
    inner: P,
    deviation: f64,
}

impl<P> Jitter<P> {
    /// Wraps `inner` in noise of standard deviation J ≥ 0. Zero changes nothing and costs nothing.
    pub fn new(inner: P, deviation: f64) -> Result<Self, Error> {
        Ok(Self { inner, deviation: at_least("jitter", deviation, 0.0)? })
    }

    fn disturb(&self, value: f64, x: &[f64], seed: u64) -> f64 {
        if self.deviation == 0.0 {
            return value;
        }
        value + self.deviation * Stream::new(hash(x, seed), Purpose::Jitter).normal()
    }
}

impl<P: Oracle> Oracle for Jitter<P> {
    type Error = P::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, P::Error> {
        let value = self.inner.value(x, seed)?;
        Ok(self.disturb(value, x, seed))
    }

    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], P::Error> {
        let values = self.inner.pair(points, seed)?;
        Ok([0, 1].map(|i| self.disturb(values[i], points[i], seed)))
    }

    fn dim(&self) -> Option<usize> {
        self.inner.dim()
    }
}

impl<P: Problem> Problem for Jitter<P> {
    fn start(&self) -> Vec<f64> {
        self.inner.start()
    }

    fn exact(&self, x: &[f64]) -> Result<f64, Error> {
        self.inner.exact(x)
    }

    fn lipschitz(&self) -> f64 {
        self.inner.lipschitz()
    }

    fn optimum(&self) -> Option<f64> {
        self.inner.optimum()
    }

    fn solution(&self) -> Option<Vec<f64>> {
        self.inner.solution()
    }

    fn gap(&self, x: &[f64]) -> Result<Option<f64>, Error> {
        self.inner.gap(x)
    }
}

/// One-to-one in the seed and in each coordinate, so no change to just one of them goes unseen.
fn hash(x: &[f64], seed: u64) -> u64 {
    // Independent lanes hide the multiplier's latency.
    let mut lanes = [1, 2, 3, 4, 5, 6];
    let (blocks, rest) = x.as_chunks::<6>();
    for block in blocks {
        lanes = std::array::from_fn(|i| absorb(lanes[i], block[i].to_bits()));
    }
    lanes.into_iter().chain(rest.iter().map(|x| x.to_bits())).fold(absorb(0, seed), absorb)
}

fn absorb(state: u64, word: u64) -> u64 {
    // A product carries only upwards, so without the shift two changes of sign would cancel.
    let mixed = state ^ word;
    (mixed ^ (mixed >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
