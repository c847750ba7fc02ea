//! The system's own lock on an open file, which ends with the process.
//!
//! By flock(2), NFS grants an exclusive lock only to a writer, and SMB refuses to read a locked file
//! through any other descriptor. So a file is opened once, for both, and used only through its lock.

use std::fs::{File, OpenOptions, TryLockError};
use std::path::Path;

/// Opens a file as its lock needs it.
pub fn options() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true);
    options
}

#[derive(Debug)]
pub struct Locked {
    pub file: File,
    process: u32,
}

impl Locked {
    /// Locks the `file` that was opened at `path`, unless another run has it.
    pub fn new(file: File, path: &Path) -> Option<Self> {
        // A file system without locks is no reason to refuse the run.
        let busy = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        // If it has lost its name since it was opened, another run has just replaced it.
        (!busy && is_at(&file, path)).then(|| Self { file, process: std::process::id() })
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
