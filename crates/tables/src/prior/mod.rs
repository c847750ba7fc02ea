//! Points that were evaluated earlier, and their values.

mod columns;
mod header;
mod tally;
mod titles;

use std::io::BufRead;
use std::ops::Range;

use crate::Table;
use crate::error::{Error, Result, shown};
use crate::lines::{Lines, MAX_LINE};
use crate::number::{is_missing, truth, unrounded};
use crate::word::is_any;
use columns::Columns;
use header::Wanted;
pub use tally::Tally;

/// The most bytes in a row for each coordinate, if that is more than any line may hold.
const MAX_CELL: usize = 256;
/// What a spreadsheet's last rows are called.
const SUMMARIES: &str = "total sum mean average median";

/// Where a table comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A file, whose lines a note may name.
    File,
    /// A data frame that was written out.
    Frame,
    /// The same, with values that were given apart as its last column.
    FrameAndValues,
}

/// Gives `each` the point and the value of every sound row in a log, or in any table with a column of
/// values and one for each of the `names`. Without names those are `x1`, `x2`, …. A value that is
/// written as NaN or as infinite is given too.
///
/// Returns notes on what was left out. A malformed row is an error only if no row is sound. An error
/// of `each` ends the reading, and gets the line's number.
pub fn read(
    source: impl BufRead,
    form: Form,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64) -> Result<(), String>,
) -> Result<Vec<String>> {
    read_whole(source, form, names, dim, |x, value, _| each(x, value))
}

/// The same, with a log's measured constraints and its residuals. A list is empty unless all its
/// cells hold numbers.
pub fn read_whole(
    source: impl BufRead,
    form: Form,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64, [Vec<f64>; 2]) -> Result<(), String>,
) -> Result<Vec<String>> {
    let lines = Lines::new(source, MAX_CELL.saturating_mul(dim).max(MAX_LINE));
    Trials::find(lines, form, &Wanted::new(names, dim))?.read(&mut each)
}

type Each<'a> = &'a mut dyn FnMut(&[f64], f64, [Vec<f64>; 2]) -> Result<(), String>;

struct Trials<'a> {
    table: Table<'a>,
    form: Form,
    columns: Columns,
    notes: Vec<String>,
    point: Vec<f64>,
    /// What was wrong with the first row that was malformed.
    malformed: Option<Error>,
}

impl<'a> Trials<'a> {
    fn find(lines: Lines<'a>, form: Form, wanted: &Wanted) -> Result<Self> {
        let Some(table) = Table::find(lines, |row, below| wanted.likeness(row, below))? else {
            let first = shown(wanted.names.and_then(<[_]>::first).map_or("x1", |name| name));
            let cause = format!("there is no header with the columns \"value\" and {first}");
            return Err(Error::Whole(cause));
        };
        let mut notes = Vec::new();
        let columns = Columns::of(&table.header, &table.sample, wanted, form, &mut notes);
        let columns = columns.map_err(|cause| table.header.fault(cause))?;
        Ok(Self { table, form, columns, notes, point: vec![0.0; wanted.dim], malformed: None })
    }

    fn read(mut self, each: Each) -> Result<Vec<String>> {
        let mut tally = Tally::default();
        while self.table.advance_to_any()? {
            let line = self.table.line();
            if self.table.row().comment.is_some() {
                continue;
            } else if self.columns.is_log && !self.table.rows.lines.is_ended {
                // Half a number is still a number.
                self.notes
                    .push(format!("line {line} has no end, as after a kill, and was skipped"));
                continue;
            }
            match self.row(each)? {
                Some(reason) => tally.leave(&reason, (self.form == Form::File).then_some(line)),
                None => tally.keep(),
            }
        }
        if let Some(error) = self.malformed.filter(|_| tally.left_out() == tally.rows) {
            return Err(error);
        }
        self.notes.extend((tally.rows == 0).then(|| "it has no rows".into()).or(tally.note()));
        Ok(self.notes)
    }

    /// Gives this row to `each`, or returns why it is left out.
    fn row(&mut self, each: Each) -> Result<Option<String>> {
        if let Some(reason) = self.unfinished() {
            return Ok(Some(reason));
        } else if let Err(cause) = self.table.fit(self.table.row().len()) {
            self.malformed.get_or_insert_with(|| self.table.row().fault(cause));
            return Ok(Some("whose cells do not fit the header".into()));
        }
        let Some(value) = self.table.try_number(self.columns.value)? else {
            self.remember_text(self.columns.value);
            return Ok(Some(Tally::NO_VALUE.into()));
        };
        let fault = self.read_point()?;
        if fault.is_none() {
            let [constraints, residuals] = self.columns.parts.clone();
            let parts = [self.read_part(constraints)?, self.read_part(residuals)?];
            each(&self.point, value, parts).map_err(|cause| self.table.row().fault(cause))?;
        }
        Ok(if value.is_finite() { fault } else { Some(Tally::NO_VALUE.into()) })
    }

    /// Why this row is not of a trial that ran to its end, if it is not.
    fn unfinished(&self) -> Option<String> {
        let table = &self.table;
        let mut outcomes = self.columns.outcomes.iter();
        let failed = outcomes.find(|(at, outcome)| outcome.is_unfinished(table.text(*at)));
        let at = failed.map(|&(at, _)| at).or(is_any(table.text(0), SUMMARIES).then_some(0))?;
        Some(format!("with {}", table.shown(at)))
    }

    /// Reads this row's point, or returns why it has none.
    fn read_point(&mut self) -> Result<Option<String>> {
        for (i, &at) in self.columns.point.iter().enumerate() {
            let x = self.table.try_number(at)?.or_else(|| truth(self.table.text(at)));
            let Some(x) = x.filter(|x| x.is_finite()) else {
                self.remember_text(at);
                let title = shown(self.table.header.get(at));
                return Ok(Some(format!("without a finite number under {title}")));
            };
            // The first releases logged a long integer in the fewest digits that read back.
            if !self.columns.is_log && unrounded(self.table.text(at), x).is_err() {
                return Ok(Some(Tally::ROUNDED.into()));
            }
            self.point[i] = x;
        }
        Ok(None)
    }

    fn read_part(&mut self, columns: Range<usize>) -> Result<Vec<f64>> {
        let numbers: Result<Option<_>> = columns.map(|at| self.table.try_number(at)).collect();
        Ok(numbers?.unwrap_or_default())
    }

    /// Takes a cell that is no finite number for malformed, unless it is just missing.
    fn remember_text(&mut self, at: usize) {
        if self.malformed.is_none() && !is_missing(self.table.text(at)) {
            let cause = format!("{} is not a finite number", self.table.shown(at));
            self.malformed = Some(self.table.row().fault(cause));
        }
    }
}
