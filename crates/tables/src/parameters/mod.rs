//! A table of named parameters.

mod columns;
mod header;
mod row;
mod unknown;

use std::collections::HashSet;
use std::io::BufRead;

use crate::Table;
use crate::error::{Error, Result, ensure, shown};
use crate::kind::Kind;
use crate::lines::{Lines, MAX_LINE};
use crate::number::Marks;
use columns::Column;
use header::Header;
use row::{Cells, Origin, Row};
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
pub fn read(source: impl BufRead) -> Result<Parameters> {
    read_lines(Lines::new(source, MAX_LINE))
}

fn read_lines(lines: Lines) -> Result<Parameters> {
    let needs = "the table needs a header with the column name, and start or both lower and upper";
    let table = Table::find(lines, |row, _| Header::new(row).is_one().then_some(()))?;
    let mut table = table.ok_or_else(|| Error::Line(1, needs.into()))?;
    let header = Header::new(&table.header);
    header.refuse_twins().map_err(|cause| header.row.fault(cause))?;
    let (mut rows, mut seen) = (Vec::new(), HashSet::new());
    let (mut notes, mut unknown) = (Vec::new(), Unknown::new(&header));
    while table.advance_to_any()? {
        if table.row().comment.is_some() {
            notes.extend(comment_note(&header, &mut table));
            continue;
        }
        let (line, cells) = (table.line(), header.cells(table.row()));
        let fault = |cause| Error::Line(line, cause);
        table.fit(cells.len()).map_err(fault)?;
        let row =
            Cells { header: &header, cells: &cells, line }.read(&mut table.marks).map_err(fault)?;
        ensure!(
            !is_sum(&row, &rows),
            line,
            "this row is the sum of those above: remove or rename it"
        );
        ensure!(seen.insert(row.name.clone()), line, "{} is listed twice", shown(&row.name));
        unknown.see(&cells).map_err(fault)?;
        rows.push(row);
    }
    ensure!(!rows.is_empty(), header.row.line, "no parameter follows the header");
    notes.extend(unknown.finish().map_err(|cause| header.row.fault(cause))?);
    notes.extend(start_notes(&header, &rows));
    Ok(in_columns(rows, notes))
}

fn in_columns(rows: Vec<Row>, notes: Vec<String>) -> Parameters {
    let column = |cell: fn(&Row) -> Option<f64>, empty: fn(f64) -> f64| {
        let filled = || rows.iter().map(|row| cell(row).unwrap_or(empty(row.start))).collect();
        rows.iter().any(|row| cell(row).is_some()).then(filled)
    };
    let kinds = || rows.iter().map(|row| row.kind);
    Parameters {
        start: rows.iter().map(|row| row.start).collect(),
        centred: (0..rows.len())
            .filter(|&at| matches!(rows[at].origin, Origin::Middle | Origin::Outside))
            .collect(),
        lower: column(|row| row.lower, |_| f64::NEG_INFINITY),
        upper: column(|row| row.upper, |_| f64::INFINITY),
        scale: column(|row| row.scale, |start| if start.is_normal() { start.abs() } else { 1.0 }),
        kinds: kinds().any(|kind| kind != Kind::Real).then(|| kinds().collect()),
        fixed: (0..rows.len()).filter(|&at| rows[at].fixed).collect(),
        names: rows.into_iter().map(|row| row.name).collect(),
        notes,
    }
}

/// By its start, or by its upper bound where the table has no starts.
fn is_sum(row: &Row, above: &[Row]) -> bool {
    let is_centred = row.origin == Origin::Middle;
    let cell = |each: &Row| if is_centred { each.upper.unwrap_or(f64::NAN) } else { each.start };
    let sum = || above.iter().map(cell).sum::<f64>();
    row.name.eq_ignore_ascii_case("total")
        && above.len() > 1
        && (cell(row) - sum()).abs() <= 1e-6 * cell(row).abs()
}

/// The note on a comment that reads as a row, since a name may start with `#`.
fn comment_note(header: &Header, table: &mut Table) -> Option<String> {
    let (line, text) = (table.line(), shown(table.row().comment.as_ref()?));
    let cells = header.cells(&table.rows.row.uncommented(&mut table.rows.splitter));
    table.fit(cells.len()).ok()?;
    Cells { header, cells: &cells, line }.read(&mut Marks::default()).ok()?;
    Some(format!(
        "line {line}, {text}, was skipped as a comment: if it is a parameter, put its name in quotes"
    ))
}

/// The notes on starts that the table did not give, since they may have been forgotten.
fn start_notes(header: &Header, rows: &[Row]) -> impl Iterator<Item = String> {
    const WORDS: [(Origin, &str); 3] = [
        (Origin::Middle, "has no start, and takes the middle of its bounds"),
        (Origin::Outside, "has a nominal value outside its bounds, and starts in their middle"),
        (Origin::One, "has no usable nominal value and an open side, and starts nearest to 1"),
    ];
    let has_starts = header.place(Column::Start).is_some();
    WORDS.into_iter().filter_map(move |(origin, words)| {
        let mut those = rows.iter().filter(|row| row.origin == origin);
        let first = shown(&those.next().filter(|_| has_starts || origin != Origin::Middle)?.name);
        Some(match those.count() {
            0 => format!("{first} {words}"),
            more => format!("{first} {words}; the same holds for {more} more"),
        })
    })
}
