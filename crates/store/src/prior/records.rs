//! From text to one row of cells at a time.

use std::io::{self, BufRead};

/// The lines of a text with any of the three endings.
pub struct Lines<R> {
    source: R,
    /// The latest line, and its number from 1.
    pub text: String,
    pub number: usize,
    /// The byte that ended it, unless the file did.
    pub ending: Option<u8>,
    /// The most bytes in a line, or in a row of several.
    most: usize,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R, most: usize) -> Self {
        Self { source, text: String::new(), number: 0, ending: None, most }
    }

    /// Moves to the next line, and says whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        if self.ending.take() == Some(b'\r') && self.source.fill_buf()?.starts_with(b"\n") {
            self.source.consume(1);
        }
        let mut line = std::mem::take(&mut self.text).into_bytes();
        line.clear();
        self.number += 1;
        while self.ending.is_none() {
            let piece = self.source.fill_buf()?;
            if piece.is_empty() {
                break;
            }
            let end = piece.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            self.ending = end.map(|end| piece[end]);
            line.extend(&piece[..end.unwrap_or(piece.len())]);
            let used = end.map_or(piece.len(), |end| end + 1);
            self.source.consume(used);
            if line.len() > self.most {
                return Err(io::Error::other(format!("line {} is too long", self.number)));
            }
        }
        self.text = String::from_utf8(line)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(self.ending.is_some() || !self.text.is_empty())
    }

    /// Adds to `cells` the further lines that a quoted cell spans.
    pub fn complete(&mut self, cells: &mut Cells) -> io::Result<()> {
        let first = self.number;
        while cells.quoted {
            if !self.advance()? || cells.text.len() > self.most {
                return Err(io::Error::other(format!("line {first}: a quote is never closed")));
            }
            cells.text.push('\n');
            cells.take(&self.text);
        }
        Ok(())
    }
}

/// A row, without its quotes.
pub struct Cells {
    pub delimiter: u8,
    text: String,
    /// Where each cell begins.
    starts: Vec<usize>,
    /// Whether the text so far ends within quotes.
    quoted: bool,
}

impl Cells {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, text: String::new(), starts: vec![0], quoted: false }
    }

    /// Begins a new row with this line.
    pub fn split(&mut self, line: &str) {
        self.text.clear();
        self.starts.truncate(1);
        self.quoted = false;
        self.take(line);
    }

    fn take(&mut self, mut rest: &str) {
        loop {
            if self.quoted {
                let Some((inside, after)) = rest.split_once('"') else {
                    return self.text.push_str(rest);
                };
                self.text.push_str(inside);
                // A doubled quote stands for one.
                self.quoted = after.starts_with('"');
                self.text.extend(self.quoted.then_some('"'));
                rest = &after[usize::from(self.quoted)..];
            } else if let Some(inside) = rest.trim_start_matches(' ').strip_prefix('"') {
                (self.quoted, rest) = (true, inside);
                continue;
            } else {
                rest = rest.trim_start_matches(' ');
            }
            if !self.quoted {
                let Some((cell, after)) = rest.split_once(char::from(self.delimiter)) else {
                    return self.text.push_str(rest);
                };
                self.text.push_str(cell);
                self.starts.push(self.text.len());
                rest = after;
            }
        }
    }

    /// The number of cells, without empty ones at the end.
    pub fn len(&self) -> usize {
        (0..self.starts.len()).rfind(|&at| !self.get(at).is_empty()).map_or(0, |last| last + 1)
    }

    /// Empty beyond the last cell.
    pub fn get(&self, at: usize) -> &str {
        let start = |at: usize| self.starts.get(at).copied().unwrap_or(self.text.len());
        self.text[start(at)..start(at + 1)].trim()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.get(at))
    }
}

/// The start of a cell in quotes, safe to show.
pub fn shown(cell: &str) -> String {
    let cut = cell.chars().take(60).chain(cell.chars().nth(60).map(|_| '…'));
    format!("{:?}", cut.collect::<String>())
}
