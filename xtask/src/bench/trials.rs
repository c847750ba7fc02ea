//! What a trial costs when none waits for another.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use ardfds_solvers::Settings;

use super::clock::Clock;
use super::table::{Table, Target};
use super::timers::Timer;

const DIM: usize = 1000;
const WORKERS: usize = 16;
const TRIALS: u32 = 20_000;

pub fn rows(table: &Table<'_>) -> Result<Vec<bool>> {
    let row = |(kind, noise): (&str, f64)| {
        let work = format!("`auto`'s own time a trial, {kind}, 16 under way, n = 1000");
        table.row((&work, "Nothing"), Target::Overhead(20e-6), || {
            Ok([timer(noise), Box::new(|| Ok(0.0))])
        })
    };
    [("exact", 0.0), ("noisy", 1.0)].into_iter().map(row).collect()
}

/// A whole run on a kink, which no engine finishes, with values that come back in the order of asking.
fn timer(noise: f64) -> Timer<'static> {
    Box::new(move || {
        let mut run = Settings::new().budget(u64::MAX).start(&[1.0; DIM])?;
        let (mut busy, start) = (VecDeque::new(), Clock::Thread.seconds());
        for _ in 0..TRIALS {
            while busy.len() < WORKERS
                && let Some(trial) = run.ask_one()?
            {
                busy.push_back(trial);
            }
            let trial = busy.pop_front().context("the timed run ended")?;
            let tilt = noise * f64::from(trial.seed as i8) / 128.0;
            run.tell_one(trial.id, trial.x[0] * (trial.x[0] + tilt) + (trial.x[1] - 0.3).abs())?;
        }
        Ok((Clock::Thread.seconds() - start) / f64::from(TRIALS))
    })
}
