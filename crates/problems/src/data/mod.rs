//! Labelled data, and the ways to make it.

mod dataset;
mod libsvm;
mod lines;
mod read_error;
mod sparse;
mod standardize;
mod table;
mod tokens;

pub use dataset::Dataset;
pub use libsvm::read_libsvm;
pub use read_error::ReadError;
pub(crate) use sparse::Sparse;
pub use table::{Kind, Parameters, read_parameters, read_table, read_table_without};
