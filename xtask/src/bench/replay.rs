//! `auto`'s own time, engine by engine, in a run that is told its values from a recording.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use ardfds_geometry::kernels::squared_distance;
use ardfds_solvers::{Run, Scratch, Settings, checkpoint};

use super::clock::{Clock, fastest};
use super::timers::{self, Timer};

/// Smooth and ill-conditioned, which keeps Sweep busy.
pub fn valley(x: &[f64]) -> f64 {
    (squared_distance(&x[..x.len() - 1], &x[1..]) + (x[0] - 1.0).powi(2) + 1e-3).sqrt()
}

/// Only one coordinate matters at a time, which the local engines cannot settle.
pub fn kinks(x: &[f64]) -> f64 {
    x.iter().zip((1..8).cycle()).map(|(x, k)| (4.0 * x - f64::from(k)).abs()).fold(0.0, f64::max)
}

/// The function on which `xtask/peers/bench.py` times COBYQA.
pub fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

struct Round {
    values: Vec<f64>,
    /// The engine that they are counted to.
    engine: Option<&'static str>,
}

pub struct Recording {
    fresh: Run,
    ended: Run,
    rounds: Vec<Round>,
}

impl Recording {
    pub fn of(objective: fn(&[f64]) -> f64, dim: usize, budget: usize) -> Result<Self> {
        let fresh = Settings::new().budget(budget as u64).start(&vec![0.0; dim])?;
        let (mut run, mut scratch, mut rounds) = (fresh.clone(), Scratch::new(), Vec::new());
        let counts = |run: &Run| run.outcome().calibration.unwrap_or_default().engine_values;
        let mut before = counts(&run);
        while let Some(batch) = run.ask() {
            let value = |&query| objective(batch.point(query, &mut scratch));
            let values = Vec::from_iter(batch.queries().iter().map(value));
            run.tell(&values)?;
            let after = counts(&run);
            let engine = after.iter().find(|&(name, count)| count > before.of(name));
            rounds.push(Round { values, engine: engine.map(|engine| engine.0) });
            before = after;
        }
        Ok(Self { fresh, ended: run, rounds })
    }

    /// The time a value, its point included, in the rounds of `engine` or else in all. A replay has
    /// the same rounds, so each keeps its own best time.
    pub fn timer(self, engine: Option<&'static str>) -> Result<Timer<'static>> {
        let counts = move |round: &Round| engine.is_none() || round.engine == engine;
        let values: usize = self.rounds.iter().filter(|r| counts(r)).map(|r| r.values.len()).sum();
        let (all, name) = (self.ended.evaluations(), engine.unwrap_or("auto"));
        ensure!(20 * values as u64 > all, "{name} had too few values to time: {values} of {all}");
        let (mut best, mut scratch) = (vec![f64::INFINITY; self.rounds.len()], Scratch::new());
        Ok(Box::new(move || {
            let (mut run, mut clock) = (self.fresh.clone(), Instant::now());
            for (round, best) in self.rounds.iter().zip(&mut best) {
                let batch = run.ask().context("the replay ended early")?;
                batch.queries().iter().for_each(|&q| _ = black_box(batch.point(q, &mut scratch)));
                run.tell(&round.values)?;
                let began = std::mem::replace(&mut clock, Instant::now());
                *best = best.min((clock - began).as_secs_f64());
            }
            let times = self.rounds.iter().zip(&best).filter(|(round, _)| counts(round));
            Ok(times.map(|(_, time)| time).sum::<f64>() / values as f64)
        }))
    }

    /// The time to encode the run in its last round of Sweep, and that of one pass over as many
    /// bytes. A run that has ended holds no metric.
    pub fn saving(self, dim: usize) -> Result<[Timer<'static>; 2]> {
        let last = self.rounds.iter().rposition(|round| round.engine == Some("sweep"));
        let mut run = self.fresh;
        for round in &self.rounds[..last.context("Sweep never ran")?] {
            run.ask().context("the replay ended early")?;
            run.tell(&round.values)?;
        }
        let numbers = checkpoint::encode(&run)?.len() / size_of::<f64>();
        ensure!(numbers >= dim * dim, "{numbers} numbers hold no dense metric");
        let save = move || drop(black_box(checkpoint::encode(&run)));
        Ok([Box::new(move || Ok(fastest(Clock::Thread, &save))), timers::passes(1, 2, numbers)])
    }
}
