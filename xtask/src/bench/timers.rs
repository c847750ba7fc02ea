//! Units of work, each as a closure that returns its seconds.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use ardfds_geometry::kernels::{self, Vector};
use ardfds_problems::{Logistic, Problem};
use ardfds_solvers::{Oracle, Run, Settings, Stop, from_seeded_fn};

use super::clock::{Clock, fastest};

pub type Timer<'a> = Box<dyn FnMut() -> Result<f64> + 'a>;

/// So many `y += a·x` passes at their best: aligned, and at the widest vectors. They go round an even
/// number of `vectors`, since that decides what the caches hold.
pub fn passes(count: u32, vectors: usize, dim: usize) -> Timer<'static> {
    let mut all = vec![Vector::from(&vec![0.5; dim][..]); vectors];
    Box::new(move || {
        let lap = fastest(Clock::Thread, || {
            for [y, x] in all.as_chunks_mut().0 {
                kernels::axpy(black_box(y), 0.5, black_box(x));
            }
        });
        Ok(lap / (vectors / 2) as f64 * f64::from(count))
    })
}

pub fn pair(mut loss: Logistic) -> Timer<'static> {
    let wave =
        |phase: f64| (0..loss.start().len()).map(|i| 0.1 * (i as f64 + phase).sin()).collect();
    let points: [Vec<f64>; 2] = [wave(0.0), wave(1.0)];
    Box::new(move || {
        Ok(fastest(Clock::Wall, || drop(black_box(loss.pair([&points[0], &points[1]], 0)))))
    })
}

/// An objective that costs next to nothing. Its noise keeps `auto` averaging, its dearest mode.
pub fn trivial() -> impl Oracle<Error = std::convert::Infallible> + Clone + Send {
    from_seeded_fn(|x, seed| x[0] * (x[0] + f64::from(seed as i8) / 128.0))
}

#[derive(Clone, Copy)]
pub enum Per {
    Round,
    Value,
}

/// A run in its steady state, timed in slices through the real driver.
pub fn run<O: Oracle<Error: std::error::Error + Send + Sync + 'static> + 'static>(
    settings: &Settings,
    mut oracle: O,
    x0: &[f64],
    per: Per,
    clock: Clock,
) -> Result<Timer<'static>> {
    let mut run = settings.clone().budget(u64::MAX).start(x0)?;
    // A slice of `auto` must be long enough to hold its share of surveys.
    let tunes_itself = settings.method == ardfds_solvers::Method::Auto;
    let rounds = (2_000_000 / x0.len() as u64).max(if tunes_itself { 200 } else { 8 });
    let others = |run: &Run| {
        let counts = run.outcome().calibration.unwrap_or_default().engine_values;
        counts.iter().map(|engine| engine.1).sum::<u64>() - counts.of("descent")
    };
    // The other engines have rows of their own, so a slice in which they ran has no time.
    let mut slice = move |rounds: u64| {
        let before = (run.iterations(), run.evaluations(), others(&run));
        let start = clock.seconds();
        let stop = run.drive(&mut oracle, PauseAt(before.0 + rounds))?;
        let seconds = clock.seconds() - start;
        ensure!(stop == Stop::Interrupted, "the timed run ended: {stop}");
        let units = match per {
            Per::Round => run.iterations() - before.0,
            Per::Value => run.evaluations() - before.1,
        };
        Ok((others(&run) == before.2).then_some(seconds / units as f64))
    };
    slice(rounds)?;
    let repeats = if x0.len() > 100_000 { 1 } else { 8 };
    Ok(Box::new(move || {
        let times = (0..200).filter_map(|_| slice(rounds).transpose()).take(repeats);
        let least = times.collect::<Result<Vec<f64>>>()?.into_iter().reduce(f64::min);
        least.context("Descent had no slice of the run to itself")
    }))
}

struct PauseAt(u64);

impl<S> ardfds_solvers::Observer<S> for PauseAt {
    fn due(&mut self, iterations: u64) -> bool {
        iterations >= self.0
    }

    fn observe(&mut self, _: &Run<S>) -> std::ops::ControlFlow<Stop> {
        std::ops::ControlFlow::Break(Stop::Interrupted)
    }
}

/// The most memory that a run holds at once, in vectors of its dimension.
pub fn vectors(settings: &Settings, dim: usize) -> Result<f64> {
    let (x0, mut result) = (vec![1.0; dim], Ok(()));
    let peak = allocation_counter::measure(|| {
        result = settings.clone().iterations(200).minimize(trivial(), &x0).map(drop);
    });
    result?;
    Ok(peak.bytes_max as f64 / (8 * dim) as f64)
}
