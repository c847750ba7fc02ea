//! The files of a long run: its [`Checkpoint`], the [`Log`] of its values, and those of earlier runs,
//! which [`read_values`] gives back.
//!
//! The first two are locked while their run lives. A kill at any moment leaves a whole checkpoint,
//! and a log that gives back the values since that was saved.
//!
//! ```
//! use ardfds_solvers::{Run, Settings, from_fn};
//! use ardfds_store::Checkpoint;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("run.ckpt");
//! let mut checkpoint = Checkpoint::create(&path)?;
//! let mut run: Run =
//!     if checkpoint.is_saved() { checkpoint.read()? } else { Settings::new().start(&[0.0])? };
//! run.drive(from_fn(|x| (x[0] - 3.0).powi(2)), ())?;
//! checkpoint.save(&run)?;
//! assert_eq!(checkpoint.read::<Run>()?.point(), run.point());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checkpoint;
#[doc(hidden)]
pub mod dispatch;
mod error;
#[doc(hidden)]
pub mod keeper;
mod labels;
mod lock;
mod log;
mod prior;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod sink;
mod spelling;
#[doc(hidden)]
pub mod trace;
mod usage;

pub use checkpoint::Checkpoint;
pub use error::{Error, Role};
pub use log::{Entry, Log, Mark, Opening};
pub use prior::{Earlier, read_values};
#[doc(hidden)]
pub use spelling::spell;
