//! Labelled data, and the ways to make it.

mod dataset;
mod read;
mod sparse;
mod standardize;

pub use dataset::Dataset;
pub use read::{ReadError, read_libsvm, read_table, read_table_without};
pub(crate) use sparse::Sparse;
