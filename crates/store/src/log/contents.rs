//! What a log holds, and whose it is.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, Read};

use ardfds_tables::log::LEADING;

use super::Mark;

/// A seed and a point, as bits. Releases and front ends have spelt the same number differently.
pub type Key = Vec<u64>;

pub fn key(seed: u64, x: impl Iterator<Item = f64>) -> Key {
    [seed].into_iter().chain(x.map(f64::to_bits)).collect()
}

#[derive(Debug, Default)]
pub struct Contents {
    pub length: u64,
    checksum: crc32fast::Hasher,
    /// Whether there is more than a header.
    pub has_rows: bool,
    /// The number of the latest value.
    pub number: u64,
    /// The values that the run has not been told.
    pub spare: HashMap<Key, VecDeque<f64>>,
}

impl Contents {
    /// Nothing yet, for a run that has been `told` so many values.
    pub fn empty(told: u64) -> Self {
        Self { number: told, ..Self::default() }
    }

    /// The whole rows of a `file`, unless it holds something other than the log that `mark` describes.
    pub fn read(mut file: impl BufRead, mark: Option<Mark>, told: u64) -> io::Result<Option<Self>> {
        let (leading, mut line) = (LEADING.join(","), Vec::new());
        Read::take(&mut file, leading.len() as u64).read_to_end(&mut line)?;
        if !leading.as_bytes().starts_with(&line) {
            return Ok(None);
        }
        // A name in quotes may span lines.
        let in_quotes = |text: &[u8]| text.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
        while file.read_until(b'\n', &mut line)? > 0 && in_quotes(&line) {}

        let (mut contents, mut own) = (Self::empty(told), false);
        loop {
            contents.add(&line);
            own |= Some(contents.mark()) == mark;
            line.clear();
            if file.read_until(b'\n', &mut line)? == 0 || !line.ends_with(b"\n") {
                break;
            } else if !own && mark.is_none_or(|(length, _)| length <= contents.length) {
                return Ok(None);
            }
            contents.has_rows = true;
            contents.keep_if_spare(&line, told);
        }
        // A header alone is nobody's, and may be of other names.
        Ok(if contents.has_rows { own.then_some(contents) } else { Some(Self::empty(told)) })
    }

    fn keep_if_spare(&mut self, row: &[u8], told: u64) -> Option<()> {
        let mut cells = str::from_utf8(row).ok()?.trim_end().split(',');
        let number = cells.next()?.parse().ok().filter(|&number| number > told)?;
        let (seed, value) = (cells.next()?.parse().ok()?, cells.next()?.parse().ok()?);
        let x: Vec<f64> = cells.skip(1).map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        self.number = self.number.max(number);
        self.spare.entry(key(seed, x.into_iter())).or_default().push_back(value);
        Some(())
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
    }

    pub fn mark(&self) -> Mark {
        self.mark_with(&[])
    }

    /// The mark once `bytes` have been added.
    pub fn mark_with(&self, bytes: &[u8]) -> Mark {
        let mut checksum = self.checksum.clone();
        checksum.update(bytes);
        (self.length + bytes.len() as u64, checksum.finalize())
    }
}
