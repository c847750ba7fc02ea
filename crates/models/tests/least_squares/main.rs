//! Least squares as its users meet it.

mod common;
mod interface;
