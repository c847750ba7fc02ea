//! What a header's columns hold, and a row's cells under them.

use super::columns::{Column, Dialect};
use crate::error::shown;
use crate::rows::Row;
use crate::word::plain;

pub(super) struct Header {
    pub row: Row,
    pub dialect: Dialect,
    pub columns: Vec<Option<Column>>,
}

impl Header {
    pub fn new(row: &Row) -> Self {
        let titles: Vec<_> = row.cells().map(plain).collect();
        let dialect = Dialect::of(&titles);
        let columns = titles.iter().map(|title| Column::of(title, &titles, dialect)).collect();
        Self { row: row.clone(), dialect, columns }
    }

    /// Whether it has a column of names, and one of starts or bounds.
    pub fn is_one(&self) -> bool {
        let has = |column| self.place(column).is_some();
        let has_box = has(Column::Bounds) || (has(Column::Lower) && has(Column::Upper));
        // A sentence may hold such words too.
        let is_prose = self.row.delimiter == b' '
            && self.columns.iter().flatten().count() < self.columns.len().min(3);
        has(Column::Name) && (has(Column::Start) || has_box) && !is_prose
    }

    pub fn refuse_twins(&self) -> Result<(), String> {
        let mut seen: Vec<(Column, &str)> = Vec::new();
        for (column, title) in self.columns.iter().zip(self.row.cells()) {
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
        let title = self.row.get(at);
        if title.is_empty() { (at + 1).to_string() } else { shown(title) }
    }

    /// A row's cells, without empty ones at its end.
    pub fn cells(&self, row: &Row) -> Vec<String> {
        let mut cells: Vec<_> = row.cells().map(|cell| cell.replace('\n', " ")).collect();
        // Without quotes, `[0, 5]` falls into two cells.
        if let Some(at) = self.place(Column::Bounds).filter(|at| at + 1 < cells.len())
            && cells[at].starts_with(['[', '('])
            && !cells[at].ends_with([']', ')'])
        {
            let rest = cells.remove(at + 1);
            cells[at] = format!("{}{}{rest}", cells[at], char::from(self.row.delimiter));
        }
        cells
    }
}
