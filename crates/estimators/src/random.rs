//! Objectives that draw their noise with `rand`.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use crate::{Evaluation, IntoValue, Oracle};

/// The generator that [`from_rng_fn`] lends. A seed gives the same numbers on every platform.
pub type SampleRng = Xoshiro256PlusPlus;

/// The oracle of a closure `|x, rng| …`, which must draw all its randomness from `rng`. Points that share a
/// sample get the same numbers from it.
///
/// ```
/// use ardfds_estimators::{Oracle, from_rng_fn};
/// use rand::RngExt;
///
/// let mut f = from_rng_fn(|x, rng| x[0] + rng.random::<f64>());
/// let [first, second] = f.pair([&[0.0], &[1.0]], 7)?;
/// assert_eq!(first + 1.0, second);
/// assert_ne!(f.value(&[0.0], 8)?, first);
/// # Ok::<(), std::convert::Infallible>(())
/// ```
pub fn from_rng_fn<F: FnMut(&[f64], &mut SampleRng) -> V, V: IntoValue>(f: F) -> FromRngFn<F> {
    FromRngFn(f)
}

/// A closure as an [`Oracle`], made by [`from_rng_fn`].
#[derive(Clone, Copy, Debug)]
pub struct FromRngFn<F>(F);

impl<F: FnMut(&[f64], &mut SampleRng) -> V, V: IntoValue> Oracle for FromRngFn<F> {
    type Error = V::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, V::Error> {
        self.0(x, &mut SampleRng::seed_from_u64(seed)).into_value()
    }

    fn has_outputs(&self) -> bool {
        V::HAS_OUTPUTS
    }

    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, V::Error> {
        self.0(x, &mut SampleRng::seed_from_u64(seed)).into_evaluation()
    }
}
