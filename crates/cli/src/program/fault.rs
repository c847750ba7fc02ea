use std::process::ExitStatus;

/// How a program failed to give a value.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("was not found (a program in this folder needs ./ before its name)")]
    Missing,
    #[error("cannot be started: {0}")]
    Unstartable(String),
    #[error("crashed ({0}) without answering")]
    Crashed(ExitStatus),
    #[error("exited, or closed its output, without printing an answer")]
    Silent,
    #[error("timed out: it printed no answer in {0} s, so it hangs or needs a longer --timeout")]
    Hung(f64),
    #[error(
        "timed out, and printed `{}` only once its input was closed: it must end each answer with \
         a newline and flush its output",
        excerpt(.0)
    )]
    Unflushed(String),
    #[error("printed `{}`, which is not a number (send other text to standard error)", excerpt(.0))]
    NotANumber(String),
    #[error("printed `{}` after its answer: it must print one line for each request, and nothing when \
         it starts or ends. Its earlier answers may belong to other points", excerpt(.0))]
    Surplus(String),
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
        !matches!(self, Self::Cancelled | Self::Surplus(_) | Self::WantsTerminal)
    }

    /// Whether the point may be to blame, and not the way that the program talks.
    pub fn is_of_the_point(&self) -> bool {
        matches!(self, Self::Crashed(_) | Self::Silent | Self::Hung(_))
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
