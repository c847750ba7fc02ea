//! One column of a table whose rows have names.

use crate::Table;
use crate::lines::Lines;
use crate::number;
use crate::rows::Row;
use crate::word::is_any;

pub struct Column {
    pub names: Vec<String>,
    /// Each with the number of its line.
    pub cells: Vec<(usize, String)>,
    pub delimiter: u8,
}

/// The column with this `title`, if the text is a table that also has `name`. No other may hold a
/// number, since that might be the one that was meant.
pub fn read(text: &str, title: &str) -> Option<Column> {
    let places = |row: &Row| {
        let place = |title| row.cells().position(|cell| is_any(cell, title));
        place("name").zip(place(title))
    };
    let lines = Lines::new(text.as_bytes(), usize::MAX);
    let mut table = Table::find(lines, |row, _| places(row).map(drop)).ok()??;
    let ((name, wanted), delimiter) = (places(&table.header)?, table.header.delimiter);
    let mut column = Column { names: Vec::new(), cells: Vec::new(), delimiter };
    while table.advance().ok()? {
        let mut others = (0..table.row().len()).filter(|at| ![name, wanted].contains(at));
        others.all(|at| number::read(table.text(at)).is_none()).then_some(())?;
        column.names.push(table.text(name).into());
        column.cells.push((table.line(), table.text(wanted).into()));
    }
    (!column.names.is_empty()).then_some(column)
}
