//! Readers of the tables and vectors that people give `ardfds`, as their tools save them.
//!
//! | Module | Reads |
//! |---|---|
//! | [`data`] | Two-class data, in LIBSVM's format or as a table |
//! | [`parameters`] | Names with their starts, bounds and kinds |
//! | [`prior`] | Points that were evaluated earlier, and their values |
//! | `vector` | One number or one kind for each parameter |
//! | `text` | A file's text, decompressed and decoded |
//!
//! [`Table`] reads any other table by the titles of its columns. All of them split a line in one way,
//! and read [numbers](number) and [kinds](kind) in one way. What could mean two things is an
//! [`Error`] with its line, and what is skipped although it may have been meant gets a note.
//!
//! The crate serves the other `ardfds` crates, and may change with any release.

#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod data;
mod error;
pub mod kind;
mod lines;
pub mod log;
pub mod number;
pub mod parameters;
pub mod prior;
mod rows;
mod split;
mod table;
#[cfg(feature = "text")]
pub mod text;
#[cfg(feature = "vector")]
pub mod vector;
mod word;

pub use error::Error;
pub use table::Table;

/// The most coordinates in a vector, and the most features in a data set.
pub const MAX_DIM: usize = 100_000_000;
