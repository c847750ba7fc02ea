//! A run's checkpoint and log as a Python object. `_core.pyi` describes its methods.

use std::path::PathBuf;

use ardfds_store::keeper::{self, Answer, Files, Ledger, Occasion, Saved};
use ardfds_store::{Checkpoint, Error, Mark};
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

use crate::job::Released;
use crate::run::Run;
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

/// Its methods take `&mut self`, so that `close` is refused while another thread is in one.
#[pyclass(module = "ardfds._core", weakref)]
pub struct Keeper(Option<keeper::Keeper>);

impl Keeper {
    /// Lets other threads run meanwhile. One of them may be reading the log from a pipe.
    fn with<T: Send>(
        &mut self,
        py: Python<'_>,
        act: impl FnOnce(&keeper::Keeper) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let closed = || PyRuntimeError::new_err("this process has closed the run's files");
        let keeper = self.0.as_ref().ok_or_else(closed)?;
        py.detach(|| act(keeper)).map_err(raised)
    }
}

#[pymethods]
impl Keeper {
    #[new]
    fn new(py: Python<'_>, checkpoint: Option<PathBuf>) -> PyResult<Self> {
        let checkpoint = py.detach(|| checkpoint.as_deref().map(Checkpoint::create).transpose());
        Ok(Self(Some(keeper::Keeper::new(checkpoint.map_err(raised)?))))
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
        let occasion = Occasion::Resumed { on_trust: false };
        let files = Files {
            log: log.as_deref(),
            names: names.as_deref(),
            trace: None,
            occasion,
            asynchronous: false,
        };
        self.with(py, |keeper| keeper.begin(&mut run.saved, files))
    }

    fn recall(&mut self, run: &mut Run, index: usize) -> PyResult<Option<f64>> {
        let has_spare = |keeper: &&keeper::Keeper| keeper.log().is_some_and(|log| log.has_spare());
        let Some(keeper) = self.0.as_ref().filter(has_spare) else { return Ok(None) };
        run.query(index).map(|(x, seed)| keeper.recall(&x, seed).map(|told| told.value))
    }

    fn note(
        &mut self,
        py: Python<'_>,
        run: &mut Run,
        index: usize,
        timed: (f64, f64),
    ) -> PyResult<()> {
        let ((x, seed), (value, seconds)) = (run.query(index)?, timed);
        self.with(py, |keeper| {
            keeper.note(&x, seed, &Answer::new(value, seconds));
            keeper.check()
        })
    }

    fn doubt_the_log(&mut self) {
        self.0.iter().for_each(keeper::Keeper::doubt_the_log);
    }

    fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(keeper::Keeper::is_due)
    }

    fn save(&mut self, py: Python<'_>, run: &mut Run, record: String) -> PyResult<()> {
        let Saved { job, run, trace, .. } = &mut run.saved;
        job.record = record;
        self.with(py, |keeper| keeper.save(job, run, trace))
    }

    fn close(&mut self) {
        self.0 = None;
    }
}
