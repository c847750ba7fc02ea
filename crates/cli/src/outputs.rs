//! A run's trace, plot, log and checkpoint.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use ardfds_solvers::{Run, Settings, Solver};

use crate::checkpoint::Checkpoint;
use crate::job::Job;
use crate::log::{Contents, Log};
use crate::plot;
use crate::trace::{self, Row, Trace};

/// What may become of files that are already there.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// A new run replaces a trace and a plot, but a log only if it may `overwrite`.
    New { overwrite: bool },
    /// A resumed run writes only to files that are its own.
    Resumed,
}

pub struct Outputs {
    pub job: Job,
    pub trace: Trace,
    pub checkpoint: Option<Checkpoint>,
    pub log: Log,
    title: String,
}

impl Outputs {
    /// Opens the files. None is changed unless all of them can be written.
    pub fn open(
        job: Job,
        run: &Run,
        rows: Vec<Row>,
        mut checkpoint: Option<Checkpoint>,
        log: Log,
        occasion: Occasion,
    ) -> Result<Self> {
        let (Settings { method, names, .. }, dim) = (run.settings(), run.solver().dim());
        let title = format!("{method}, {dim} dimensions");
        let mut logged = Contents::default();
        if occasion == Occasion::Resumed {
            let foreign = |path: &Path, kind| {
                format!(
                    "{} is not this run's {kind}: name another file with --{kind}",
                    path.display()
                )
            };
            if let Some(path) = job.trace.as_deref().filter(|path| is_filled(path)) {
                ensure!(trace::is_of(path, &rows), foreign(path, "trace"));
            }
            if let Some(path) = job.plot.as_deref().filter(|path| is_filled(path)) {
                ensure!(plot::is_titled(path, &title), foreign(path, "plot"));
            }
            if let Some(path) = job.log.as_deref() {
                let told = run.evaluations().max(job.doubtful_rows);
                let contents = Contents::read(path, job.log_mark.unwrap_or_default(), told);
                logged = contents
                    .with_context(|| path.display().to_string())?
                    .with_context(|| foreign(path, "log"))?;
            }
        } else if let Some(path) = job.log.as_deref().filter(|path| is_filled(path))
            && occasion == (Occasion::New { overwrite: false })
        {
            bail!("the log {} already exists: name another, or pass --overwrite", path.display());
        }
        for (kind, path) in [("trace", &job.trace), ("plot", &job.plot), ("log", &job.log)] {
            if let Some(path) = path {
                probe(path).with_context(|| format!("cannot write the {kind} {path}"))?;
            }
        }
        checkpoint.as_mut().map(Checkpoint::prepare).transpose()?;

        if let Some(path) = &job.log {
            let name = |i: usize| {
                names.as_ref().map_or_else(|| format!("x{}", i + 1), |names| names[i].clone())
            };
            log.open(path, logged, (0..dim).map(name))?;
        }
        Ok(Self { trace: Trace::new(rows, job.trace.as_deref())?, job, checkpoint, log, title })
    }

    pub fn draw(&self) -> Result<()> {
        let Some(path) = &self.job.plot else { return Ok(()) };
        plot::write(path, &self.title, &self.trace.rows)
    }

    pub fn save(&mut self, run: &Run) -> Result<()> {
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(()) };
        self.job.log_mark = self.log.mark();
        checkpoint.save(&self.job, run, &self.trace.rows)
    }
}

/// Whether there is an ordinary file with something to lose. Standard output may be redirected to one.
fn is_filled(path: &Path) -> bool {
    !path.starts_with("/dev") && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// Finds out whether `path` can be written, and leaves it as it was.
fn probe(path: &Path) -> std::io::Result<()> {
    if path.symlink_metadata().is_err() {
        File::create_new(path).and_then(|_| std::fs::remove_file(path))
    } else if path.is_file() || path.is_dir() {
        File::options().append(true).open(path).map(drop)
    } else {
        // Opening and closing a pipe would end its reader.
        Ok(())
    }
}
