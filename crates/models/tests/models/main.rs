//! Least squares and constraints as their users meet them.

mod common;
mod fits;
mod known;
mod measured;
mod nist;
mod noisy_fits;
mod properties;
