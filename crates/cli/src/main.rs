//! The `ardfds` command.

mod args;
mod checkpoint;
mod folder;
mod input;
mod job;
mod log;
mod memory;
mod monitor;
mod name;
mod number;
mod objective;
mod outputs;
mod plan;
mod plot;
mod program;
mod progress;
mod report;
mod run;
mod signals;
mod sink;
mod start;
mod trace;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::Command;

/// The exit status for bad arguments or input. It is also clap's.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    memory::exit_if_exhausted(BAD_INPUT);
    let result = match Command::parse() {
        Command::Run(args) => run::start(&args),
        Command::Resume(args) => run::resume(&args),
        Command::Plan(plan) => plan::print(&plan).map(|()| ExitCode::SUCCESS),
        Command::Completions { shell } => {
            // Into memory first, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "ardfds", &mut script);
            report::print(|out| out.write_all(&script)).map(|()| ExitCode::SUCCESS)
        }
    };
    result.unwrap_or_else(|error| {
        report::complain("error", format_args!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}
