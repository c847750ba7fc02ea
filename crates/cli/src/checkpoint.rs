//! The checkpoint file, and the lock on it.
//!
//! The lock is the system's own on the open file, so it ends with the process. Each save locks the
//! new file before that takes the old one's name.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use ardfds_solvers::Run;
use ardfds_solvers::checkpoint::{MAGIC, decode, encode};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::trace::Row;

const INTERVAL: Duration = Duration::from_secs(2);
/// A run so large that saving is slow saves less often, spending one part in this many on it.
const PATIENCE: u32 = 20;

/// The content, owned when it is read and borrowed when it is written.
#[derive(Serialize, Deserialize)]
pub struct Saved<J = Job, R = Run, T = Vec<Row>> {
    pub job: J,
    pub run: R,
    /// The whole trace, so that its file can be put back exactly as it was at this moment.
    pub trace: T,
}

pub struct Checkpoint {
    path: PathBuf,
    /// The locked file at that path, and the one that the next save will write.
    held: Option<File>,
    partial: Option<File>,
    next: Instant,
}

impl Checkpoint {
    /// The checkpoint of a new run.
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        let mut checkpoint = Self::at(path)?;
        if !checkpoint.path.exists() {
            // Of two new runs, the second finds either this locked or the first one's checkpoint.
            checkpoint.partial =
                Some(checkpoint.open_partial().with_context(|| checkpoint.failure())?);
        }
        if checkpoint.path.exists() {
            checkpoint.hold()?;
            let path = path.display();
            ensure!(
                overwrite,
                "{path} already exists: go on with `ardfds resume {path}`, or pass --overwrite"
            );
        }
        Ok(checkpoint)
    }

    pub fn open(path: &Path) -> Result<(Self, Saved)> {
        let mut checkpoint = Self::at(path)?;
        let mut read = || {
            // Look at the start first, so that a huge file of another kind is not read whole.
            let (file, mut bytes) = (checkpoint.hold()?, Vec::new());
            Read::take(&mut *file, MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == MAGIC {
                file.read_to_end(&mut bytes)?;
            }
            ensure!(crate::memory::has_room(2 * bytes.len()), "not enough memory to open it");
            Ok(decode(&bytes)?)
        };
        let saved = read().with_context(|| path.display().to_string())?;
        Ok((checkpoint, saved))
    }

    fn at(path: &Path) -> Result<Self> {
        // Saving renames a file onto this path, which must not replace a link or a device.
        let path = crate::folder::resolve(path);
        if path.exists() && !path.is_file() {
            bail!("the checkpoint {} is not an ordinary file", path.display());
        }
        Ok(Self { path, held: None, partial: None, next: Instant::now() })
    }

    fn hold(&mut self) -> Result<&mut File> {
        let file = self.lock(File::open(&self.path)?, &self.path)?;
        Ok(self.held.insert(file))
    }

    /// Locks the `file` that was opened at `path`.
    fn lock(&self, file: File, path: &Path) -> Result<File> {
        // A file system without locks is no reason to refuse the run.
        let busy = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        // If it has lost its name since it was opened, another run has just saved.
        let busy = busy || !is_at(&file, path);
        ensure!(!busy, "the checkpoint {} is in use by another process", self.path.display());
        Ok(file)
    }

    fn partial_path(&self) -> PathBuf {
        let mut partial = self.path.clone().into_os_string();
        partial.push(".partial");
        partial.into()
    }

    fn open_partial(&self) -> Result<File> {
        let path = self.partial_path();
        self.lock(File::options().write(true).create(true).truncate(false).open(&path)?, &path)
    }

    fn failure(&self) -> String {
        format!("cannot write the checkpoint {}", self.path.display())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.next
    }

    /// Makes sure that the next save can begin.
    pub fn prepare(&mut self) -> Result<&mut File> {
        let file = self.partial.take().map_or_else(|| self.open_partial(), Ok);
        Ok(self.partial.insert(file.with_context(|| self.failure())?))
    }

    /// Replaces the file in one step, so that a kill at any moment leaves a whole checkpoint.
    pub fn save(&mut self, job: &Job, run: &Run, trace: &[Row]) -> Result<()> {
        let (start, partial, path) = (Instant::now(), self.partial_path(), self.path.clone());
        self.next = start + INTERVAL;
        let file = self.prepare()?;
        let mut write = || {
            if let Ok(old) = path.metadata() {
                // Not every file system has modes.
                let _ = file.set_permissions(old.permissions());
            }
            file.set_len(0)?;
            file.write_all(&encode(&Saved { job, run, trace })?)?;
            file.sync_all()?;
            anyhow::Ok(fs::rename(&partial, &path)?)
        };
        let result = write();
        match result {
            Ok(()) => self.held = self.partial.take(),
            Err(_) => self.discard_partial(),
        }
        self.next = Instant::now() + INTERVAL.max(PATIENCE * start.elapsed());
        result.with_context(|| self.failure())
    }

    /// Changes the job in the last save. It serves in mid-round, when the run itself is out of reach.
    pub fn amend(&mut self, change: impl FnOnce(&mut Job)) -> Result<()> {
        let Saved { mut job, run, trace }: Saved = decode(&fs::read(&self.path)?)?;
        change(&mut job);
        self.save(&job, &run, &trace)
    }

    fn discard_partial(&mut self) {
        if let Some(_locked) = self.partial.take() {
            let _ = fs::remove_file(self.partial_path());
        }
    }
}

pub fn is_checkpoint(path: &Path) -> bool {
    crate::sink::head(path, MAGIC.len()).is_some_and(|head| head == MAGIC)
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        self.discard_partial();
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().is_ok_and(|open| path.metadata().is_ok_and(|named| named.ino() == open.ino()))
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}
