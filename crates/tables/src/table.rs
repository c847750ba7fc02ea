//! A table with a header, read a row at a time.

use std::io::BufRead;

use crate::error::{Error, Result, ensure, listed, shown};
use crate::lines::{Lines, MAX_LINE};
use crate::number::{self, Marks};
use crate::rows::{Head, Row, Rows};
use crate::split::Splitter;

/// A table with a header, read a row at a time.
///
/// The delimiter and the decimal mark are found from the text. Titles above the header, empty rows,
/// `#` comments and repeats of the header are skipped.
///
/// ```
/// use ardfds_tables::Table;
///
/// let text = "Gauge 7\nDay;FLOW\nMon;1,5D+01\nTue;NA\n";
/// let mut table = Table::with_columns(text.as_bytes(), &["flow", "day"])?;
/// let (day, flow) = (table.column("day")?, table.column("flow")?);
/// let mut rows = Vec::new();
/// while table.advance()? {
///     rows.push((table.text(day).to_owned(), table.number(flow)?));
/// }
/// assert_eq!(rows, [("Mon".into(), Some(15.0)), ("Tue".into(), None)]);
/// # Ok::<(), ardfds_tables::Error>(())
/// ```
pub struct Table<'a> {
    pub(crate) header: Row,
    /// The first rows below the header.
    pub(crate) sample: Vec<Row>,
    pub(crate) rows: Rows<'a>,
    pub(crate) marks: Marks,
}

/// Letter case tells symbols such as `t` and `T` apart, but not words.
fn is_like(cell: &str, title: &str) -> bool {
    cell == title || (title.len() > 2 && cell.eq_ignore_ascii_case(title))
}

impl<'a> Table<'a> {
    /// The table whose header is the first line with all of these `titles`.
    pub fn with_columns(source: impl BufRead + 'a, titles: &[&str]) -> Result<Self> {
        let count =
            |row: &Row| titles.iter().filter(|t| row.cells().any(|c| is_like(c, t))).count();
        let lines = Lines::new(source, MAX_LINE);
        let table = Self::find(lines, |row, _| Some(count(row)).filter(|&count| count > 0))?;
        let absent = || Error::Whole(format!("there is no header with {}", listed(titles)));
        let table = table.ok_or_else(absent)?;
        titles.iter().try_for_each(|title| table.column(title).map(drop))?;
        Ok(table)
    }

    /// The table whose header has the best `score`, if any of the first lines has one. That sees a
    /// row as some delimiter splits it, and the rows below it. Of equals the first wins.
    pub(crate) fn find<K: Ord>(
        lines: Lines<'a>,
        score: impl Fn(&Row, &[Row]) -> Option<K>,
    ) -> Result<Option<Self>> {
        let head = Head::read(lines)?;
        let (mut best, mut sample) = (None, Vec::new());
        for mut rows in head.samples() {
            let Some(first) = rows.first() else { continue };
            let (mut splitter, mut found) = (Splitter::new(first.delimiter), None);
            for (at, row) in rows.iter().enumerate() {
                // NumPy writes its header behind `#`, and MATLAB behind `%`.
                let row = row.uncommented(&mut splitter);
                let Some(score) = score(&row, &rows[at + 1..]) else { continue };
                let beats = |(top, old): &(K, Row)| (&score, old.line) > (top, row.line);
                if best.as_ref().is_none_or(beats) {
                    (best, found) = (Some((score, row.into_owned())), Some(at));
                }
            }
            sample = found.map_or(sample, |at| rows.split_off(at + 1));
        }
        let Some((_, header)) = best else { return Ok(None) };
        let header = header.with_index_of(&sample);
        let mut rows = head.rows(header.delimiter);
        while rows.row.line < header.line && rows.advance()? {}
        Ok(Some(Self { header, sample, rows, marks: Marks::default() }))
    }

    /// The header's cells.
    pub fn titles(&self) -> impl Iterator<Item = &str> {
        self.header.cells()
    }

    /// The place of the one column with this `title`, or else with it in another letter case.
    pub fn column(&self, title: &str) -> Result<usize> {
        let is_exact = self.titles().any(|cell| cell == title);
        let fits = |cell| if is_exact { cell == title } else { is_like(cell, title) };
        let mut places = (0..self.header.len()).filter(|&at| fits(self.header.get(at)));
        let title = shown(title);
        Err(self.header.fault(match (places.next(), places.next()) {
            (Some(at), None) => return Ok(at),
            (Some(_), Some(_)) => format!("two columns are named {title}"),
            (None, _) => format!("no column is named {title}: there are {}", listed(self.titles())),
        }))
    }

    /// Moves to the next row, and says whether there is one. A row whose cells do not fit the header
    /// is an error. So is the table's end, if its numbers have left their decimal mark in doubt.
    pub fn advance(&mut self) -> Result<bool> {
        while self.advance_to_any()? {
            if self.row().comment.is_none() {
                self.fit(self.row().len()).map_err(|cause| self.row().fault(cause))?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same, but it also stops at comments and at rows that do not fit.
    pub(crate) fn advance_to_any(&mut self) -> Result<bool> {
        while self.rows.advance()? {
            // Tables that were joined repeat their header.
            if !self.row().cells().eq(self.titles()) {
                return Ok(true);
            }
        }
        self.marks.finish(self.header.delimiter).map(|()| false)
    }

    /// Refuses a row of so many cells, if they cannot be matched to the columns.
    pub(crate) fn fit(&self, found: usize) -> Result<(), String> {
        let width = self.header.len();
        // Between spaces, an empty cell cannot be told from its neighbours.
        if found > width || (found < width && self.header.delimiter == b' ') {
            return Err(format!("the row has {found} cells, but the header has {width}"));
        }
        Ok(())
    }

    pub(crate) fn row(&self) -> &Row {
        &self.rows.row
    }

    /// The number of this row's line.
    pub fn line(&self) -> usize {
        self.row().line
    }

    /// This row's cell in a column.
    pub fn text(&self, column: usize) -> &str {
        self.row().get(column)
    }

    /// This row's number in a column, unless it is [missing](number::is_missing). It may be infinite.
    pub fn number(&mut self, column: usize) -> Result<Option<f64>> {
        match self.try_number(column)? {
            _ if number::is_missing(self.text(column)) => Ok(None),
            None => Err(self.row().fault(format!("{} is not a number", self.shown(column)))),
            number => Ok(number),
        }
    }

    /// Whatever number the cell holds. It fails only on marks that put other cells in doubt too.
    pub(crate) fn try_number(&mut self, column: usize) -> Result<Option<f64>> {
        let (row, cell) = (&self.rows.row, self.rows.row.get(column));
        let Some(number) = number::read(cell) else {
            let advice = "write one decimal mark and no thousands separators";
            ensure!(!number::is_grouped(cell), row.line, "{}: {advice}", self.shown(column));
            return Ok(None);
        };
        self.marks.note(cell, row.line).map_err(|cause| row.fault(cause))?;
        Ok(Some(number))
    }

    /// This row's cell as messages name it.
    pub(crate) fn shown(&self, column: usize) -> String {
        format!("{} under {}", shown(self.text(column)), shown(self.header.get(column)))
    }
}
