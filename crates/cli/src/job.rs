//! What a run is about, beyond the solver's own state. A checkpoint holds both.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::args::{ProblemArgs, ResumeArgs, RunArgs};
use crate::log::Mark;
use crate::name::Name;
use crate::report::complain;

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub problem: ProblemArgs,
    pub workers: usize,
    /// The folder that relative paths start from.
    pub directory: Name,
    /// How the start was given.
    pub x0: Option<String>,
    /// The target of a built-in problem, which is checked on exact values.
    pub target: Option<f64>,
    pub initial_gap: Option<f64>,
    pub trace: Option<Name>,
    pub plot: Option<Name>,
    /// The data file's length and CRC-32, if the run is checkpointed.
    data: Option<(u64, u32)>,
    /// Where the checkpoint was written.
    #[serde(default)]
    checkpoint: Option<Name>,
    #[serde(default)]
    pub log: Option<Name>,
    #[serde(default)]
    pub log_mark: Option<Mark>,
    /// The log's rows up to this one may be wrong, and are never reused.
    #[serde(default)]
    pub doubtful_rows: u64,
    /// What was noticed in the input files.
    #[serde(default)]
    pub notes: Vec<String>,
}

impl Job {
    pub fn new(args: &RunArgs) -> Result<Self> {
        let name = |path: &Option<PathBuf>| path.as_ref().map(Name::from);
        let mut job = Self {
            problem: args.problem.clone(),
            workers: args.workers.into(),
            directory: (&std::env::current_dir().unwrap_or_default()).into(),
            x0: args.x0.as_ref().map(|x0| x0.display().to_string()),
            target: None,
            initial_gap: None,
            trace: name(&args.outputs.trace),
            plot: name(&args.outputs.plot),
            data: None,
            checkpoint: name(&args.checkpoint.as_deref().map(resolve)),
            log: name(&args.outputs.log),
            log_mark: None,
            doubtful_rows: 0,
            notes: Vec::new(),
        };
        let inputs = [&args.x0, &args.scale, &args.lower, &args.upper];
        job.check_outputs(inputs.into_iter().flatten().map(PathBuf::as_path))?;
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

    /// The problem's files, and the words of its command, which may name some.
    fn inputs(&self) -> impl Iterator<Item = &Path> {
        let (words, table) = match &self.problem {
            ProblemArgs::Program { command, parameters, .. } => {
                (&command[..], parameters.as_deref())
            }
            _ => (&[][..], None),
        };
        words.iter().map(|word| &**word).chain(table).chain(self.data_file())
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.trace, &self.plot, &self.log].into_iter().filter_map(Option::as_deref)
    }

    /// Refuses an output that would overwrite an input or another output.
    fn check_outputs<'a>(&'a self, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let inputs = inputs.chain(self.inputs()).filter(|path| path.is_file());
        let mut taken: Vec<_> = inputs.map(resolve).collect();
        for output in self.outputs().chain(self.checkpoint.as_deref()) {
            let resolved = resolve(output);
            ensure!(!taken.contains(&resolved), "{} is named for two purposes", output.display());
            taken.push(resolved);
        }
        let is_svg =
            |path: &Path| path.extension().is_none_or(|end| end.eq_ignore_ascii_case("svg"));
        ensure!(self.plot.as_deref().is_none_or(is_svg), "--plot draws SVG, so name a file F.svg");
        Ok(())
    }

    /// Enters the folder of a run whose checkpoint is now at `checkpoint`, settles where its outputs
    /// go, and checks that its data are unchanged.
    pub fn reenter(&mut self, args: &ResumeArgs, checkpoint: &Path) -> Result<()> {
        let name = checkpoint.file_name().unwrap_or_default();
        let was = self.checkpoint.as_deref().map_or(self.directory.join(name), PathBuf::from);
        let folder = args.folder.as_deref().map_or_else(|| self.folder(&was, checkpoint), resolve);
        let named = [&args.outputs.trace, &args.outputs.plot, &args.outputs.log];
        for (output, named) in
            [&mut self.trace, &mut self.plot, &mut self.log].into_iter().zip(named)
        {
            if let Some(named) = named {
                *output = Some((&resolve(named)).into());
            } else if let Some(old) = output.as_deref()
                && was != checkpoint
                && was.is_file()
                && let shared = resolve(&folder.join(old))
                && shared == resolve(&self.directory.join(old))
                && shared.is_file()
            {
                // This checkpoint is a copy, and that file is still the original's.
                let own = checkpoint.with_file_name(old.file_name().unwrap_or_default());
                complain("note", format_args!("this copy of the run writes {}", own.display()));
                *output = Some((&own).into());
            }
        }
        std::env::set_current_dir(&folder).with_context(|| folder.display().to_string())?;
        complain("note", format_args!("working in {} (--folder names another)", folder.display()));
        (self.directory, self.checkpoint) = ((&folder).into(), Some(checkpoint.into()));
        self.check_outputs(std::iter::empty())?;
        if let Some(file) = self.data_file() {
            let unchanged = Some(fingerprint(file)?) == self.data;
            ensure!(unchanged, "the data file {} has changed since the checkpoint", file.display());
        }
        Ok(())
    }

    /// The run's own folder, or the one that its files have moved to together with its checkpoint.
    fn folder(&self, was: &Path, checkpoint: &Path) -> PathBuf {
        let old = resolve(if self.directory.is_dir() { &self.directory } else { Path::new(".") });
        let depth = was.strip_prefix(&*self.directory).map(|inner| inner.components().count());
        let Some(new) = depth.ok().and_then(|depth| checkpoint.ancestors().nth(depth)) else {
            return old;
        };
        let files = || self.inputs().chain(self.outputs()).filter(|path| path.is_relative());
        let count = |folder: &Path| files().filter(|path| folder.join(path).is_file()).count();
        let complete =
            self.inputs().all(|path| new.join(path).is_file() || !old.join(path).is_file());
        if complete && count(new) > 0 { new.into() } else { old }
    }
}

/// The absolute path without links, also of a file that does not exist yet.
pub fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let beside = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(beside).unwrap_or(absolute)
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
