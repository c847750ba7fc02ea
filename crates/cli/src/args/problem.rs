use std::ffi::OsString;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

use super::count;
use crate::name::Name;

const PROTOCOL: &str = "\
The program reads lines `SEED x1 x2 ... xn`. For each it prints one number on a line, and flushes.
If it is random, it should draw all its randomness from SEED. In Python:

  for line in sys.stdin:
      seed, *x = line.split()
      print(simulate([float(v) for v in x], int(seed)), flush=True)

Example:
  ardfds run program --dim 20 --budget 5000 --workers 4 --timeout 60 -- python3 objective.py";

/// What to minimise.
#[derive(Clone, Debug, Subcommand, Serialize, Deserialize)]
#[serde(tag = "problem", rename_all = "lowercase")]
pub enum ProblemArgs {
    /// Your own objective, in any language
    #[command(allow_negative_numbers = true, after_help = PROTOCOL)]
    Program {
        /// The dimension, for a start at zero. Give this, --x0, --parameters or files of bounds
        #[arg(long, value_name = "N", value_parser = count::<usize>)]
        dim: Option<usize>,
        /// A table with the column name, and any of start, lower, upper, kind, scale and fixed
        #[arg(long, value_name = "FILE", value_parser = name())]
        parameters: Option<Name>,
        /// The longest wait for one value [default: no limit]
        #[arg(long, value_name = "SECONDS")]
        timeout: Option<f64>,
        /// How often to restart the program and repeat a request that failed
        #[arg(long, value_name = "K", default_value_t = 0)]
        retries: u32,
        /// What a crash or a timeout does, once the retries are spent [default: stop]
        #[arg(long, value_enum)]
        on_failure: Option<OnFailure>,
        /// The program and its arguments. It is started without a shell
        #[arg(last = true, required = true, value_name = "COMMAND", value_parser = name())]
        command: Vec<Name>,
    },
    /// Nesterov's worst-case quadratic with L₂ = 10, under the paper's noises
    #[command(allow_negative_numbers = true)]
    Nesterov {
        /// The dimension
        #[arg(long, value_name = "N", value_parser = count::<usize>)]
        dim: usize,
        /// Start at the solution with its first S coordinates set to 10
        #[arg(long, value_name = "S", default_value_t = 1)]
        shifted: usize,
        /// The standard deviation of the stochastic gradient
        #[arg(long, value_name = "σ", default_value_t = 0.0)]
        sigma: f64,
        /// The bound on the adversarial noise
        #[arg(long, value_name = "Δ", default_value_t = 0.0)]
        delta: f64,
        /// The standard deviation of a noise that the two points of a pair do not share
        #[arg(long, value_name = "J", default_value_t = 0.0)]
        jitter: f64,
    },
    /// A diagonal quadratic with a sparse solution
    #[command(allow_negative_numbers = true)]
    Quadratic {
        /// The dimension
        #[arg(long, value_name = "N", value_parser = count::<usize>)]
        dim: usize,
        /// The ratio of the largest curvature to the smallest
        #[arg(long, value_name = "K", default_value_t = 10.0)]
        condition: f64,
        /// How many coordinates of the solution are not zero
        #[arg(long, value_name = "S", default_value_t = 1)]
        nonzeros: usize,
    },
    /// Sparse recovery from a stream of random measurements
    #[command(allow_negative_numbers = true)]
    Regression {
        /// The dimension
        #[arg(long, value_name = "N", value_parser = count::<usize>)]
        dim: usize,
        /// How many coordinates of the solution are not zero
        #[arg(long, value_name = "S", default_value_t = 1)]
        nonzeros: usize,
        /// The standard deviation of the labels' noise
        #[arg(long, value_name = "σ", default_value_t = 0.0)]
        label_noise: f64,
    },
    /// Logistic regression on a two-class data file, without an intercept
    #[command(allow_negative_numbers = true)]
    Logistic {
        /// The data: LIBSVM, CSV or TSV, plain or compressed with gzip or bzip2
        #[arg(value_parser = name())]
        file: Name,
        /// How many rows, drawn at random, make one sample
        #[arg(long, value_name = "B|all", default_value = "all", value_parser = rows)]
        rows: Rows,
        /// Add the penalty (λ/2)‖x‖²
        #[arg(long, value_name = "λ", default_value_t = 0.0)]
        l2: f64,
        /// Give every column mean 0 and variance 1
        #[arg(long)]
        standardize: bool,
        /// The label's column in a CSV or TSV file, by name or by number from 1 [default: the last]
        #[arg(long, value_name = "COLUMN")]
        label: Option<String>,
        /// A column of a CSV or TSV file to leave out, such as an id. It may be given several times
        #[arg(long, value_name = "COLUMN")]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        drop: Vec<String>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rows {
    All,
    #[serde(untagged)]
    Sampled(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnFailure {
    /// End the run
    #[default]
    Stop,
    /// Count the value as NaN, from which auto backs away
    Nan,
}

fn name() -> impl TypedValueParser<Value = Name> {
    OsStringValueParser::new().map(|name: OsString| Name::from(&name))
}

fn rows(text: &str) -> Result<Rows, String> {
    match text {
        "all" => Ok(Rows::All),
        _ => {
            count(text).map(Rows::Sampled).map_err(|_| "expected a count of rows, or `all`".into())
        }
    }
}
