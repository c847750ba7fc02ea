use std::process::ExitStatus;
use std::time::Duration;

use super::health::SUSPICIOUS;
use crate::message::excerpt;
use crate::signals;

/// How a program failed to give a value.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("was not found (a program in this folder needs ./ before its name)")]
    Missing,
    #[error("cannot be started: {0}")]
    Unstartable(String),
    #[error("crashed ({0}) without answering")]
    Crashed(ExitStatus),
    #[error("crashed ({}) after printing `{}`", .0, excerpt(.1))]
    CrashedSaying(ExitStatus, String),
    #[error("exited, or closed its output, without printing an answer")]
    Silent,
    #[error("timed out: it printed no answer in {0} s, so it hangs or needs a longer --timeout")]
    Hung(f64),
    #[error(
        "timed out: it printed no answer in {} s. `{}` came once its input was closed, so if it does \
         not just need a longer --timeout, make it end each answer with a newline and flush its output",
        .0, excerpt(.1)
    )]
    Late(f64, String),
    #[error("printed `{}`, which is not a number (send other text to standard error)", excerpt(.0))]
    NotANumber(String),
    #[error("printed an answer with no numbers in it: a fit needs at least one residual")]
    Empty,
    #[error("printed an answer of length {0}, but {2} {1}")]
    Length(usize, usize, &'static str),
    /// A study's command: in words, whether the point may be to blame, and how it exited.
    #[cfg(feature = "study")]
    #[error("{0}")]
    Study(String, bool, Option<ExitStatus>),
    #[error("printed `{}` after its answer: it must print one line for each request, and nothing when \
         it starts or ends. Its earlier answers may belong to other points", excerpt(.0))]
    Surplus(String),
    #[error("{0}, and each new copy does so before it reads a request")]
    Unready(Box<Fault>),
    #[error("{0}. It has failed on {SUSPICIOUS} points in a row, and now also on a good one")]
    Dead(Box<Fault>),
    #[error("was cut off")]
    Cancelled,
    #[error(
        "is stopped, waiting for the terminal: it cannot ask for a password or other input, so log \
         in beforehand or use a key"
    )]
    WantsTerminal,
    #[error("was not asked, since the time was up")]
    OutOfTime,
}

impl Fault {
    /// Whether another try may go better. After a surplus line, earlier answers are in doubt too.
    pub fn may_pass(&self) -> bool {
        match *self {
            Self::Cancelled | Self::Surplus(_) | Self::WantsTerminal | Self::OutOfTime => false,
            #[cfg(feature = "study")]
            Self::Study(_, of_the_point, _) => of_the_point,
            _ => true,
        }
    }

    /// How long to wait for a request to quit that would explain it. A scheduler signals every
    /// process, and the program may be first.
    pub fn doubt(&self) -> Duration {
        Duration::from_millis(match *self {
            Self::Crashed(status) | Self::CrashedSaying(status, _)
                if signals::was_asked(status) =>
            {
                1000
            }
            #[cfg(feature = "study")]
            Self::Study(.., Some(status)) => {
                if signals::was_asked(status) {
                    1000
                } else {
                    100
                }
            }
            Self::Crashed(_) | Self::CrashedSaying(..) | Self::Silent | Self::NotANumber(_) => 100,
            _ => 0,
        })
    }

    /// Whether the point may be to blame, and not the way that the program talks.
    pub fn is_of_the_point(&self) -> bool {
        match *self {
            Self::Crashed(_) | Self::CrashedSaying(..) | Self::Silent => true,
            Self::Hung(_) | Self::Late(..) => true,
            #[cfg(feature = "study")]
            Self::Study(_, of_the_point, _) => of_the_point,
            _ => false,
        }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Unstartable(error.to_string()),
        }
    }
}
