//! Runs any solver under limits, and reports what it reached.
//!
//! - A [`Solver`] is a state machine that asks for values and is told them.
//! - A [`Run`] wraps one. It counts the values, stops at the first of its [`Limits`], and ends with a
//!   fresh estimate at the returned point. Step it with `ask` and `tell`, or let it `drive` an
//!   [`Oracle`] under an [`Observer`]. Or take one [`Trial`] at a time, and tell their values in any order.
//! - An [`Outcome`] is its result.
//!
//! `ardfds-solvers` has the built-in methods, and exports all of this too. Depend on this crate alone
//! to write a solver of your own.
//!
//! The `serde` feature makes runs serialisable, and adds the `checkpoint` format.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod calibration;
#[cfg(feature = "serde")]
pub mod checkpoint;
mod error;
mod fit;
#[cfg(feature = "serde")]
mod layers;
mod mean;
mod method;
mod names;
mod run;
mod scatter;
mod solver;
mod start;
mod status;
mod stop;

pub use ardfds_estimators::{
    Batch, Evaluation, Oracle, Query, Scratch, Seeds, from_fn, from_seeded_fn,
};
pub use ardfds_geometry::{Directions, Kind, Norm};

pub use calibration::{Calibration, EngineValues};
pub use error::{Error, Failure, RunError};
pub use fit::Fit;
pub use method::Method;
pub use run::{Configured, Limits, Minimum, Observer, Outcome, Run, Trial, is_milestone};
pub use solver::Solver;
pub use status::{Arrival, Horizon, Noise, Status};
pub use stop::{Stop, Warning};

/// What the solvers of this workspace share. It may change with any release.
#[doc(hidden)]
pub mod support {
    pub use crate::error::{check_start, non_negative, positive, require, same_length};
    #[cfg(feature = "serde")]
    pub use crate::layers::Layers;
    pub use crate::mean::{Mean, median};
    pub use crate::names::{list_names, list_words};
    pub use crate::scatter::Scatter;
    pub use crate::solver::copy;
    pub use crate::start::{Space, Start};
}
