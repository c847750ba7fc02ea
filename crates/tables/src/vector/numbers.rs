//! A vector's cells, as numbers with one decimal mark.

use super::Entries;
use crate::MAX_DIM;
use crate::error::{Error, Result, ensure, shown};
use crate::number::{self, Marks, is_any};

pub struct Numbers {
    entries: Entries,
    values: Vec<f64>,
    marks: Marks,
}

impl Numbers {
    pub fn new(entries: Entries) -> Self {
        Self { entries, values: Vec::new(), marks: Marks::default() }
    }

    pub fn push(&mut self, cell: &str, line: usize) -> Result<()> {
        let (place, cell) = (self.values.len() + 1, cell.trim().trim_matches('"').trim());
        ensure!(place <= MAX_DIM, line, "a vector may hold at most {MAX_DIM} numbers");
        ensure!(!cell.is_empty(), line, "number {place} is missing");
        ensure!(self.values.try_reserve(1).is_ok(), "not enough memory to read the file");
        let value = match self.entries {
            Entries::OpenAt(open) if is_any(cell, &["null", "none"]) => Some(open),
            // The solver refuses a NaN, and knows the parameter's name.
            Entries::OpenAt(_) => number::read(cell),
            Entries::Finite => number::finite(cell),
        };
        let form = "a vector is one row or one column";
        ensure!(value.is_some(), line, "{} is not a finite number ({form})", shown(cell));
        self.values.extend(value);
        self.marks.note(cell, line).map_err(|cause| Error::Line(line, cause))
    }

    /// The numbers, unless their decimal mark is in doubt beside this `delimiter`.
    pub fn finish(self, delimiter: Option<u8>) -> Result<Vec<f64>> {
        self.marks.finish(delimiter.unwrap_or(b' ')).map(|()| self.values)
    }
}
