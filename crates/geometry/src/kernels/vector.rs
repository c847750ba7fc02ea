use std::ops::{Deref, DerefMut, Range};

const CACHE_LINE: usize = 64;
const SLACK: usize = CACHE_LINE / size_of::<f64>() - 1;

/// A vector that starts on a cache line, so that no block of a kernel straddles two.
#[derive(Default)]
pub struct Vector {
    buffer: Vec<f64>,
    used: Range<usize>,
}

impl Vector {
    /// `len` zeros.
    pub fn zeros(len: usize) -> Self {
        let buffer = vec![0.0; len + SLACK];
        let start = buffer.as_ptr().align_offset(CACHE_LINE).min(SLACK);
        Self { buffer, used: start..start + len }
    }

    /// The entries as `len` coordinates, reallocating only if the length changes.
    pub fn sized(&mut self, len: usize) -> &mut [f64] {
        if self.len() != len {
            *self = Self::zeros(len);
        }
        self
    }
}

impl From<&[f64]> for Vector {
    fn from(entries: &[f64]) -> Self {
        let mut vector = Self::zeros(entries.len());
        vector.copy_from_slice(entries);
        vector
    }
}

impl Clone for Vector {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl Deref for Vector {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.buffer[self.used.clone()]
    }
}

impl DerefMut for Vector {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.used.clone()]
    }
}

impl std::fmt::Debug for Vector {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self[..].fmt(f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Vector {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self[..].serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Vector {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::from(&Vec::<f64>::deserialize(deserializer)?[..]))
    }
}
