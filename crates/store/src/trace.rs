//! The record of a run's progress: the command line's trace, and Python's history.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use ardfds_solvers::Run;
use serde::{Deserialize, Serialize};

use crate::{Error, Role, sink};

const HEADER: &str = "iteration,evaluations,value,gap\n";
/// Far more than a trace's few thousand rows take.
const MOST_BYTES: usize = 1 << 24;

/// Where a run stood after an iteration.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Row {
    pub iteration: u64,
    pub evaluations: u64,
    pub value: f64,
    pub gap: Option<f64>,
}

impl Row {
    /// With a value that the run has seen at or near its point.
    pub fn of(run: &Run) -> Option<Self> {
        run.level().map(|value| Self::at(run, value))
    }

    /// With a `value` that is known otherwise.
    pub fn at(run: &Run, value: f64) -> Self {
        Self { iteration: run.iterations(), evaluations: run.evaluations(), value, gap: None }
    }

    fn line(&self) -> String {
        let gap = self.gap.map(|gap| format!("{gap:?}")).unwrap_or_default();
        format!("{},{},{:?},{gap}\n", self.iteration, self.evaluations, self.value)
    }
}

/// A checkpoint holds every row, so that the file can be put back as it was at that moment.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Trace {
    /// In the order of their iterations.
    pub rows: Vec<Row>,
    #[serde(skip)]
    written: usize,
    #[serde(skip)]
    file: Option<(PathBuf, File)>,
}

impl Trace {
    /// Adds a row, unless its iteration has one already.
    pub fn push(&mut self, row: Row) {
        if self.rows.last().is_none_or(|last| last.iteration < row.iteration) {
            self.rows.push(row);
        }
    }

    /// Whether it has a file that could be any run's. Those with one start share their first row.
    pub(crate) fn is_unclaimed(&self) -> bool {
        self.file.is_some() && !self.is_telling()
    }

    fn is_telling(&self) -> bool {
        self.rows.last().is_some_and(|row| row.iteration > 0)
    }

    /// Whether the file at `path` is a trace as a run wrote it, whole or cut short.
    pub(crate) fn is_any_at(path: &Path) -> bool {
        let Some(found) = sink::head(path, MOST_BYTES) else { return false };
        let are_rows = |rows: &[u8]| rows.split(|&byte| byte == b'\n').all(sink::is_numbers);
        HEADER.as_bytes().starts_with(&found)
            || found.strip_prefix(HEADER.as_bytes()).is_some_and(are_rows)
    }

    /// Whether it is this trace, as it was earlier or later. Unless it is taken `on_trust`, a longer
    /// one needs telling rows.
    pub(crate) fn is_at(&self, path: &Path, on_trust: bool) -> bool {
        let expected = HEADER.to_string() + &self.rows.iter().map(Row::line).collect::<String>();
        let count = expected.len() + usize::from(!on_trust && !self.is_telling());
        sink::head(path, count).is_some_and(|found| expected.as_bytes().starts_with(&found))
            && Self::is_any_at(path)
    }

    /// Writes it anew to `path`, where later rows go too.
    pub(crate) fn open(&mut self, path: &Path) -> Result<(), Error> {
        let file = sink::create(path).map_err(Role::Trace.unwritable(path))?;
        self.file = Some((path.into(), file));
        self.write(HEADER).and_then(|()| self.flush())
    }

    /// Writes the rows that the file lacks.
    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        let text: String = self.rows[self.written..].iter().map(Row::line).collect();
        self.written = self.rows.len();
        self.write(&text)
    }

    /// After an error the file is given up, and the rows are still kept.
    fn write(&mut self, text: &str) -> Result<(), Error> {
        let Some((path, mut file)) = self.file.take() else { return Ok(()) };
        match file.write_all(text.as_bytes()) {
            Ok(()) => self.file = Some((path, file)),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => return Err(Error::Write(Role::Trace, path, error)),
        }
        Ok(())
    }
}
