//! The vector loops that the `ardfds` crates share. Not part of the public interface.
//!
//! Every kernel works on blocks of eight coordinates whatever the hardware's width, adds in a fixed
//! order and never fuses an inexact multiply with an add. That is why all widths give the same bits.
//! Kernels use the coordinates that all their slices have.

#[macro_use]
mod block;
mod elementary;
mod fold;
mod linear;
mod normal;
mod power;
mod signs;
mod vector;
mod width;

pub(crate) use block::LANES;
pub use elementary::softplus_sum;
pub(crate) use fold::{Edges, fold};
pub use linear::{Blend, advance, approach, axpy, blend, dot, dot_direction, max_abs};
pub(crate) use linear::{add_product, add_rows};
pub use linear::{offset, squared_distance, weighted_squares};
pub use normal::{NORMAL_BLOCK, fill_normal};
pub use power::{advance_and_power, power_sum, signed_power};
pub(crate) use signs::SignBits;
pub use vector::Vector;
pub use width::Width;
