//! The record of a run's progress.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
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

/// Whether the file at `path` is the trace with these `rows`, as it was earlier or later.
pub fn is_of(path: &Path, rows: &[Row]) -> bool {
    let expected: String = [HEADER.into()].into_iter().chain(rows.iter().map(Row::line)).collect();
    let mut found = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(expected.len() as u64).read_to_end(&mut found));
    read.is_ok() && expected.as_bytes().starts_with(&found)
}

pub struct Trace {
    pub rows: Vec<Row>,
    file: Option<(PathBuf, File)>,
}

impl Trace {
    /// A trace that begins with `rows`, written anew to `path`.
    pub fn new(rows: Vec<Row>, path: Option<&Path>) -> Result<Self> {
        let create = |path: &Path| {
            File::create(path).map(|file| (path.into(), file)).with_context(|| failure(path))
        };
        let mut trace = Self { rows: Vec::new(), file: path.map(create).transpose()? };
        trace.write(HEADER)?;
        rows.into_iter().try_for_each(|row| trace.push(row))?;
        Ok(trace)
    }

    /// Adds a row, unless its iteration has one already.
    pub fn push(&mut self, row: Row) -> Result<()> {
        if self.rows.last().is_some_and(|last| last.iteration >= row.iteration) {
            return Ok(());
        }
        self.rows.push(row);
        self.write(&row.line())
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
