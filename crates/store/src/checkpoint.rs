//! The checkpoint file. Each save locks the new file before that takes the old one's name.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ardfds_solvers::checkpoint::{self, MAGIC, decode};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::lock::{self, Locked};
use crate::{Error, Role, sink};

const ROLE: Role = Role::Checkpoint;
const INTERVAL: Duration = Duration::from_secs(2);
/// A run so large that saving is slow saves less often, spending one part in this many on it.
const ONE_PART_IN: u32 = 20;
/// The CRC-32 of any bytes that end in the CRC-32 of the rest, as a whole checkpoint does.
const WHOLE: u32 = 0x2144_df1c;

/// A locked file in the format of [`ardfds_solvers::checkpoint`], which is replaced in one step.
#[derive(Debug)]
pub struct Checkpoint {
    path: PathBuf,
    /// The file at that path, and the one that the next save will write.
    held: Option<Locked>,
    partial: Option<(Locked, PathBuf)>,
    next: Instant,
}

impl Checkpoint {
    /// Takes `path` for a run. Whatever is there stays until the first save. Like [`open`](Self::open),
    /// it waits up to two seconds for another process's lock.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let attempt = || {
            let mut checkpoint = Self::at(path)?;
            if !checkpoint.path.exists() {
                // Of two new runs, the second finds either this locked or the first one's checkpoint.
                checkpoint.partial = Some(checkpoint.take_partial()?);
            }
            if checkpoint.path.exists() {
                checkpoint.hold()?;
            }
            Ok(checkpoint)
        };
        lock::patiently(&sink::resolve(path), attempt)
    }

    /// Takes a checkpoint that must exist.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let mut checkpoint = Self::at(path)?;
        lock::patiently(&sink::resolve(path), || checkpoint.hold()).map(|()| checkpoint)
    }

    /// Whether the file at `path` starts as a checkpoint does.
    pub fn is_at(path: &Path) -> bool {
        sink::head(path, MAGIC.len()).is_some_and(|head| head == MAGIC)
    }

    fn at(path: &Path) -> Result<Self, Error> {
        // Saving renames a file onto this path, which must not replace a link.
        let resolved = sink::resolve(path);
        if path.is_dir() || sink::is_stream(path) || resolved.is_symlink() {
            return Err(Error::NotOrdinary(path.into()));
        }
        Ok(Self { path: resolved, held: None, partial: None, next: Instant::now() })
    }

    fn hold(&mut self) -> Result<(), Error> {
        // A read-only file can still be replaced, and locked on a local disk.
        let file = lock::options().open(&self.path).or_else(|_| File::open(&self.path));
        self.held = Some(self.lock(file.map_err(ROLE.unreadable(&self.path))?, &self.path)?);
        Ok(())
    }

    fn lock(&self, file: File, path: &Path) -> Result<Locked, Error> {
        Locked::new(file, path, &self.path).ok_or_else(|| Error::InUse(ROLE, self.path.clone()))
    }

    /// The absolute path, without links.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the file holds anything. An empty one, as `mktemp` makes, does not.
    pub fn is_saved(&self) -> bool {
        self.held.as_ref().is_some_and(|held| held.file.metadata().is_ok_and(|file| file.len() > 0))
    }

    /// Whether it is time to save: two seconds after the last one, or later if that was slow.
    pub fn is_due(&self) -> bool {
        Instant::now() >= self.next
    }

    /// What was last saved.
    pub fn read<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        let held = self.held.as_mut().ok_or(ErrorKind::NotFound.into());
        let bytes = held.and_then(|held| contents(&mut held.file));
        decode(&bytes.map_err(ROLE.unreadable(&self.path))?)
            .map_err(|cause| Error::Format(self.path.clone(), cause))
    }

    /// Makes sure that the next save can begin.
    pub fn prepare(&mut self) -> Result<(), Error> {
        self.partial = Some(self.take_partial()?);
        Ok(())
    }

    /// The file for the next save: `NAME.partial`, or `NAME.partial2` and so on if that is of value.
    fn take_partial(&mut self) -> Result<(Locked, PathBuf), Error> {
        if let Some(partial) = self.partial.take().filter(|(held, _)| is_scrap(&held.file)) {
            return Ok(partial);
        }
        let mut number = 1;
        loop {
            let mut path = self.path.clone().into_os_string();
            path.push(if number == 1 { ".partial".into() } else { format!(".partial{number}") });
            if let Some(held) = self.take_scrap(path.as_ref())? {
                return Ok((held, path.into()));
            }
            number += 1;
        }
    }

    /// Locks the file at `path`, if it is new or holds nothing to lose.
    fn take_scrap(&self, path: &Path) -> Result<Option<Locked>, Error> {
        if path.is_symlink() || sink::is_stream(path) {
            return Ok(None);
        }
        let open = || lock::options().create(true).truncate(false).open(path);
        let mut file = open();
        if file.is_err() && path.is_file() {
            // A kill in mid-save may have left one with the checkpoint's read-only mode.
            let left = self.held.is_some() && File::open(path).is_ok_and(|file| is_scrap(&file));
            if !(left && fs::remove_file(path).is_ok()) {
                return Ok(None);
            }
            file = open();
        }
        let held = self.lock(file.map_err(ROLE.unwritable(&self.path))?, path)?;
        Ok(is_scrap(&held.file).then_some(held))
    }

    /// Whether something other than this run's last save, or a copy of it, has taken the name.
    fn is_displaced(&self) -> bool {
        let is_own = |held: &Locked| {
            lock::is_at(&held.file, &self.path)
                || File::open(&self.path).is_ok_and(|there| seal(&there) == seal(&held.file))
        };
        sink::is_filled(&self.path) && !self.held.as_ref().is_some_and(is_own)
    }

    /// Replaces the file with `content`. After an error, or a kill, the last save is still whole.
    pub fn save(&mut self, content: &impl Serialize) -> Result<(), Error> {
        let start = Instant::now();
        let result = self.replace(content);
        self.next = Instant::now() + INTERVAL.max(ONE_PART_IN * start.elapsed());
        result
    }

    fn replace(&mut self, content: &impl Serialize) -> Result<(), Error> {
        if self.is_displaced() {
            return Err(Error::Occupied(ROLE, self.path.clone()));
        }
        let (partial, path) = self.take_partial()?;
        if let Ok(old) = self.path.metadata() {
            // Not every file system has modes.
            let _ = partial.file.set_permissions(old.permissions());
        }
        let write = || {
            partial.file.set_len(0)?;
            (&partial.file).rewind()?;
            checkpoint::write(&partial.file, content)?;
            partial.file.sync_all()?;
            // By rename(2), NFS may report a failure after it has done the job.
            let is_done = || cfg!(unix) && lock::is_at(&partial.file, &self.path);
            fs::rename(&path, &self.path)
                .or_else(|cause| if is_done() { Ok(()) } else { Err(cause) })
        };
        if let Err(cause) = write() {
            let _ = fs::remove_file(&path);
            return Err(ROLE.unwritable(&self.path)(cause));
        }
        self.held = Some(partial);
        // The new name outlasts a power cut only once its folder is on the disk, where that can be asked.
        let _ = self.path.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        if let Some((held, path)) = &self.partial
            && held.is_own()
            && is_scrap(&held.file)
        {
            let _ = fs::remove_file(path);
        }
    }
}

/// Whether a file is empty or half a checkpoint, as a kill in mid-save leaves it. A whole one may be
/// another run's.
fn is_scrap(mut file: &File) -> bool {
    let mut head = Vec::new();
    file.rewind().and_then(|()| file.take(MAGIC.len() as u64).read_to_end(&mut head)).is_ok()
        && MAGIC.starts_with(&head)
        && sink::checksum(head.chain(file)).is_ok_and(|(_, checksum)| checksum != WHOLE)
}

/// The checksum at a checkpoint's end.
fn seal(mut file: &File) -> Option<[u8; 4]> {
    let mut seal = [0; 4];
    file.seek(SeekFrom::End(-4)).and_then(|_| file.read_exact(&mut seal)).ok().map(|()| seal)
}

/// All of a checkpoint, but only the start of a file of another kind, which may be huge.
fn contents(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    Read::take(&mut *file, MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        // Decoding needs as much again, and would end the process for the lack of it.
        let length = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        let refused = |_| io::Error::new(ErrorKind::OutOfMemory, "not enough memory to open it");
        bytes.try_reserve_exact(length.saturating_mul(2)).map_err(refused)?;
        file.read_to_end(&mut bytes)?;
        bytes.shrink_to_fit();
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_lock_is_on_a_file_open_for_writing_as_nfs_demands() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("c");
        Checkpoint::create(&path).unwrap().save(&1).unwrap();
        for take in [Checkpoint::create, Checkpoint::open] {
            take(&path).unwrap().held.as_mut().unwrap().file.write_all(b"A").unwrap();
        }
    }
}
