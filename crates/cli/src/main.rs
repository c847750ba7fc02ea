//! The `ardfds` command.
//!
//! Its modules lie on three floors, and none imports itself by way of others:
//!
//! 1. Words and signals: `args`, `message`, `name`, `number`, `memory`, `progress`, `signals`.
//! 2. Programs and files: `formulas`, `goal`, `trials`, `program`, `input`, `plot`, `folder`, `job`,
//!    `page`, `outputs`, `study`.
//! 3. The run: `start`, `earlier`, `monitor`, `objective`, `report`, `run`, and `plan` beside it.

mod args;
mod earlier;
mod folder;
#[cfg_attr(not(feature = "study"), path = "without/formulas.rs")]
mod formulas;
mod goal;
mod input;
mod job;
mod memory;
mod message;
mod monitor;
mod name;
mod number;
mod objective;
mod outputs;
mod page;
mod plan;
mod plot;
mod program;
mod progress;
mod report;
mod run;
mod signals;
mod start;
#[cfg_attr(not(feature = "study"), path = "without/study.rs")]
mod study;
mod trials;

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
        Command::Report(args) => page::of_log(&args).map(|()| ExitCode::SUCCESS),
        Command::Plan(plan) => plan::print(&plan).map(|()| ExitCode::SUCCESS),
        Command::Completions { shell } => {
            // Into memory first, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "ardfds", &mut script);
            message::print(|out| out.write_all(&script)).map(|()| ExitCode::SUCCESS)
        }
    };
    result.unwrap_or_else(|error| {
        message::complain("error", format_args!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}
