use clap::Subcommand;
use serde::{Deserialize, Serialize};

use super::program::{Failures, PROTOCOL, ProgramArgs, STUDY, StudyArgs};
use super::{count, name};
use crate::name::Name;

/// What to minimise.
#[derive(Clone, Debug, Subcommand, Serialize, Deserialize)]
#[serde(tag = "problem", rename_all = "lowercase")]
pub enum ProblemArgs {
    /// Your own objective, in any language
    #[command(allow_negative_numbers = true, after_help = PROTOCOL)]
    Program(ProgramArgs),
    /// A simulator that reads and writes files, as a TOML file describes it
    #[command(allow_negative_numbers = true, after_help = STUDY)]
    Study(StudyArgs),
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

impl ProblemArgs {
    /// What is done about failures, if the objective is the user's own.
    pub fn failures(&mut self) -> Option<&mut Failures> {
        match self {
            Self::Program(ProgramArgs { failures, .. })
            | Self::Study(StudyArgs { failures, .. }) => Some(failures),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rows {
    All,
    #[serde(untagged)]
    Sampled(usize),
}

fn rows(text: &str) -> Result<Rows, String> {
    match text {
        "all" => Ok(Rows::All),
        _ => {
            count(text).map(Rows::Sampled).map_err(|_| "expected a count of rows, or `all`".into())
        }
    }
}
