//! A table's rows, and a look at the first of them before its delimiter is known.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use crate::error::{Error, Result, ensure};
use crate::lines::Lines;
use crate::split::Splitter;

/// A comma may be a decimal mark and a space may be padding, so they come last.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// What stands above and below a text that was pasted from Markdown.
pub const FENCE: &str = "```";
/// A layout is judged from so many lines that hold cells, or from fewer if they hold so many bytes.
const HEAD_LINES: usize = 200;
const HEAD_BYTES: usize = 16 << 20;

/// The cells of a line, or of several if a quoted cell spans them.
#[derive(Clone, Default)]
pub struct Row {
    pub line: usize,
    pub delimiter: u8,
    /// The line as it was written, if it starts with `#`.
    pub comment: Option<String>,
    /// The cells end to end, and where each of them ends.
    text: String,
    ends: Vec<usize>,
}

impl Row {
    /// The number of cells, without empty ones at the end.
    pub fn len(&self) -> usize {
        let full = self.ends.partition_point(|&end| end < self.text.len());
        full + usize::from(!self.text.is_empty())
    }

    /// Empty beyond the last cell.
    pub fn get(&self, at: usize) -> &str {
        let start = || at.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.ends.get(at).map_or("", |&end| &self.text[start()..end])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// Without the `#` that may start it, or a `%` that stands alone between spaces.
    pub fn uncommented(&self, splitter: &mut Splitter) -> Cow<'_, Self> {
        let mut row = Self { line: self.line, delimiter: self.delimiter, ..Self::default() };
        if let Some(comment) = &self.comment {
            splitter.split_alone(comment.trim_start_matches(['#', ' ']), |cell| row.push(cell));
        } else if self.delimiter == b' ' && self.get(0) == "%" {
            self.cells().skip(1).for_each(|cell| row.push(cell));
        } else {
            return Cow::Borrowed(self);
        }
        Cow::Owned(row)
    }

    /// This header with an empty title first, if the `rows` below start with their numbers. Between
    /// spaces, pandas and R leave that title out.
    pub fn with_index_of(self, rows: &[Self]) -> Self {
        let index =
            |row: &Self| row.get(0).parse::<u64>().ok().filter(|_| row.len() == self.len() + 1);
        let rows = rows.iter().filter(|row| row.comment.is_none());
        let indices: Option<Vec<_>> = rows.map(index).collect();
        let counts = |all: Vec<_>| all.len() > 1 && all.is_sorted_by(|a, b| a < b);
        if self.delimiter == b' ' && indices.is_some_and(counts) {
            return Self { ends: [vec![0], self.ends].concat(), ..self };
        }
        self
    }

    pub fn fault(&self, cause: impl Into<String>) -> Error {
        Error::Line(self.line, cause.into())
    }

    fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }
}

/// The rows of a text that are not empty, one at a time.
pub struct Rows<'a> {
    pub lines: Lines<'a>,
    pub splitter: Splitter,
    /// The latest.
    pub row: Row,
}

impl<'a> Rows<'a> {
    fn new(lines: Lines<'a>, delimiter: u8) -> Self {
        Self { lines, splitter: Splitter::new(delimiter), row: Row { delimiter, ..Row::default() } }
    }

    /// Moves to the next row, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while self.lines.advance()? {
            if !is_blank(self.lines.bytes()) {
                self.read()?;
                if self.row.len() > 0 {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn read(&mut self) -> Result<()> {
        let Self { lines, splitter, row } = self;
        row.line = lines.number;
        row.text.clear();
        row.ends.clear();
        let text = decode(lines.bytes());
        row.comment = is_comment(lines.bytes()).then(|| text.to_string());
        if row.comment.is_some() {
            splitter.split_alone(&text, |cell| row.push(cell));
            return Ok(());
        }
        splitter.split(&text, |cell| row.push(cell));
        if !splitter.is_open {
            return Ok(());
        }
        let unclosed = "a quote is never closed";
        let count_quotes = |text: &str| text.matches('"').count();
        let (mut length, mut quotes) = (text.len(), count_quotes(&text));
        while splitter.is_open {
            ensure!(length < lines.most && lines.advance()?, row.line, "{unclosed}");
            let text = decode(lines.bytes());
            length += text.len() + 1;
            quotes += count_quotes(&text);
            splitter.split(&text, |cell| row.push(cell));
        }
        // Otherwise a later row's opening quote has closed it, and rows would be swallowed.
        ensure!(quotes.is_multiple_of(2), row.line, "{unclosed}");
        Ok(())
    }
}

/// A text whose first lines have been read ahead, so that each delimiter can be tried on them.
pub struct Head<'a> {
    text: Vec<u8>,
    rest: Lines<'a>,
    /// The delimiter that Excel's first line `sep=;` gives.
    pub declared: Option<u8>,
}

impl<'a> Head<'a> {
    pub fn read(mut lines: Lines<'a>) -> Result<Self> {
        let (mut text, mut count, mut declared) = (Vec::new(), 0, None);
        while count < HEAD_LINES && text.len() < HEAD_BYTES && lines.advance()? {
            let line = lines.bytes();
            match line.strip_prefix(b"\"").unwrap_or(line) {
                [b's', b'e', b'p', b'=', mark, ..] if count == 0 && mark.is_ascii() => {
                    declared = Some(*mark);
                }
                _ => {
                    text.extend(line);
                    count += usize::from(!is_blank(line) && !is_comment(line));
                }
            }
            text.extend(lines.is_ended.then_some(b'\n'));
        }
        Ok(Self { text, rest: lines, declared })
    }

    /// The first rows as each delimiter would split them, the likeliest first.
    pub fn samples(&self) -> impl Iterator<Item = Vec<Row>> {
        let delimiters = self.declared.map_or(DELIMITERS.to_vec(), |declared| vec![declared]);
        delimiters.into_iter().map(|delimiter| {
            let mut rows = Rows::new(Lines::new(&self.text[..], usize::MAX), delimiter);
            let mut sample = Vec::new();
            // A quote that stays open here may close further on.
            while rows.advance().unwrap_or(true) {
                sample.push(rows.row.clone());
            }
            sample
        })
    }

    /// Every row, from the first.
    pub fn rows(self, delimiter: u8) -> Rows<'a> {
        let whole = Cursor::new(self.text).chain(self.rest.source);
        Rows::new(Lines::new(whole, self.rest.most), delimiter)
    }
}

fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| DELIMITERS.contains(byte)) || line.starts_with(FENCE.as_bytes())
}

/// Whether a text starts with `#`, other than as a spreadsheet's error value does.
pub fn is_comment(text: &[u8]) -> bool {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!", "SPILL!", "CALC!"];
    let rest = text.strip_prefix(b"#");
    rest.is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())))
}

/// UTF-8, or else a character for each byte, which keeps different names different.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect(), Cow::from)
}
