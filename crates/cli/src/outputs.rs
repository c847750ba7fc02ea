//! A run's files: the store's, its plot and its report.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use ardfds_report::Summary;
use ardfds_solvers::{Run, Settings, Solver};
use ardfds_store::keeper::{Files, Keeper, Occasion, Saved};
use ardfds_store::report::Report;
use ardfds_store::sink::{self, is_filled};
use ardfds_store::trace::{Row, Trace};
use ardfds_store::{Checkpoint, Error, Log, Role};

use crate::job::Job;
use crate::{name, page, plot};

pub struct Outputs {
    pub job: Job,
    pub keeper: Keeper,
    trace: Trace,
    title: String,
}

impl Outputs {
    /// Opens the files. None is changed unless all of them can be written.
    pub fn open(mut saved: Saved<Job>, keeper: Keeper, occasion: Occasion) -> Result<(Run, Self)> {
        let Settings { method, names, .. } = saved.run.settings();
        let title = format!("{method}, {} dimensions", saved.run.solver().dim());
        check(&saved.job, &title, occasion)?;
        let (log, trace) = (saved.job.log.clone(), saved.job.trace.clone());
        let (log, trace, names) = (log.as_deref(), trace.as_deref(), names.as_deref());
        let asynchronous = saved.job.asynchronous;
        let begun = keeper.begin(&mut saved, Files { log, names, trace, occasion, asynchronous });
        begun.map_err(|error| advised(error, occasion))?;
        let Saved { mut job, run, trace, .. } = saved;
        if keeper.checkpoint().is_some() {
            job.identify();
        }
        Ok((run, Self { job, keeper, trace, title }))
    }

    pub fn record(&mut self, row: Row, run: &Run) -> Result<()> {
        Ok(self.keeper.record(row, &self.job, run, &mut self.trace)?)
    }

    pub fn draw(&self) -> Result<()> {
        let Some(path) = &self.job.plot else { return Ok(()) };
        plot::write(path, &self.title, &self.trace.rows, self.job.id)
    }

    /// Writes the page, if one is wanted. A fit may know what was `observed`.
    pub fn explain(&self, report: &Report, run: &Run, observed: &[f64]) -> Result<()> {
        let Some(path) = &self.job.report else { return Ok(()) };
        let mut summary = Summary::new(report, &self.trace.rows);
        let sigma = run.settings().sigma.unwrap_or(vec![1.0]);
        let misfits = report.residuals.iter().zip(sigma.iter().cycle()).map(|(r, sigma)| r * sigma);
        summary.data = observed.iter().zip(misfits).map(|(&y, misfit)| (y, y + misfit)).collect();
        Ok(ardfds_report::write(path, &ardfds_report::of_run(summary, self.job.log.as_deref()))?)
    }

    /// Keeps a resumed run from taking shifted answers for sound ones.
    pub fn note_shift(&mut self, run: &Run) {
        self.keeper.doubt_the_log();
        self.job.shifted = run.evaluations() > 0;
    }

    pub fn save(&self, run: &Run) -> Result<()> {
        Ok(self.keeper.save(&self.job, run, &self.trace)?)
    }
}

/// What the store does not check: the plot, the report, and that nothing is written over a log or a
/// checkpoint.
fn check(job: &Job, title: &str, occasion: Occasion) -> Result<()> {
    for path in
        [&job.trace, &job.plot, &job.report].into_iter().flatten().filter(|path| is_filled(path))
    {
        ensure!(!Log::is_at(path), "{path} is the log of a run: name another file");
        ensure!(!Checkpoint::is_at(path), "{path} is a checkpoint: name another file");
    }
    let overwrite = matches!(occasion, Occasion::New { overwrite: true });
    let report = job.report.as_deref().map_or(Ok(()), |path| page::check(path, overwrite));
    report.map_err(|error| advised(error, occasion))?;
    let Some(path) = job.plot.as_deref() else { return Ok(()) };
    if is_filled(path) && !plot::may_replace(path, title, job.id, occasion) {
        return Err(advised(Error::Occupied(Role::Plot, path.into()), occasion));
    }
    Ok(sink::probe(Role::Plot, path)?)
}

/// Adds to a refused file what to do about it.
fn advised(error: Error, occasion: Occasion) -> anyhow::Error {
    let (role, path) = match &error {
        Error::Foreign(path) => (Role::Log, path.display()),
        Error::Occupied(role, path) => (*role, path.display()),
        _ => return error.into(),
    };
    match occasion {
        Occasion::New { .. } => {
            anyhow!("the {role} {path} already exists: name another, or pass --overwrite")
        }
        _ => anyhow!("{path} is not this run's {role}: name another file with --{role}"),
    }
}

/// Takes `path` for the checkpoint of a new run.
pub fn new_checkpoint(path: &Path, overwrite: bool) -> Result<Checkpoint> {
    let checkpoint = Checkpoint::create(path)?;
    let (resume, path) = (resume_command(path), path.display());
    ensure!(
        overwrite || !checkpoint.is_saved(),
        "{path} already exists: go on with `{resume}`, or pass --overwrite"
    );
    Ok(checkpoint)
}

/// What to type into a shell to go on from the checkpoint at `path`.
pub fn resume_command(path: &Path) -> String {
    let is_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    format!("ardfds resume {}{}", if is_option { "./" } else { "" }, name::quoted(path))
}
