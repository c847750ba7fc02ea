//! A vector's cells, as numbers with one decimal mark.

use super::Entries;
use crate::MAX_DIM;
use crate::error::{Error, Result, ensure, shown};
use crate::number::{self, Marks};
use crate::word::is_any;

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
            Entries::OpenAt(open) if is_any(cell, "null none") => Some(open),
            // The solver refuses a NaN, and knows the parameter's name.
            Entries::OpenAt(open) => number::read(cell).map(|x| number::inward(cell, x, open)),
            Entries::Start | Entries::Scale => number::finite(cell),
        };
        let (fault, form) = (|cause| Error::Line(line, cause), "a vector is one row or one column");
        let value = value
            .ok_or_else(|| fault(format!("{} is not a finite number ({form})", shown(cell))))?;
        if self.entries == Entries::Start {
            number::unrounded(cell, value).map_err(fault)?;
        }
        self.values.push(value);
        self.marks.note(cell, line).map_err(fault)
    }

    /// The numbers, unless their decimal mark is in doubt beside this `delimiter`.
    pub fn finish(self, delimiter: Option<u8>) -> Result<Vec<f64>> {
        self.marks.finish(delimiter.unwrap_or(b' ')).map(|()| self.values)
    }
}
