//! Norms and random directions: the geometry behind directional search.
//!
//! - [`Norm`] is ‖·‖ₚ for any p in [1, ∞], safe from overflow.
//! - A [`DirectionLaw`] turns a seed into a [`Direction`] and knows its own constant ρₙ.
//!   [`Directions`] holds the built-in laws: signs, the sphere and Gaussian.
//!
//! Vector work runs on AVX-512, AVX2, SSE or NEON, chosen at run time, and gives the same bits on
//! each.
//!
//! ```
//! use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};
//!
//! let mut e = Direction::new(100);
//! Directions::Sphere.sample(7, &mut e);
//! assert!((Norm::TWO.of(&e.to_vec()) - 1.0).abs() < 1e-14);
//!
//! // In the norm dual to the 1-norm, signs have a far smaller constant than the sphere.
//! let q = Norm::ONE.dual();
//! assert!(Directions::Signs.rho(100, q) < Directions::Sphere.rho(100, q) / 60.0);
//! ```
//!
//! The `rand` feature makes the laws distributions of that crate. The `serde` feature makes every type
//! serialisable.

#![cfg_attr(docsrs, feature(doc_cfg))]

#[doc(hidden)]
pub mod dense;
mod direction;
mod fold;
mod frame;
#[doc(hidden)]
pub mod kernels;
mod kind;
mod law;
mod metric;
mod norm;
#[cfg(feature = "rand")]
mod random;

pub use direction::Direction;
// These serve the solvers of this workspace, and may change with them.
#[doc(hidden)]
pub use {fold::Fold, fold::power_of_two, frame::Frame, metric::Metric, metric::mix};

pub use kind::Kind;
pub use law::{DirectionLaw, Directions};
pub use norm::{Norm, NormError};
#[cfg(feature = "rand")]
pub use random::RandomDirection;
