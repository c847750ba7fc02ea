//! From an evaluation's numbers to what the run is told. Programs and studies both go this way.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use ardfds_solvers::{Error, Evaluation, Method, Settings};
use ardfds_store::keeper::Labels;

use crate::args::ProgramArgs;
use crate::formulas::Formulas;

/// What an evaluation gives and what is asked of it, in the user's words.
#[derive(Clone, Default)]
pub struct Terms {
    pub outputs: Vec<String>,
    /// Whether it gives residuals.
    pub fits: bool,
    /// The arithmetic that gives the value, unless that is the first output or the sum of squares.
    pub value: Option<String>,
    pub constraints: Vec<String>,
}

impl Terms {
    pub fn of(program: &ProgramArgs) -> Self {
        Self { outputs: program.outputs.clone(), fits: program.residuals, ..Self::default() }
    }
}

pub struct Goal {
    pub outputs: Vec<String>,
    pub fits: bool,
    /// As they were written.
    pub constraints: Vec<String>,
    pub formulas: Formulas,
}

impl Goal {
    /// For a run in `dim` dimensions, with the command line's own `constraints` added.
    pub fn new(
        terms: &Terms,
        constraints: &[String],
        settings: &Settings,
        dim: usize,
    ) -> Result<Self> {
        let (names, mut seen) = (settings.names.as_deref(), HashSet::new());
        for output in &terms.outputs {
            ensure!(seen.insert(output), "two outputs are named `{output}`");
            let number = output.strip_prefix('x').and_then(|number| number.parse().ok());
            let is_numbered = number.is_some_and(|number: usize| (1..=dim).contains(&number));
            let is_taken = names.map_or(is_numbered, |names| names.contains(output));
            ensure!(!is_taken, "`{output}` names both a parameter and an output");
        }
        let (outputs, constraints) =
            (terms.outputs.clone(), [&terms.constraints, constraints].concat());
        let formulas = Formulas::new(terms.value.as_deref(), &constraints, (names, dim), &outputs)?;
        ensure!(
            !terms.fits || formulas.labels().is_empty(),
            "a fit takes constraints on its parameters, but none on an output"
        );
        let (method, is_measured) = (settings.method, !formulas.labels().is_empty());
        ensure!(
            !is_measured || method == Method::Auto,
            Error::Unsupported { method, name: "constraints" }
        );
        ensure!(
            !(is_measured && settings.restarts),
            "--restarts takes constraints on parameters, but none on an output"
        );
        Ok(Self { constraints, outputs, fits: terms.fits, formulas })
    }

    pub fn labels(&self) -> Labels {
        Labels { constraints: self.formulas.labels(), outputs: self.outputs.clone() }
    }

    /// What it means that the point `x` gave these numbers.
    pub fn evaluation(&self, x: &[f64], outputs: Vec<f64>, residuals: Vec<f64>) -> Evaluation {
        let told = match self.formulas.value(x, &outputs).or(outputs.first().copied()) {
            Some(value) if residuals.is_empty() => Evaluation::new(value),
            _ => Evaluation::of_residuals(residuals),
        };
        told.with_constraints(self.formulas.measure(x, &outputs)).with_outputs(outputs)
    }
}
