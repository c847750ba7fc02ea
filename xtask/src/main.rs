//! The project's own tasks, run as `cargo xtask TASK`.

mod bench;
mod shell;
mod test;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the formatters' checks, the lints, the docs and every test
    Test,
    /// Measure speed, as ratios from one run
    Bench,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Test => test::run(),
        Task::Bench => bench::run(),
    }
}
