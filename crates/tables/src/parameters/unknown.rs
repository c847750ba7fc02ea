//! Columns of other names. Each is refused if it may hold a setting, and else gets a note.

use super::columns::Dialect;
use super::header::Header;
use crate::number::{self, is_missing, yes_or_no};
use crate::word::{is_any, is_index};

/// What people call a first column that numbers the rows.
const INDICES: &str = "index id no";

/// What a column's cells have held.
#[derive(Clone, Copy, Default)]
struct Seen {
    text: bool,
    /// A no, and a yes.
    answers: [bool; 2],
    /// An answer of more than one letter. A lone `N` or `T` may be a unit.
    spelt_out: bool,
}

pub(super) struct Unknown<'a> {
    header: &'a Header,
    columns: Vec<(usize, Seen)>,
}

impl<'a> Unknown<'a> {
    pub fn new(header: &'a Header) -> Self {
        let places = (0..header.columns.len()).filter(|&at| header.columns[at].is_none());
        Self { header, columns: places.map(|at| (at, Seen::default())).collect() }
    }

    /// Refuses a number, which may be a misspelt bound.
    pub fn see(&mut self, cells: &[String]) -> Result<(), String> {
        for (at, seen) in &mut self.columns {
            let Some(cell) = cells.get(*at).filter(|cell| !is_missing(cell)) else { continue };
            let title = self.header.row.get(*at);
            if self.header.dialect != Dialect::Plain {
                // Its settings are all there, under the titles that its format gives them.
                seen.text |= !is_index(title);
            } else if let Some(answer) = yes_or_no(cell) {
                seen.answers[usize::from(answer)] = true;
                seen.spelt_out |= cell.len() > 1;
            } else if number::read(cell).is_none() {
                seen.text = true;
            } else if !(*at == 0 && (is_index(title) || is_any(title, INDICES))) {
                return Err(format!(
                    "the column {} holds a number, but is not start, lower, upper, scale or fixed: \
                     rename or remove it",
                    self.header.shown(*at)
                ));
            }
        }
        Ok(())
    }

    /// The note on what was skipped. Refuses a column of yes and no, which may fix parameters.
    pub fn finish(self) -> Result<Option<String>, String> {
        let mut skipped = Vec::new();
        for (at, Seen { text, answers, spelt_out }) in self.columns {
            if !text && (spelt_out || answers == [true; 2]) {
                return Err(format!(
                    "the column {} holds yes or no, but is not fixed, vary or estimate: \
                     rename or remove it",
                    self.header.shown(at)
                ));
            }
            if text || answers.contains(&true) || !is_index(self.header.row.get(at)) {
                skipped.push(self.header.shown(at));
            }
        }
        Ok(match &skipped[..] {
            [] => None,
            [one] => Some(format!("the column {one} was skipped")),
            _ => Some(format!("the columns {} were skipped", skipped.join(", "))),
        })
    }
}
