//! The text of a file that is read into memory, and so has a limit on its size.

use std::io;
use std::path::Path;

use ardfds_store::text::{self, Text};

use crate::memory::has_room;

pub use text::head;

/// The bytes of text between looks at the memory.
const LOOK_EVERY: u64 = 4 << 20;

/// Reading fails past `most_gib` GiB.
pub fn text(path: &Path, most_gib: u64) -> io::Result<Text> {
    text::open(path, limit(most_gib, 0))
}

/// Takes the size of each piece that follows the bytes already `read`.
fn limit(most_gib: u64, mut read: u64) -> impl FnMut(usize) -> io::Result<()> {
    move |count| {
        let before = read;
        read += count as u64;
        // What is built from the text grows by doubling, so there must be room for that.
        if read / LOOK_EVERY > before / LOOK_EVERY && !has_room(2 * read as usize) {
            Err(io::Error::other("not enough memory to read the file"))
        } else if read > most_gib << 30 {
            Err(io::Error::other(format!("the file may hold at most {most_gib} GiB of text")))
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_limit_is_exact() {
        let mut take = limit(1, (1 << 30) - 8);
        take(8).unwrap();
        assert!(take(1).unwrap_err().to_string().contains("at most 1 GiB"));
    }
}
