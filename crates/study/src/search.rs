//! The last match in a file of any length. It is sought from the end, a window at a time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

const WINDOW: u64 = 1 << 20;
/// A window reaches so far into the one after it, so a match may be as long.
const OVERLAP: u64 = 1 << 16;

/// A place in a file, with the text around it.
pub struct Spot {
    /// Where in the file the text starts.
    start: u64,
    pub text: String,
    pub at: usize,
}

impl Spot {
    pub fn line(&self) -> &str {
        let start = self.text[..self.at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        self.text[start..].split(['\n', '\r']).next().unwrap_or_default()
    }

    /// This reads all of the file before it.
    pub fn line_number(&self, path: &Path) -> io::Result<usize> {
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
        let mut before = BufReader::new(File::open(path)?.take(self.start));
        let mut number = 1 + count(&self.text.as_bytes()[..self.at]);
        while let size @ 1.. = before.fill_buf()?.len() {
            number += count(before.buffer());
            before.consume(size);
        }
        Ok(number)
    }
}

/// The last match after the first `skipped` bytes. `last` gives where the last one in a text ends or has
/// its number, of those that start before an offset.
pub fn last_match<T>(
    path: &Path,
    skipped: u64,
    last: impl Fn(&str, usize) -> Option<(usize, T)>,
) -> io::Result<Option<(Spot, T)>> {
    let mut file = File::open(path)?;
    let (mut end, mut bytes) = (file.metadata()?.len(), Vec::new());
    while end > skipped {
        let mut start = end.saturating_sub(WINDOW).max(skipped);
        file.seek(SeekFrom::Start(start))?;
        bytes.clear();
        Read::by_ref(&mut file).take(end - start + OVERLAP).read_to_end(&mut bytes)?;
        let (mut own, after) = bytes.split_at(bytes.len().min((end - start) as usize));
        if start > skipped {
            // The next window has the whole of this one's first line, or at least of its first word.
            let head = &own[..own.len() / 2];
            let first = |marks: &[u8]| head.iter().position(|byte| marks.contains(byte));
            let cut = first(b"\n\r").or_else(|| first(b" \t,;")).map_or(0, |at| at + 1);
            (own, start) = (&own[cut..], start + cut as u64);
        }
        let mut text = decoded(own);
        let limit = text.len();
        text += &decoded(after);
        if let Some((at, found)) = last(&text, limit) {
            return Ok(Some((Spot { start, text, at }, found)));
        }
        end = start;
    }
    Ok(None)
}

/// UTF-8 where it is that, and Latin-1 elsewhere.
fn decoded(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    str::from_utf8(bytes).map(String::from).unwrap_or_else(|_| {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

/// Where the last line that is not blank starts.
pub fn last_filled(text: &str, limit: usize) -> Option<(usize, ())> {
    let filled = Some(text[..limit].trim_end()).filter(|filled| !filled.is_empty())?;
    Some((filled.rfind(['\n', '\r']).map_or(0, |end| end + 1), ()))
}

/// A file's last line that is not blank, fit to be shown.
pub fn last_line(path: &Path) -> Option<String> {
    let (spot, ()) = last_match(path, 0, last_filled).ok()??;
    Some(crate::excerpt(spot.line()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_match_is_found_whole_wherever_the_windows_meet() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let last = |text: &str, limit| {
            let found = text.match_indices("mass\n= 2").filter(|found| found.0 < limit).last();
            found.map(|(at, found)| (at + found.len(), ()))
        };
        for shift in 0..24 {
            let filler = "123456789\n".repeat(WINDOW as usize / 10 - 2) + &"x".repeat(shift);
            std::fs::write(&path, format!("mass\n= 21\n{filler}\nmass\n= 25\n{filler}")).unwrap();
            let (spot, ()) = last_match(&path, 0, last).unwrap().unwrap();
            assert_eq!(spot.line(), "= 25");
            assert_eq!(spot.line_number(&path).unwrap(), WINDOW as usize / 10 + 3);
        }
    }
}
