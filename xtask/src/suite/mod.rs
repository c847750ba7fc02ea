//! `cargo xtask suite`: builds the package and the command, and runs `xtask/suite` on them.

#[cfg(all(test, feature = "measure"))]
mod width;

use std::ffi::OsString;

use anyhow::Result;

use crate::python::Environment;
use crate::shell::{self, cargo};

#[derive(Debug, clap::Args)]
#[command(disable_help_flag = true)]
pub struct Options {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

pub fn run(options: &Options) -> Result<()> {
    let python = Environment::new("suite", "xtask/suite/requirements.txt")?;
    python.install_package()?;
    shell::run(&mut cargo("build --locked --release --package ardfds-cli"))?;
    shell::run(python.suite()?.args(&options.arguments))
}
