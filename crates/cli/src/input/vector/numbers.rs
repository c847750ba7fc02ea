//! A vector's cells, as numbers with one decimal mark.

use anyhow::{Result, bail, ensure};
use ardfds_problems::MAX_DIM;

use super::Entries;
use crate::memory::has_room;
use crate::number;

pub struct Numbers<'a> {
    entries: Entries,
    values: Vec<f64>,
    /// The first cell with a decimal comma, and its line.
    comma: Option<(usize, &'a str)>,
    point: bool,
    /// Some comma stands where no thousands separator could.
    certain: bool,
}

impl<'a> Numbers<'a> {
    pub fn new(entries: Entries) -> Self {
        Self { entries, values: Vec::new(), comma: None, point: false, certain: false }
    }

    /// The numbers, unless their commas could all be thousands separators. Between `semicolons` they
    /// could not.
    pub fn finish(self, semicolons: bool) -> Result<Vec<f64>> {
        if let (Some((line, cell)), false) = (self.comma, self.certain || semicolons) {
            bail!(
                "line {line}: {} is ambiguous: write decimal points and no separators",
                shown(cell)
            );
        }
        Ok(self.values)
    }

    pub fn push(&mut self, cell: &'a str, line: usize) -> Result<()> {
        let place = self.values.len() + 1;
        ensure!(place <= MAX_DIM, "line {line}: a vector may hold at most {MAX_DIM} numbers");
        let cell = cell.trim().trim_matches('"').trim();
        ensure!(!cell.is_empty(), "line {line}: number {place} is missing");
        ensure!(
            !place.is_multiple_of(1 << 20) || has_room(16 * place),
            "not enough memory to read the file"
        );
        let value = number::parse(cell)
            .or_else(|| number::parse(&cell.replace(',', ".").replace('−', "-")));
        let value = match self.entries {
            Entries::OpenAt(open) if ["null", "None"].contains(&cell) => Some(open),
            // The solver refuses a NaN, and knows the parameter's name.
            Entries::OpenAt(_) => value,
            Entries::Finite => value.filter(|value| value.is_finite()),
        };
        let Some(value) = value else {
            bail!(
                "line {line}: {} is not a finite number (a vector is one row or one column)",
                shown(cell)
            );
        };
        if let Some((whole, rest)) = cell.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-', '−']);
            self.certain |= rest.len() != 3 || whole.len() > 3 || whole.starts_with('0');
            self.comma.get_or_insert((line, cell));
        }
        self.point |= cell.contains('.');
        ensure!(
            !(self.point && self.comma.is_some()),
            "line {line}: {} mixes decimal points and commas with the numbers before it",
            shown(cell)
        );
        self.values.push(value);
        Ok(())
    }
}

/// Text in quotes, cut short and made safe to print.
pub fn shown(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
