//! A run's trace, plot, log and checkpoint.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};
use ardfds_solvers::{Run, Solver};
use ardfds_store::sink::{self, is_filled};
use ardfds_store::{Checkpoint, Error, Opening};
use serde::{Deserialize, Serialize};

use crate::args::OutputArgs;
use crate::job::Job;
use crate::log::{Claim, Log};
use crate::plot;
use crate::trace::{self, Row, Trace};

/// What a checkpoint holds, owned when it is read and borrowed when it is written.
#[derive(Serialize, Deserialize)]
pub struct Saved<J = Job, R = Run, T = Vec<Row>> {
    pub job: J,
    pub run: R,
    /// The whole trace, so that its file can be put back exactly as it was at this moment.
    pub trace: T,
}

/// What may become of files that are already there.
#[derive(Clone, Copy)]
pub enum Occasion<'a> {
    /// A new run replaces a trace and a plot, but a log only if it may `overwrite`.
    New { overwrite: bool },
    /// A resumed run writes only to files that are its own, also if they are `named` anew.
    Resumed { named: &'a OutputArgs },
}

pub struct Outputs {
    pub job: Job,
    pub trace: Trace,
    pub log: Log,
    /// Shared with the log, whose first row it must learn of at once.
    checkpoint: Option<Arc<Mutex<Checkpoint>>>,
    title: String,
}

impl Outputs {
    /// Opens the files. None is changed unless all of them can be written.
    pub fn open(
        mut job: Job,
        run: &Run,
        rows: Vec<Row>,
        mut checkpoint: Option<Checkpoint>,
        log: Log,
        occasion: Occasion,
    ) -> Result<Self> {
        let (settings, dim) = (run.settings(), run.solver().dim());
        let title = format!("{}, {dim} dimensions", settings.method);
        match occasion {
            Occasion::New { .. } => spare_values(&job)?,
            Occasion::Resumed { named } => spare_other_runs(&job, named, &rows, &title)?,
        }
        for (kind, path) in [("trace", &job.trace), ("plot", &job.plot), ("log", &job.log)] {
            if let Some(path) = path {
                sink::probe(path).with_context(|| format!("cannot write the {kind} {path}"))?;
            }
        }
        if let Some(checkpoint) = &mut checkpoint {
            checkpoint.prepare()?;
            job.identify();
        }
        let checkpoint = checkpoint.map(|checkpoint| Arc::new(Mutex::new(checkpoint)));

        if let Some(path) = &job.log {
            let opening = match occasion {
                Occasion::New { overwrite: true } => Opening::Replace,
                Occasion::New { overwrite: false } => Opening::New,
                Occasion::Resumed { .. } => {
                    let told = run.evaluations().max(job.doubtful_rows);
                    Opening::Resume { mark: job.log_mark, told }
                }
            };
            let file = ardfds_store::Log::open(path, settings.names.as_deref(), dim, opening);
            let file = file.map_err(|error| advised(error, occasion))?;
            log.begin(file, settings.kinds.unwrap_or_default(), claim(checkpoint.clone()));
        }
        Ok(Self { trace: Trace::new(rows, job.trace.as_deref())?, job, checkpoint, log, title })
    }

    pub fn checkpoint(&self) -> Option<MutexGuard<'_, Checkpoint>> {
        self.checkpoint.as_deref().map(lock)
    }

    /// Adds a row to the trace. The first that tells this run from others is saved before it is written.
    pub fn record(&mut self, row: Row, run: &Run) -> Result<()> {
        let unclaimed = self.job.trace.is_some() && !trace::are_telling(&self.trace.rows);
        self.trace.push(row);
        let saved = if unclaimed && trace::are_telling(&[row]) { self.save(run) } else { Ok(()) };
        saved.and(self.trace.flush())
    }

    pub fn draw(&self) -> Result<()> {
        let Some(path) = &self.job.plot else { return Ok(()) };
        plot::write(path, &self.title, &self.trace.rows, self.job.id)
    }

    /// Keeps a resumed run from reusing the values logged so far.
    pub fn doubt_the_log(&mut self) {
        self.job.doubtful_rows = self.log.rows();
    }

    /// Keeps a resumed run from taking shifted answers for sound ones.
    pub fn note_shift(&mut self, run: &Run) {
        self.doubt_the_log();
        self.job.shifted = run.evaluations() > 0;
    }

    pub fn save(&mut self, run: &Run) -> Result<()> {
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        self.job.log_mark = self.log.mark();
        Ok(lock(checkpoint).save(&Saved { job: &self.job, run, trace: &self.trace.rows })?)
    }
}

fn lock(checkpoint: &Mutex<Checkpoint>) -> MutexGuard<'_, Checkpoint> {
    checkpoint.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes `path` for the checkpoint of a new run.
pub fn new_checkpoint(path: &Path, overwrite: bool) -> Result<Checkpoint> {
    let (checkpoint, path) = (Checkpoint::create(path)?, path.display());
    ensure!(
        overwrite || !checkpoint.is_saved(),
        "{path} already exists: go on with `ardfds resume {path}`, or pass --overwrite"
    );
    Ok(checkpoint)
}

/// Puts the mark into the last save, since in mid-round the run itself is out of reach.
fn claim(checkpoint: Option<Arc<Mutex<Checkpoint>>>) -> Claim {
    Box::new(move |mark| {
        let Some(mut checkpoint) = checkpoint.as_deref().map(lock) else { return };
        // If it cannot be written, the next save will say so.
        let _ = checkpoint.read().and_then(|mut saved: Saved| {
            saved.job.log_mark = Some(mark);
            checkpoint.save(&saved)
        });
    })
}

/// Refuses a new trace or plot in place of a log or a checkpoint.
fn spare_values(job: &Job) -> Result<()> {
    for path in [&job.trace, &job.plot].into_iter().flatten().filter(|path| is_filled(path)) {
        ensure!(!ardfds_store::Log::is_at(path), "{path} is the log of a run: name another file");
        ensure!(!Checkpoint::is_at(path), "{path} is a checkpoint: name another file");
    }
    Ok(())
}

/// Refuses to resume over a trace or plot that is not this run's.
fn spare_other_runs(job: &Job, named: &OutputArgs, rows: &[Row], title: &str) -> Result<()> {
    // The first release's checkpoints have no id, and may have no better proof than a file's name.
    let early = job.id.is_none();
    if let Some(path) = job.trace.as_deref().filter(|path| is_filled(path)) {
        let on_trust = early && named.trace.is_none();
        ensure!(trace::is_of(path, rows, on_trust), foreign(path, "trace"));
    }
    if let Some(path) = job.plot.as_deref().filter(|path| is_filled(path)) {
        let on_trust = early && named.plot.is_none();
        ensure!(plot::is_of(path, title, job.id, on_trust), foreign(path, "plot"));
    }
    Ok(())
}

/// Adds to a refused log what to do about it.
fn advised(error: Error, occasion: Occasion) -> anyhow::Error {
    match (error, occasion) {
        (Error::Foreign(path), Occasion::New { .. }) => {
            anyhow!("the log {} already exists: name another, or pass --overwrite", path.display())
        }
        (Error::Foreign(path), _) => anyhow!(foreign(&path, "log")),
        (error, _) => error.into(),
    }
}

fn foreign(path: &Path, kind: &str) -> String {
    format!("{} is not this run's {kind}: name another file with --{kind}", path.display())
}
