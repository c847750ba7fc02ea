//! What a run is about, beyond the solver's own state. A checkpoint holds both.

use std::ffi::OsStr;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ardfds_store::keeper::Saved;
use ardfds_store::sink::{self, resolve};
use ardfds_store::{Checkpoint, Mark};
use serde::{Deserialize, Serialize};

use crate::args::{ProblemArgs, ResumeArgs, RunArgs, StudyArgs};
use crate::folder::{Move, paths_in};
use crate::message::complain;
use crate::name::Name;

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub problem: ProblemArgs,
    pub workers: usize,
    /// The folder that relative paths start from.
    pub directory: Name,
    /// How the start was given.
    pub x0: Option<String>,
    /// The files of earlier values. Only a new run reads them.
    #[serde(default)]
    pub prior: Vec<Name>,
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
    /// Before format 4, what is now the checkpoint's own `log`.
    #[serde(default, skip_serializing)]
    log_mark: Option<Mark>,
    #[serde(default, skip_serializing)]
    doubtful_rows: u64,
    /// Whether the run was told values that belong to other points, and has not gone on since.
    #[serde(default)]
    pub shifted: bool,
    /// What a checkpointed run knows its plot by.
    #[serde(default)]
    pub id: Option<u64>,
    /// What was noticed in the input files, and in earlier parts of the run.
    #[serde(default)]
    pub notes: Vec<String>,
    #[serde(default)]
    pub asynchronous: bool,
    /// The command line's constraints, as they were written.
    #[serde(default)]
    pub constraints: Vec<String>,
    /// The name, the length and the CRC-32 of each of a study's files.
    #[serde(default)]
    pub study: Vec<(String, u64, u32)>,
    #[serde(default)]
    pub report: Option<Name>,
}

impl Job {
    pub fn new(args: &RunArgs) -> Result<Self> {
        let name = |path: &Option<PathBuf>| path.as_ref().map(Name::from);
        let mut job = Self {
            problem: args.problem.clone(),
            workers: args.workers.into(),
            directory: (&std::env::current_dir().unwrap_or_default()).into(),
            x0: args.x0.as_ref().map(|x0| x0.display().to_string()),
            prior: args.prior.iter().map(Name::from).collect(),
            target: None,
            initial_gap: None,
            trace: name(&args.outputs.trace),
            plot: name(&args.outputs.plot),
            data: None,
            checkpoint: name(&args.checkpoint.as_deref().map(resolve)),
            log: name(&args.outputs.log),
            log_mark: None,
            doubtful_rows: 0,
            shifted: false,
            id: None,
            notes: Vec::new(),
            asynchronous: args.asynchronous,
            constraints: args.constraint.clone(),
            study: Vec::new(),
            report: name(&args.outputs.report),
        };
        let inputs = [&args.x0, &args.scale, &args.lower, &args.upper, &args.kinds];
        job.check_outputs(inputs.into_iter().flatten().chain(&args.prior).map(PathBuf::as_path))?;
        if args.checkpoint.is_some() {
            job.data = job.data_file().map(fingerprint).transpose()?;
        }
        Ok(job)
    }

    /// The run in a checkpoint of any release.
    pub fn read(checkpoint: &mut Checkpoint) -> Result<Saved<Self>> {
        let mut saved: Saved<Self> = checkpoint.read()?;
        saved.log.mark = saved.log.mark.or(saved.job.log_mark);
        saved.log.doubtful_rows += saved.job.doubtful_rows;
        Ok(saved)
    }

    fn data_file(&self) -> Option<&Path> {
        match &self.problem {
            ProblemArgs::Logistic { file, .. } => Some(file),
            _ => None,
        }
    }

    /// The data file, the study, or the words of the command, which may name files.
    fn needs(&self) -> impl Iterator<Item = &Path> {
        let words = match &self.problem {
            ProblemArgs::Program(program) => &program.command[..],
            ProblemArgs::Study(study) => std::slice::from_ref(&study.file),
            _ => &[],
        };
        words.iter().map(|word| &**word).chain(self.data_file())
    }

    fn tables(&self) -> impl Iterator<Item = &Path> {
        let tables = match &self.problem {
            ProblemArgs::Program(program) => [&program.parameters, &program.sigma],
            _ => [&None; 2],
        };
        tables.into_iter().filter_map(Option::as_deref)
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.trace, &self.plot, &self.log, &self.report].into_iter().filter_map(Option::as_deref)
    }

    /// Every file that the run writes.
    pub fn written(&self) -> impl Iterator<Item = &Path> {
        self.outputs().chain(self.checkpoint.as_deref())
    }

    /// Refuses an output that would overwrite an input or another output.
    fn check_outputs<'a>(&'a self, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let inputs = inputs.chain(self.needs()).chain(self.tables()).filter(|path| path.is_file());
        let mut taken: Vec<_> = inputs.map(resolve).collect();
        for output in self.written() {
            let resolved = resolve(output);
            ensure!(!taken.contains(&resolved), "{} is named for two purposes", output.display());
            taken.push(resolved);
        }
        let is_svg =
            |path: &Path| path.extension().is_none_or(|end| end.eq_ignore_ascii_case("svg"));
        ensure!(self.plot.as_deref().is_none_or(is_svg), "--plot draws SVG, so name a file F.svg");
        Ok(())
    }

    /// Gives the run an id, unless it has one.
    pub fn identify(&mut self) {
        self.id.get_or_insert_with(|| RandomState::new().hash_one(()));
    }

    /// Enters the folder of a run whose checkpoint is now at `checkpoint`, settles where its files
    /// are, and checks that its data are unchanged.
    pub fn reenter(&mut self, args: &ResumeArgs, checkpoint: &Path) -> Result<()> {
        let (old, name) = (self.directory.clone(), checkpoint.file_name().unwrap_or_default());
        let was = self.checkpoint.as_deref().map_or(old.join(name), PathBuf::from);
        let folder = args.folder.as_deref().map_or_else(|| self.folder(&was, checkpoint), resolve);
        let (moved, copied) =
            (Move { old: &old, new: &folder }, was != checkpoint && was.is_file());
        let named =
            [&args.outputs.trace, &args.outputs.plot, &args.outputs.log, &args.outputs.report];
        for (output, named) in [&mut self.trace, &mut self.plot, &mut self.log, &mut self.report]
            .into_iter()
            .zip(named)
        {
            let place = match (named, &output) {
                (Some(named), _) if sink::is_stream(named) => std::path::absolute(named)?,
                (Some(named), _) => resolve(named),
                (None, Some(path)) => follow(path, moved, copied.then_some(checkpoint)),
                (None, None) => continue,
            };
            *output = Some((&place).into());
        }
        match &mut self.problem {
            ProblemArgs::Program(program) => {
                program.command.iter_mut().for_each(|word| *word = moved.word(word));
            }
            ProblemArgs::Logistic { file, .. } | ProblemArgs::Study(StudyArgs { file, .. }) => {
                *file = moved.input(file).as_ref().map_or(file.clone(), Name::from);
            }
            _ => {}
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
        let old = &*self.directory;
        let home = resolve(if old.is_dir() { old } else { Path::new(".") });
        let depth = was.strip_prefix(old).map(|inner| inner.components().count());
        let Some(new) = depth.ok().and_then(|depth| checkpoint.ancestors().nth(depth)) else {
            return home;
        };
        let (moved, stayed) = (Move { old, new }, Move { old, new: &home });
        let needed = || self.needs().flat_map(paths_in);
        // The files that the run needs decide. Others count only if it names none.
        let follows = needed().any(|path| moved.brought(path))
            || (!needed().any(|path| stayed.brought(path))
                && (self.outputs().any(|path| moved.brought(path))
                    || moved.brought_most(was.file_name().unwrap_or_default())));
        if follows { new.into() } else { home }
    }
}

/// Where the output at `path` goes after a move. A `copy` of a checkpoint leaves the original its files.
fn follow(path: &Path, moved: Move, copy: Option<&Path>) -> PathBuf {
    let original = resolve(&moved.old.join(path));
    let place = moved.output(path).unwrap_or_else(|| path.into());
    let shared = resolve(&moved.new.join(&place)) == original;
    let Some(copy) = copy.filter(|_| shared && !sink::is_stream(&moved.new.join(&place))) else {
        return place;
    };
    let name = path.file_name().unwrap_or_default();
    let mut own = copy.with_file_name(name);
    if resolve(&own) == original {
        own = copy.into();
        own.as_mut_os_string().extend([OsStr::new("-"), name]);
    }
    complain("note", format_args!("this copy of the run writes {}", own.display()));
    own
}

fn fingerprint(path: &Path) -> Result<(u64, u32)> {
    let read = || {
        let once =
            "a checkpointed run needs a data file that can be read again, not a pipe or folder";
        ensure!(path.metadata()?.is_file(), once);
        Ok(sink::checksum(File::open(path)?)?)
    };
    read().with_context(|| path.display().to_string())
}
