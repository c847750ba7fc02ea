//! The order in which a run's files are written, so that a kill at any moment loses no logged value.
//!
//! 1. Every file is checked before any is changed.
//! 2. The checkpoint learns of a log's or a trace's first telling row before that is written.
//! 3. Each answer is logged as it arrives, from any thread and in any order.
//! 4. A save puts the log on the disk first, and holds its mark.
//! 5. A resumed run gets back the later answers by their point and seed, or by the
//!    [order of its trials](crate::dispatch).

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

use ardfds_solvers::{Evaluation, Kind, Method, Run, Settings, Solver};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use crate::labels::Labels;
use crate::log::Plan;
use crate::trace::{Row, Trace};
use crate::usage::Usage;
use crate::{Checkpoint, Entry, Error, Log, Mark, Opening, Role, sink};

/// The width of a run that names none: the fewest directions, of two values each, that share out
/// evenly among so many values `at_once`. But busy workers are no use if the `budget` is gone in a
/// handful of rounds, so a width above 16 leaves it 50.
pub fn default_width(at_once: usize, budget: Option<u64>) -> usize {
    let busy = if at_once.is_multiple_of(2) { at_once / 2 } else { at_once };
    let affordable = budget.and_then(|budget| usize::try_from(budget / 100).ok());
    busy.min(affordable.unwrap_or(usize::MAX).max(16))
}

/// What one evaluation gave.
#[derive(Clone, Debug)]
pub struct Answer {
    /// As the objective gave it, before any `sigma`.
    pub evaluation: Evaluation,
    /// How long the objective took.
    pub seconds: f64,
    /// When it began, and the number of its worker. Only an asynchronous run logs these.
    pub start: Option<SystemTime>,
    pub worker: Option<usize>,
}

impl Answer {
    /// A number or an [`Evaluation`], which took so many `seconds`.
    pub fn new(told: impl Into<Evaluation>, seconds: f64) -> Self {
        Self { evaluation: told.into(), seconds, start: None, worker: None }
    }
}

/// What a checkpoint holds, owned when it is read and borrowed when it is written.
#[derive(Serialize, Deserialize)]
pub struct Saved<J, R = Run, T = Trace> {
    /// The front end's own.
    pub job: J,
    pub run: R,
    pub trace: T,
    #[serde(default)]
    pub log: Ledger,
    /// Set those that are known before [`Keeper::begin`].
    #[serde(default, skip_serializing_if = "Labels::is_empty")]
    pub labels: Labels,
}

impl<J> Saved<J> {
    pub fn new(job: J, run: Run) -> Self {
        Self {
            job,
            run,
            trace: Trace::default(),
            log: Ledger::default(),
            labels: Labels::default(),
        }
    }
}

/// What a checkpoint knows of its log.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    pub mark: Option<Mark>,
    /// The rows up to this one may be wrong, and are never reused.
    pub doubtful_rows: u64,
    /// In an asynchronous run: the last row that it knows of, and how often it was asked for a trial.
    pub known_rows: u64,
    pub asks: u64,
}

/// Where a run's log and trace go.
pub struct Files<'a> {
    pub log: Option<&'a Path>,
    /// The names of the log's columns for the point.
    pub names: Option<&'a [String]>,
    pub trace: Option<&'a Path>,
    pub occasion: Occasion,
    /// Whether a [`Dispatcher`](crate::dispatch::Dispatcher) will drive the run.
    pub asynchronous: bool,
}

/// What may become of files that are already there.
#[derive(Clone, Copy, Debug)]
pub enum Occasion {
    /// A new run replaces an earlier run's trace or plot, but anything else only if it may `overwrite`.
    New { overwrite: bool },
    /// A resumed run writes only to its own files. Those `on_trust` need only look the part.
    Resumed { on_trust: bool },
}

/// A run's checkpoint and log, either of which it may lack. Its clones share them.
#[derive(Clone)]
pub struct Keeper(Arc<Shared>);

struct Shared {
    checkpoint: Option<Mutex<Checkpoint>>,
    log: OnceLock<OpenLog>,
    ledger: Mutex<Ledger>,
    labels: Mutex<Labels>,
    usage: Usage,
}

struct OpenLog {
    file: Mutex<Log>,
    kinds: Vec<Kind>,
    sigma: Option<Vec<f64>>,
    claim: fn(&mut Checkpoint, Mark) -> Result<(), Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Puts the mark into the last save, since in mid-round the run itself is out of reach.
fn claim<J: Serialize + DeserializeOwned>(file: &mut Checkpoint, mark: Mark) -> Result<(), Error> {
    let mut saved: Saved<J> = file.read()?;
    saved.log.mark = Some(mark);
    file.save(&saved)
}

impl Keeper {
    pub fn new(checkpoint: Option<Checkpoint>) -> Self {
        let checkpoint = checkpoint.map(Mutex::new);
        let (log, ledger, labels, usage) = Default::default();
        Self(Arc::new(Shared { checkpoint, log, ledger, labels, usage }))
    }

    pub fn checkpoint(&self) -> Option<MutexGuard<'_, Checkpoint>> {
        self.0.checkpoint.as_ref().map(lock)
    }

    #[inline]
    pub fn log(&self) -> Option<MutexGuard<'_, Log>> {
        self.0.log.get().map(|log| lock(&log.file))
    }

    /// Opens the files of a new or resumed run, which must be saved before its first evaluation.
    pub fn begin<J>(&self, saved: &mut Saved<J>, files: Files<'_>) -> Result<(), Error>
    where
        J: Serialize + DeserializeOwned,
    {
        if let Some(path) = files.trace {
            let may_replace = || match files.occasion {
                Occasion::New { overwrite } => overwrite || Trace::is_any_at(path),
                Occasion::Resumed { on_trust } => saved.trace.is_at(path, on_trust),
            };
            if sink::is_filled(path) && !may_replace() {
                return Err(Error::Occupied(Role::Trace, path.into()));
            }
            sink::probe(Role::Trace, path)?;
        }
        self.checkpoint().map_or(Ok(()), |mut checkpoint| checkpoint.prepare())?;
        *lock(&self.0.ledger) = saved.log;
        if let Some(path) = files.log {
            let told =
                saved.run.evaluations().max(saved.log.doubtful_rows).max(saved.log.known_rows);
            let opening = match files.occasion {
                Occasion::New { overwrite: true } => Opening::Replace,
                Occasion::New { overwrite: false } => Opening::New,
                Occasion::Resumed { .. } => Opening::Resume { mark: saved.log.mark, told },
            };
            let Settings { kinds, sigma, method, .. } = saved.run.settings();
            let (labels, residuals) = (saved.labels.clone(), method == Method::LeastSquares);
            let plan = Plan { labels, trials: files.asynchronous, residuals };
            let file = Log::open_for(plan, path, files.names, saved.run.solver().dim(), opening)?;
            // They may have been learnt since the last save.
            if saved.labels.is_empty() {
                saved.labels = file.labels();
            }
            let (file, kinds) = (file.into(), kinds.unwrap_or_default());
            self.0.log.get_or_init(|| OpenLog { file, kinds, sigma, claim: claim::<J> });
        }
        self.label(&saved.labels);
        self.0.usage.begin();
        files.trace.map_or(Ok(()), |path| saved.trace.open(path))
    }

    /// Takes labels that only an evaluation has shown, before that is noted.
    pub fn label(&self, labels: &Labels) {
        if let Some(mut log) = self.log() {
            log.plan.labels = labels.clone();
        }
        *lock(&self.0.labels) = labels.clone();
    }

    pub fn labels(&self) -> Labels {
        lock(&self.0.labels).clone()
    }

    pub(crate) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.0.ledger)
    }

    /// What the log holds for `x` under `seed`, if the run was never told it.
    pub fn recall(&self, x: &[f64], seed: u64) -> Option<Evaluation> {
        self.log()?.recall(x, seed)
    }

    /// Counts an answer's time, and logs it. [`check`](Self::check) says if that failed.
    pub fn note(&self, x: &[f64], seed: u64, answer: &Answer) {
        self.0.usage.add(answer.seconds);
        if let Some(entry) = self.entry(x, seed, Some(answer)) {
            self.add(entry);
        }
    }

    /// The row of an answer or of a forgotten trial, if there is a log.
    pub(crate) fn entry(&self, x: &[f64], seed: u64, answer: Option<&Answer>) -> Option<Entry> {
        let OpenLog { kinds, sigma, .. } = self.0.log.get()?;
        let Some(Answer { evaluation, seconds, .. }) = answer else {
            return Some(Entry::forgotten(x, kinds, seed));
        };
        let weighted = sigma.as_ref().filter(|_| !evaluation.residuals.is_empty()).map(|sigma| {
            let mut weighted = evaluation.clone();
            weighted.weigh(sigma);
            weighted.value
        });
        let value = weighted.unwrap_or(evaluation.value);
        Some(Entry::new(x, kinds, seed, value, *seconds).with_parts(evaluation))
    }

    pub(crate) fn add(&self, entry: Entry) {
        let Some(log) = self.0.log.get() else { return };
        // If the checkpoint cannot be written, the next save will say so.
        let claim = |mark| _ = self.checkpoint().map(|mut file| (log.claim)(&mut file, mark));
        lock(&log.file).add(entry, claim);
    }

    /// The evaluation at `x`: one that is recalled, or else the one that `evaluate` gives, which is noted.
    pub fn evaluate<E>(
        &self,
        x: &[f64],
        seed: u64,
        evaluate: impl FnOnce() -> Result<Answer, E>,
    ) -> Result<Evaluation, E> {
        let fresh = || evaluate().inspect(|answer| self.note(x, seed, answer));
        self.recall(x, seed).map_or_else(|| fresh().map(|answer| answer.evaluation), Ok)
    }

    /// How long the answers that were noted since [`begin`](Self::begin) took.
    pub fn usage(&self) -> &Usage {
        &self.0.usage
    }

    /// Reports the first failed write to the log, once.
    pub fn check(&self) -> Result<(), Error> {
        self.log().map_or(Ok(()), |mut log| log.check())
    }

    /// Keeps a resumed run from reusing the values logged so far.
    pub fn doubt_the_log(&self) {
        if let Some(log) = self.log() {
            lock(&self.0.ledger).doubtful_rows = log.rows();
        }
    }

    /// Adds a row to the run's trace, and to the file of that.
    pub fn record<J: Serialize>(
        &self,
        row: Row,
        job: &J,
        run: &Run,
        trace: &mut Trace,
    ) -> Result<(), Error> {
        let claims = trace.is_unclaimed() && row.iteration > 0;
        trace.push(row);
        let saved = if claims { self.save(job, run, trace) } else { Ok(()) };
        saved.and(trace.flush())
    }

    /// Whether it is time to save.
    pub fn is_due(&self) -> bool {
        self.checkpoint().is_some_and(|checkpoint| checkpoint.is_due())
    }

    pub fn save<J: Serialize>(&self, job: &J, run: &Run, trace: &Trace) -> Result<(), Error> {
        let Some(checkpoint) = &self.0.checkpoint else { return Ok(()) };
        // Held to the end, so that this save cannot undo a claim that another thread makes.
        let file = self.log();
        let mut log = *lock(&self.0.ledger);
        log.mark = file.as_ref().map_or(log.mark, |file| file.mark());
        lock(checkpoint).save(&Saved { job, run, trace, log, labels: self.labels() })
    }
}
