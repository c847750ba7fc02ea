//! The Python side of the comparisons.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result};

use crate::python::Environment;

pub struct Peer {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    pub fn start() -> Result<Self> {
        let mut command = Environment::peers()?.python("-W ignore xtask/peers/bench.py");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().context("the peer has no output")?);
        Ok(Self { child, answers })
    }

    /// The seconds that the peer takes for the named unit of work.
    pub fn time(&mut self, request: &str) -> Result<f64> {
        writeln!(self.child.stdin.as_mut().context("the peer has no input")?, "{request}")?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        line.trim().parse().with_context(|| format!("the peer gave no time for `{request}`"))
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, on which it exits.
        let _ = self.child.wait();
    }
}
