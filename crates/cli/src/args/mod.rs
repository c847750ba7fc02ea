//! The command line's grammar and help.

mod method;
mod plan;
mod problem;
mod program;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Parser};

pub use method::MethodArgs;
pub use plan::PlanArgs;
pub use problem::{ProblemArgs, Rows};
pub use program::{Failures, OnFailure, ProgramArgs, StudyArgs};

use crate::name::Name;

const EXAMPLES: &str = "\
Examples:
  A built-in problem:
    ardfds run nesterov --dim 1000 --budget 100000
  Your own program, which reads `SEED x1 ... xn` and prints one number for each line:
    ardfds run program --dim 20 --budget 5000 --workers 4 -- python3 objective.py
  The same with named, bounded parameters, keeping every value:
    ardfds run program --parameters table.csv --maximize --log values.csv -- ./simulate
  A warm start from those values, with restarts for a function with many minima:
    ardfds run program --parameters table.csv --maximize --prior values.csv --restarts -- ./simulate
  A simulator that reads and writes files, on workers that never wait for each other:
    ardfds run study beam.toml --workers 16 --asynchronous
  A long run that survives being killed, and is later given more:
    ardfds run program --x0 start.txt --checkpoint run.ckpt --trace run.csv -- ./simulate
    ardfds resume run.ckpt --budget 200000
  Logistic regression on a table, with a picture:
    ardfds run logistic patients.csv --label outcome --standardize --plot gap.svg
  The paper's method, exactly as published:
    ardfds run nesterov --dim 100 --method ardfds --directions sphere --exponent paper \\
      --center origin

Exit status: 0 finished, 1 failed or infeasible, 2 bad arguments or input, 130 interrupted.";

/// Minimise a function that can only be evaluated, noisily, in up to millions of dimensions.
#[derive(Debug, Parser)]
#[command(name = "ardfds", version, after_help = EXAMPLES, max_term_width = 100)]
pub enum Command {
    /// Minimise your own program, a data file's loss or a built-in problem
    #[command(after_help = EXAMPLES)]
    Run(Box<RunArgs>),
    /// Go on with a run from its checkpoint
    ///
    /// The checkpoint of a program or a study names a command, which is started again. Trust the file as
    /// you would a script.
    Resume(ResumeArgs),
    /// Explain a run from its log alone, in one HTML file
    Report(ReportArgs),
    /// Work out the parameters with which a theorem guarantees an accuracy
    Plan(PlanArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(ardfds completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
#[command(subcommand_value_name = "PROBLEM", subcommand_help_heading = "Problems")]
pub struct RunArgs {
    #[command(subcommand)]
    pub problem: ProblemArgs,
    /// The start: `zeros`, or a file of numbers [default: the problem's own, or the middle of a
    /// finite box]
    #[arg(long, global = true, value_name = "zeros|FILE", help_heading = "Run")]
    pub x0: Option<PathBuf>,
    /// A file of each coordinate's typical size, for parameters in different units
    #[arg(long, global = true, value_name = "FILE", help_heading = "Run")]
    pub scale: Option<PathBuf>,
    /// No value is asked below this: one number for all coordinates, or a file of them
    #[arg(
        long,
        global = true,
        value_name = "NUMBER|FILE",
        allow_hyphen_values = true,
        help_heading = "Run"
    )]
    pub lower: Option<PathBuf>,
    /// No value is asked above this. Equal bounds fix a coordinate
    #[arg(
        long,
        global = true,
        value_name = "NUMBER|FILE",
        allow_hyphen_values = true,
        help_heading = "Run"
    )]
    pub upper: Option<PathBuf>,
    /// Each coordinate's kind (real, log, integer or log-integer): one for all, a list, or a file of them
    #[arg(long, global = true, value_name = "KIND,…|FILE", help_heading = "Run")]
    pub kinds: Option<PathBuf>,
    /// Arithmetic on names, with <=, >= or ==. If it names only parameters, no point that breaks it is
    /// evaluated. It may be given several times
    #[arg(
        long,
        global = true,
        value_name = "A<=B",
        allow_hyphen_values = true,
        help_heading = "Run"
    )]
    pub constraint: Vec<String>,
    /// Values already paid for: a log, or a table with a column of values and the parameters' names.
    /// It may be given several times
    #[arg(long, global = true, value_name = "LOG.csv", help_heading = "Run")]
    pub prior: Vec<PathBuf>,
    /// Evaluations at once
    #[arg(long, global = true, value_name = "P", default_value_t = 1, help_heading = "Run")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096), allow_negative_numbers = true)]
    pub workers: u16,
    /// Give a free worker its next point at once, without waiting for the others. The result then
    /// depends on the order in which they finish
    #[arg(long, global = true, help_heading = "Run")]
    pub asynchronous: bool,
    #[command(flatten)]
    pub method: MethodArgs,
    /// Print the result as one JSON object
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    #[command(flatten)]
    pub outputs: OutputArgs,
    /// Save the run every few seconds and at the end, for `ardfds resume`
    #[arg(long, global = true, value_name = "F", help_heading = "Output")]
    pub checkpoint: Option<PathBuf>,
    /// Replace whatever is at the names of the checkpoint, the log, the trace, the plot and the report
    #[arg(long, global = true, help_heading = "Output")]
    pub overwrite: bool,
}

#[derive(Debug, Args)]
pub struct OutputArgs {
    /// Write the run's progress to a CSV file
    #[arg(long, global = true, value_name = "F.csv", help_heading = "Output")]
    pub trace: Option<PathBuf>,
    /// Draw the run's progress in an SVG file
    #[arg(long, global = true, value_name = "F.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Write every value to a CSV file as it arrives, with its seed and its point
    #[arg(long, global = true, value_name = "F.csv", help_heading = "Output")]
    pub log: Option<PathBuf>,
    /// Explain the run in one HTML file at its end. It shows more with --log
    #[arg(long, global = true, value_name = "F.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct ReportArgs {
    /// The file that `--log` named
    #[arg(value_name = "LOG.csv")]
    pub log: PathBuf,
    /// The page to write
    #[arg(value_name = "F.html")]
    pub page: PathBuf,
    /// The run sought the greatest value [default: judged by the values]
    #[arg(long)]
    pub maximize: bool,
    /// The run sought the least value
    #[arg(long, conflicts_with = "maximize")]
    pub minimize: bool,
    /// Replace a file that is no report
    #[arg(long)]
    pub overwrite: bool,
}

#[derive(Debug, Args)]
pub struct ResumeArgs {
    /// The file that `--checkpoint` named
    pub checkpoint: PathBuf,
    /// A new budget for the whole run, which extends a finished one
    #[arg(long, value_name = "E", value_parser = count::<u64>)]
    pub budget: Option<u64>,
    /// Stop once N values have shown no gain. More extends a run that has stalled [default: as before]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub patience: Option<u64>,
    /// Evaluations at once. In rounds it does not change the result [default: as before]
    #[arg(long, value_name = "P", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub workers: Option<u16>,
    /// From now on, give a free worker its next point at once [default: as before]
    #[arg(long)]
    pub asynchronous: bool,
    /// The folder to work in [default: the run's own, or the one that its files and its checkpoint
    /// were moved or copied to]
    #[arg(long, value_name = "FOLDER", visible_alias = "directory")]
    pub folder: Option<PathBuf>,
    /// The longest wait for one value of a program from now on [default: as before]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub timeout: Option<f64>,
    /// How often to restart a program and repeat a request that failed [default: as before]
    #[arg(long, value_name = "K")]
    pub retries: Option<u32>,
    /// What a program's crash or timeout does from now on [default: as before]
    #[arg(long, value_enum)]
    pub on_failure: Option<OnFailure>,
    #[command(flatten)]
    pub outputs: OutputArgs,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

fn name() -> impl TypedValueParser<Value = Name> {
    OsStringValueParser::new().map(|name: OsString| Name::from(&name))
}

/// Parses a count, also in the forms 1e6 and 1_000_000.
fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let text = text.replace('_', "");
    let whole = |x: &f64| x.fract() == 0.0 && (0.0..u64::MAX as f64).contains(x);
    let number = text.parse().ok().or_else(|| text.parse().ok().filter(whole).map(|x| x as u64));
    number.and_then(|n| T::try_from(n).ok()).ok_or("expected a whole number, not negative".into())
}
