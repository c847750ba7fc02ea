//! Records and their cells. The delimiter is unknown when the first records are read, and a
//! broken quote must be reported with its line, so a ready-made CSV parser does not fit.

use std::borrow::Cow;
use std::io::BufRead;

use crate::ReadError;
use crate::data::lines::{Lines, MAX_LINE};

/// A line, or several if a quoted cell spans them.
pub(super) struct Record {
    pub line: usize,
    pub text: String,
}

impl Record {
    /// The next record that is not empty.
    pub fn read(lines: &mut Lines<impl BufRead>) -> Result<Option<Self>, ReadError> {
        while let Some((line, bytes)) = lines.next()? {
            if bytes.iter().all(|byte| b" \t,;|".contains(byte)) {
                continue;
            }
            let mut record = Self { line, text: decode(bytes).into_owned() };
            let mut open = !record.is_comment() && ends_in_quote(bytes, false);
            while open {
                match lines.next()? {
                    Some((_, bytes)) if record.text.len() < MAX_LINE => {
                        record.text.extend([" ", &decode(bytes)]);
                        open = ends_in_quote(bytes, true);
                    }
                    _ => return Err(record.fault("a quote is never closed".into())),
                }
            }
            return Ok(Some(record));
        }
        Ok(None)
    }

    /// Whether it starts with `#`, other than as a spreadsheet's error value does.
    pub fn is_comment(&self) -> bool {
        const ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!"];
        let rest = self.text.strip_prefix('#');
        rest.is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error)))
    }

    /// Without the `#` that may start it.
    pub fn uncommented(&self) -> Self {
        Self { line: self.line, text: self.text.trim_start_matches(['#', ' ']).into() }
    }

    /// The cells, trimmed and unquoted, without the empty ones at the end.
    pub fn cells(&self, delimiter: u8) -> Vec<&str> {
        let (mut cells, mut start, mut quoted, mut blank) = (Vec::new(), 0, false, true);
        let mut may_quote = false;
        for (at, byte) in self.text.bytes().enumerate() {
            if byte == delimiter && !quoted {
                // Spaces align columns, so a run of them is one delimiter.
                if !(blank && delimiter == b' ') {
                    cells.push(unquote(&self.text[start..at]));
                }
                (start, blank, may_quote) = (at + 1, true, false);
            } else if byte != b' ' {
                may_quote |= blank && byte == b'"';
                quoted ^= may_quote && byte == b'"';
                blank = false;
            }
        }
        cells.push(unquote(&self.text[start..]));
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }

    pub fn fault(&self, cause: String) -> ReadError {
        ReadError::Format { line: self.line, cause }
    }
}

/// UTF-8, or else a character for each byte, which keeps different labels different.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect(), Cow::from)
}

/// A quote opens only at the start of a cell, so that `size 5"` is plain text.
fn ends_in_quote(bytes: &[u8], mut open: bool) -> bool {
    let mut may_open = true;
    for &byte in bytes {
        let toggles = byte == b'"' && (open || may_open);
        open ^= toggles;
        may_open = toggles || b" \t,;|".contains(&byte);
    }
    open
}

fn unquote(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// A cell in quotes, cut short and made safe to print.
pub(super) fn shown(cell: &str) -> String {
    match cell.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &cell[..end]),
        None => format!("{cell:?}"),
    }
}
