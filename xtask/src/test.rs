//! `cargo xtask test`: everything that a change must pass.

use std::env::consts::EXE_SUFFIX;

use anyhow::Result;

use crate::python::Environment;
use crate::shell::{self, cargo};
use crate::verify;

const LIBRARIES: [&str; 7] =
    ["geometry", "prox", "estimators", "problems", "engines", "solvers", "store"];

pub fn run() -> Result<()> {
    shell::run(&mut cargo("fmt --all --check"))?;
    shell::run(&mut cargo("clippy --locked --workspace --all-targets -- -D warnings"))?;
    // In a workspace build, one crate's features would hide what another lacks on its own.
    for library in LIBRARIES {
        let alone = format!("-p ardfds-{library} --no-default-features");
        shell::run(&mut cargo(&format!("clippy --locked {alone} -- -D warnings")))?;
    }
    let lean = "-p ardfds-cli -p xtask --no-default-features";
    shell::run(&mut cargo(&format!("clippy --locked {lean} -- -D warnings")))?;
    shell::run(cargo("doc --locked --workspace --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    shell::run(&mut cargo("test --locked --workspace --release"))?;
    python()?;
    verify::run(&verify::Options::default())?;
    if std::env::var_os("ARDFDS_DATA").is_none() {
        eprintln!(
            "note: ARDFDS_DATA is not set, so the tests on the LIBSVM data sets were skipped"
        );
    }
    Ok(())
}

fn python() -> Result<()> {
    let environment = Environment::package()?;
    let mut clippy = cargo("clippy --locked -p ardfds-python --features bindings -- -D warnings");
    shell::run(clippy.env("PYO3_PYTHON", environment.interpreter()))?;
    for check in ["-m ruff format --check", "-m ruff check", "-m mypy"] {
        shell::run(&mut environment.python(check))?;
    }
    // The Rust tests have built the command beside this program.
    let command = std::env::current_exe()?.with_file_name(format!("ardfds{EXE_SUFFIX}"));
    shell::run(environment.python("-m pytest --quiet").env("ARDFDS_COMMAND", command))?;
    shell::run(&mut environment.outside("quick"))
}
