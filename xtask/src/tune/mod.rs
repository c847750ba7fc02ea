//! `cargo xtask tune`: another optimiser on one of the project's problems, for the suite's
//! `--peers`. `xtask/peers/tune.py` runs it, and describes the protocol.

mod problems;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use anyhow::{Context, Result};
use serde_json::json;

use crate::python::Environment;

const GAP: i64 = -1;
const DONE: i64 = -2;

#[derive(Debug, clap::Args)]
pub struct Options {
    #[arg(value_parser = ["L-BFGS-B", "SPSA", "CMA-ES", "NGOpt"])]
    peer: String,
    /// The evaluations of one run
    #[arg(long, global = true, default_value_t = 1000)]
    budget: u64,
    /// The processor time after which one run is cut short
    #[arg(long, global = true, default_value_t = 120)]
    seconds: u64,
    #[command(subcommand)]
    problem: problems::Kind,
}

/// Starts the peer, answers its requests until it has finished tuning, and prints its best run.
pub fn run(Options { peer, budget, seconds, problem }: &Options) -> Result<()> {
    let (python, mut loaded) = (Environment::peers()?, problem.load()?);
    let mut x = loaded.x0.clone();
    let noisy = loaded.problem.value(&x, 0)? != loaded.problem.value(&x, 1)?;
    let task = json!({
        "peer": peer, "dim": x.len(), "budget": budget, "noisy": noisy, "seconds": seconds,
    });
    let mut command = python.python("-W ignore xtask/peers/tune.py");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut answers, requests) =
        child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
    let mut requests = BufReader::with_capacity(1 << 16, requests);
    let mut bytes: Vec<u8> = x.iter().flat_map(|x| x.to_ne_bytes()).collect();
    writeln!(answers, "{task}")?;
    answers.write_all(&bytes)?;
    loop {
        let mut code = [0; 8];
        requests.read_exact(&mut code)?;
        let code = i64::from_ne_bytes(code);
        if code == DONE {
            break;
        }
        requests.read_exact(&mut bytes)?;
        x.iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(x, bytes)| *x = f64::from_ne_bytes(*bytes));
        let answer = if code == GAP {
            loaded.relative_gap(&x)
        } else {
            loaded.problem.value(&x, code as u64)
        };
        answers.write_all(&answer?.to_ne_bytes())?;
    }
    let mut line = String::new();
    requests.read_line(&mut line)?;
    // Some peers leave threads behind, which would keep it alive.
    child.kill().and_then(|()| child.wait())?;
    print!("{line}");
    Ok(())
}
