//! The driver, round a solver that is simple enough to predict.

mod outputs;
mod solver;
mod trials;
