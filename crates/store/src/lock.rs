//! The system's own lock on an open file, which ends with the process.
//!
//! By flock(2), NFS grants an exclusive lock only to a writer, and SMB refuses to read a locked file
//! through any other descriptor. So a file is opened once, for both, and used only through its lock.

use std::fs::{File, OpenOptions, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Error;

/// A killed process keeps its locks until the system has taken back its memory.
const PATIENCE: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(20);

/// The files of this process's own runs, which are not worth waiting for. It is only ever tried,
/// since a fork may have copied it locked.
static HERE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Repeats an `attempt` to take a run's file for a moment, while another process has that.
pub fn patiently<T>(
    name: &Path,
    mut attempt: impl FnMut() -> Result<T, Error>,
) -> Result<T, Error> {
    let is_here = || HERE.try_lock().is_ok_and(|here| here.iter().any(|held| held == name));
    let start = Instant::now();
    loop {
        match attempt() {
            Err(Error::InUse(..)) if start.elapsed() < PATIENCE && !is_here() => {}
            result => return result,
        }
        std::thread::sleep(PAUSE);
    }
}

/// Opens a file as its lock needs it.
pub fn options() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true);
    options
}

#[derive(Debug)]
pub struct Locked {
    pub file: File,
    name: PathBuf,
    process: u32,
}

impl Locked {
    /// Locks the `file` that was opened at `path` for a run's file `name`, unless another run has it.
    pub fn new(file: File, path: &Path, name: &Path) -> Option<Self> {
        // A file system without locks is no reason to refuse the run.
        let busy = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        // If it has lost its name since it was opened, another run has just replaced it.
        if busy || !is_at(&file, path) {
            return None;
        }
        let _ = HERE.try_lock().map(|mut here| here.push(name.into()));
        Some(Self { file, name: name.into(), process: std::process::id() })
    }

    /// Whether this is the process that took the lock. A forked child shares it, and must leave it be.
    pub fn is_own(&self) -> bool {
        self.process == std::process::id()
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // Closing is not enough while a forked child has the descriptor.
        if self.is_own() {
            let _ = self.file.unlock();
        }
        if let Ok(mut here) = HERE.try_lock()
            && let Some(at) = here.iter().position(|held| *held == self.name)
        {
            here.swap_remove(at);
        }
    }
}

#[cfg(unix)]
pub fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |file: std::fs::Metadata| (file.dev(), file.ino());
    file.metadata().is_ok_and(|open| path.metadata().map(identity).ok() == Some(identity(open)))
}

#[cfg(not(unix))]
pub fn is_at(_: &File, _: &Path) -> bool {
    true
}
