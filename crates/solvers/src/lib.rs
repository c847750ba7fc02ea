//! Minimise a function that can only be evaluated, noisily, in up to millions of dimensions.
//!
//! ```
//! let f = |x: &[f64]| x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>();
//! let outcome = ardfds_solvers::minimize(f, &[0.0; 100], 20_000)?;
//! assert!(outcome.x.iter().all(|x| (x - 1.0).abs() < 1e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`minimize`] runs [`Auto`], which needs no constants, and [`least_squares`] fits parameters to data.
//! Beyond them, from the simplest to the most open:
//!
//! - [`Settings`] chooses a built-in method and its limits, and minimises an [`Oracle`].
//! - A [`Run`] is the driver. Step it with `ask` and `tell`, or let it `drive` under an
//!   [`Observer`].
//! - [`Ardfds`], [`Rdfds`] and [`Rsgf`] take any prox-function, direction law and estimator, and a
//!   [`Solver`] of your own runs under the same driver.
//!
//! A [`Theorem`] gives the paper's bounds, and plans the parameters that they call for. [`Stages`] does so for
//! a strongly convex function, and [`Settings::minimize_directional`] takes derivatives in place of differences.
//!
//! The `rayon` feature adds `Workers`, which evaluates on threads. The `serde` feature makes runs
//! serialisable, and adds the `checkpoint` format. `argmin` adds `Argmin`, a solver for that crate's `Executor`,
//! and `rand` makes the direction laws distributions.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod any;
#[cfg(feature = "argmin")]
mod argmin;
mod extensions;
mod prior;
mod published;
mod self_tuning;
mod settings;
mod theory;

pub use ardfds_auto::Auto;
#[cfg(feature = "serde")]
pub use ardfds_driver::checkpoint;
pub use ardfds_driver::{
    Arrival, Calibration, Configured, EngineValues, Error, Failure, Fit, Horizon, Limits, Method,
    Minimum, Noise, Observer, Outcome, RunError, Solver, Status, Stop, Trial, Warning,
    is_milestone,
};
#[cfg(feature = "rayon")]
pub use ardfds_estimators::Workers;
pub use ardfds_estimators::{
    Batch, Difference, Error as EstimatorError, Estimator, Evaluation, IntoValue, Oracle, Query,
    SampleRng, Scratch, Seeds, from_fn, from_rng_fn, from_seeded_fn,
};
pub use ardfds_geometry::{Direction, DirectionLaw, Directions, Kind, Norm};
pub use ardfds_models::{Constrained, Constraint, LeastSquares};
pub use ardfds_prox::{Error as ProxError, Exponent, Prox, Setup};

#[cfg(feature = "argmin")]
pub use self::argmin::Argmin;
pub use any::AnySolver;
pub use extensions::IntoSlope;
pub use prior::Prior;
pub use published::{Ardfds, Iterate, Rdfds, Rsgf};
pub use settings::{Center, Settings, least_squares, minimize};
pub use theory::{Bound, Plan, Stages, Theorem};

/// A solver under [`Limits`], by default the one that [`Settings`] chose. Its methods are those of
/// [`ardfds_driver::Run`].
pub type Run<S = AnySolver> = ardfds_driver::Run<S>;
