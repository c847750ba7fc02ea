//! A row for every value. A resumed run takes the values since its last save from here.

mod contents;
mod oracle;

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

use crate::sink;
pub use contents::Contents;

const HEADER: &str = "number,seed,value,seconds";

/// The length and the CRC-32 of a file's start, by which a checkpoint knows its own log.
pub type Mark = (u64, u32);

/// Gives a checkpoint the mark of a log's first row. The end of that round may be hours away.
pub type Claim = Box<dyn FnOnce(Mark) + Send>;

/// The log of a run, shared by its workers. It does nothing until it is given a file.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Option<Book>>>);

struct Book {
    path: PathBuf,
    /// Absent after an error.
    file: Option<File>,
    contents: Contents,
    claim: Option<Claim>,
    error: Option<std::io::Error>,
}

impl Book {
    fn write(&mut self, text: &str) {
        let Some(file) = &mut self.file else { return };
        match file.write_all(text.as_bytes()) {
            Ok(()) => self.contents.add(text.as_bytes()),
            Err(error) => {
                self.error = (error.kind() != ErrorKind::BrokenPipe).then_some(error);
                self.file = None;
            }
        }
    }

    fn write_row(&mut self, row: &str) {
        // Before the row is written, so that no kill leaves one that the checkpoint cannot vouch for.
        if let Some(claim) = self.claim.take() {
            claim(self.contents.mark_with(row.as_bytes()));
        }
        self.write(row);
    }
}

/// Opens the log's file as it is, and keeps other runs from it until it is closed.
pub fn hold(path: &Path) -> Result<File> {
    let file = sink::append(path).with_context(|| failure(path))?;
    let busy = !sink::is_stream(path) && matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    ensure!(!busy, "the log {} is in use by another process", path.display());
    Ok(file)
}

pub fn is_log(path: &Path) -> bool {
    sink::head(path, HEADER.len()).is_some_and(|head| head == HEADER.as_bytes())
}

impl Log {
    fn book(&self) -> MutexGuard<'_, Option<Book>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Goes on after `contents` in the `file` held at `path`, which loses anything beyond them.
    pub fn open(
        &self,
        path: &Path,
        file: File,
        contents: Contents,
        columns: impl Iterator<Item = String>,
        claim: Option<Claim>,
    ) -> Result<()> {
        if !sink::is_stream(path) {
            file.set_len(contents.length).with_context(|| failure(path))?;
        }
        let claim = claim.filter(|_| contents.length == 0);
        let mut book = Book { path: path.into(), file: Some(file), contents, claim, error: None };
        if book.contents.length == 0 {
            let names: String = columns.map(|name| format!(",{}", heading(&name))).collect();
            book.write(&format!("{HEADER}{names}\n"));
        }
        *self.book() = Some(book);
        self.check()
    }

    /// The value at `x`: one that the log holds and the run was never told, or else the one that
    /// `evaluate` returns with the seconds that it took.
    pub fn value<E>(
        &self,
        x: &[f64],
        seed: u64,
        evaluate: impl FnOnce() -> Result<(f64, f64), E>,
    ) -> Result<f64, E> {
        if self.book().is_none() {
            return evaluate().map(|(value, _)| value);
        }
        let mut key = seed.to_string();
        let seed_length = key.len();
        x.iter().for_each(|x| _ = write!(key, ",{x:?}"));
        let spare = |book: &mut Book| book.contents.spare.get_mut(&key)?.pop_front();
        if let Some(value) = self.book().as_mut().and_then(spare) {
            return Ok(value);
        }
        let (value, seconds) = evaluate()?;
        if let Some(book) = self.book().as_mut() {
            book.contents.rows += 1;
            let (number, point) = (book.contents.rows, &key[seed_length..]);
            book.write_row(&format!("{number},{seed},{value:?},{seconds:.6}{point}\n"));
        }
        Ok(value)
    }

    /// Reports a failed write, once.
    pub fn check(&self) -> Result<()> {
        let mut book = self.book();
        let Some(book) = book.as_mut() else { return Ok(()) };
        book.error.take().map_or(Ok(()), Err).with_context(|| failure(&book.path))
    }

    /// Puts the rows on the disk, and describes them for a checkpoint.
    pub fn mark(&self) -> Option<Mark> {
        let book = self.book();
        // A pipe cannot be synchronised, and has no need to be.
        let _ = book.as_ref()?.file.as_ref().map(File::sync_data);
        book.as_ref().map(|book| book.contents.mark())
    }

    pub fn rows(&self) -> u64 {
        self.book().as_ref().map_or(0, |book| book.contents.rows)
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write the log {}", path.display())
}

/// A name as a cell that a spreadsheet takes for text.
fn heading(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if name.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}
