//! The user's files.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use ardfds_problems::{Dataset, read_libsvm};

/// The numbers in a file, separated by white space or commas.
pub fn vector(path: &Path) -> Result<Vec<f64>> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let cells = text.split(|c: char| c.is_whitespace() || c == ',').filter(|cell| !cell.is_empty());
    let parse = |cell: &str| {
        cell.parse().with_context(|| format!("{}: `{cell}` is not a number", path.display()))
    };
    cells.map(parse).collect()
}

/// The two-class data in a file.
pub fn dataset(path: &Path, label: Option<&str>) -> Result<Dataset> {
    anyhow::ensure!(label.is_none(), "a LIBSVM file has no label column to choose");
    let read = || anyhow::Ok(read_libsvm(BufReader::new(File::open(path)?))?);
    read().with_context(|| path.display().to_string())
}
