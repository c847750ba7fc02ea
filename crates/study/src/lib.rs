//! A simulator that reads and writes files, as a TOML file describes it.
//!
//! A [`Study`] is checked as it is loaded. For each evaluation it fills a fresh folder of the run's
//! [`Folders`], and once its command has run there it reads the outputs. It starts no process itself.
//!
//! The crate serves the `ardfds` command, and may change with any release.

mod document;
mod field;
mod fit;
mod folders;
mod inputs;
mod load;
mod number;
mod output;
mod parameters;
mod search;
mod template;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ardfds_tables::kind::Kind;
use ardfds_tables::parameters::Parameters;

pub use folders::{Folder, Folders};
pub use inputs::Fingerprint;
pub use search::last_line;

/// The files in an evaluation's folder that take the command's standard output and standard error.
pub const STREAMS: [&str; 2] = ["ardfds.stdout", "ardfds.stderr"];

/// What is sought.
#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// The least value of this expression.
    Minimize(String),
    /// Its greatest value.
    Maximize(String),
    /// The least squares of the residuals, which may have these known errors.
    Fit(Option<Vec<f64>>),
}

/// A study's file, and the files that it names.
pub struct Study {
    /// What may be varied.
    pub parameters: Parameters,
    /// What is sought.
    pub goal: Goal,
    /// As they were written.
    pub constraints: Vec<String>,
    /// What was skipped although it may have been meant.
    pub notes: Vec<String>,
    inputs: inputs::Inputs,
    templates: template::Templates,
    outputs: Vec<output::Output>,
    fits: Vec<fit::Fit>,
}

/// What the templates are filled in with.
#[derive(Clone, Copy, Debug)]
pub struct Case<'a> {
    /// The point.
    pub x: &'a [f64],
    /// Integers are written as such. Missing kinds are real.
    pub kinds: &'a [Kind],
    /// The evaluation's seed.
    pub seed: u64,
    /// The worker's number.
    pub worker: usize,
}

/// What one evaluation gave.
#[derive(Debug, Default)]
pub struct Readings {
    /// In the order of [`Study::output_names`].
    pub outputs: Vec<f64>,
    /// Simulated less observed.
    pub residuals: Vec<f64>,
}

impl Study {
    /// The outputs' names, in the file's order.
    pub fn output_names(&self) -> Vec<String> {
        self.outputs.iter().map(|output| output.name.clone()).collect()
    }

    /// The command, as it was written.
    pub fn command(&self) -> &[String] {
        &self.templates.words
    }

    /// What each file that the study depends on held when it was loaded.
    pub fn fingerprints(&self) -> Vec<Fingerprint> {
        self.inputs.fingerprints()
    }

    /// Whether the study reads the file at this canonical `path`, or copies a folder that holds it.
    pub fn reads(&self, path: &Path) -> bool {
        self.inputs.cover(path)
    }

    /// Fills a fresh `folder`, and gives the program to run there with its arguments.
    pub fn prepare(&self, folder: &Folder, case: Case<'_>) -> Result<(PathBuf, Vec<OsString>)> {
        let filled = self.templates.fill(case)?;
        self.inputs.place(folder.path(), &filled.files)?;
        let (program, arguments) = filled.words.split_first().context("the command is empty")?;
        let arguments = arguments.iter().map(OsString::from).collect();
        Ok((self.inputs.program(program, folder.path()), arguments))
    }

    /// Refuses a point that the templates cannot be filled in with. It writes nothing.
    pub fn try_case(&self, case: Case<'_>) -> Result<()> {
        self.templates.fill(case).map(drop)
    }

    /// A word of the command that names a file beside the study, which its folders do not get.
    pub fn left_behind(&self, folder: &Folder) -> Option<&str> {
        let is_output =
            |word: &str| self.outputs.iter().any(|output| output.file == Path::new(word));
        let mut arguments = self.command().iter().skip(1).map(String::as_str);
        arguments.find(|word| {
            self.inputs.home.join(word).is_file()
                && !folder.path().join(word).exists()
                && !is_output(word)
        })
    }

    /// Reads what the command left in its `folder`.
    pub fn read(&self, folder: &Folder) -> Result<Readings> {
        let mut readings = Readings::default();
        for output in &self.outputs {
            readings.outputs.push(output.read(folder.path(), &self.inputs)?.number);
        }
        for fit in &self.fits {
            readings.residuals.extend(fit.residuals(folder.path(), &self.inputs)?);
        }
        Ok(readings)
    }

    /// The data that a calibration fits, one for each residual.
    pub fn observed(&self) -> Vec<f64> {
        self.fits.iter().flat_map(fit::Fit::observed).collect()
    }

    /// Each output's name and number with the line that it came from, and the same of each fit's first rows.
    pub fn explain(&self, folder: &Folder) -> Result<Vec<[String; 3]>> {
        let outputs = self.outputs.iter().map(|output| output.explain(folder.path(), &self.inputs));
        let mut rows = outputs.collect::<Result<Vec<_>>>()?;
        for fit in &self.fits {
            rows.extend(fit.explain(folder.path(), &self.inputs)?);
        }
        Ok(rows)
    }
}

/// A file of an evaluation, as messages name it.
fn shown(file: &Path) -> String {
    match STREAMS.iter().position(|stream| file == Path::new(stream)) {
        Some(0) => "standard output".into(),
        Some(_) => "standard error".into(),
        None => file.display().to_string(),
    }
}

/// The start of a line, safe to show on a terminal.
fn excerpt(line: &str) -> String {
    let mut shown = line.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = shown.by_ref().take(200).collect();
    if shown.next().is_some() { start + "…" } else { start }
}

/// What to say of a `name` that is none of the `known`: the nearest of them, or else the first few.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    let best = known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match best.filter(|best| likeness(best) > 0.75) {
        Some(best) => format!("did you mean `{best}`?"),
        None => format!("there are {}", known.take(30).collect::<Vec<_>>().join(", ")),
    }
}
