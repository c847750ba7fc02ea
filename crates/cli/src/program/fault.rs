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
        "printed `{}` only once its input was closed: it must end each answer with a newline and \
         flush its output",
        excerpt(.0)
    )]
    Unflushed(String),
    #[error("printed `{}`, which is not a number (send other text to standard error)", excerpt(.0))]
    NotANumber(String),
    #[error("printed `{}` after its answer: it must print one line for each request", excerpt(.0))]
    Surplus(String),
    #[error("was cut off")]
    Cancelled,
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
