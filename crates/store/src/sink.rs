//! The places that output may go: ordinary files, and streams that are only ever added to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::{Error, Mark, Role};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// The absolute path without links, also of a file that does not exist yet. Only a circle stays one.
pub fn resolve(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path.pop();
        path.push(target);
    }
    let beside = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    beside().unwrap_or(path)
}

/// Whether `path` is a pipe, a device, or a file that the shell has opened for this process.
pub fn is_stream(path: &Path) -> bool {
    let special = path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
    let inherited = ["/dev/fd", "/proc/self/fd"].iter().any(|folder| path.starts_with(folder));
    special || inherited || standard(path).is_some()
}

/// Whether there is an ordinary file with something to lose.
pub fn is_filled(path: &Path) -> bool {
    !is_stream(path) && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// The first `count` bytes of a file that can be read.
pub fn head(path: &Path, count: usize) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(count as u64).read_to_end(&mut head)).ok()?;
    Some(head)
}

/// Whether `text` could be a part of a row that a run wrote. A power cut may leave zeros in its place.
pub(crate) fn is_numbers(text: &[u8]) -> bool {
    text.iter().all(|byte| b"0123456789,.+-einfNa\0".contains(byte))
}

/// The length and the CRC-32 of all that is left to read.
pub fn checksum(file: impl Read) -> io::Result<Mark> {
    let (mut file, mut length) = (BufReader::new(file), 0);
    let mut checksum = crc32fast::Hasher::new();
    while let size @ 1.. = file.fill_buf()?.len() {
        checksum.update(file.buffer());
        file.consume(size);
        length += size as u64;
    }
    Ok((length, checksum.finalize()))
}

/// Opens `path` to add to it.
pub(crate) fn append(path: &Path) -> io::Result<File> {
    standard(path).map_or_else(|| File::options().create(true).append(true).open(path), Ok)
}

/// Opens `path`, and empties it unless it is a stream.
pub fn create(path: &Path) -> io::Result<File> {
    if is_stream(path) { append(path) } else { File::create(path) }
}

/// Finds out whether `path` can be written, and leaves it as it was.
pub fn probe(role: Role, path: &Path) -> Result<(), Error> {
    let tried = if path.symlink_metadata().is_err() {
        File::create_new(path).and_then(|_| std::fs::remove_file(path))
    } else if is_stream(path) {
        // Opening and closing a pipe would end its reader.
        Ok(())
    } else {
        append(path).map(drop)
    };
    tried.map_err(role.unwritable(path))
}

/// Standard output or error, if `path` leads there. Opened anew, it would be written over.
#[cfg(unix)]
fn standard(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    let streams = [io::stdout().as_fd(), io::stderr().as_fd()].map(|fd| fd.try_clone_to_owned());
    streams.into_iter().flatten().map(File::from).find(|file| crate::lock::is_at(file, path))
}

#[cfg(not(unix))]
fn standard(_: &Path) -> Option<File> {
    None
}
