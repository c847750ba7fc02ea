//! The project's own tasks, run as `cargo xtask TASK`.

mod bench;
mod data;
mod python;
mod reproduce;
mod shell;
mod suite;
mod test;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the formatters' checks, the lints, the docs and every test
    Test,
    /// Check every inequality of the paper against the code
    Verify(verify::Options),
    /// Run `auto` on the eleven problems of the suite
    Suite(suite::Options),
    /// Run the paper's experiments, and judge its claims
    Reproduce(reproduce::Options),
    /// Measure speed, as ratios from one run
    Bench(bench::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Test => test::run(),
        Task::Verify(options) => verify::run(&options),
        Task::Suite(options) => suite::run(&options),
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
