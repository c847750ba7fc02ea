//! Prox-functions, Bregman divergences and mirror steps in O(n).
//!
//! - A [`Prox`] is a function d that is 1-strongly convex in some norm. [`Setup`] holds the paper's
//!   two: the Euclidean one and the one for the 1-norm.
//! - A [`Mirror`] is a point z that takes mirror steps, z ← argmin { α⟨g, u − z⟩ + V\[z\](u) }.
//!
//! ```
//! use ardfds_prox::{Exponent, Mirror, Setup};
//!
//! // Mirror descent on ½‖x − target‖², where the target is sparse.
//! let (start, mut target) = (vec![0.0; 100], vec![0.0; 100]);
//! target[3] = 1.0;
//! let mut mirror = Mirror::new(Setup::one_norm(&start, Exponent::Integer)?, &start)?;
//! for _ in 0..500 {
//!     let gradient: Vec<f64> = mirror.point().iter().zip(&target).map(|(z, t)| z - t).collect();
//!     mirror.step(1.0, &gradient)?;
//! }
//! assert!((mirror.point()[3] - 1.0).abs() < 1e-6);
//! # Ok::<(), ardfds_prox::Error>(())
//! ```
//!
//! The `serde` feature makes every type serialisable.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod mirror;
mod prox;
mod setup;
mod trust;

pub use ardfds_geometry::{Direction, Norm};
pub use mirror::Mirror;
pub use prox::Prox;
pub use setup::{Exponent, Setup};
// These serve the solvers of this workspace, and may change with them.
#[doc(hidden)]
pub use trust::{step_in_ball, step_in_box};

/// A vector that this crate cannot work with.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A point has no coordinates.
    #[error("a point needs at least one coordinate")]
    Empty,
    /// A coordinate is NaN or infinite.
    #[error("coordinate {index} is {value}, but must be finite")]
    NotFinite {
        /// Which coordinate, from 0.
        index: usize,
        /// What it holds.
        value: f64,
    },
    /// A vector's length is not the dimension.
    #[error("a vector has {found} coordinates, but the dimension is {expected}")]
    Length {
        /// The dimension.
        expected: usize,
        /// The vector's length.
        found: usize,
    },
    /// A step size is NaN or infinite.
    #[error("the step size must be finite, not {0}")]
    Step(f64),
}

/// Checks that `x` has `dim` coordinates, at least one, all finite.
fn check(x: &[f64], dim: usize) -> Result<(), Error> {
    if x.len() != dim {
        return Err(Error::Length { expected: dim, found: x.len() });
    }
    match x.iter().position(|x| !x.is_finite()) {
        Some(index) => Err(Error::NotFinite { index, value: x[index] }),
        None if x.is_empty() => Err(Error::Empty),
        None => Ok(()),
    }
}
