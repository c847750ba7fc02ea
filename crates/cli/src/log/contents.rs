//! What a log holds, and whose it is.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::Result;

use super::{Mark, is_log};
use crate::sink;

/// What a log holds so far.
#[derive(Default)]
pub struct Contents {
    pub(super) length: u64,
    checksum: crc32fast::Hasher,
    pub(super) rows: u64,
    /// The values that the run has not been told, by their seed and point.
    pub(super) spare: HashMap<String, VecDeque<f64>>,
}

impl Contents {
    /// Reads the whole rows of the log at `path`, of which the run has been `told` so many. There
    /// are none if the file is not the log that `mark` describes.
    pub fn read(path: &Path, mark: Option<Mark>, told: u64) -> Result<Option<Self>> {
        let empty = || Self { rows: told, ..Self::default() };
        if !sink::is_filled(path) {
            return Ok(Some(empty()));
        } else if !is_log(path) {
            return Ok(None);
        }
        let (mut file, mut line) = (BufReader::new(File::open(path)?), Vec::new());
        let (mut contents, mut lines, mut own) = (empty(), 0, false);
        while file.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            contents.add(&line);
            lines += 1;
            // Any run may have written the header.
            own |= lines > 1 && Some(contents.mark()) == mark;
            let text = String::from_utf8_lossy(&line);
            if let [number, seed, value, _, point] =
                text.trim_end().splitn(5, ',').collect::<Vec<_>>()[..]
                && let (Ok(number), Ok(value)) = (number.parse::<u64>(), value.parse())
                && number > told
            {
                contents.rows = contents.rows.max(number);
                contents.spare.entry(format!("{seed},{point}")).or_default().push_back(value);
            }
            line.clear();
        }
        Ok(if lines > 1 { own.then_some(contents) } else { Some(empty()) })
    }

    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
    }

    pub(super) fn mark(&self) -> Mark {
        self.mark_with(&[])
    }

    /// The mark once `bytes` have been added.
    pub(super) fn mark_with(&self, bytes: &[u8]) -> Mark {
        let mut checksum = self.checksum.clone();
        checksum.update(bytes);
        (self.length + bytes.len() as u64, checksum.finalize())
    }
}
