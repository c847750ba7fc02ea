//! What a run has reached, as far as its page needs it.

use ardfds_solvers::Kind;
use ardfds_store::report::{Measured, Report};
use ardfds_store::trace::Row;
use serde::Deserialize;

/// A run's result. Whatever the run lacks is left empty.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[expect(missing_docs, reason = "the others are the fields of `Report` and its settings")]
pub struct Summary {
    pub method: String,
    pub message: String,
    pub notes: Vec<String>,
    pub maximize: bool,
    /// Whether the objective is known to be free of noise, or known not to be.
    pub exact: Option<bool>,
    pub value: Option<f64>,
    pub standard_error: Option<f64>,
    pub evaluations: u64,
    pub non_finite: u64,
    pub seconds: Option<f64>,
    pub x: Vec<f64>,
    pub x_error: Vec<f64>,
    pub names: Vec<String>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub kinds: Vec<Kind>,
    /// The opposite of `feasible`.
    pub infeasible: bool,
    pub constraints: Vec<Measured>,
    /// The names of the known constraints.
    pub known: Vec<String>,
    pub outputs: Vec<(String, f64)>,
    pub residuals: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
    /// Each observation, and what the model gives for it.
    pub data: Vec<(f64, f64)>,
    /// The run's own estimate after so many evaluations.
    pub history: Vec<(u64, f64)>,
}

impl Summary {
    /// Of a run with this `report` and `trace`.
    pub fn new(report: &Report, trace: &[Row]) -> Self {
        let settings = &report.settings;
        let list = |name| settings.lists.get(name).cloned().unwrap_or_default();
        let flag = |name| settings.entries.get(name).and_then(|flag| flag.as_bool());
        let method = settings.entries.get("method").and_then(|method| method.as_str());
        let known = settings.entries.get("known_constraints").and_then(|names| names.as_array());
        let known = known.into_iter().flatten();
        Self {
            method: method.unwrap_or_default().into(),
            message: report.message.clone(),
            notes: report.notes.clone(),
            maximize: flag("maximize") == Some(true),
            exact: flag("deterministic"),
            value: report.value,
            standard_error: report.standard_error,
            evaluations: report.evaluations,
            non_finite: report.non_finite,
            seconds: Some(report.seconds),
            x: report.x.numbers.clone(),
            x_error: report.x_error.clone().unwrap_or_default(),
            names: report.names.clone().unwrap_or_default(),
            lower: list("lower"),
            upper: list("upper"),
            kinds: settings.kinds.clone().unwrap_or_default(),
            infeasible: !report.feasible,
            constraints: report.constraints.clone(),
            known: known.filter_map(|name| Some(name.as_str()?.into())).collect(),
            outputs: report.outputs.clone(),
            residuals: report.residuals.clone(),
            covariance: report.covariance.clone().unwrap_or_default(),
            data: Vec::new(),
            history: trace.iter().map(|row| (row.evaluations, row.value)).collect(),
        }
    }

    pub(crate) fn name(&self, i: usize) -> String {
        self.names.get(i).cloned().unwrap_or_else(|| format!("x{}", i + 1))
    }

    /// A parameter's lower and upper bound, where they are finite.
    pub(crate) fn bounds(&self, i: usize) -> [Option<f64>; 2] {
        [&self.lower, &self.upper].map(|side| side.get(i).copied().filter(|x| x.is_finite()))
    }

    pub(crate) fn is_log(&self, i: usize) -> bool {
        matches!(self.kinds.get(i), Some(Kind::Log | Kind::LogInteger))
    }
}
