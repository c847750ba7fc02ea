use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Which of a run's files an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A [`Checkpoint`](crate::Checkpoint).
    Checkpoint,
    /// A [`Log`](crate::Log).
    Log,
    /// A table of earlier values, for [`read_values`](crate::read_values).
    Prior,
    /// The record of a run's progress.
    Trace,
    /// The picture of it.
    Plot,
    /// The page that explains a run.
    Report,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Checkpoint => "checkpoint",
            Self::Log => "log",
            Self::Prior => "prior",
            Self::Trace => "trace",
            Self::Plot => "plot",
            Self::Report => "report",
        })
    }
}

/// Why a file cannot serve.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to read it, or it is malformed.
    #[error("cannot read the {0} {path}: {2}", path = .1.display())]
    Read(Role, PathBuf, io::Error),
    /// The system refused to write it.
    #[error("cannot write the {0} {path}: {2}", path = .1.display())]
    Write(Role, PathBuf, io::Error),
    /// Another run holds its lock.
    #[error("the {0} {path} is in use by another process or run", path = .1.display())]
    InUse(Role, PathBuf),
    /// A save would replace a folder, a pipe or a device.
    #[error("the checkpoint {} is not an ordinary file", .0.display())]
    NotOrdinary(PathBuf),
    /// The checkpoint is damaged, too new or of something else.
    #[error("{path}: {1}", path = .0.display())]
    Format(PathBuf, ardfds_solvers::checkpoint::Error),
    /// The log holds something that this run did not write.
    #[error("the log {} exists and is not this run's", .0.display())]
    Foreign(PathBuf),
    /// The same for any of its other files.
    #[error("the {0} {path} exists and is not this run's", path = .1.display())]
    Occupied(Role, PathBuf),
}

impl Role {
    pub(crate) fn unreadable(self, path: &Path) -> impl Fn(io::Error) -> Error {
        move |cause| Error::Read(self, path.into(), cause)
    }

    pub(crate) fn unwritable(self, path: &Path) -> impl Fn(io::Error) -> Error {
        move |cause| Error::Write(self, path.into(), cause)
    }
}
