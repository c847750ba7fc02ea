//! Virtual environments under `target/`, so that no task touches the system's Python.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell;

/// The `ardfds` command, which is built beside this program.
pub fn built_command() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(format!("ardfds{EXE_SUFFIX}")))
}

pub struct Environment(PathBuf);

impl Environment {
    /// The environment of the other optimisers that `bench` and `tune` compare with.
    #[cfg(feature = "measure")]
    pub fn peers() -> Result<Self> {
        Self::new("peers", "xtask/peers/requirements.txt")
    }

    /// The environment of the Python checkers, with the package freshly built and installed.
    #[cfg(feature = "measure")]
    pub fn package() -> Result<Self> {
        let environment = Self::new("package", "crates/python/requirements-dev.txt")?;
        environment.install_package().map(|()| environment)
    }

    /// Builds the package afresh, and installs it.
    pub fn install_package(&self) -> Result<()> {
        let wheels = self.0.join("wheels");
        if wheels.exists() {
            std::fs::remove_dir_all(&wheels)?;
        }
        let mut build = self.python("-m maturin build --release --locked --out");
        shell::run(build.arg(&wheels).arg("--interpreter").arg(self.interpreter()))?;
        let install = "-m pip install --quiet --force-reinstall --no-deps --no-index ardfds -f";
        shell::run(self.python(install).arg(wheels))
    }

    /// Makes the environment `name`, unless it already holds what the file `requirements` lists.
    pub fn new(name: &str, requirements: &str) -> Result<Self> {
        let environment = Self(shell::root().join("target/venvs").join(name));
        let wanted =
            std::fs::read(shell::root().join(requirements)).context(requirements.to_owned())?;
        let stamp = environment.0.join("installed.txt");
        if std::fs::read(&stamp).ok().as_ref() != Some(&wanted) {
            let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
            shell::run(shell::command(python, "-m venv --clear").arg(&environment.0))?;
            shell::run(environment.python("-m pip install --quiet -r").arg(requirements))?;
            std::fs::write(stamp, wanted)?;
        }
        Ok(environment)
    }

    pub fn interpreter(&self) -> PathBuf {
        self.0.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
    }

    /// The suite's program. It runs where this task was called, so that paths mean the same.
    pub fn suite(&self) -> Result<Command> {
        let mut command = self.python("-m suite");
        command.current_dir(".").env("PYTHONPATH", shell::root().join("xtask"));
        command.env("ARDFDS_COMMAND", built_command()?);
        Ok(command)
    }

    /// This environment's Python with the space-separated `arguments`, on one thread.
    pub fn python(&self, arguments: &str) -> Command {
        let mut command = shell::command(self.interpreter(), arguments);
        command.env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
        command.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
        command
    }
}
