//! Following a run whose folder has been copied or moved.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use ardfds_store::sink::resolve;

use crate::name::Name;

/// What stands between the paths in a word such as `--data=/a/b` or `./build && ./run`.
const SEPARATORS: [char; 15] =
    [' ', '\t', '\n', '"', '\'', '`', '=', ':', ';', '&', '|', '<', '>', '(', ')'];

/// Whatever in a command's word may name a file.
pub fn paths_in(word: &Path) -> impl Iterator<Item = &Path> {
    let parts = word.to_str().unwrap_or("").split(SEPARATORS).map(Path::new);
    [word].into_iter().chain(parts)
}

/// A run's `old` folder, and a `new` one that may have taken its place.
#[derive(Clone, Copy)]
pub struct Move<'a> {
    pub old: &'a Path,
    pub new: &'a Path,
}

impl Move<'_> {
    /// `path` from the old folder, if it is relative or lies there.
    fn inner(self, path: &Path) -> Option<&Path> {
        if path.is_relative() {
            return Some(path);
        }
        // Everything lies in the root, so that says nothing.
        let mut folders = path.ancestors().filter(|folder| folder.parent().is_some());
        let old = folders.find(|&folder| folder == self.old || resolve(folder) == self.old)?;
        path.strip_prefix(old).ok()
    }

    /// Whether the new folder has the file that the old one had at `path`.
    pub fn brought(self, path: &Path) -> bool {
        self.inner(path).is_some_and(|inner| {
            let (old, new) = (self.old.join(inner), self.new.join(inner));
            // A neighbour of both folders is no sign of either.
            new.is_file() && !(inner.starts_with("..") && resolve(&old) == resolve(&new))
        })
    }

    /// Whether the new folder has half of the old one's files, other than the `checkpoint`.
    pub fn brought_most(self, checkpoint: &OsStr) -> bool {
        let size = |path: PathBuf| Some(path.metadata().ok().filter(|file| file.is_file())?.len());
        let entries = self.old.read_dir().into_iter().flatten().flatten();
        let (mut all, mut brought) = (0, 0);
        for name in entries.map(|entry| entry.file_name()).filter(|name| name != checkpoint) {
            let Some(old) = size(self.old.join(&name)) else { continue };
            all += 1;
            brought += usize::from(size(self.new.join(&name)) == Some(old));
        }
        brought > 0 && 2 * brought >= all
    }

    /// The new place of an absolute `path` into the old folder.
    pub fn output(self, path: &Path) -> Option<PathBuf> {
        let inner = self.inner(path).filter(|_| path.is_absolute() && self.old != self.new)?;
        Some(self.new.join(inner)).filter(|moved| moved.parent().is_some_and(Path::is_dir))
    }

    /// As `output`, unless the file was left behind.
    pub fn input(self, path: &Path) -> Option<PathBuf> {
        self.output(path).filter(|moved| moved.exists() || !path.exists())
    }

    /// A command's word, with each path in it moved.
    pub fn word(self, word: &Name) -> Name {
        let whole = self.input(word).filter(|moved| moved.exists());
        let (None, Some(text)) = (&whole, word.to_str()) else {
            return whole.as_ref().map_or_else(|| word.clone(), Name::from);
        };
        let piece = |piece: &str| {
            let path = piece.trim_end_matches(SEPARATORS);
            let moved = self.input(path.as_ref()).and_then(|moved| self.for_a_shell(&moved));
            moved.map_or_else(|| piece.into(), |moved| moved + &piece[path.len()..])
        };
        (&text.split_inclusive(SEPARATORS).map(piece).collect::<String>()).into()
    }

    /// A path in the new folder, relative to it if that folder's name would need quotes.
    fn for_a_shell(self, path: &Path) -> Option<String> {
        let plain = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
        if self.new.to_str().is_some_and(plain) {
            path.to_str().map(String::from)
        } else {
            Some(format!("./{}", path.strip_prefix(self.new).ok()?.to_str()?))
        }
    }
}
