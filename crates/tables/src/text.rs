//! From a path to UTF-8 text. Everything is judged by content and nothing seeks, so pipes work.

use std::fs::File;
use std::io::{self, BufReader, Chain, Cursor, ErrorKind, Read};
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

/// How much of a stream is inspected.
const HEAD: usize = 64 << 10;

/// Files that people mistake for text, and what to do with each.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a spreadsheet or a zip archive: save it as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook: save it as CSV"),
    (b"\xfd7zXZ\0", "compressed with xz: unpack it, or use gzip or bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip or bzip2"),
    (b"\x93NUMPY", "a NumPy array: write it with numpy.savetxt"),
    (b"PAR1\x15", "a Parquet file: save it as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text: save it as UTF-8"),
];

/// A stream whose first bytes have been read ahead.
type Peeked = Chain<Cursor<Vec<u8>>, Box<dyn Read>>;

/// A file's text, decompressed and decoded.
pub type Text = BufReader<Peeked>;

/// Opens a file. `watch` gets the size of each decompressed piece, and may refuse it.
pub fn open(path: &Path, watch: impl FnMut(usize) -> io::Result<()> + 'static) -> io::Result<Text> {
    if path.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "this is a directory, not a file"));
    }
    let raw = peek(File::open(path)?)?;
    let (source, format): (Box<dyn Read>, _) = match start(&raw) {
        [0x1f, 0x8b, ..] => (Box::new(MultiGzDecoder::new(raw)), Some("gzip")),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => (Box::new(MultiBzDecoder::new(raw)), Some("bzip2")),
        _ => (Box::new(raw), None),
    };
    let bytes = peek(Checked { source, format, watch })?;
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start(&bytes).starts_with(magic)) {
        return Err(io::Error::other(format!("this is {what}")));
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked_encoding(start(&bytes))).utf8_passthru(true).strip_bom(true);
    let text = peek(decoder.build(bytes))?;
    match start(&text) {
        [] => Err(io::Error::other("the file is empty")),
        head if head.contains(&0) => Err(io::Error::other("this is a binary file, not text")),
        _ => Ok(BufReader::with_capacity(HEAD, text)),
    }
}

/// The first bytes of a text.
pub fn head(text: &Text) -> &[u8] {
    start(text.get_ref())
}

fn peek(mut source: impl Read + 'static) -> io::Result<Peeked> {
    let mut head = Vec::new();
    source.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
    Ok(Cursor::new(head).chain(Box::new(source)))
}

fn start(stream: &Peeked) -> &[u8] {
    stream.get_ref().0.get_ref()
}

/// The encoding, unless it is UTF-8 or a byte-order mark gives it. Code pages agree on digits and
/// delimiters, so taking the wrong one can garble a name but never a number.
fn unmarked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |first: usize| {
        4 * head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > head.len()
    };
    if Encoding::for_bom(head).is_some() {
        None
    } else if mostly_zero(1) {
        Some(UTF_16LE)
    } else if mostly_zero(0) {
        Some(UTF_16BE)
    } else {
        // The head may end inside a character, which is no error.
        str::from_utf8(head).is_err_and(|error| error.error_len().is_some()).then_some(WINDOWS_1252)
    }
}

/// Has a stream watched, and names the compression in its errors.
struct Checked<W> {
    source: Box<dyn Read>,
    format: Option<&'static str>,
    watch: W,
}

impl<W: FnMut(usize) -> io::Result<()>> Read for Checked<W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer).map_err(|error| match self.format {
            Some(format) if error.kind() != ErrorKind::Interrupted => {
                io::Error::other(format!("the {format} data are truncated or damaged ({error})"))
            }
            _ => error,
        })?;
        (self.watch)(count).map(|()| count)
    }
}
