/// A setting, point or data set that this crate cannot honour. Every problem's oracle uses it too.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A point's length is not the problem's dimension.
    #[error("the point must have {expected} coordinates, not {found}")]
    #[non_exhaustive]
    Length {
        /// The problem's dimension.
        expected: usize,
        /// The point's length.
        found: usize,
    },
    /// A count is zero or too large.
    #[error("the {name} must be from 1 to {most}, not {value}")]
    #[non_exhaustive]
    Count {
        /// What is counted.
        name: &'static str,
        /// The count given.
        value: usize,
        /// The largest allowed.
        most: usize,
    },
    /// A number is too small or not finite.
    #[error("the {name} must be finite and at least {least}, not {value}")]
    #[non_exhaustive]
    Range {
        /// The setting.
        name: &'static str,
        /// The number given.
        value: f64,
        /// The smallest allowed.
        least: f64,
    },
    /// A row's columns do not increase, or leave the dimension.
    #[error("row {row} has column {column}, but columns must increase and be below {dim}")]
    #[non_exhaustive]
    Column {
        /// The row, counted from 0.
        row: usize,
        /// The column, counted from 0.
        column: usize,
        /// The number of columns.
        dim: usize,
    },
    /// A label or a feature is infinite or NaN.
    #[error("row {row} holds {value}, but labels and features must be finite")]
    #[non_exhaustive]
    NotFinite {
        /// The row, counted from 0.
        row: usize,
        /// The number found.
        value: f64,
    },
    /// The labels do not take exactly two values. It holds the one value, or the first three.
    #[error("the data are not two-class: the labels seen are {0:?}")]
    NotTwoClass(Vec<f64>),
    /// There are no rows.
    #[error("the data have no rows")]
    NoRows,
    /// Standardising would fill in too many zeros.
    #[error("standardising would make {rows} × {columns} dense entries, and the most is {most}")]
    #[non_exhaustive]
    TooDense {
        /// The number of rows.
        rows: usize,
        /// The number of columns that are not constant.
        columns: usize,
        /// The most entries.
        most: usize,
    },
    /// Some x classifies every row correctly, so the unregularised loss has no minimiser.
    #[error(
        "the data are separable: the loss has infimum 0, which no point attains \
         (an l2 penalty gives it a minimum)"
    )]
    Separable,
    /// The Hessian is too large to factor.
    #[error(
        "the data are too wide for a reference solution: {columns} columns are in use, \
         and the most is {most}"
    )]
    #[non_exhaustive]
    TooWide {
        /// The number of columns that are not all zero.
        columns: usize,
        /// The most such columns.
        most: usize,
    },
    /// Newton's method did not settle on a finite point.
    #[error("no reference solution was found: Newton's method did not converge")]
    NoConvergence,
    /// The operating system refused a thread.
    #[cfg(feature = "rayon")]
    #[error("cannot start the threads: {0}")]
    Threads(String),
}

pub(crate) fn check_length(x: &[f64], expected: usize) -> Result<(), Error> {
    if x.len() == expected { Ok(()) } else { Err(Error::Length { expected, found: x.len() }) }
}

pub(crate) fn count(name: &'static str, value: usize, most: usize) -> Result<usize, Error> {
    if (1..=most).contains(&value) { Ok(value) } else { Err(Error::Count { name, value, most }) }
}

pub(crate) fn at_least(name: &'static str, value: f64, least: f64) -> Result<f64, Error> {
    let allowed = value.is_finite() && value >= least;
    if allowed { Ok(value) } else { Err(Error::Range { name, value, least }) }
}
