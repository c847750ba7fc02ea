//! Test problems for derivative-free optimisation, and the data to build them from.
//!
//! A [`Problem`] is an [`Oracle`] that also knows its start, its noise-free value, its smoothness
//! constant and, where it can, its solution.
//!
//! - [`Nesterov`] is the paper's worst-case quadratic, with stochastic and adversarial noise.
//! - [`Quadratic`] is diagonal, with a chosen condition number and a sparse solution.
//! - [`Regression`] is sparse recovery from a stream of random measurements.
//! - [`Logistic`] is logistic regression on a [`Dataset`], from [`read_libsvm`] or [`read_table`].
//! - [`Jitter`] adds to any problem a noise that the two points of a pair do not share.
//!
//! A value is a function of the point and the seed alone, with the same bits on every platform.
//! Clones share their large data, so one clone a worker is cheap.
//!
//! ```
//! use ardfds_problems::{Logistic, Nesterov, Oracle, Problem, read_libsvm};
//!
//! let mut f = Nesterov::new(100)?.sigma(0.5)?;
//! let x = f.start();
//! assert_eq!(f.value(&x, 7)?, f.value(&x, 7)?);
//! assert_ne!(f.value(&x, 7)?, f.value(&x, 8)?);
//! assert!(f.gap(&x)?.is_some_and(|gap| gap > 200.0));
//!
//! let data = read_libsvm("+1 1:1\n+1 1:1\n-1 1:1\n".as_bytes())?;
//! let mut loss = Logistic::new(&data);
//! loss.solve()?;
//! assert!(loss.solution().is_some_and(|x| (x[0] - 2f64.ln()).abs() < 1e-9));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `rayon` feature adds `Logistic::threads`, which spreads one evaluation over threads. The
//! `logistic` feature is on by default. Without it there is no `Logistic`, and no `faer` to compile.

#![cfg_attr(docsrs, feature(doc_cfg))]
// Much of the data's arithmetic serves `Logistic` alone.
#![cfg_attr(not(feature = "logistic"), allow(dead_code, unused_imports))]

mod data;
mod error;
mod jitter;
#[cfg(feature = "logistic")]
mod logistic;
mod nesterov;
mod problem;
mod quadratic;
mod random;
mod regression;

pub use ardfds_estimators::Oracle;
pub use data::{Dataset, ReadError, read_libsvm, read_table, read_table_without};
pub use error::Error;
pub use jitter::Jitter;
#[cfg(feature = "logistic")]
pub use logistic::Logistic;
pub use nesterov::Nesterov;
pub use problem::{MAX_DIM, Problem};
pub use quadratic::Quadratic;
pub use regression::Regression;
