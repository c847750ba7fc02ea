//! A table of named parameters.

mod columns;
mod header;
mod row;
mod unknown;

use std::collections::HashSet;
use std::io::BufRead;

pub use ardfds_geometry::Kind;

use super::numbers::Marks;
use super::records::{Record, shown};
use crate::ReadError;
use crate::data::lines::Lines;
use columns::Column;
use header::Header;
use row::Row;
use unknown::Unknown;

/// A table's columns. One that is absent or empty throughout is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Each parameter's name.
    pub names: Vec<String>,
    /// Its value at the start. Where none is given that is the middle of its bounds.
    pub start: Vec<f64>,
    /// The places of the parameters whose start is that middle.
    pub centred: Vec<usize>,
    /// Its lower bound, or −∞.
    pub lower: Option<Vec<f64>>,
    /// Its upper bound, or ∞.
    pub upper: Option<Vec<f64>>,
    /// Its typical size. Where the cell is empty that is the start's size, or 1.
    pub scale: Option<Vec<f64>>,
    /// Its kind, unless all are real.
    pub kinds: Option<Vec<Kind>>,
    /// The places of the parameters that must stay at their start, whatever their bounds say.
    pub fixed: Vec<usize>,
    /// What was skipped although it may have been meant.
    pub notes: Vec<String>,
}

/// Reads a table of names with starts, bounds or both, and any scales, kinds and marks for fixed
/// parameters, under the titles that tools give them. Any other column is refused or gets a note.
pub fn read_parameters(source: impl BufRead) -> Result<Parameters, ReadError> {
    let mut lines = Lines::new(source);
    let header = Header::find(&mut lines)?;
    let (mut names, mut rows, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    let (mut marks, mut notes, mut unknown) = (Marks::default(), Vec::new(), Unknown::new(&header));
    while let Some(record) = Record::read(&mut lines)? {
        if record.is_comment() {
            notes.extend(comment_note(&header, &record));
            continue;
        }
        if record.cells(header.delimiter).is_empty() {
            continue;
        }
        let fault = |cause| record.fault(cause);
        let cells = header.cells(&record).map_err(fault)?;
        let (name, row) = Row::read(&header, &cells, record.line, &mut marks).map_err(fault)?;
        if name.eq_ignore_ascii_case("total") && is_sum(&row, &rows) {
            return Err(fault("this row is the sum of those above: remove or rename it".into()));
        }
        if !seen.insert(name.clone()) {
            return Err(fault(format!("{} is listed twice", shown(&name))));
        }
        unknown.see(&cells).map_err(fault)?;
        names.push(name);
        rows.push(row);
    }
    marks.finish(header.delimiter)?;
    let fault = |cause| ReadError::Format { line: header.line, cause };
    if rows.is_empty() {
        return Err(fault("no parameter follows the header".into()));
    }
    notes.extend(unknown.finish().map_err(fault)?);
    if header.place(Column::Start).is_some() {
        notes.extend(empty_start_note(&names, &rows));
    }
    let column = |cell: fn(&Row) -> Option<f64>, empty: fn(f64) -> f64| {
        let filled = || rows.iter().map(|row| cell(row).unwrap_or(empty(row.start))).collect();
        rows.iter().any(|row| cell(row).is_some()).then(filled)
    };
    let kinds = || rows.iter().map(|row| row.kind);
    Ok(Parameters {
        names,
        start: rows.iter().map(|row| row.start).collect(),
        centred: (0..rows.len()).filter(|&at| rows[at].centred).collect(),
        lower: column(|row| row.lower, |_| f64::NEG_INFINITY),
        upper: column(|row| row.upper, |_| f64::INFINITY),
        scale: column(|row| row.scale, |start| if start.is_normal() { start.abs() } else { 1.0 }),
        kinds: kinds().any(|kind| kind != Kind::Real).then(|| kinds().collect()),
        fixed: (0..rows.len()).filter(|&at| rows[at].fixed).collect(),
        notes,
    })
}

/// By its start, or by its upper bound where the table has no starts.
fn is_sum(row: &Row, above: &[Row]) -> bool {
    let cell = |each: &Row| if row.centred { each.upper.unwrap_or(f64::NAN) } else { each.start };
    let sum: f64 = above.iter().map(cell).sum();
    above.len() > 1 && (cell(row) - sum).abs() <= 1e-6 * cell(row).abs()
}

/// The note on a comment that reads as a row, since a name may start with `#`.
fn comment_note(header: &Header, comment: &Record) -> Option<String> {
    let (line, text) = (comment.line, shown(&comment.text));
    let cells = header.cells(&comment.uncommented()).ok()?;
    Row::read(header, &cells, line, &mut Marks::default()).ok()?;
    Some(format!(
        "line {line}, {text}, was skipped as a comment: if it is a parameter, put its name in quotes"
    ))
}

/// The note on empty cells among the starts, which may have been forgotten.
fn empty_start_note(names: &[String], rows: &[Row]) -> Option<String> {
    let mut centred = names.iter().zip(rows).filter(|(_, row)| row.centred);
    let first = shown(centred.next()?.0);
    Some(match centred.count() {
        0 => format!("{first} has no start, and takes the middle of its bounds"),
        more => {
            format!("{first} and {more} more have no start, and take the middle of their bounds")
        }
    })
}
