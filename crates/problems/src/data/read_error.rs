use crate::Error;

/// Why data could not be read. Lines are counted from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The source failed.
    #[error("line {line}: cannot read: {cause}")]
    #[non_exhaustive]
    Io {
        /// The line being read.
        line: usize,
        /// The source's error.
        cause: std::io::Error,
    },
    /// A line breaks the format or one of its limits.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Format {
        /// The line at fault.
        line: usize,
        /// What was found, and what is allowed.
        cause: String,
    },
    /// A line brings a third class, or has several labels or none.
    #[error("line {line}: the data are not two-class: {cause}")]
    #[non_exhaustive]
    NotTwoClass {
        /// The first line that shows it.
        line: usize,
        /// The labels found.
        cause: String,
    },
    /// Every line is sound, but the whole has no rows, no columns or one class.
    #[error(transparent)]
    Data(#[from] Error),
}

impl ReadError {
    /// The line at fault, if one is.
    pub fn line(&self) -> Option<usize> {
        match self {
            Self::Io { line, .. } | Self::Format { line, .. } | Self::NotTwoClass { line, .. } => {
                Some(*line)
            }
            Self::Data(_) => None,
        }
    }
}
