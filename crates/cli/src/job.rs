//! What a run is about, beyond the solver's own state. A checkpoint holds both.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::args::{ProblemArgs, RunArgs};

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub problem: ProblemArgs,
    pub workers: usize,
    /// The folder that relative paths start from.
    pub directory: PathBuf,
    /// How the start was given.
    pub x0: Option<String>,
    /// The target of a built-in problem, which is checked on exact values.
    pub target: Option<f64>,
    pub initial_gap: Option<f64>,
    pub trace: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    /// The data file's length and CRC-32, if the run is checkpointed.
    data: Option<(u64, u32)>,
}

impl Job {
    pub fn new(args: &RunArgs) -> Result<Self> {
        let mut job = Self {
            problem: args.problem.clone(),
            workers: args.workers.into(),
            directory: std::env::current_dir().unwrap_or_default(),
            x0: args.x0.as_ref().map(|x0| x0.display().to_string()),
            target: None,
            initial_gap: None,
            trace: args.trace.clone(),
            plot: args.plot.clone(),
            data: None,
        };
        let inputs = [job.data_file(), args.x0.as_deref(), args.scale.as_deref()];
        check_outputs(&inputs, &[&args.trace, &args.plot, &args.checkpoint].map(Option::as_deref))?;
        let is_svg =
            |path: &Path| path.extension().is_none_or(|end| end.eq_ignore_ascii_case("svg"));
        ensure!(args.plot.as_deref().is_none_or(is_svg), "--plot draws SVG, so name a file F.svg");
        if args.checkpoint.is_some() {
            job.data = job.data_file().map(fingerprint).transpose()?;
        }
        Ok(job)
    }

    fn data_file(&self) -> Option<&Path> {
        match &self.problem {
            ProblemArgs::Logistic { file, .. } => Some(file),
            _ => None,
        }
    }

    /// Goes back to the run's folder, if it is still there, and checks that its data are unchanged.
    pub fn reenter(&self) -> Result<()> {
        if self.directory.is_dir() {
            let folder = || self.directory.display().to_string();
            std::env::set_current_dir(&self.directory).with_context(folder)?;
        }
        if let Some(file) = self.data_file() {
            let unchanged = Some(fingerprint(file)?) == self.data;
            ensure!(unchanged, "the data file {} has changed since the checkpoint", file.display());
        }
        Ok(())
    }
}

fn fingerprint(path: &Path) -> Result<(u64, u32)> {
    let read = || {
        let once =
            "a checkpointed run needs a data file that can be read again, not a pipe or folder";
        ensure!(path.metadata()?.is_file(), once);
        let (mut file, mut length) = (BufReader::new(File::open(path)?), 0);
        let mut checksum = crc32fast::Hasher::new();
        loop {
            let chunk = file.fill_buf()?;
            let size = chunk.len();
            if size == 0 {
                return Ok((length, checksum.finalize()));
            }
            checksum.update(chunk);
            file.consume(size);
            length += size as u64;
        }
    };
    read().with_context(|| path.display().to_string())
}

/// Refuses an output that would overwrite an input or another output.
fn check_outputs(inputs: &[Option<&Path>], outputs: &[Option<&Path>]) -> Result<()> {
    let resolve = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.iter().flatten().map(|path| resolve(path)).collect();
    for output in outputs.iter().flatten() {
        let resolved = resolve(output);
        ensure!(!taken.contains(&resolved), "{} is named for two purposes", output.display());
        taken.push(resolved);
    }
    Ok(())
}
