//! Why a text cannot be read, and how messages quote it.

/// Why a text cannot be read. Lines are counted from 1.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The source failed at this line.
    #[error("line {0}: cannot read: {1}")]
    Io(usize, std::io::Error),
    /// This line breaks the format or one of its limits.
    #[error("line {0}: {1}")]
    Line(usize, String),
    /// This line of a data set brings a third class, or has several labels or none.
    #[error("line {0}: the data are not two-class: {1}")]
    NotTwoClass(usize, String),
    /// The text is at fault as a whole.
    #[error("{0}")]
    Whole(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Unless the condition holds, returns an error about a line, or else about the whole text.
macro_rules! ensure {
    ($holds:expr, $cause:literal $($rest:tt)*) => {
        if !$holds {
            return Err($crate::Error::Whole(format!($cause $($rest)*)));
        }
    };
    ($holds:expr, $line:expr, $($cause:tt)+) => {
        if !$holds {
            return Err($crate::Error::Line($line, format!($($cause)+)));
        }
    };
}
pub(crate) use ensure;

/// Text in quotes, cut short and made safe to print.
pub(crate) fn shown(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first of some `titles`, each as it is [`shown`].
pub(crate) fn listed(titles: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut titles = titles.into_iter();
    let mut first: Vec<_> = titles.by_ref().take(20).map(|title| shown(title.as_ref())).collect();
    first.extend(titles.next().map(|_| "…".into()));
    first.join(", ")
}
