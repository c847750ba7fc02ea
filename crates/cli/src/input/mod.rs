//! The user's files.

mod open;
mod vector;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ardfds_problems::{Dataset, read_libsvm, read_table};

/// The most text in a file, after decompression.
const MAX_DATA_GIB: u64 = 4;
const MAX_VECTOR_GIB: u64 = 1;

/// The numbers in a file: a row, a column, a JSON array or the `x` of an earlier result.
pub fn vector(path: &Path) -> Result<Vec<f64>> {
    let read = || {
        let mut bytes = Vec::new();
        open::text(path, MAX_VECTOR_GIB)?.read_to_end(&mut bytes)?;
        vector::parse(&String::from_utf8_lossy(&bytes))
    };
    read().with_context(|| path.display().to_string())
}

/// The two-class data in a LIBSVM file or a table.
pub fn dataset(path: &Path, label: Option<&str>) -> Result<Dataset> {
    let read = || {
        let text = open::text(path, MAX_DATA_GIB)?;
        if !is_libsvm(open::head(&text)) {
            return Ok(read_table(text, label)?);
        }
        ensure!(label.is_none(), "a LIBSVM file has no label column for --label to choose");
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
