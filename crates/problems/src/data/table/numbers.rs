//! What a cell holds, and which decimal mark a table uses.

use super::records::shown;
use crate::ReadError;
use crate::data::tokens;

/// Whether a cell is empty, or a usual way to write that a value is unknown.
pub(super) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 9] = ["", "?", ".", "na", "n/a", "#n/a", "nan", "null", "<na>"];
    MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// A finite number with either decimal mark.
pub(super) fn number(cell: &str) -> Option<f64> {
    let whole = |mut rest: &[u8]| tokens::number(&mut rest).filter(|_| rest.is_empty());
    whole(cell.as_bytes()).or_else(|| {
        let plain = cell.replace(',', ".").replace('−', "-");
        whole(plain.as_bytes()).filter(|_| !cell.ends_with(','))
    })
}

/// 1 for `True` and 0 for `False`, in any letter case.
pub(super) fn truth(cell: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)).map(|i| i as f64)
}

pub(super) fn is_text(cell: &str) -> bool {
    !is_missing(cell) && number(cell).is_none() && truth(cell).is_none()
}

/// Checks that the marks in a table's numbers can only be decimal marks.
#[derive(Default)]
pub(super) struct Marks {
    /// The first mark seen, with its line and cell.
    first: Option<(u8, usize, String)>,
    /// Some number has its mark where no thousands separator could be.
    certain: bool,
}

impl Marks {
    /// Takes note of a cell that is a number.
    pub fn note(&mut self, cell: &str, line: usize) -> Result<(), String> {
        let Some(at) = cell.bytes().position(|byte| matches!(byte, b'.' | b',')) else {
            return Ok(());
        };
        let mark = cell.as_bytes()[at];
        let (first, line, other) = self.first.get_or_insert_with(|| (mark, line, shown(cell)));
        if mark != *first {
            return Err(format!(
                "{} and {other} on line {line} use different marks: \
                 write one decimal mark and no thousands separators",
                shown(cell)
            ));
        }
        if !self.certain {
            let (whole, rest) = (cell[..at].trim_start_matches(['+', '-', '−']), &cell[at + 1..]);
            let leads = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            self.certain = !(leads && rest.len() == 3 && rest.bytes().all(|b| b.is_ascii_digit()));
        }
        Ok(())
    }

    /// Refuses a mark that is unusual for the delimiter and always looked like a separator.
    pub fn finish(self, delimiter: u8) -> Result<(), ReadError> {
        let usual = if delimiter == b';' { b',' } else { b'.' };
        match self.first {
            Some((mark, line, cell)) if mark != usual && !self.certain => {
                let cause = format!(
                    "{cell} is ambiguous: write decimals with '{}', and no thousands separators",
                    char::from(usual)
                );
                Err(ReadError::Format { line, cause })
            }
            _ => Ok(()),
        }
    }
}
