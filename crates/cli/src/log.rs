//! A row for every value. A resumed run takes the values since its last save from here.

use std::collections::{HashMap, VecDeque};
use std::fmt::Write as _;
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::{Context, Result};
use ardfds_solvers::{Batch, Oracle, Scratch};

/// The length and the CRC-32 of a file's start, by which a checkpoint knows its own log.
pub type Mark = (u64, u32);

/// The log of a run, shared by its workers. It does nothing until it is given a file.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Option<Book>>>);

/// What a log holds so far.
#[derive(Default)]
pub struct Contents {
    length: u64,
    checksum: crc32fast::Hasher,
    rows: u64,
    /// The values that the run has not been told, by their seed and point.
    spare: HashMap<String, VecDeque<f64>>,
}

struct Book {
    path: PathBuf,
    /// Absent after an error.
    file: Option<File>,
    contents: Contents,
    error: Option<std::io::Error>,
}

impl Contents {
    /// Reads the whole rows of the log at `path`, of which the run has been `told` so many. There
    /// are none if the file does not begin as `mark` says.
    pub fn read(path: &Path, mark: Mark, told: u64) -> Result<Option<Self>> {
        let mut contents = Self { rows: told, ..Self::default() };
        if !path.is_file() {
            return Ok(Some(contents));
        }
        let (mut file, mut line, mut own) = (BufReader::new(File::open(path)?), Vec::new(), false);
        while file.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            contents.add(&line);
            own |= contents.mark() == mark;
            let text = String::from_utf8_lossy(&line);
            if let [number, seed, value, _, point] =
                text.trim_end().splitn(5, ',').collect::<Vec<_>>()[..]
                && let (Ok(number), Ok(value)) = (number.parse::<u64>(), value.parse())
                && number > told
            {
                contents.rows = contents.rows.max(number);
                contents.spare.entry(format!("{seed},{point}")).or_default().push_back(value);
            }
            line.clear();
        }
        Ok((own || path.metadata()?.len() == 0).then_some(contents))
    }

    fn add(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
    }

    fn mark(&self) -> Mark {
        (self.length, self.checksum.clone().finalize())
    }
}

impl Book {
    fn write(&mut self, text: &str) {
        match self.file.as_mut().map(|file| file.write_all(text.as_bytes())) {
            Some(Ok(())) => self.contents.add(text.as_bytes()),
            Some(Err(error)) => {
                self.error = (error.kind() != ErrorKind::BrokenPipe).then_some(error);
                self.file = None;
            }
            None => {}
        }
    }
}

impl Log {
    fn book(&self) -> MutexGuard<'_, Option<Book>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Goes on after `contents` in the file at `path`, which loses anything beyond them.
    pub fn open(
        &self,
        path: &Path,
        contents: Contents,
        columns: impl Iterator<Item = String>,
    ) -> Result<()> {
        let file =
            File::options().create(true).append(true).open(path).with_context(|| failure(path))?;
        if path.is_file() {
            file.set_len(contents.length).with_context(|| failure(path))?;
        }
        let mut book = Book { path: path.into(), file: Some(file), contents, error: None };
        if book.contents.length == 0 {
            let names: String = columns.map(|name| format!(",{}", heading(&name))).collect();
            book.write(&format!("number,seed,value,seconds{names}\n"));
        }
        *self.book() = Some(book);
        self.check()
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

    /// `oracle`, with its values logged.
    pub fn around<O>(&self, oracle: O) -> Logged<O> {
        Logged { oracle, log: self.clone(), active: None }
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

pub struct Logged<O> {
    oracle: O,
    log: Log,
    /// Whether there is a file, once a batch has looked.
    active: Option<bool>,
}

impl<O: Oracle> Oracle for Logged<O> {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        let mut key = seed.to_string();
        let seed_length = key.len();
        x.iter().for_each(|x| _ = write!(key, ",{x:?}"));
        let spare = |book: &mut Book| book.contents.spare.get_mut(&key)?.pop_front();
        if let Some(value) = self.log.book().as_mut().and_then(spare) {
            return Ok(value);
        }
        let start = Instant::now();
        let value = self.oracle.value(x, seed)?;
        let seconds = start.elapsed().as_secs_f64();
        if let Some(book) = self.log.book().as_mut() {
            book.contents.rows += 1;
            let (number, point) = (book.contents.rows, &key[seed_length..]);
            book.write(&format!("{number},{seed},{value:?},{seconds:.6}{point}\n"));
        }
        Ok(value)
    }

    #[inline]
    fn batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        if !*self.active.get_or_insert_with(|| self.log.book().is_some()) {
            return self.oracle.batch(batch, scratch, values);
        }
        for (&query, value) in batch.queries().iter().zip(values) {
            *value = self.value(batch.point(query, scratch), query.sample)?;
        }
        Ok(())
    }

    fn dim(&self) -> Option<usize> {
        self.oracle.dim()
    }
}
