//! A run in one HTML file, with its plots inside, no script and no link.
//!
//! A [`Summary`] gives the answer, and a log what led to it. Either will do alone. However long the log,
//! the page draws a bounded sample of it.
//!
//! The crate serves the command line and the Python package, and may change with any release.

mod axis;
mod chart;
mod html;
mod inferred;
mod parts;
mod record;
mod statistics;
mod summary;

use std::io::Write;
use std::path::Path;

use ardfds_store::{Checkpoint, Error, Log, Role, sink};

pub use chart::{EVALUATIONS, plot};
use record::Record;
pub use summary::Summary;

/// The page of a run. A `log` that cannot serve gets a note, since the rest is worth having.
pub fn of_run(mut summary: Summary, log: Option<&Path>) -> String {
    let read = |path| Record::read(path, Some(&summary));
    let record = log.filter(|path| !sink::is_stream(path)).map(read).transpose();
    let record = record.unwrap_or_else(|error| {
        summary.notes.push(error.to_string());
        None
    });
    parts::page(&summary, record.as_ref())
}

/// The page of a log alone. Unless it is told whether the run was to `maximize`, it judges by the values.
pub fn of_log(path: &Path, maximize: Option<bool>) -> Result<String, Error> {
    let record = Record::read(path, None)?;
    Ok(parts::page(&inferred::summary(path, &record, maximize)?, Some(&record)))
}

/// Whether the file at `path` is a report, whole or cut short.
pub fn is_at(path: &Path) -> bool {
    let opening = html::OPENING.as_bytes();
    sink::head(path, opening.len()).is_some_and(|head| opening.starts_with(&head))
}

/// Writes a `page`, but never over a log or a checkpoint.
pub fn write(path: &Path, page: &str) -> Result<(), Error> {
    if sink::is_filled(path) && (Log::is_at(path) || Checkpoint::is_at(path)) {
        return Err(Error::Occupied(Role::Report, path.into()));
    }
    let written = sink::create(path).and_then(|mut file| file.write_all(page.as_bytes()));
    written.map_err(|cause| Error::Write(Role::Report, path.into(), cause))
}
