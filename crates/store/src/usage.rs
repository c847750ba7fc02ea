//! How busy a run's rounds kept its workers.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use ardfds_solvers::{Run, Solver};

/// Evaluations and runs shorter than these wait for threads and messages, not for each other.
const QUICK_EVALUATION: f64 = 1e-3;
const QUICK_RUN: f64 = 0.25;

/// The time that evaluations have taken, on any thread.
#[derive(Debug, Default)]
pub struct Usage {
    began: OnceLock<Instant>,
    count: AtomicU64,
    microseconds: AtomicU64,
}

impl Usage {
    pub(crate) fn begin(&self) {
        self.began.get_or_init(Instant::now);
    }

    /// Counts an evaluation.
    pub fn add(&self, seconds: f64) {
        self.count.fetch_add(1, Relaxed);
        self.microseconds.fetch_add((seconds * 1e6) as u64, Relaxed);
    }

    /// For a run in rounds that has just ended: a note that names the `option` for asynchronous runs, if
    /// so many `workers` were idle for over half of the time and the method takes it.
    pub fn idle_note(&self, run: &Run, workers: usize, option: &str) -> Option<String> {
        let busy = self.microseconds.load(Relaxed) as f64 * 1e-6;
        let (count, seconds) =
            (self.count.load(Relaxed), self.began.get()?.elapsed().as_secs_f64());
        let idle = 1.0 - busy / (seconds * workers as f64);
        let is_slow = seconds > QUICK_RUN && busy > QUICK_EVALUATION * count as f64;
        (workers > 1 && idle > 0.5 && is_slow && run.solver().check_trials().is_ok()).then(|| {
            format!(
                "the {workers} workers were idle for {:.0}% of the time, since each round waits for its \
                 slowest evaluation: with {option} a free worker starts another at once",
                100.0 * idle
            )
        })
    }
}
