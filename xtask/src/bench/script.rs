//! A Python script that answers each line of its input with a time.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result};

use super::timers::Timer;
use crate::python::Environment;

pub struct Script {
    environment: fn() -> Result<Environment>,
    path: &'static str,
    /// Started on first use, so that the other rows need no Python.
    running: RefCell<Option<(Child, BufReader<ChildStdout>)>>,
}

impl Script {
    pub fn new(environment: fn() -> Result<Environment>, path: &'static str) -> Self {
        Self { environment, path, running: RefCell::new(None) }
    }

    /// The seconds that the script takes for the unit of work that `request` names.
    pub fn timer(&self, request: String) -> Timer<'_> {
        Box::new(move || {
            let mut running = self.running.borrow_mut();
            let (child, answers) = match &mut *running {
                Some(running) => running,
                none => none.insert(self.start()?),
            };
            writeln!(child.stdin.as_mut().context("the script has no input")?, "{request}")?;
            let mut line = String::new();
            answers.read_line(&mut line)?;
            line.trim().parse().with_context(|| format!("{} did not time `{request}`", self.path))
        })
    }

    fn start(&self) -> Result<(Child, BufReader<ChildStdout>)> {
        let mut command = (self.environment)()?.python("-W ignore");
        let mut child =
            command.arg(self.path).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().context("the script has no output")?);
        Ok((child, answers))
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        if let Some((mut child, _)) = self.running.take() {
            // Waiting closes its input, on which it exits.
            let _ = child.wait();
        }
    }
}
