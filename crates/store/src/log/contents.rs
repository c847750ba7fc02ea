//! What a log holds, and whose it is.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, Read};

use ardfds_tables::log::LEADING;

use super::Mark;
use crate::sink;

/// A seed and a point, as bits. Releases and front ends have spelt the same number differently.
pub type Key = Vec<u64>;

pub fn key(seed: u64, x: impl Iterator<Item = f64>) -> Key {
    [seed].into_iter().chain(x.map(f64::to_bits)).collect()
}

/// Whether `text` is a header alone, which is nobody's. Rows with other line ends would look like one.
fn holds_only_names(text: &[u8]) -> bool {
    let is_name = |cell: &str| !cell.contains(char::is_control) && cell.parse::<f64>().is_err();
    str::from_utf8(text).is_ok_and(|text| text.trim_end().split(',').all(is_name))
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

    /// The whole rows of a `file`, if it is surely the log that `mark` describes, or holds no value.
    /// `header` is the one that the run would write.
    pub fn read(
        mut file: impl BufRead,
        header: &[u8],
        mark: Option<Mark>,
        told: u64,
    ) -> io::Result<Option<Self>> {
        let (leading, mut first) = (LEADING.join(","), Vec::new());
        Read::take(&mut file, leading.len() as u64).read_to_end(&mut first)?;
        if !leading.as_bytes().starts_with(&first) {
            return Ok(None);
        }
        // A name in quotes may span lines.
        let in_quotes = |text: &[u8]| text.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
        while file.read_until(b'\n', &mut first)? > 0 && in_quotes(&first) {}

        let (mut contents, mut line) = (Self::empty(told), Vec::new());
        contents.add(&first);
        let mut own = Some(contents.mark()) == mark;
        while file.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            if !own && mark.is_none_or(|(length, _)| length <= contents.length) {
                return Ok(None);
            }
            contents.has_rows = true;
            contents.keep_if_spare(&line, told);
            contents.add(&line);
            own |= Some(contents.mark()) == mark;
            line.clear();
        }
        // What follows the last whole line is dropped, so it must be a row that this run began.
        let torn = sink::is_numbers(&line);
        if contents.has_rows {
            return Ok((own && torn).then_some(contents));
        }
        let blank = match line[..] {
            [] => header.starts_with(&first) || holds_only_names(&first),
            _ => torn && mark.is_some() && first == header,
        };
        Ok(blank.then(|| Self::empty(told)))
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
