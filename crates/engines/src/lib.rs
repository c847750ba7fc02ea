//! The engines that `ardfds_solvers::Auto` takes turns between, and the sizes that they start from.
//!
//! Each engine is one folder that implements [`Engine`]. It sees the run only through a [`Context`],
//! and knows neither the other engines nor the rule for turns.
//!
//! This crate follows the needs of `auto`, and may change with any release. Depend on
//! `ardfds-solvers`.

mod context;
mod descent;
mod engine;
mod fit;
#[macro_use]
mod list;
mod population;
mod sizes;
mod sweep;
pub mod testing;

pub use context::Context;
pub use engine::{Engine, Readings, Status, Verdict};
pub use sizes::{Scan, Sizes};

engines! {
    Descent: descent,
    Sweep: sweep,
    Population: population,
    Fit: fit,
}
