//! Lines of bounded length that end in LF, CRLF or CR.

use std::io::{BufRead, ErrorKind};

use crate::error::{Error, Result, ensure};

/// The most bytes in a line, or in a row of several, unless a reader expects more.
pub const MAX_LINE: usize = 64 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Lines<'a> {
    pub source: Box<dyn BufRead + 'a>,
    /// The most bytes in a line.
    pub most: usize,
    /// The latest line's number, and whether it had an ending.
    pub number: usize,
    pub is_ended: bool,
    bytes: Vec<u8>,
}

impl<'a> Lines<'a> {
    pub fn new(source: impl BufRead + 'a, most: usize) -> Self {
        Self { source: Box::new(source), most, number: 0, is_ended: false, bytes: Vec::new() }
    }

    /// Moves to the next line, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.bytes.clear();
        self.number += 1;
        let mut ending = None;
        while ending != Some(b'\n') {
            let buffer = match self.source.fill_buf() {
                Ok([]) => break,
                Ok(buffer) => buffer,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => return Err(Error::Io(self.number, cause)),
            };
            if ending == Some(b'\r') {
                let is_pair = buffer[0] == b'\n';
                self.source.consume(is_pair.into());
                break;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            let fits = self.bytes.len() + length <= self.most;
            ensure!(fits, self.number, "a line may hold at most {} MiB", self.most >> 20);
            self.bytes.extend_from_slice(&buffer[..length]);
            ending = buffer.get(length).copied();
            self.source.consume(length + usize::from(end.is_some()));
        }
        self.is_ended = ending.is_some();
        Ok(self.is_ended || !self.bytes.is_empty())
    }

    /// The latest line, without its ending or a byte-order mark.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.bytes)
    }
}
