//! A run's checkpoint and log as a Python object. `_core.pyi` describes its methods.

use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use ardfds_solvers::Error as RunError;
use ardfds_store::dispatch::Dispatcher;
use ardfds_store::keeper::{self, Answer, Files, Ledger, Occasion, Saved};
use ardfds_store::{Checkpoint, Error, Mark};
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

use crate::job::Released;
use crate::run::{Handed, Run};
use crate::told::{self, Recalled};
use crate::value_error;

pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Read(.., cause) | Error::Write(.., cause) => match cause.raw_os_error() {
            // Python picks the subclass by the number, which it also shows.
            Some(number) => {
                PyOSError::new_err((number, message.replace(&format!(" (os error {number})"), "")))
            }
            // The system has not refused the file: it is malformed.
            None if cause.kind() == std::io::ErrorKind::Other => value_error(message),
            None => std::io::Error::new(cause.kind(), message).into(),
        },
        Error::InUse(..) => PyRuntimeError::new_err(message),
        Error::Foreign(_) | Error::Occupied(..) => {
            PyFileExistsError::new_err(message + ": name another")
        }
        Error::Format(path, cause) => {
            value_error(format!("{} is no checkpoint of minimize: {cause}", path.display()))
        }
        _ => value_error(message),
    }
}

fn closed() -> PyErr {
    PyRuntimeError::new_err("this process has closed the run's files")
}

type Timed<'py> = (Bound<'py, PyAny>, f64);

/// Its methods take `&mut self`, so that `close` is refused while another thread is in one.
#[pyclass(module = "ardfds._core", weakref)]
pub struct Keeper(Option<keeper::Keeper>, Option<Dispatcher>);

impl Keeper {
    /// Lets other threads run meanwhile. One of them may be reading the log from a pipe.
    fn with<T: Send>(
        &mut self,
        py: Python<'_>,
        act: impl FnOnce(&keeper::Keeper) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let keeper = self.0.as_ref().ok_or_else(closed)?;
        py.detach(|| act(keeper)).map_err(raised)
    }

    /// The same for a step of an asynchronous run.
    fn step<T: Send>(
        &mut self,
        py: Python<'_>,
        run: &mut Run,
        act: impl FnOnce(&mut Dispatcher, &mut ardfds_solvers::Run) -> Result<T, RunError> + Send,
    ) -> PyResult<T> {
        let dispatcher = self.1.as_mut().ok_or_else(closed)?;
        run.step(1, |run| py.detach(|| act(dispatcher, run)))
    }

    /// What a worker sent, with any labels that are new.
    fn answer(&self, run: &mut Run, (told, seconds): Timed<'_>) -> PyResult<Answer> {
        let labels = &mut run.saved.labels;
        let known = labels.constraints.len() + labels.outputs.len();
        let evaluation = told::evaluation(&told, labels)?;
        if labels.constraints.len() + labels.outputs.len() > known {
            self.0.iter().for_each(|keeper| keeper.label(labels));
        }
        Ok(Answer::new(evaluation, seconds))
    }
}

#[pymethods]
impl Keeper {
    #[new]
    fn new(py: Python<'_>, checkpoint: Option<PathBuf>) -> PyResult<Self> {
        let checkpoint = py.detach(|| checkpoint.as_deref().map(Checkpoint::create).transpose());
        Ok(Self(Some(keeper::Keeper::new(checkpoint.map_err(raised)?)), None))
    }

    fn read(&mut self, py: Python<'_>) -> PyResult<Option<Run>> {
        self.with(py, |keeper| {
            let Some(mut file) = keeper.checkpoint().filter(|file| file.is_saved()) else {
                return Ok(None);
            };
            let saved = file.read();
            let released = |error| file.read::<Released>().map(Saved::from).or(Err(error));
            saved.or_else(released).map(|saved| Some(saved.into()))
        })
    }

    fn begin(
        &mut self,
        py: Python<'_>,
        run: &mut Run,
        log: Option<PathBuf>,
        names: Option<Vec<String>>,
        released: Option<(Option<Mark>, u64)>,
    ) -> PyResult<()> {
        if let Some((mark, doubtful_rows)) = released {
            run.saved.log = Ledger { mark, doubtful_rows, ..Ledger::default() };
        }
        let asynchronous = run.saved.job.by_trials;
        let occasion = Occasion::Resumed { on_trust: false };
        let files = Files {
            log: log.as_deref(),
            names: names.as_deref(),
            trace: None,
            occasion,
            asynchronous,
        };
        self.with(py, |keeper| keeper.begin(&mut run.saved, files))
    }

    fn recall(&mut self, run: &mut Run, index: usize) -> PyResult<Option<Recalled>> {
        let has_spare = |keeper: &&keeper::Keeper| keeper.log().is_some_and(|log| log.has_spare());
        let Some(keeper) = self.0.as_ref().filter(has_spare) else { return Ok(None) };
        run.query(index).map(|(x, seed)| keeper.recall(&x, seed).map(Recalled))
    }

    fn note(
        &mut self,
        py: Python<'_>,
        run: &mut Run,
        index: usize,
        timed: Timed<'_>,
    ) -> PyResult<()> {
        let ((x, seed), answer) = (run.query(index)?, self.answer(run, timed)?);
        self.with(py, |keeper| {
            keeper.note(&x, seed, &answer);
            keeper.check()
        })
    }

    fn count(&self, seconds: f64) {
        self.0.iter().for_each(|keeper| keeper.usage().add(seconds));
    }

    fn idle_note(&self, run: &Run, workers: usize) -> Option<String> {
        self.0.as_ref()?.usage().idle_note(&run.saved.run, workers, "asynchronous=True")
    }

    fn replay(&mut self, run: &mut Run) -> PyResult<()> {
        let keeper = self.0.as_ref().ok_or_else(closed)?;
        self.1 = Some(run.step(1, |run| Dispatcher::new(keeper, run))?);
        Ok(())
    }

    fn ask<'py>(&mut self, py: Python<'py>, run: &mut Run) -> PyResult<Option<Handed<'py>>> {
        self.step(py, run, Dispatcher::ask)?.map(|trial| run.handed(py, trial)).transpose()
    }

    fn tell(
        &mut self,
        py: Python<'_>,
        run: &mut Run,
        id: u64,
        timed: Timed<'_>,
        by: (f64, usize),
    ) -> PyResult<()> {
        let (start, worker) = by;
        let start = Duration::try_from_secs_f64(start).ok().map(|since| UNIX_EPOCH + since);
        let answer = Answer { start, worker: Some(worker), ..self.answer(run, timed)? };
        self.step(py, run, |dispatcher, run| dispatcher.tell(run, id, answer))
    }

    fn timeout(&self, run: &Run) -> f64 {
        let timeout = self.1.as_ref().and_then(|dispatcher| dispatcher.timeout(&run.saved.run));
        timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64())
    }

    fn expire(&mut self, py: Python<'_>, run: &mut Run) -> PyResult<()> {
        self.step(py, run, Dispatcher::expire)
    }

    fn check(&mut self, py: Python<'_>) -> PyResult<()> {
        self.with(py, keeper::Keeper::check)
    }

    fn doubt_the_log(&mut self) {
        self.0.iter().for_each(keeper::Keeper::doubt_the_log);
    }

    fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(keeper::Keeper::is_due)
    }

    fn save(&mut self, py: Python<'_>, run: &mut Run, record: String) -> PyResult<()> {
        // Its log is then ahead of it, and only a replay from the last save brings them together.
        if run.was_undone && self.1.is_some() {
            return Ok(());
        }
        let Saved { job, run, trace, .. } = &mut run.saved;
        job.record = record;
        self.with(py, |keeper| keeper.save(job, run, trace))
    }

    fn close(&mut self) {
        (self.0, self.1) = (None, None);
    }
}
