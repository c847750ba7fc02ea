//! What pickles and checkpoints hold beside the run itself.

use ardfds_store::keeper::Saved;
use ardfds_store::trace::Row;
use serde::{Deserialize, Serialize};

/// The names of the serialised fields are part of the pickle format.
#[derive(Default, Serialize, Deserialize)]
pub struct Job {
    pub shape: Vec<usize>,
    /// Whether the caller has seen the open round. `done` can open one unseen.
    pub asked: bool,
    /// Whether a trial has been asked for, after which no round is opened.
    #[serde(default)]
    pub by_trials: bool,
    /// Whatever the Python code wants saved with the run.
    pub record: String,
    /// The notes on a prior, in a run stored by a release whose solver did not keep them.
    pub notes: Vec<String>,
}

/// A run as formats 1 to 3 hold it.
#[derive(Deserialize)]
pub struct Released {
    run: ardfds_solvers::Run,
    shape: Vec<usize>,
    asked: bool,
    /// The values used and the level, without their iterations.
    #[serde(default)]
    history: Vec<(u64, f64)>,
    #[serde(default)]
    record: String,
    #[serde(default)]
    notes: Vec<String>,
}

impl From<Released> for Saved<Job> {
    fn from(Released { run, shape, asked, history, record, notes }: Released) -> Self {
        let mut saved = Self::new(Job { shape, asked, record, notes, ..Job::default() }, run);
        let row = |(evaluations, value)| Row { iteration: 0, evaluations, value, gap: None };
        saved.trace.rows = history.into_iter().map(row).collect();
        saved
    }
}
