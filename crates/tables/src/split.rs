//! From a line to its cells.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

/// Splits lines at a delimiter that is not in quotes. Spaces before a cell are skipped, so a quote may
/// follow them, and a run of them is one delimiter.
pub struct Splitter {
    pub delimiter: u8,
    /// The latest line ended within quotes, so the next one continues its last cell.
    pub is_open: bool,
    reader: Reader,
    /// The cell so far is its first `filled` bytes.
    cell: Vec<u8>,
    filled: usize,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let reader =
            ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        Self { delimiter, is_open: false, reader, cell: vec![0; 64], filled: 0 }
    }

    /// Gives `each` the cells that end on this line, trimmed and unquoted.
    pub fn split(&mut self, line: &str, mut each: impl FnMut(&str)) {
        if self.is_open || line.contains('"') {
            return self.split_quoted(line, each);
        }
        // Numbers are seldom in quotes, and the parser takes half as long again to read them.
        let mut start = 0;
        for cell in line.as_bytes().split(|&byte| byte == self.delimiter) {
            if !(cell.is_empty() && self.delimiter == b' ') {
                each(line[start..start + cell.len()].trim());
            }
            start += cell.len() + 1;
        }
    }

    fn split_quoted(&mut self, line: &str, mut each: impl FnMut(&str)) {
        let mut rest = line.as_bytes();
        loop {
            while let (false, [b' ', tail @ ..]) = (self.is_open, rest) {
                rest = tail;
            }
            let is_end = rest.is_empty();
            let input = if is_end { b"\n" } else { rest };
            let (result, read, written) =
                self.reader.read_field(input, &mut self.cell[self.filled..]);
            rest = rest.get(read..).unwrap_or_default();
            self.filled += written;
            self.is_open = !matches!(result, ReadFieldResult::Field { .. });
            match result {
                ReadFieldResult::Field { record_end } => {
                    // Only ASCII was taken out, so it is still text.
                    let cell = str::from_utf8(&self.cell[..std::mem::take(&mut self.filled)]);
                    each(cell.unwrap_or_default().trim());
                    if record_end {
                        return;
                    }
                }
                ReadFieldResult::OutputFull => self.cell.resize(2 * self.filled, 0),
                _ if is_end => return,
                _ => {}
            }
        }
    }

    /// The same for a line that no other continues, whose end closes any quote.
    pub fn split_alone(&mut self, line: &str, mut each: impl FnMut(&str)) {
        self.split(line, &mut each);
        if self.is_open {
            self.split("\"", each);
        }
    }
}
