//! A row for every value. A resumed run takes the values since its last save from here.

mod contents;
mod row;

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use ardfds_solvers::Evaluation;
use ardfds_tables::log::{self as columns, Tail};

use crate::labels::{Labels, unless_numbers};
use crate::lock::{self, Locked};
use crate::{Error, Role, sink};
use contents::Contents;
pub use row::Entry;
pub(crate) use row::{Fate, Logged, Stamp};

const ROLE: Role = Role::Log;

/// The length and the CRC-32 of a log's start, by which a checkpoint knows its own.
pub type Mark = (u64, u32);

/// What becomes of the rows that are already in a log.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Opening {
    /// There must be none.
    New,
    /// They are dropped.
    Replace,
    /// They must be the run's own.
    Resume {
        /// What [`Log::mark`] gave when the run was saved.
        mark: Option<Mark>,
        /// How many values the run had been told by then. Later ones are spare.
        told: u64,
    },
}

/// What is known of a log's columns before its first row.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub labels: Labels,
    pub trials: bool,
    pub residuals: bool,
}

#[derive(Debug)]
enum Place {
    File(Locked),
    /// A pipe, a device or a redirection, which is only ever added to.
    Stream(File),
}

/// A CSV file with the columns `number`, `seed`, `value` and `seconds`, and then the point's. Those of
/// trials, outputs, constraints and residuals follow, if the run has any.
#[derive(Debug)]
pub struct Log {
    path: PathBuf,
    place: Place,
    contents: Contents,
    headings: Vec<String>,
    pub(crate) plan: Plan,
    /// Whether a failed write has left it unfit for more.
    given_up: bool,
    /// Whether any write has failed, and the first failure until it is reported.
    failed: bool,
    unreported: Option<io::Error>,
}

impl Log {
    /// Takes `path` for a run in `dim` dimensions. Without `names` the columns are `x1`, `x2`, ….
    pub fn open(
        path: &Path,
        names: Option<&[String]>,
        dim: usize,
        opening: Opening,
    ) -> Result<Self, Error> {
        Self::open_for(Plan::default(), path, names, dim, opening)
    }

    pub(crate) fn open_for(
        plan: Plan,
        path: &Path,
        names: Option<&[String]>,
        dim: usize,
        opening: Opening,
    ) -> Result<Self, Error> {
        let (mark, told) = match opening {
            Opening::Resume { mark, told } => (mark, told),
            _ => (None, 0),
        };
        let headings = columns::headings(names, dim);
        let header = columns::header(&headings, &Tail::default());
        let mut contents = Contents::empty(told);
        let place = if sink::is_stream(path) {
            Place::Stream(sink::append(path).map_err(ROLE.unwritable(path))?)
        } else {
            let name = sink::resolve(path);
            let held = lock::patiently(&name, || {
                let file = lock::options().create(true).truncate(false).open(path);
                let held = Locked::new(file.map_err(ROLE.unwritable(path))?, path, &name);
                held.ok_or_else(|| Error::InUse(ROLE, path.into()))
            })?;
            if !matches!(opening, Opening::Replace) {
                let found =
                    Contents::read(BufReader::new(&held.file), header.as_bytes(), dim, mark, told);
                let found = found.map_err(ROLE.unreadable(path))?;
                contents = found.ok_or_else(|| Error::Foreign(path.into()))?;
            }
            cut(&held.file, contents.length).map_err(ROLE.unwritable(path))?;
            Place::File(held)
        };
        // A stream's header cannot be taken back, so one that will be wider waits for the first row.
        let is_plain = !plan.trials && !plan.residuals && plan.labels.is_empty();
        let (path, waits) = (path.into(), !is_plain && matches!(place, Place::Stream(_)));
        let mut log = Self {
            path,
            place,
            contents,
            headings,
            plan,
            given_up: false,
            failed: false,
            unreported: None,
        };
        if !log.contents.has_rows && !waits {
            log.write(&header);
        }
        log.check().map(|()| log)
    }

    /// Whether the file at `path` starts as a log does.
    pub fn is_at(path: &Path) -> bool {
        let leading = columns::LEADING.join(",");
        sink::head(path, leading.len()).is_some_and(|head| head == leading.as_bytes())
    }

    /// Whether it holds values that the run was never told.
    pub fn has_spare(&self) -> bool {
        !self.contents.spare.is_empty()
    }

    /// One of those, if it is of this point and seed. Each is given once.
    pub fn take_spare(&mut self, x: &[f64], seed: u64) -> Option<f64> {
        self.recall(x, seed).map(|told| told.value)
    }

    pub(crate) fn recall(&mut self, x: &[f64], seed: u64) -> Option<Evaluation> {
        let key = self.has_spare().then(|| contents::key(seed, x.iter().copied()))?;
        let values = self.contents.spare.get_mut(&key)?;
        let value = values.pop_front();
        if values.is_empty() {
            self.contents.spare.remove(&key);
        }
        value
    }

    /// The rows of trials that the run was never told of, in their order.
    pub(crate) fn take_arrivals(&mut self) -> Vec<Logged> {
        std::mem::take(&mut self.contents.arrivals)
    }

    /// The labels in its header.
    pub(crate) fn labels(&self) -> Labels {
        let Tail { constraints, outputs, .. } = &self.contents.tail;
        Labels { constraints: unless_numbers(constraints), outputs: unless_numbers(outputs) }
    }

    /// Adds a row. One that cannot be written is left out, which [`check`](Self::check) reports.
    ///
    /// Before a file's first row, `claim` gets the mark that it will then have. Save that at once,
    /// so that no kill leaves a row which the checkpoint does not know for its own.
    pub fn add(&mut self, entry: Entry, claim: impl FnOnce(Mark)) {
        self.contents.number += 1;
        if self.given_up {
            return;
        }
        let mut rows =
            if self.contents.is_settled { String::new() } else { self.make_room(&entry) };
        self.contents.is_settled |= entry.is_finite;
        let row = entry.line(self.contents.number, &self.contents.tail);
        rows = if rows.is_empty() { row } else { rows + &row };
        if !self.contents.has_rows && matches!(self.place, Place::File(_)) {
            let first = rows.split_inclusive('\n').next().unwrap_or_default();
            claim(self.contents.mark_with(first.as_bytes()));
        }
        self.contents.has_rows |= self.write(&rows);
    }

    /// Begins anew under a wider header, if the `entry` needs one. Gives the rows that must then be
    /// written again, which are all of failures.
    fn make_room(&mut self, entry: &Entry) -> String {
        let old = &self.contents;
        let trials = if old.has_rows { old.tail.trials } else { self.plan.trials };
        let tail = entry.tail(&self.plan.labels, trials);
        let more = tail.width().saturating_sub(old.tail.width());
        if more == 0 && old.length > 0 {
            return String::new();
        }
        let mut text = String::new();
        if let Place::File(held) = &self.place {
            let mut file = &held.file;
            let read = file.rewind().and_then(|()| file.read_to_string(&mut text));
            if read.and_then(|_| cut(file, 0)).is_err() {
                let _ = file.seek(SeekFrom::End(0));
                return String::new();
            }
            self.contents.empty_file();
        }
        self.write(&columns::header(&self.headings, &tail));
        self.contents.tail = tail;
        let mut in_quotes = false;
        let rows = text.split_once(|mark| {
            in_quotes ^= mark == '"';
            mark == '\n' && !in_quotes
        });
        rows.map_or("", |(_, rows)| rows).replace('\n', &(",".repeat(more) + "\n"))
    }

    /// Says whether all of `text` was written.
    fn write(&mut self, text: &str) -> bool {
        let (Place::File(Locked { file, .. }) | Place::Stream(file)) = &mut self.place;
        let Err(error) = file.write_all(text.as_bytes()) else {
            self.contents.add(text.as_bytes());
            return true;
        };
        // A full disk may have room again. But each try at a first row would cost a claim.
        self.given_up = match &self.place {
            Place::File(held) => {
                cut(&held.file, self.contents.length).is_err() || !self.contents.has_rows
            }
            Place::Stream(_) => true,
        };
        // A reader that has left, as `head` does, is no error.
        if error.kind() != ErrorKind::BrokenPipe && !std::mem::replace(&mut self.failed, true) {
            self.unreported = Some(error);
        }
        false
    }

    /// Reports the first failed write, once.
    pub fn check(&mut self) -> Result<(), Error> {
        self.unreported.take().map_or(Ok(()), Err).map_err(ROLE.unwritable(&self.path))
    }

    /// Puts the rows on the disk, and describes them for a checkpoint. A header alone has no mark,
    /// since any run may have written it.
    pub fn mark(&self) -> Option<Mark> {
        let Place::File(held) = &self.place else { return None };
        let _ = held.file.sync_data();
        self.contents.has_rows.then(|| self.contents.mark())
    }

    /// The number of the latest value.
    pub fn rows(&self) -> u64 {
        self.contents.number
    }
}

/// Drops whatever lies beyond `length`, such as half a row, and goes on from there.
fn cut(mut file: &File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}
