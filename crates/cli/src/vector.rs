//! Vectors from files.

use std::path::Path;

use anyhow::{Context, Result};

/// The numbers in a file, separated by white space or commas.
pub fn read(path: &Path) -> Result<Vec<f64>> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let cells = text.split(|c: char| c.is_whitespace() || c == ',').filter(|cell| !cell.is_empty());
    let parse = |cell: &str| {
        cell.parse().with_context(|| format!("{}: `{cell}` is not a number", path.display()))
    };
    cells.map(parse).collect()
}
