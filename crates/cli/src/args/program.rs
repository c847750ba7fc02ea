//! The options of the user's own objectives.

use std::ops::Not;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use super::{count, name};
use crate::name::Name;

pub const PROTOCOL: &str = "\
The program reads lines `SEED x1 x2 ... xn`. For each it prints one number on a line, and flushes.
If it is random, it should draw all its randomness from SEED. In Python:

  for line in sys.stdin:
      seed, *x = line.split()
      print(simulate([float(v) for v in x], int(seed)), flush=True)

With --outputs or --residuals, the line holds several numbers between spaces or commas.

Examples:
  ardfds run program --dim 20 --budget 5000 --workers 4 --timeout 60 -- python3 objective.py
  ardfds run program --x0 start.txt --outputs mass,stress --constraint \"stress <= 250\" -- ./beam
  ardfds run program --parameters table.csv --residuals --sigma errors.txt -- ./model";

pub const STUDY: &str = r#"Each evaluation runs the command without a shell, in a fresh folder. A study:

  command = ["python3", "beam.py", "beam.in"]
  copy = ["beam.py"]
  templates = { "beam.in" = "beam.in.template" }    # holds {{ width }}
  minimize = "mass"
  constraints = ["stress <= 250"]

  [parameters]
  width = { start = 5, lower = 1, upper = 10 }

  [outputs]
  mass = { file = "beam.out", after = "TOTAL MASS" }
  stress = { file = "beam.out", pattern = 'SIGMA\s*=\s*(\S+)' }

A calibration has this in place of `minimize`:

  [fit]
  simulated = { file = "flow.csv", column = "discharge" }
  observed = { file = "gauge.csv", column = "measured", sigma = "error" }
  by = "day""#;

#[derive(Clone, Debug, Args, Serialize, Deserialize)]
pub struct ProgramArgs {
    /// The dimension, for a start at zero. Give this, --x0, --parameters or files of bounds
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    pub dim: Option<usize>,
    /// A table with the column name, and any of start, lower, upper, kind, scale and fixed
    #[arg(long, value_name = "FILE", value_parser = name())]
    pub parameters: Option<Name>,
    /// An answer holds one number for each of these names. The first is the value
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', value_parser = output)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
    /// An answer holds the residuals of a fit, and the sum of their squares is minimised
    #[arg(long, conflicts_with = "outputs")]
    #[serde(default, skip_serializing_if = "Not::not")]
    pub residuals: bool,
    /// The data's known errors: one for all residuals, or one for each [default: estimated from the fit]
    #[arg(long, value_name = "σ,…|FILE", value_parser = name(), requires = "residuals")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sigma: Option<Name>,
    #[command(flatten)]
    #[serde(flatten)]
    pub failures: Failures,
    /// The program and its arguments. It is started without a shell
    #[arg(last = true, required = true, value_name = "COMMAND", value_parser = name())]
    pub command: Vec<Name>,
}

#[derive(Clone, Debug, Args, Serialize, Deserialize)]
pub struct StudyArgs {
    /// The study. Paths in it are relative to this file
    #[arg(value_name = "FILE.toml", value_parser = name())]
    pub file: Name,
    /// Only evaluate the start, and show each output with the line that it came from
    #[arg(long)]
    #[serde(skip)]
    pub check: bool,
    /// The folder in which the run makes its own, FILE-runs [default: the working one]
    #[arg(long, value_name = "FOLDER", value_parser = name())]
    pub scratch: Option<Name>,
    /// Keep every evaluation's folder, not only the best and the failed
    #[arg(long)]
    pub keep_all: bool,
    /// The most folders of failed evaluations to keep
    #[arg(long, value_name = "K", default_value_t = 10, conflicts_with = "keep_all")]
    pub keep_failed: usize,
    #[command(flatten)]
    #[serde(flatten)]
    pub failures: Failures,
}

#[derive(Clone, Copy, Debug, Args, Serialize, Deserialize)]
pub struct Failures {
    /// The longest wait for one value [default: no limit]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<f64>,
    /// How often to restart the program and repeat a request that failed
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub retries: u32,
    /// What a crash or a timeout does, once the retries are spent [default: stop]
    #[arg(long, value_enum)]
    pub on_failure: Option<OnFailure>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnFailure {
    /// End the run
    Stop,
    /// Count the value as NaN, from which auto backs away
    Nan,
}

fn output(text: &str) -> Result<String, &'static str> {
    Some(text.trim()).filter(|name| !name.is_empty()).map(String::from).ok_or("a name is empty")
}
