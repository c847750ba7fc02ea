//! A versioned, checksummed format for a [`Run`](crate::Run), alone or with data of your own.
//!
//! A run that is decoded goes on with the same bits as if it had never stopped. Every later release
//! decodes what this one encodes.
//!
//! ```
//! use ardfds_solvers::{Run, Settings, checkpoint, from_fn};
//!
//! let f = from_fn(|x| (x[0] - 3.0).powi(2));
//! let mut run = Settings::new().budget(50).start(&[0.0])?;
//! run.drive(f, ())?;
//! let bytes = checkpoint::encode(&run)?;
//!
//! let mut run: Run = checkpoint::decode(&bytes)?;
//! run.extend(500)?;
//! run.drive(f, ())?;
//! assert!((run.point()[0] - 3.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Bytes | Content |
//! |---|---|
//! | 8 | [`MAGIC`] |
//! | 4 | The format's version, little-endian |
//! | any | The value, in CBOR |
//! | 4 | The CRC-32 of everything before, little-endian |

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The bytes that every checkpoint starts with.
pub const MAGIC: &[u8; 8] = b"ARDFDSCK";

/// The names of serialised fields are part of the format. To change or add one, raise this, migrate
/// the older versions where they are deserialised, and add a fixture.
const VERSION: u32 = 4;

/// Why bytes are not a usable checkpoint, or a value cannot become one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a checkpoint does.
    #[error("this is not an ardfds checkpoint, or its start is damaged")]
    Foreign,
    /// The checksum does not match.
    #[error("the checkpoint is damaged or cut short: its checksum does not match")]
    Damaged,
    /// A later release wrote it. This holds its format version.
    #[error(
        "the checkpoint has format version {0}, newer than this release's {VERSION}: upgrade ardfds"
    )]
    Newer(u32),
    /// The checkpoint is sound but holds another type, or the value cannot be serialised.
    #[error("the checkpoint's content does not fit: {0}")]
    Content(String),
}

/// The checkpoint of `value`.
pub fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    write(&mut bytes, value).map(|()| bytes).map_err(|error| Error::Content(error.to_string()))
}

/// Writes the checkpoint of `value` without holding it in memory.
#[doc(hidden)]
pub fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut body = BufWriter::with_capacity(1 << 16, Summed(out, crc32fast::Hasher::new()));
    body.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
    ciborium::into_writer(value, &mut body).map_err(|error| match error {
        ciborium::ser::Error::Io(cause) => cause,
        ciborium::ser::Error::Value(cause) => io::Error::other(cause),
    })?;
    let Summed(mut out, checksum) = body.into_inner()?;
    out.write_all(&checksum.finalize().to_le_bytes())
}

/// A writer with the checksum of what has gone through it.
struct Summed<W>(W, crc32fast::Hasher);

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The value in a checkpoint.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    let rest = bytes.strip_prefix(MAGIC).ok_or(Error::Foreign)?;
    let (version, rest) = rest.split_first_chunk().ok_or(Error::Damaged)?;
    let version = u32::from_le_bytes(*version);
    // Before the checksum, which a later format may place elsewhere.
    if version > VERSION {
        return Err(Error::Newer(version));
    }
    let (content, checksum) = rest.split_last_chunk().ok_or(Error::Damaged)?;
    if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum) {
        return Err(Error::Damaged);
    }
    ciborium::from_reader(content).map_err(|error| Error::Content(error.to_string()))
}
