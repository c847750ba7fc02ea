//! `ardfds run study`: what a study adds to a run, before it and after it.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use ardfds_solvers::{Run, Settings};
use ardfds_store::sink::resolve;
use ardfds_study::{Case, Fingerprint, Folders, Goal as Sense, Study};
use ardfds_tables::parameters::Parameters;
use serde_json::{Map, json};

use crate::args::StudyArgs;
use crate::goal::{Goal, Terms};
use crate::job::Job;
use crate::message::{self, aligned, complain, short, write_json};
use crate::program::{self, Copies, Simulation};
use crate::signals;
use crate::trials::Crew;

/// A study that has been loaded for a run.
pub struct Site(Arc<Simulation>);

impl Site {
    /// A resumed `job` must find the study's files as they were.
    pub fn open(args: &StudyArgs, job: &mut Job) -> Result<Self> {
        let study = Study::load(&args.file)?;
        let found = study.fingerprints();
        if job.study.is_empty() {
            job.study = found;
            job.notes.extend(study.notes.iter().cloned());
        } else {
            refuse_changes(&job.study, &found)?;
        }
        let scratch = resolve(args.scratch.as_deref().unwrap_or(Path::new(".")));
        ensure!(scratch.is_dir(), "--scratch {} is not a folder", scratch.display());
        let mut name = args.file.file_stem().unwrap_or_default().to_owned();
        name.push("-runs");
        let root = scratch.join(name);
        if let Some(path) =
            job.written().map(resolve).chain([root.clone()]).find(|path| study.reads(path))
        {
            bail!(
                "the run would write {}, which the study reads or copies: name another place",
                path.display()
            );
        }
        let folders = Folders::new(root, args.keep_all, args.keep_failed);
        Ok(Self(Simulation::new(study, folders, args.failures)?))
    }

    pub fn copies(&self, crew: Crew<'_>) -> Result<Copies> {
        self.0.copies(crew)
    }

    pub fn observed(&self) -> Vec<f64> {
        self.0.study.observed()
    }

    pub fn terms(&self) -> Terms {
        let study = &self.0.study;
        let value = match &study.goal {
            Sense::Minimize(value) | Sense::Maximize(value) => Some(value.clone()),
            Sense::Fit(_) => None,
        };
        Terms {
            outputs: study.output_names(),
            fits: value.is_none(),
            value,
            constraints: study.constraints.clone(),
        }
    }

    /// Gives `settings` what the study decides, and returns its parameters.
    pub fn configure(&self, settings: &mut Settings) -> Result<Parameters> {
        match &self.0.study.goal {
            Sense::Maximize(_) => settings.maximize = true,
            _ if settings.maximize => {
                bail!("--maximize contradicts the study: write `maximize` there")
            }
            Sense::Fit(sigma) => settings.sigma.clone_from(sigma),
            Sense::Minimize(_) => {}
        }
        Ok(self.0.study.parameters.clone())
    }

    /// Refuses a run whose start the templates cannot take.
    pub fn try_start(&self, run: &Run) -> Result<()> {
        let (x, kinds) = (&run.point(), &run.settings().kinds.unwrap_or_default());
        self.0.study.try_case(Case { x, kinds, seed: 0, worker: 0 }).context("at the start")
    }

    /// Keeps the folder of the returned point `x`, and says where it is.
    pub fn conclude(&self, x: &[f64]) -> Option<String> {
        let (folder, is_of_x) = self.0.folders.conclude(x)?;
        let what =
            if is_of_x { "this point" } else { "the best evaluation since the command began" };
        Some(format!("the files of {what} are in {}", folder.display()))
    }

    /// `--check`: evaluates the start, and shows where each number came from.
    pub fn check(&self, run: &Run, goal: &Arc<Goal>, json: bool) -> Result<ExitCode> {
        signals::catch(program::kill_all)?;
        let (folder, mut told) = match self.0.once(run, goal) {
            Ok(tried) => tried,
            Err(error) => {
                complain("error", error);
                return Ok(if signals::interrupted() {
                    signals::INTERRUPTED.into()
                } else {
                    ExitCode::FAILURE
                });
            }
        };
        let (mut rows, folder) =
            (self.0.study.explain(&folder)?, folder.keep().display().to_string());
        let (Settings { names, sigma, .. }, x) = (run.settings(), run.point());
        sigma.iter().for_each(|sigma| told.weigh(sigma));
        let levels: Vec<_> = goal.formulas.labels().into_iter().zip(told.constraints).collect();
        message::print(|out| {
            if json {
                let outputs: Map<_, _> = goal
                    .outputs
                    .iter()
                    .cloned()
                    .zip(told.outputs.iter().map(|&y| y.into()))
                    .collect();
                let constraints: Vec<_> = levels
                    .iter()
                    .map(|(name, level)| json!({ "name": name, "level": level }))
                    .collect();
                let sources: Vec<_> = rows
                    .iter()
                    .map(|[name, _, source]| json!({ "name": name, "source": source }))
                    .collect();
                return write_json(
                    out,
                    &json!({
                        "x": x, "names": names, "value": told.value, "outputs": outputs, "constraints": constraints,
                        "residuals": told.residuals, "sources": sources, "folder": folder,
                    }),
                );
            }
            let point = names.iter().flatten().zip(&x).map(|(name, &x)| [name.clone(), short(x)]);
            aligned(out, "x", point)?;
            aligned(out, "read", rows.drain(..))?;
            writeln!(out, "value    {}", short(told.value))?;
            aligned(
                out,
                "limits",
                levels.iter().map(|(name, level)| [name.clone(), message::margin(*level, None)]),
            )?;
            writeln!(out, "folder   {folder}")
        })?;
        if !told.value.is_finite() {
            complain("error", "the value at the start is not finite, so no run can begin there");
            return Ok(ExitCode::FAILURE);
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn refuse_changes(before: &[Fingerprint], now: &[Fingerprint]) -> Result<()> {
    if before == now {
        return Ok(());
    }
    let only = |own: &[Fingerprint], other: &[Fingerprint]| {
        own.iter().find(|file| !other.contains(file)).cloned()
    };
    let (name, ..) = only(now, before).or_else(|| only(before, now)).unwrap_or_default();
    bail!(
        "the study's file {name} has changed since the checkpoint: put it back, or start a new run with the log as its --prior"
    )
}
