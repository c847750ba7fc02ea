//! The evaluations' folders, and which of them are kept.
//!
//! Each is made here, under a name that nothing had, in a folder that was made in the same way. Only
//! those are ever removed, and no link in them is followed.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One evaluation's folder. It is removed when this is dropped.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    kept: bool,
}

impl Folder {
    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves it on the disk for good.
    pub fn keep(mut self) -> PathBuf {
        self.kept = true;
        self.path.clone()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A link in its parent's place would lead to someone else's files.
        if !self.kept && !self.path.parent().is_none_or(Path::is_symlink) {
            let _ = std::fs::remove_dir_all(&self.path);
        }
    }
}

struct Held {
    folder: Folder,
    x: Vec<f64>,
    rank: [f64; 2],
}

#[derive(Default)]
struct State {
    root: Option<PathBuf>,
    made: u64,
    failed: usize,
    best: Option<Held>,
    /// Under noise the best may have been luck, and a run ends with evaluations of the point it returns.
    latest: Option<Held>,
}

/// The folders of one run.
pub struct Folders {
    wanted: PathBuf,
    keep_all: bool,
    most_failed: usize,
    state: Mutex<State>,
}

impl Folders {
    /// They will lie in a new folder at the absolute path `wanted`, with a number added if that is taken.
    pub fn new(wanted: PathBuf, keep_all: bool, most_failed: usize) -> Self {
        Self { wanted, keep_all, most_failed, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A new, empty folder.
    pub fn fresh(&self) -> io::Result<Folder> {
        let mut state = self.state();
        let State { root, made, .. } = &mut *state;
        let root = match root {
            Some(root) => root,
            none => none.insert(first_free(&mut 0, |number| {
                let mut name = self.wanted.clone().into_os_string();
                name.extend((number > 1).then(|| std::ffi::OsString::from(format!("-{number}"))));
                name.into()
            })?),
        };
        let path = first_free(made, |number| root.join(format!("{number:06}")))?;
        Ok(Folder { path, kept: self.keep_all })
    }

    /// Takes the folder of an evaluation that failed, and says where it is if it is kept.
    pub fn failed(&self, folder: Folder) -> Option<PathBuf> {
        let mut state = self.state();
        state.failed += 1;
        let is_kept = self.keep_all || state.failed <= self.most_failed;
        drop(state);
        is_kept.then(|| folder.keep())
    }

    /// Takes the folder of an evaluation at `x`. The best has the least `rank`, which is never NaN.
    pub fn finished(&self, folder: Folder, x: &[f64], rank: [f64; 2]) {
        let mut state = self.state();
        let is_best = state.best.as_ref().is_none_or(|best| rank < best.rank);
        let place = if is_best { &mut state.best } else { &mut state.latest };
        let beaten = place.replace(Held { folder, x: x.into(), rank });
        // Removing it may take long, and the other workers need not wait.
        drop(state);
        drop(beaten);
    }

    /// Keeps a folder that was evaluated at `x`, or else the best. Gives it, and whether it is of `x`.
    pub fn conclude(&self, x: &[f64]) -> Option<(PathBuf, bool)> {
        let mut state = self.state();
        let (best, latest) = (state.best.take()?, state.latest.take());
        let held = latest.filter(|latest| latest.x == x && best.x != x).unwrap_or(best);
        Some((held.folder.keep(), held.x == x))
    }
}

impl Drop for Folders {
    fn drop(&mut self) {
        self.conclude(&[]);
        // This fails unless it is empty.
        let _ = self.state().root.as_ref().map(std::fs::remove_dir);
    }
}

/// Makes the first folder after the `last` whose name is free. No two processes can both succeed at one.
fn first_free(last: &mut u64, name: impl Fn(u64) -> PathBuf) -> io::Result<PathBuf> {
    loop {
        *last += 1;
        let path = name(*last);
        match std::fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => {
                return Err(io::Error::other(format!("cannot make {}: {error}", path.display())));
            }
        }
    }
}
