//! The `ardfds` command.

mod args;
mod input;
mod monitor;
mod objective;
mod plan;
mod progress;
mod report;
mod session;

use std::process::ExitCode;

use clap::Parser;

use args::Command;

/// The exit status for bad arguments or input. It is also clap's.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Run(run) => session::start(&run),
        Command::Plan(plan) => plan::print(&plan).map(|()| ExitCode::SUCCESS),
    };
    result.unwrap_or_else(|error| {
        report::complain("error", format_args!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}
