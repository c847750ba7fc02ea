//! The report in HTML.

use std::path::Path;

use anyhow::{Result, ensure};
use ardfds_store::{Error, Role, sink};

use crate::args::ReportArgs;

/// Refuses a `path` that cannot be written, or that holds anything but a report.
pub fn check(path: &Path, overwrite: bool) -> Result<(), Error> {
    if sink::is_filled(path) && !overwrite && !ardfds_report::is_at(path) {
        return Err(Error::Occupied(Role::Report, path.into()));
    }
    sink::probe(Role::Report, path)
}

/// `ardfds report`.
pub fn of_log(args: &ReportArgs) -> Result<()> {
    let (checked, path) = (check(&args.page, args.overwrite), args.page.display());
    let is_taken = matches!(checked, Err(Error::Occupied(..)));
    ensure!(!is_taken, "{path} already exists and is no report: name another, or pass --overwrite");
    checked?;
    let maximize = (args.maximize || args.minimize).then_some(args.maximize);
    Ok(ardfds_report::write(&args.page, &ardfds_report::of_log(&args.log, maximize)?)?)
}
