//! The checkpoint file.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use ardfds_solvers::Run;
use ardfds_solvers::checkpoint::{MAGIC, decode, encode};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::trace::Row;

const INTERVAL: Duration = Duration::from_secs(2);
/// A run so large that saving is slow saves less often, spending one part in this many on it.
const PATIENCE: u32 = 20;

/// The content, owned when it is read and borrowed when it is written.
#[derive(Serialize, Deserialize)]
pub struct Saved<J = Job, R = Run, T = Vec<Row>> {
    pub job: J,
    pub run: R,
    /// The whole trace, so that its file can be put back exactly as it was at this moment.
    pub trace: T,
}

pub struct Checkpoint {
    path: PathBuf,
    next: Instant,
}

impl Checkpoint {
    /// The checkpoint of a new run.
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        if path.exists() && !overwrite {
            let path = path.display();
            bail!("{path} already exists: go on with `ardfds resume {path}`, or pass --overwrite");
        }
        Self::at(path)
    }

    pub fn open(path: &Path) -> Result<(Self, Saved)> {
        let read = || {
            // Look at the start first, so that a huge file of another kind is not read whole.
            let (mut file, mut bytes) = (File::open(path)?, Vec::new());
            Read::take(&mut file, MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == MAGIC {
                file.read_to_end(&mut bytes)?;
            }
            anyhow::Ok(decode(&bytes)?)
        };
        Ok((Self::at(path)?, read().with_context(|| path.display().to_string())?))
    }

    fn at(path: &Path) -> Result<Self> {
        // Saving renames a file onto this path, which must not replace a link or a device.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        if path.exists() && !path.is_file() {
            bail!("the checkpoint {} is not an ordinary file", path.display());
        }
        Ok(Self { path, next: Instant::now() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.next
    }

    /// Replaces the file in one step, so that a kill at any moment leaves a whole checkpoint.
    pub fn save(&mut self, job: &Job, run: &Run, trace: &[Row]) -> Result<()> {
        let start = Instant::now();
        let mut partial = self.path.clone().into_os_string();
        partial.push(".partial");
        let write = || {
            let mut file = File::create(&partial)?;
            file.write_all(&encode(&Saved { job, run, trace })?)?;
            file.sync_all()?;
            anyhow::Ok(fs::rename(&partial, &self.path)?)
        };
        let result = write().inspect_err(|_| drop(fs::remove_file(&partial)));
        self.next = Instant::now() + INTERVAL.max(PATIENCE * start.elapsed());
        result.with_context(|| format!("cannot write the checkpoint {}", self.path.display()))
    }
}
