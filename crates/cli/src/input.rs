//! The user's files.

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ardfds_problems::{Dataset, read_libsvm, read_table_without};
use ardfds_solvers::Kind;
use ardfds_tables::data::is_libsvm;
use ardfds_tables::parameters::{self, Parameters};
use ardfds_tables::text::{self, Text};
use ardfds_tables::vector::{self, Entries, Order};

use crate::memory::has_room;
use crate::number;

/// The most text in a file, after decompression.
const MAX_DATA_GIB: u64 = 4;
const MAX_VECTOR_GIB: u64 = 1;
/// The bytes of text between looks at the memory.
const LOOK_EVERY: u64 = 4 << 20;

/// The numbers in a file, put in `order` if they have names. What may be a slip is added to `notes`.
pub fn vector(
    path: &Path,
    entries: Entries,
    order: &mut Order,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let mut read = || {
        let bytes = contents(path)?;
        let (numbers, noticed) = vector::read(&String::from_utf8_lossy(&bytes), entries, order)?;
        notes.extend(about(path, &noticed));
        anyhow::Ok(numbers)
    };
    read().with_context(|| path.display().to_string())
}

/// The errors that `given` lists, or those in the file that it names.
pub fn sigma(given: &Path, notes: &mut Vec<String>) -> Result<Vec<f64>> {
    let listed = given.to_str().and_then(|text| number::answers(text).ok());
    listed.map_or_else(|| vector(given, Entries::Start, &mut Order::default(), notes), Ok)
}

/// The kinds that `given` lists, or those in the file that it names.
pub fn kinds(given: &Path, order: &mut Order) -> Result<Vec<Kind>> {
    let listed = vector::read_kinds(&given.to_string_lossy(), order);
    if listed.is_ok() || !given.exists() {
        return listed
            .with_context(|| format!("--kinds {} is no file, nor a list", given.display()));
    }
    let form = "a row or a column of kinds, or a name and then a kind on each line";
    let bytes = contents(given).with_context(|| given.display().to_string())?;
    vector::read_kinds(&String::from_utf8_lossy(&bytes), order)
        .with_context(|| format!("{} must hold {form}", given.display()))
}

fn contents(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path, MAX_VECTOR_GIB)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn parameters(path: &Path, notes: &mut Vec<String>) -> Result<Parameters> {
    let read = || anyhow::Ok(parameters::read(open(path, MAX_VECTOR_GIB)?)?);
    let table = read().with_context(|| path.display().to_string())?;
    notes.extend(about(path, &table.notes));
    Ok(table)
}

fn about(path: &Path, notes: &[String]) -> impl Iterator<Item = String> {
    notes.iter().map(|note| format!("{}: {note}", path.display()))
}

/// The two-class data in a LIBSVM file, or in a table without the columns to `drop`.
pub fn dataset(path: &Path, label: Option<&str>, drop: &[String]) -> Result<Dataset> {
    let read = || {
        let text = open(path, MAX_DATA_GIB)?;
        if !is_libsvm(text::head(&text)) {
            let drop: Vec<&str> = drop.iter().map(String::as_str).collect();
            return Ok(read_table_without(text, label, &drop)?);
        }
        ensure!(label.is_none(), "a LIBSVM file has no label column for --label to choose");
        ensure!(drop.is_empty(), "a LIBSVM file has no columns for --drop to leave out");
        anyhow::Ok(read_libsvm(text)?)
    };
    read().with_context(|| path.display().to_string())
}

/// Reading fails past `most_gib` GiB.
fn open(path: &Path, most_gib: u64) -> io::Result<Text> {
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
