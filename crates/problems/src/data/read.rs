//! Data sets from text.

use std::io::BufRead;

use ardfds_tables::data::{self, Examples};

use super::dataset::Labels;
use super::{Dataset, Sparse};
use crate::Error;

/// Reads two-class data in the LIBSVM, or svmlight, format.
///
/// Each row is a line `LABEL [qid:N] INDEX:VALUE …`, with increasing indices and finite numbers.
/// Indices count from 1, unless the file uses 0, and the largest sets the number of columns.
/// Blank lines, query ids and everything after a `#` are skipped. Lines may end in LF, CRLF or CR.
///
/// There may be [`MAX_DIM`](crate::MAX_DIM) columns, and a line may hold 64 MiB. Time and memory are linear in the
/// text, whatever the indices.
///
/// ```
/// use ardfds_problems::read_libsvm;
///
/// let data = read_libsvm("+1 1:0.5 3:2 # a comment\n-1 2:1".as_bytes())?;
/// assert_eq!((data.rows(), data.dim()), (2, 3));
///
/// let error = read_libsvm("+1 1:0.5\n-1 2:1 1:1".as_bytes()).unwrap_err();
/// assert_eq!(error.to_string(), "line 2: indices must increase, but 1 follows 2");
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_libsvm(source: impl BufRead) -> Result<Dataset, ReadError> {
    dataset(data::read_libsvm(source))
}

/// Reads two-class data from a table in UTF-8: CSV, TSV and their like.
///
/// `label` is the name of the label's column or, if no column has that name, its number counted
/// from 1. The default is the last column. Every other column is a feature, except a first column
/// that the header leaves unnamed, which is the row index of pandas or R. `True` and `False` are 1
/// and 0.
///
/// The delimiter (tab, `;`, `|`, `,` or spaces), the decimal mark, a header and titles above it are
/// found from the text. Empty rows and `#` comments are skipped. A missing cell, or anything that
/// could be read in two ways, is an error with its line. A line may hold 64 MiB.
///
/// Of two numeric labels the larger is +1. Of two texts it is the later in the alphabet, ignoring
/// case, as with no/yes, false/true and negative/positive. The exceptions are `+`, `ja`, `case`,
/// `high` and `X`, which are +1 against `-`, `nein`, `control`, `low` and `no X`, `non X` or `not X`.
///
/// ```
/// use ardfds_problems::read_table;
///
/// let data = read_table("ill;age;dose\nyes;61;0,5\nno;45;1,25".as_bytes(), Some("ill"))?;
/// assert_eq!((data.rows(), data.dim()), (2, 2));
/// assert!(data.iter().map(|(label, _)| label).eq([1.0, -1.0]));
///
/// let error = read_table("1,2,yes\n3,NA,no".as_bytes(), None).unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_table(source: impl BufRead, label: Option<&str>) -> Result<Dataset, ReadError> {
    read_table_without(source, label, &[])
}

/// [`read_table`] without the `dropped` columns, such as an id. They are named as the label is.
///
/// ```
/// let text = "id,smokes,ill\nA-17,True,yes\nB-4,False,no";
/// assert_eq!(ardfds_problems::read_table_without(text.as_bytes(), None, &["id"])?.dim(), 1);
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_table_without(
    source: impl BufRead,
    label: Option<&str>,
    dropped: &[&str],
) -> Result<Dataset, ReadError> {
    dataset(data::read_table(source, label, dropped))
}

fn dataset(read: Result<Examples, ardfds_tables::Error>) -> Result<Dataset, ReadError> {
    use ardfds_tables::Error::{Io, Line, NotTwoClass, Whole};
    let Examples { width, starts, columns, values, labels } =
        read.map_err(|error| match error {
            Io(line, cause) => ReadError::Io { line, cause },
            Line(line, cause) => ReadError::Format { line, cause },
            NotTwoClass(line, cause) => ReadError::NotTwoClass { line, cause },
            Whole(cause) => ReadError::Format { line: 1, cause },
        })?;
    let mut classes = Labels::default();
    labels.into_iter().try_for_each(|label| classes.push(label))?;
    Ok(Dataset::new(Sparse { width, starts, columns, values }, classes)?)
}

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
