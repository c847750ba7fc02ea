//! The command line's grammar and help.

mod method;
mod plan;
mod problem;

use std::path::PathBuf;

use clap::{Args, Parser};

pub use method::MethodArgs;
pub use plan::PlanArgs;
pub use problem::{ProblemArgs, Rows};

const EXAMPLES: &str = "\
Examples:
  ardfds run nesterov --dim 1000 --method ardfds --budget 100000
  ardfds run logistic a9a --method ardfds --rows 16 --budget 100000

Exit status: 0 finished, 1 the run failed, 2 bad arguments or input.";

/// Minimise a function that can only be evaluated, noisily, in up to millions of dimensions.
#[derive(Debug, Parser)]
#[command(name = "ardfds", version, after_help = EXAMPLES, max_term_width = 100)]
pub enum Command {
    /// Minimise a problem
    #[command(after_help = EXAMPLES)]
    Run(Box<RunArgs>),
    /// Work out the parameters with which a theorem guarantees an accuracy
    Plan(PlanArgs),
}

#[derive(Debug, Args)]
#[command(subcommand_value_name = "PROBLEM", subcommand_help_heading = "Problems")]
pub struct RunArgs {
    #[command(subcommand)]
    pub problem: ProblemArgs,
    /// The start: `zeros`, or a file of numbers [default: the problem's own]
    #[arg(long, global = true, value_name = "zeros|FILE", help_heading = "Run")]
    pub x0: Option<PathBuf>,
    /// A file of each coordinate's typical size, for parameters in different units
    #[arg(long, global = true, value_name = "FILE", help_heading = "Run")]
    pub scale: Option<PathBuf>,
    /// Evaluations at once
    #[arg(long, global = true, value_name = "P", default_value_t = 1, help_heading = "Run")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096), allow_negative_numbers = true)]
    pub workers: u16,
    #[command(flatten)]
    pub method: MethodArgs,
    /// Print the result as one JSON object
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
}

/// Parses a count, also in the forms 1e6 and 1_000_000.
fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let text = text.replace('_', "");
    let whole = |x: &f64| x.fract() == 0.0 && (0.0..u64::MAX as f64).contains(x);
    let number = text.parse().ok().or_else(|| text.parse().ok().filter(whole).map(|x| x as u64));
    number.and_then(|n| T::try_from(n).ok()).ok_or("expected a whole number, not negative".into())
}
