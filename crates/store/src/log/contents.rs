//! What a log holds, and whose it is.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, Read};

use ardfds_solvers::Evaluation;
use ardfds_tables::log::{self as columns, LEADING, Tail};

use super::Mark;
use super::row::{Fate, Logged};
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
    pub spare: HashMap<Key, VecDeque<Evaluation>>,
    /// The same for an asynchronous run, in the order of their arrival.
    pub arrivals: Vec<Logged>,
    pub tail: Tail,
    /// Whether a finite value has shown which columns are needed.
    pub is_settled: bool,
}

impl Contents {
    /// Nothing yet, for a run that has been `told` so many values.
    pub fn empty(told: u64) -> Self {
        Self { number: told, ..Self::default() }
    }

    /// The whole rows of a `file`, if it is surely the log that `mark` describes, or holds no value.
    /// `header` is the one that the run would write for its `dim` coordinates, up to the tail.
    pub fn read(
        mut file: impl BufRead,
        header: &[u8],
        dim: usize,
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
        let titles = columns::titles(&String::from_utf8_lossy(&first));
        let titles: Vec<_> = titles.iter().skip(LEADING.len() + dim).map(String::as_str).collect();
        contents.tail = Tail::of(&titles);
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
        let rest = header.strip_suffix(b"\n").and_then(|start| first.strip_prefix(start));
        let is_wider = rest.is_some_and(|rest| rest.starts_with(b",") && holds_only_names(rest));
        let blank = match line[..] {
            [] => header.starts_with(&first) || is_wider || holds_only_names(&first),
            _ => torn && mark.is_some() && (first == header || is_wider),
        };
        Ok(blank.then(|| Self::empty(told)))
    }

    fn keep_if_spare(&mut self, row: &[u8], told: u64) -> Option<()> {
        let row = str::from_utf8(row).ok()?;
        let mut cells = row.split(',');
        let number: u64 = cells.next()?.parse().ok()?;
        self.is_settled = self.is_settled || cells.nth(1)?.parse().is_ok_and(f64::is_finite);
        let row = (number > told).then(|| Logged::parse(row, &self.tail))??;
        self.number = self.number.max(number);
        if row.stamp.is_some() {
            self.arrivals.push(row);
        } else if let Fate::Told(told) = row.fate {
            self.spare.entry(key(row.seed, row.x.into_iter())).or_default().push_back(told);
        }
        Some(())
    }

    pub fn empty_file(&mut self) {
        (self.length, self.checksum, self.has_rows) = Default::default();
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
