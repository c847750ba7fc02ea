//! `cargo xtask test`: everything that a change must pass.

use std::process::Command;

use anyhow::Result;

use crate::python::{Environment, built_command};
use crate::shell::{self, cargo};
use crate::verify;

const LIBRARIES: [&str; 10] = [
    "geometry",
    "prox",
    "estimators",
    "tables",
    "problems",
    "driver",
    "auto",
    "models",
    "solvers",
    "store",
];
/// The features that no crate of the workspace asks for.
const FEATURES: &str = "--features ardfds-solvers/argmin,ardfds-solvers/rand";

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Also test `ardfds.torch` and its example, which downloads gigabytes
    #[arg(long)]
    torch: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let (name, requirements) = match options.torch {
        true => ("torch", "crates/python/requirements-torch.txt"),
        false => ("package", "crates/python/requirements-dev.txt"),
    };
    shell::run(&mut cargo("fmt --all --check"))?;
    let (environment, ()) = shell::both(|| Environment::new(name, requirements), rust)?;
    // Both sets of tests spend much of their time waiting for other programs.
    shell::both(rust_tests, || python(&environment))?;
    verify::run(&verify::Options::default())?;
    if !has_data() {
        eprintln!("note: ARDFDS_DATA is not set, so the tests on LIBSVM's data sets were ignored");
    }
    Ok(())
}

fn workspace(task: &str) -> Command {
    cargo(&format!("{task} --locked --workspace --release {FEATURES}"))
}

fn has_data() -> bool {
    std::env::var_os("ARDFDS_DATA").is_some_and(|folder| !folder.is_empty())
}

/// The tests that need the data sets are the ones marked as ignored.
fn rust_tests() -> Result<()> {
    shell::run_aside(workspace("test").arg("--").args(has_data().then_some("--include-ignored")))
}

/// One profile for every step, so that macros and build scripts are compiled once.
fn clippy(arguments: &str) -> Command {
    cargo(&format!("clippy --locked --release {arguments} -- -D warnings"))
}

/// Lints and documents the crates, and builds their tests.
fn rust() -> Result<()> {
    shell::run(&mut clippy(&format!("--workspace --all-targets {FEATURES}")))?;
    // In a workspace build, one crate's features would hide what another lacks on its own.
    for library in LIBRARIES {
        shell::run(&mut clippy(&format!("-p ardfds-{library} --no-default-features")))?;
    }
    shell::run(&mut clippy("-p ardfds-cli -p xtask --no-default-features"))?;
    shell::run(workspace("doc --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    shell::run(workspace("test").arg("--no-run"))
}

fn python(environment: &Environment) -> Result<()> {
    environment.install_package()?;
    let mut bindings = clippy("-p ardfds-python --features bindings");
    shell::run(bindings.env("PYO3_PYTHON", environment.interpreter()))?;
    for check in ["-m ruff format --check", "-m ruff check", "-m mypy"] {
        shell::run(&mut environment.python(check))?;
    }
    // The Rust tests have built the command.
    shell::run(environment.python("-m pytest --quiet").env("ARDFDS_COMMAND", built_command()?))?;
    shell::run(environment.suite()?.arg("--quick"))
}
