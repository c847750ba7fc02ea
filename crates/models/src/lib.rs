//! Solvers that fit a local model to each output of an evaluation, and step in a trust region.
//!
//! [`LeastSquares`] fits parameters to data from the residuals, and says how well the data tell them.
//! Most programs reach it through `ardfds-solvers`, whose `Settings` give it bounds, kinds, the data's
//! errors and earlier evaluations. The `serde` feature makes it serialisable.
//!
//! The solvers share a `Chart`, the plain coordinates that they work in, and `Points`, a round of
//! explicit points.

mod chart;
mod least_squares;
mod points;

pub use least_squares::LeastSquares;
