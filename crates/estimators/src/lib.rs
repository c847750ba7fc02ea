//! Oracles, and gradient estimates made from their values alone.
//!
//! - An [`Oracle`] is a function of a point and a seed. Points evaluated under one seed share the
//!   random sample ξ, which is the paper's two-point feedback.
//!   It gives a value, or an [`Evaluation`] with residuals, constraints and other outputs.
//! - A [`Batch`] lists the values that one round wants, as [`Query`]s along seeded directions.
//! - An [`Estimator`] turns values into the slope along a direction: [`Difference`] is the
//!   mini-batched forward or central difference.
//!
//! ```
//! use ardfds_estimators::*;
//!
//! let mut f = from_fn(|x| x[0] * x[0] + 3.0 * x[1]);
//! let (x, gradient) = ([2.0, 0.0], [4.0, 3.0]);
//!
//! let estimator = Difference::central(1e-3, 1)?;
//! let mut queries = Vec::new();
//! estimator.queries(7, &mut Seeds::new(0), &mut queries);
//! let mut values = [0.0; 2];
//! f.batch(Batch::new(&x, &Directions::Signs, &queries), &mut Scratch::new(), &mut values)?;
//!
//! let mut e = Direction::new(2);
//! Directions::Signs.sample(7, &mut e);
//! assert!((estimator.slope(&values) - e.dot(&gradient)).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `rayon` feature adds `Workers`, which spreads a batch over threads. The `serde` feature
//! makes the estimators and seeds serialisable.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod batch;
mod difference;
mod evaluation;
mod oracle;
mod random;
mod seeds;
#[cfg(feature = "rayon")]
mod workers;

pub use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};
#[doc(hidden)]
pub use batch::Along;
pub use batch::{Batch, Query, Scratch};
pub use difference::{Difference, Estimator, MAX_BATCH};
pub use evaluation::Evaluation;
pub use oracle::{FromFn, IntoValue, Oracle, from_fn, from_seeded_fn};
pub use random::{FromRngFn, SampleRng, from_rng_fn};
pub use seeds::Seeds;
#[cfg(feature = "rayon")]
pub use workers::{MAX_WORKERS, Workers};

/// A setting that this crate cannot honour.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The smoothing t is not positive and finite.
    #[error("the smoothing must be positive and finite, not {0}")]
    Smoothing(f64),
    /// The batch size m is zero or above [`MAX_BATCH`].
    #[error("the batch must be from 1 to {MAX_BATCH}, not {0}")]
    Batch(usize),
    /// There are no workers, or too many.
    #[cfg(feature = "rayon")]
    #[error("the number of workers must be from 1 to {MAX_WORKERS}, not {0}")]
    Workers(usize),
    /// The operating system refused a thread.
    #[cfg(feature = "rayon")]
    #[error("cannot start the workers' threads: {0}")]
    Threads(String),
}
