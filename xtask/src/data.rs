//! The LIBSVM data sets, which the project does not ship.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ardfds_problems::{Dataset, Logistic, read_libsvm};

const PUBLISHED_AT: &str = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary.html";

#[derive(Debug, Default, clap::Args)]
pub struct Folder {
    /// The folder of LIBSVM data sets [default: the one that ARDFDS_DATA names]
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
}

impl Folder {
    pub fn path(&self) -> Option<PathBuf> {
        self.data.clone().or_else(|| std::env::var_os("ARDFDS_DATA").map(PathBuf::from))
    }
}

/// The data set `name`. If it is missing, says so and returns `None`.
pub fn read(folder: Option<&Path>, name: &str) -> Result<Option<Dataset>> {
    let Some(path) = folder.map(|folder| folder.join(name)).filter(|path| path.exists()) else {
        eprintln!(
            "skipped: no file `{name}` in the folder of --data or ARDFDS_DATA; it is at {PUBLISHED_AT}"
        );
        return Ok(None);
    };
    open(&path).map(Some)
}

pub fn open(path: &Path) -> Result<Dataset> {
    let read = || anyhow::Ok(read_libsvm(BufReader::new(File::open(path)?))?);
    read().with_context(|| path.display().to_string())
}

/// The logistic loss, with its reference solution.
pub fn solved(data: &Dataset, rows: Option<usize>) -> Result<Logistic> {
    let mut loss = Logistic::new(data);
    loss.solve()?;
    Ok(if let Some(rows) = rows { loss.rows(rows)? } else { loss })
}
