//! In place of `formulas`, in a build without its parser.

use anyhow::{Result, ensure};
use ardfds_solvers::Constraint;
use ardfds_store::report::Measured;

pub struct Formulas;

impl Formulas {
    pub fn new(
        _: Option<&str>,
        constraints: &[String],
        _: (Option<&[String]>, usize),
        _: &[String],
    ) -> Result<Self> {
        ensure!(
            constraints.is_empty(),
            "this build has no constraints: build without --no-default-features"
        );
        Ok(Self)
    }

    pub fn value(&self, _: &[f64], _: &[f64]) -> Option<f64> {
        None
    }

    pub fn labels(&self) -> Vec<String> {
        Vec::new()
    }

    pub fn measure(&self, _: &[f64], _: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    pub fn known(&self) -> Vec<Constraint> {
        Vec::new()
    }

    pub fn known_at(&self, _: &[f64]) -> Vec<Measured> {
        Vec::new()
    }
}
