//! The values of an earlier run, from its log or from any table.

mod header;
mod records;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead};
use std::path::Path;

use crate::{Error, Role, text};
use header::Header;
use records::{Cells, Lines, shown};

/// The most bytes in a row: so many, and so many more for each coordinate.
const ROW: [usize; 2] = [16 << 20, 256];
/// The usual ways to write that there is no value.
const MISSING: [&str; 9] = ["", "?", ".", "na", "n/a", "#n/a", "null", "none", "<na>"];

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
    each: impl FnMut(&[f64], f64) -> Result<(), E>,
) -> Result<Vec<String>, Error> {
    let notes = text::open(path, |_| Ok(())).and_then(|text| read(text, names, dim, each));
    let about = |note| format!("the prior {}: {note}", path.display());
    Ok(notes.map_err(Role::Prior.unreadable(path))?.into_iter().map(about).collect())
}

fn read<E: ToString>(
    text: impl BufRead,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64) -> Result<(), E>,
) -> io::Result<Vec<String>> {
    let mut lines = Lines::new(text, ROW[1].saturating_mul(dim).saturating_add(ROW[0]));
    let (mut header, mut cells) = Header::find(&mut lines, names, dim)?;
    let mut notes = std::mem::take(&mut header.notes);
    let mut row = Row { point: vec![0.0; header.point.len()], mark: None };
    let (mut rows, mut valueless) = (0, 0);
    while lines.advance()? {
        let line = lines.number;
        if lines.text.starts_with('#') {
            continue;
        } else if header.is_log && lines.ending.is_none() {
            // Half a number is still a number.
            notes.push(format!("line {line} has no end, as after a kill, and was skipped"));
            break;
        }
        cells.split(&lines.text);
        lines.complete(&mut cells)?;
        // Logs that were joined repeat their header.
        if cells.len() == 0 || cells.iter().eq(&header.titles) {
            continue;
        }
        let fault = |cause| io::Error::other(format!("line {line}: {cause}"));
        match row.read(&header, &cells).map_err(fault)? {
            Some(value) => each(&row.point, value).map_err(|error| fault(error.to_string()))?,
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

struct Row {
    point: Vec<f64>,
    /// The decimal mark of the numbers so far.
    mark: Option<u8>,
}

impl Row {
    /// Reads the point, and returns the value unless that is missing.
    fn read(&mut self, header: &Header, cells: &Cells) -> Result<Option<f64>, String> {
        let (found, expected) = (cells.len(), header.titles.len());
        if found > expected {
            return Err(format!("it has {found} cells, but the header has {expected}"));
        }
        if MISSING.iter().any(|word| cells.get(header.value).eq_ignore_ascii_case(word)) {
            return Ok(None);
        }
        let mut read = |at: usize, finite: bool| {
            let cell = cells.get(at);
            let fault =
                |what| format!("{} under {} {what}", shown(cell), shown(&header.titles[at]));
            let x = number(cell, cells.delimiter).ok_or_else(|| fault("is not a number"))?;
            let mark = cell.bytes().find(|byte| matches!(byte, b'.' | b','));
            if mark.is_some_and(|mark| mark != *self.mark.get_or_insert(mark)) {
                Err(fault("has another decimal mark than the numbers before it"))
            } else if finite && !x.is_finite() {
                Err(fault("is not finite"))
            } else {
                Ok(x)
            }
        };
        for (x, &at) in self.point.iter_mut().zip(&header.point) {
            *x = read(at, true)?;
        }
        read(header.value, false).map(Some)
    }
}

/// Also with a decimal comma, unless commas part the cells, and with a typeset minus or Fortran's
/// exponent.
fn number(cell: &str, delimiter: u8) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let plain = cell.replace('−', "-").replace(['d', 'D'], "e");
        if delimiter == b',' { plain } else { plain.replace(',', ".") }.parse().ok()
    })
}
