//! Minimise a function that can only be evaluated, noisily, in up to millions of dimensions.
//!
//! ```
//! use ardfds_solvers::{Method, Settings, from_fn};
//!
//! let f = from_fn(|x| x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>());
//! let settings = Settings::new().method(Method::Ardfds).lipschitz(2.0).budget(20_000);
//! let outcome = settings.minimize(f, &[0.0; 20])?;
//! assert!(outcome.value.is_some_and(|value| value < 1e-2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! There are three ways in, from the simplest to the most open:
//!
//! - [`Settings`] chooses a built-in method and its limits, and minimises an [`Oracle`].
//! - A [`Run`] is the driver. Step it with `ask` and `tell`, or let it `drive` under an
//!   [`Observer`].
//! - [`Ardfds`], [`Rdfds`] and [`Rsgf`] take any prox-function, direction law and estimator, and a
//!   [`Solver`] of your own runs under the same driver.
//!
//! A [`Theorem`] gives the paper's bounds, and plans the parameters that they call for.
//!
//! The `rayon` feature adds `Workers`, which evaluates on threads. The `serde` feature makes runs
//! serialisable.

mod any;
mod error;
mod published;
mod run;
mod settings;
mod solver;
mod theory;

#[cfg(feature = "rayon")]
pub use ardfds_estimators::Workers;
pub use ardfds_estimators::{
    Batch, Difference, Error as EstimatorError, Estimator, IntoValue, Oracle, Query, Scratch,
    Seeds, from_fn, from_seeded_fn,
};
pub use ardfds_geometry::{Direction, DirectionLaw, Directions, Norm};
pub use ardfds_prox::{Error as ProxError, Exponent, Prox, Setup};

pub use any::AnySolver;
pub use error::{Error, Failure, RunError};
pub use published::{Ardfds, Iterate, Rdfds, Rsgf};
pub use run::{Limits, Observer, Outcome, Run};
pub use settings::{Center, Method, Settings};
pub use solver::{Solver, Stop};
pub use theory::{Bound, Plan, Theorem};
