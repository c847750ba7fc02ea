//! Paths and command words that need not be UTF-8, in a form that can be stored.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::Path;

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A checkpoint holds it as text if it is UTF-8, and else as its bytes. JSON gets the nearest text.
#[derive(Clone, Debug, PartialEq)]
pub struct Name(OsString);

impl<T: AsRef<OsStr> + ?Sized> From<&T> for Name {
    fn from(name: &T) -> Self {
        Self(name.as_ref().into())
    }
}

impl std::ops::Deref for Name {
    type Target = Path;

    fn deref(&self) -> &Path {
        self.0.as_ref()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

/// A command as one line, for messages.
pub fn joined(command: &[Name]) -> String {
    command.iter().map(Name::to_string).collect::<Vec<_>>().join(" ")
}

/// A path as one word of a shell.
pub fn quoted(path: &Path) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+".contains(c);
    let mut word = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        word += &match chunk.valid() {
            plain if plain.chars().all(is_plain) => plain.into(),
            text if cfg!(windows) => format!("\"{text}\""),
            text => format!("'{}'", text.replace('\'', r"'\''")),
        };
        word.extend(chunk.invalid().iter().map(|byte| format!(r#""$(printf '\{byte:o}')""#)));
    }
    word
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.to_str().is_some() || serializer.is_human_readable() {
            serializer.serialize_str(&self.0.to_string_lossy())
        } else {
            serializer.serialize_bytes(self.0.as_encoded_bytes())
        }
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextOrBytes)
    }
}

struct TextOrBytes;

impl Visitor<'_> for TextOrBytes {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Name, E> {
        Ok(text.into())
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Name, E> {
        #[cfg(unix)]
        return Ok(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into());
        #[cfg(not(unix))]
        return self.visit_str(&String::from_utf8_lossy(bytes));
    }
}
