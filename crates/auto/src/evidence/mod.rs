//! What the values have shown, and the asking of values that may fail or mislead.

mod archive;
mod lattice;
mod poll;
mod values;

pub use archive::Archive;
pub use lattice::Lattice;
pub use poll::Poll;
pub use values::{Findings, Values, quantum, rounding};
