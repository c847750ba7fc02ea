//! What a fit has found, in the user's own units.

use ardfds_driver::Fit;
use ardfds_driver::support::list_names;
use ardfds_geometry::dense::{Eigen, Matrix};
use ardfds_geometry::kernels::dot;

use super::Search;

/// A direction is unknown if the scaled JᵀJ has an eigenvalue below this there.
const FLAT: f64 = 1e-12;

/// It is part of the stored core, so a new field needs a default.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub(super) struct Report {
    pub level: Option<f64>,
    pub exact: bool,
    pub gained: bool,
    jacobian: Vec<Vec<f64>>,
    covariance: Vec<Vec<f64>>,
    pub notes: Vec<Note>,
}

/// A sentence, and the user's parameters that it is about.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Note {
    words: String,
    parameters: Vec<usize>,
}

impl Note {
    pub fn in_words(&self, names: &[String]) -> String {
        match list_names(self.parameters.iter().copied(), names) {
            Some(names) => format!("{}: {names}", self.words),
            None => self.words.clone(),
        }
    }
}

impl Report {
    pub fn of(search: &Search) -> Self {
        let (chart, slopes, point) = (&search.chart, &search.slopes, search.point());
        let (all, residuals) = (chart.parameters(), slopes.columns());
        let mut report = Self {
            level: search.level(),
            exact: search.status().knows_value,
            gained: search.has_gained(),
            jacobian: vec![vec![0.0; all]; residuals],
            covariance: vec![vec![0.0; all]; all],
            notes: Vec::new(),
        };
        let found = covariance(search);
        for (j, axis) in chart.axes.iter().enumerate() {
            for (k, row) in report.jacobian.iter_mut().enumerate() {
                row[axis.index] = slopes[j][k] / axis.stretch(point[j]);
            }
            for (k, other) in chart.axes.iter().enumerate() {
                let entry = found.as_ref().map_or(f64::INFINITY, |found| found[j][k]);
                report.covariance[axis.index][other.index] =
                    entry * (axis.stretch(point[j]) * other.stretch(point[k]));
            }
        }
        let unknown = (0..all).filter(|&i| report.covariance[i][i].is_infinite());
        let note = Note {
            words: "the data cannot tell these apart".into(),
            parameters: unknown.collect(),
        };
        report.notes.extend(Some(note).filter(|note| !note.parameters.is_empty()));
        report
    }

    pub fn into_fit(self) -> Fit {
        Fit::new(self.jacobian, self.covariance)
    }
}

/// s²(JᵀJ)⁻¹, where a parameter that moves along a flat direction is unknown.
fn covariance(search: &Search) -> Option<Matrix> {
    let (slopes, n) = (&search.slopes, search.chart.dim());
    let freedom = slopes.columns().checked_sub(n).filter(|&freedom| freedom > 0)?;
    let variance = if search.options.weighted { 1.0 } else { search.level()? / freedom as f64 };
    let units: Vec<f64> = (0..n).map(|j| dot(&slopes[j], &slopes[j]).sqrt().max(1e-150)).collect();
    let gram = Matrix::from_fn(n, n, |i, j| dot(&slopes[i], &slopes[j]) / (units[i] * units[j]));
    let Eigen { values, vectors } = Eigen::new(&gram)?;
    let flat = values.partition_point(|&value| value < FLAT);
    let is_unknown = |i: usize| (0..flat).any(|k| vectors[k][i].abs() > 1e-3);
    Some(Matrix::from_fn(n, n, |i, j| {
        let sum: f64 = (flat..n).map(|k| vectors[k][i] * vectors[k][j] / values[k]).sum();
        let unknown = is_unknown(i) || is_unknown(j);
        if unknown { f64::INFINITY } else { variance * sum / (units[i] * units[j]) }
    }))
}
