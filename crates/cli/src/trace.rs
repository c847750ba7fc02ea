//! The record of a run's progress.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ardfds_store::sink;
use serde::{Deserialize, Serialize};

const HEADER: &str = "iteration,evaluations,value,gap\n";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Row {
    pub iteration: u64,
    pub evaluations: u64,
    pub value: f64,
    pub gap: Option<f64>,
}

impl Row {
    fn line(&self) -> String {
        let gap = self.gap.map(|gap| format!("{gap:?}")).unwrap_or_default();
        format!("{},{},{:?},{gap}\n", self.iteration, self.evaluations, self.value)
    }
}

/// Whether `rows` tell a run from others. Those with one start share their first row.
pub fn are_telling(rows: &[Row]) -> bool {
    rows.last().is_some_and(|row| row.iteration > 0)
}

/// Whether the file at `path` is the trace with these `rows`, as it was earlier or later. Unless it
/// is taken `on_trust`, a longer one needs telling rows.
pub fn is_of(path: &Path, rows: &[Row], on_trust: bool) -> bool {
    let expected: String = [HEADER.into()].into_iter().chain(rows.iter().map(Row::line)).collect();
    let count = expected.len() + usize::from(!on_trust && !are_telling(rows));
    sink::head(path, count).is_some_and(|found| expected.as_bytes().starts_with(&found))
}

pub struct Trace {
    pub rows: Vec<Row>,
    written: usize,
    file: Option<(PathBuf, File)>,
}

impl Trace {
    /// A trace that begins with `rows`, written anew to `path`.
    pub fn new(rows: Vec<Row>, path: Option<&Path>) -> Result<Self> {
        let create = |path: &Path| {
            sink::create(path).map(|file| (path.into(), file)).with_context(|| failure(path))
        };
        let mut trace = Self { rows, written: 0, file: path.map(create).transpose()? };
        trace.write(HEADER)?;
        trace.flush().map(|()| trace)
    }

    /// Adds a row, unless its iteration has one already.
    pub fn push(&mut self, row: Row) {
        if self.rows.last().is_none_or(|last| last.iteration < row.iteration) {
            self.rows.push(row);
        }
    }

    /// Writes the rows that the file lacks.
    pub fn flush(&mut self) -> Result<()> {
        let text: String = self.rows[self.written..].iter().map(Row::line).collect();
        self.written = self.rows.len();
        self.write(&text)
    }

    /// After an error the file is given up, and the rows are still kept.
    fn write(&mut self, text: &str) -> Result<()> {
        let Some((path, mut file)) = self.file.take() else { return Ok(()) };
        match file.write_all(text.as_bytes()) {
            Ok(()) => self.file = Some((path, file)),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => return Err(error).with_context(|| failure(&path)),
        }
        Ok(())
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write the trace {}", path.display())
}
