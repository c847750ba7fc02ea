//! The user's files.

mod open;
mod vector;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ardfds_problems::{Dataset, Parameters, read_libsvm, read_parameters, read_table_without};
use ardfds_solvers::Kind;
pub use vector::{Entries, Order};

/// The most text in a file, after decompression.
const MAX_DATA_GIB: u64 = 4;
const MAX_VECTOR_GIB: u64 = 1;

/// The numbers in a file, put in `order` if they have names. What may be a slip is added to `notes`.
pub fn vector(
    path: &Path,
    entries: Entries,
    order: &mut Order,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let mut read = || {
        let bytes = contents(path)?;
        let (numbers, noticed) = vector::parse(&String::from_utf8_lossy(&bytes), entries, order)?;
        notes.extend(about(path, &noticed));
        anyhow::Ok(numbers)
    };
    read().with_context(|| path.display().to_string())
}

/// The kinds that `given` lists, or those in the file that it names.
pub fn kinds(given: &Path, order: &mut Order) -> Result<Vec<Kind>> {
    let listed = vector::kinds(&given.to_string_lossy(), order);
    if listed.is_ok() || !given.exists() {
        return listed
            .with_context(|| format!("--kinds {} is no file, nor a list", given.display()));
    }
    let form = "a row or a column of kinds, or a name and then a kind on each line";
    let bytes = contents(given).with_context(|| given.display().to_string())?;
    vector::kinds(&String::from_utf8_lossy(&bytes), order)
        .with_context(|| format!("{} must hold {form}", given.display()))
}

fn contents(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open::text(path, MAX_VECTOR_GIB)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn parameters(path: &Path, notes: &mut Vec<String>) -> Result<Parameters> {
    let read = || anyhow::Ok(read_parameters(open::text(path, MAX_VECTOR_GIB)?)?);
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
        let text = open::text(path, MAX_DATA_GIB)?;
        if !is_libsvm(open::head(&text)) {
            let drop: Vec<&str> = drop.iter().map(String::as_str).collect();
            return Ok(read_table_without(text, label, &drop)?);
        }
        ensure!(label.is_none(), "a LIBSVM file has no label column for --label to choose");
        ensure!(drop.is_empty(), "a LIBSVM file has no columns for --drop to leave out");
        anyhow::Ok(read_libsvm(text)?)
    };
    read().with_context(|| path.display().to_string())
}

/// Lets the lines vote, so that neither a title nor a broken row decides. A lone word abstains.
fn is_libsvm(head: &[u8]) -> bool {
    let is_feature = |word: &str| {
        let index = word.split_once(':').map(|(index, _)| index);
        index.is_some_and(|index| index == "qid" || index.parse::<f64>().is_ok())
    };
    let vote = |line: &str| {
        let line = line.split('#').next().unwrap_or("");
        if line.split_whitespace().take(2).any(is_feature) {
            1
        } else {
            -i32::from(line.trim().contains([',', ';', '|', '\t', ' ']))
        }
    };
    String::from_utf8_lossy(head).split(['\n', '\r']).map(vote).sum::<i32>() >= 0
}
