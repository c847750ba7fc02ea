use std::process::ExitStatus;
use std::time::Duration;

use super::health::SUSPICIOUS;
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
        !matches!(self, Self::Cancelled | Self::Surplus(_) | Self::WantsTerminal | Self::OutOfTime)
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
            Self::Crashed(_) | Self::CrashedSaying(..) | Self::Silent | Self::NotANumber(_) => 100,
            _ => 0,
        })
    }

    /// Whether the point may be to blame, and not the way that the program talks.
    pub fn is_of_the_point(&self) -> bool {
        matches!(
            self,
            Self::Crashed(_)
                | Self::CrashedSaying(..)
                | Self::Silent
                | Self::Hung(_)
                | Self::Late(..)
        )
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

/// The start of a line, safe to show on a terminal.
fn excerpt(line: &str) -> String {
    let shown = line.chars().take(200).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(line.chars().nth(200).map(|_| '…')).collect()
}
