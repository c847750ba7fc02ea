//! Solvers that fit a local model to each output of an evaluation, and step in a trust region.
//!
//! - [`LeastSquares`] fits parameters to data from the residuals, and says how well the data tell them.
//! - [`Constrained`] minimises under constraints that are measured with the value.
//! - Both take known [`Constraint`]s, and ask for no point where one fails.
//!
//! Most programs reach them through `ardfds-solvers`, whose `Settings` give them bounds, kinds, known
//! constraints and earlier evaluations. The `serde` feature makes them serialisable.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod chart;
mod constrained;
mod known;
mod least_squares;
mod points;
mod program;
mod report;
mod solver;
#[cfg(feature = "serde")]
mod stored;

pub use constrained::Constrained;
pub use known::Constraint;
#[doc(hidden)]
pub use known::{Projected, Region};
pub use least_squares::LeastSquares;
pub use solver::ModelBased;
