//! A run's beginning, with the evaluations of earlier ones.

use std::path::Path;

use anyhow::Result;
use ardfds_solvers::{Run, Settings};
use ardfds_store::{Earlier, read_values};
use ardfds_tables::{Table, log, text};

use crate::goal::Goal;
use crate::name::Name;

pub fn begin(settings: &Settings, x0: &[f64], goal: &Goal, files: &[Name]) -> Result<Run> {
    if files.is_empty() {
        return Ok(settings.start(x0)?);
    }
    let (names, dim) = (settings.names.as_deref(), x0.len());
    let mut earlier = Earlier::new(settings, dim);
    for path in files {
        let Some(columns) = logged(path, settings, dim, goal) else {
            earlier.add_file(path, names)?;
            continue;
        };
        // The objective or a limit may have changed since, so they are worked out again.
        let notes = read_values(path, Some(&columns), columns.len(), |row, _| {
            let (x, outputs) = row.split_at(dim);
            earlier.prior().push_evaluation(x, goal.evaluation(x, outputs.into(), Vec::new()))
        })?;
        notes.into_iter().for_each(|note| earlier.prior().remark(note));
    }
    Ok(settings.start_with(x0, earlier.finish())?)
}

/// The columns of the point and of the outputs, if the run has outputs and the file has them all.
fn logged(path: &Path, settings: &Settings, dim: usize, goal: &Goal) -> Option<Vec<String>> {
    if goal.outputs.is_empty() || goal.fits || !path.is_file() {
        return None;
    }
    let outputs: Vec<_> = goal.outputs.iter().map(|name| format!("output:{name}")).collect();
    let titles: Vec<_> = outputs.iter().map(String::as_str).collect();
    Table::with_columns(text::open(path, |_| Ok(())).ok()?, &titles).ok()?;
    Some([settings.names.clone().unwrap_or_else(|| log::headings(None, dim)), outputs].concat())
}
