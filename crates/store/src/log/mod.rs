//! A row for every value. A resumed run takes the values since its last save from here.

mod contents;

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use ardfds_solvers::Kind;
use ardfds_tables::log as columns;

use crate::lock::{self, Locked};
use crate::{Error, Role, sink, spell};
use contents::Contents;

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

/// A value, ready for [`Log::add`]. Spelling out a long point is slow, so threads do it apart.
#[derive(Debug)]
pub struct Entry(String);

impl Entry {
    /// The `value` at `x` under `seed`, which took so many `seconds`. Missing `kinds` are real.
    pub fn new(x: &[f64], kinds: &[Kind], seed: u64, value: f64, seconds: f64) -> Self {
        let mut text = format!(",{seed},{value:?},{seconds:.6}");
        spell(&mut text, ',', x, kinds);
        Self(text + "\n")
    }
}

#[derive(Debug)]
enum Place {
    File(Locked),
    /// A pipe, a device or a redirection, which is only ever added to.
    Stream(File),
}

/// A CSV file with the columns `number`, `seed`, `value` and `seconds`, and then the point's.
#[derive(Debug)]
pub struct Log {
    path: PathBuf,
    place: Place,
    contents: Contents,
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
        let (mark, told) = match opening {
            Opening::Resume { mark, told } => (mark, told),
            _ => (None, 0),
        };
        let header = columns::header(&columns::headings(names, dim));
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
                    Contents::read(BufReader::new(&held.file), header.as_bytes(), mark, told);
                let found = found.map_err(ROLE.unreadable(path))?;
                contents = found.ok_or_else(|| Error::Foreign(path.into()))?;
            }
            cut(&held.file, contents.length).map_err(ROLE.unwritable(path))?;
            Place::File(held)
        };
        let path = path.into();
        let mut log =
            Self { path, place, contents, given_up: false, failed: false, unreported: None };
        if !log.contents.has_rows {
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
        let key = self.has_spare().then(|| contents::key(seed, x.iter().copied()))?;
        let values = self.contents.spare.get_mut(&key)?;
        let value = values.pop_front();
        if values.is_empty() {
            self.contents.spare.remove(&key);
        }
        value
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
        let mut row = entry.0;
        row.insert_str(0, &self.contents.number.to_string());
        if !self.contents.has_rows && matches!(self.place, Place::File(_)) {
            claim(self.contents.mark_with(row.as_bytes()));
        }
        self.contents.has_rows |= self.write(&row);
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
