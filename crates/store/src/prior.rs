//! The values of an earlier run, from its log or from any table.

use std::io;
use std::path::Path;

use ardfds_tables::{prior, text};

use crate::{Error, Role};

/// The note for a prior that kept nothing.
#[doc(hidden)]
pub const NO_PRIOR: &str = "the prior was of no use: it has no finite value at a point that today's bounds and kinds allow";

/// Gives `each` the point and the value of every row in a log, or in any table with a column `value`
/// and one for each of the `names`. Without names those are `x1`, `x2`, …. It holds one row at a time.
///
/// Returns notes on what was skipped. An error of `each` ends the reading, and gets the line's number.
pub fn read_values<E: ToString>(
    path: &Path,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64) -> Result<(), E>,
) -> Result<Vec<String>, Error> {
    let unreadable = Role::Prior.unreadable(path);
    let text = text::open(path, |_| Ok(())).map_err(&unreadable)?;
    let notes = prior::read(text, names, dim, |x, value| each(x, value).map_err(|e| e.to_string()));
    let notes = notes.map_err(|error| match error {
        ardfds_tables::Error::Io(_, cause) => unreadable(cause),
        error => unreadable(io::Error::other(error)),
    })?;
    Ok(notes.into_iter().map(|note| format!("the prior {}: {note}", path.display())).collect())
}
