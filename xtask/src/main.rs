//! The project's own tasks, run as `cargo xtask TASK`.

#[cfg(feature = "measure")]
mod bench;
#[cfg(feature = "measure")]
mod data;
mod python;
#[cfg(feature = "measure")]
mod reproduce;
mod shell;
mod suite;
mod test;
#[cfg(feature = "measure")]
mod tune;
mod verify;

use std::process::ExitCode;

use clap::Parser;
#[cfg(not(feature = "measure"))]
use {forward as bench, forward as reproduce, forward as tune};

/// The project's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the formatters' checks, the lints, the docs and every test
    Test(test::Options),
    /// Check every inequality of the paper against the code
    Verify(verify::Options),
    /// Run `auto` on the suite, and fail where it is worse than its kept results
    Suite(suite::Options),
    /// Tune another optimiser on one of the project's problems
    Tune(tune::Options),
    /// Run the paper's experiments, and judge its claims
    Reproduce(reproduce::Options),
    /// Measure speed, as ratios from one run
    Bench(bench::Options),
}

/// Stands in for a task that this build lacks, and hands it to a build that has it.
#[cfg(not(feature = "measure"))]
mod forward {
    #[derive(clap::Args)]
    #[command(disable_help_flag = true)]
    pub struct Options {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<std::ffi::OsString>,
    }

    pub fn run(_: &Options) -> anyhow::Result<()> {
        let mut task = crate::shell::cargo("run --release --package xtask --");
        let status = task.args(std::env::args_os().skip(1)).current_dir(".").status()?;
        std::process::exit(status.code().unwrap_or(1))
    }
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Test(options) => test::run(&options),
        Task::Verify(options) => verify::run(&options),
        Task::Suite(options) => suite::run(&options),
        Task::Tune(options) => tune::run(&options),
        Task::Reproduce(options) => reproduce::run(&options),
        Task::Bench(options) => bench::run(&options),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
