//! Points that were evaluated earlier, and their values.

mod columns;

use std::io::BufRead;

use crate::Table;
use crate::error::{Result, ensure};
use crate::lines::{Lines, MAX_LINE};
use crate::number::is_missing;
use columns::Header;

/// The most bytes in a row for each coordinate, if that is more than any line may hold.
const MAX_CELL: usize = 256;

/// Gives `each` the point and the value of every row in a log, or in any table with a column `value`
/// and one for each of the `names`. Without names those are `x1`, `x2`, ….
///
/// Returns notes on what was skipped. An error of `each` ends the reading, and gets the line's number.
pub fn read(
    source: impl BufRead,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64) -> Result<(), String>,
) -> Result<Vec<String>> {
    let lines = Lines::new(source, MAX_CELL.saturating_mul(dim).max(MAX_LINE));
    let (mut header, mut table) = Header::find(lines, names, dim)?;
    let mut notes = std::mem::take(&mut header.notes);
    let (mut point, mut rows, mut valueless) = (vec![0.0; dim], 0, 0);
    while table.advance_to_any()? {
        let line = table.line();
        if table.row().comment.is_some() {
            continue;
        } else if header.is_log && !table.rows.lines.is_ended {
            // Half a number is still a number.
            notes.push(format!("line {line} has no end, as after a kill, and was skipped"));
            continue;
        }
        match read_row(&header, &mut table, &mut point)? {
            Some(value) => each(&point, value).map_err(|cause| table.row().fault(cause))?,
            None => valueless += 1,
        }
        rows += 1;
    }
    if rows == 0 {
        notes.push("it has no rows".into());
    } else if valueless > 0 {
        notes.push(format!("{valueless} of its {rows} rows had no value, and were skipped"));
    }
    Ok(notes)
}

/// Reads the point, and returns the value unless that is missing.
fn read_row(header: &Header, table: &mut Table, point: &mut [f64]) -> Result<Option<f64>> {
    let (line, value) = (table.line(), table.try_number(header.value)?);
    if value.is_none() && is_missing(table.text(header.value)) {
        return Ok(None);
    }
    table.fit(table.row().len()).map_err(|cause| table.row().fault(cause))?;
    ensure!(value.is_some(), line, "{} is not a number", table.shown(header.value));
    for (x, &at) in point.iter_mut().zip(&header.point) {
        *x = table.try_number(at)?.unwrap_or(f64::NAN);
        ensure!(x.is_finite(), line, "{} is not a finite number", table.shown(at));
    }
    Ok(value)
}
