use std::io::{BufRead, ErrorKind};

use super::ReadError;

pub(super) const MAX_LINE: usize = 64 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Lines of bounded length that end in LF, CRLF or CR.
pub(super) struct Lines<R> {
    source: R,
    text: Vec<u8>,
    number: usize,
    after_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { source, text: Vec::new(), number: 0, after_return: false }
    }

    /// The next line's number and text, without its ending or a byte-order mark.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>, ReadError> {
        self.text.clear();
        self.number += 1;
        let line = self.number;
        loop {
            let buffer = match self.source.fill_buf() {
                Ok([]) if self.text.is_empty() => return Ok(None),
                Ok([]) => break,
                Ok(buffer) => buffer,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => return Err(ReadError::Io { line, cause }),
            };
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            if self.text.len() + length > MAX_LINE {
                let cause = format!("a line may hold at most {} MiB", MAX_LINE >> 20);
                return Err(ReadError::Format { line, cause });
            }
            self.text.extend_from_slice(&buffer[..length]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        Ok(Some((line, self.text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.text))))
    }
}
