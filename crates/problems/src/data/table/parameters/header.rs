//! Finding the header, and a row's cells under it.

use std::io::BufRead;

use super::super::layout::DELIMITERS;
use super::super::records::{Record, shown};
use super::columns::Column;
use crate::ReadError;
use crate::data::lines::Lines;

pub(super) struct Header {
    pub line: usize,
    pub delimiter: u8,
    /// As they were written.
    pub titles: Vec<String>,
    pub columns: Vec<Option<Column>>,
}

impl Header {
    /// The first line with a column of names and one of starts or bounds. Any before are titles.
    pub fn find(lines: &mut Lines<impl BufRead>) -> Result<Self, ReadError> {
        while let Some(record) = Record::read(lines)? {
            let record = record.uncommented();
            let mut splits =
                DELIMITERS.into_iter().map(|delimiter| Self::split(&record, delimiter));
            if let Some(header) = splits.find(Self::is_one) {
                header.refuse_twins().map_err(|cause| record.fault(cause))?;
                return Ok(header);
            }
        }
        let cause =
            "the table needs a header with the column name, and start or both lower and upper";
        Err(ReadError::Format { line: 1, cause: cause.into() })
    }

    fn split(record: &Record, delimiter: u8) -> Self {
        let cells = record.cells(delimiter);
        let titles = cells.iter().map(|&cell| cell.to_owned()).collect();
        Self { line: record.line, delimiter, titles, columns: Column::of(&cells) }
    }

    fn is_one(&self) -> bool {
        let has = |column| self.place(column).is_some();
        let has_box = has(Column::Bounds) || (has(Column::Lower) && has(Column::Upper));
        // A sentence may hold such words too.
        let is_prose = self.delimiter == b' '
            && self.columns.iter().flatten().count() < self.columns.len().min(3);
        has(Column::Name) && (has(Column::Start) || has_box) && !is_prose
    }

    fn refuse_twins(&self) -> Result<(), String> {
        let mut seen: Vec<(Column, &str)> = Vec::new();
        for (column, title) in self.columns.iter().zip(&self.titles) {
            let Some(column) = *column else { continue };
            if let Some((_, first)) = seen.iter().find(|(other, _)| column.overlaps(*other)) {
                let (first, second) = (shown(first), shown(title));
                return Err(format!("the columns {first} and {second} give one thing: keep one"));
            }
            seen.push((column, title));
        }
        Ok(())
    }

    pub fn place(&self, column: Column) -> Option<usize> {
        self.columns.iter().position(|&found| found == Some(column))
    }

    /// A column as messages name it.
    pub fn shown(&self, at: usize) -> String {
        let title = &self.titles[at];
        if title.is_empty() { (at + 1).to_string() } else { shown(title) }
    }

    /// A cell for each column.
    pub fn cells(&self, record: &Record) -> Result<Vec<String>, String> {
        let mut cells: Vec<_> =
            record.cells(self.delimiter).into_iter().map(String::from).collect();
        // Without quotes, `[0, 5]` falls into two cells.
        if let Some(at) = self.place(Column::Bounds).filter(|at| at + 1 < cells.len())
            && cells[at].starts_with(['[', '('])
            && !cells[at].ends_with([']', ')'])
        {
            let rest = cells.remove(at + 1);
            cells[at] = format!("{}{}{rest}", cells[at], char::from(self.delimiter));
        }
        let (found, width) = (cells.len(), self.columns.len());
        // Between spaces, an empty cell cannot be told from its neighbours.
        if found > width || (found < width && self.delimiter == b' ') {
            return Err(format!("the row has {found} cells, but the header has {width}"));
        }
        cells.resize(width, String::new());
        Ok(cells)
    }
}
