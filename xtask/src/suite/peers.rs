//! Other optimisers on the suite. `xtask/peers/suite.py` runs them, and describes the protocol.

use std::fmt;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::json;

use super::problems::{Entry, Loaded};
use crate::python::Environment;

const PEERS: [&str; 4] = ["L-BFGS-B", "SPSA", "CMA-ES", "NGOpt"];
const GAP: i64 = -1;
const DONE: i64 = -2;
/// Below this relative gap, rounding decides who is ahead.
const SOLVED: f64 = 1e-14;

/// A peer's best run.
#[derive(Deserialize)]
struct Best {
    gap: f64,
    /// The values that it had used, if its time ran out before its budget.
    cut_at: Option<u64>,
    settings: String,
}

impl fmt::Display for Best {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0e}", self.gap)?;
        self.cut_at.map_or(Ok(()), |values| write!(f, " (cut at {values})"))
    }
}

/// Starts `peer`, and answers its requests until it has finished tuning.
fn serve(
    python: &Environment,
    peer: &str,
    (entry, loaded): (&Entry, &Loaded),
    seconds: u64,
) -> Result<Best> {
    let mut problem = loaded.problem.copy();
    let mut x = loaded.x0.clone();
    let noisy = problem.value(&x, 0)? != problem.value(&x, 1)?;
    let task = json!({
        "peer": peer, "dim": x.len(), "budget": entry.budget, "noisy": noisy, "seconds": seconds,
    });
    let mut command = python.python("-W ignore xtask/peers/suite.py");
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
        let answer =
            if code == GAP { loaded.relative_gap(&x) } else { problem.value(&x, code as u64) };
        answers.write_all(&answer?.to_ne_bytes())?;
    }
    let mut line = String::new();
    requests.read_line(&mut line)?;
    // Some peers leave threads behind, which would keep it alive.
    child.kill().and_then(|()| child.wait())?;
    Ok(serde_json::from_str(&line)?)
}

/// How `auto`'s gap compares with the best peer's. Within a factor of 2 is within the seeds' spread.
fn verdict(ours: f64, (peer, theirs): (&str, f64)) -> String {
    match ours.max(SOLVED) / theirs.max(SOLVED) {
        ratio if ratio < 0.5 => "wins".to_owned(),
        ratio if ratio > 2.0 => format!("loses to {peer}"),
        _ => format!("ties with {peer}"),
    }
}

/// Prints each peer's best gap beside `auto`'s, which is the third item of each row.
pub fn compare(rows: &[(&Entry, Loaded, f64)], seconds: u64) -> Result<()> {
    let python = Environment::peers()?;
    let tune = |(entry, loaded, _): &(&Entry, Loaded, f64), peer: &str| {
        let label = format!("{peer} on {}", entry.name);
        let best = serve(&python, peer, (entry, loaded), seconds).context(label.clone())?;
        eprintln!("{label}: {best} with {}", best.settings);
        Ok(best)
    };
    let row = |row| PEERS.par_iter().map(|peer| tune(row, peer)).collect::<Result<Vec<Best>>>();
    let table = rows.par_iter().map(row).collect::<Result<Vec<_>>>()?;

    println!("\n| problem | auto | {} | auto |\n|---|---|---|---|---|---|---|", PEERS.join(" | "));
    for ((entry, _, ours), bests) in rows.iter().zip(table) {
        let gaps = PEERS.into_iter().zip(bests.iter().map(|best| best.gap));
        let rival = gaps.min_by(|a, b| a.1.total_cmp(&b.1)).context("there are peers")?;
        let cells = bests.iter().map(Best::to_string).collect::<Vec<_>>().join(" | ");
        println!("| {} | {ours:.0e} | {cells} | {} |", entry.name, verdict(*ours, rival));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::verdict;

    #[test]
    fn losses_are_named_as_plainly_as_wins() {
        let cases = [(1e-2, "wins"), (1.5e-3, "ties with P"), (1e-4, "loses to P")];
        // Rounding can put a peer just below the reference optimum.
        for (theirs, expected) in cases.into_iter().chain([(-1e-16, "loses to P")]) {
            assert_eq!(verdict(1e-3, ("P", theirs)), expected);
        }
        assert_eq!(verdict(1e-28, ("P", 0.0)), "ties with P");
    }
}
