//! A run's checkpoint and log as Python objects. `_core.pyi` describes their methods.

use std::path::PathBuf;

use ardfds_solvers::{Kind, Solver};
use ardfds_store::{Entry, Error, Mark, Opening};
use numpy::PyReadonlyArrayDyn;
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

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
        Error::Foreign(_) => PyFileExistsError::new_err(message + ": name another"),
        Error::Format(path, cause) => {
            value_error(format!("{} is no checkpoint of minimize: {cause}", path.display()))
        }
        _ => value_error(message),
    }
}

fn open<T>(file: &mut Option<T>) -> PyResult<&mut T> {
    file.as_mut().ok_or_else(|| PyRuntimeError::new_err("this process has closed the run's files"))
}

#[pyclass(module = "ardfds._core", weakref)]
pub struct Checkpoint(Option<ardfds_store::Checkpoint>);

#[pymethods]
impl Checkpoint {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Some(ardfds_store::Checkpoint::create(&path).map_err(raised)?)))
    }

    fn read(&mut self) -> PyResult<Option<Run>> {
        let file = open(&mut self.0)?;
        file.is_saved().then(|| file.read()).transpose().map_err(raised)
    }

    fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(|file| file.is_due())
    }

    fn save(&mut self, py: Python<'_>, run: &Run) -> PyResult<()> {
        let file = open(&mut self.0)?;
        py.detach(|| file.save(run)).map_err(raised)
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

#[pyclass(module = "ardfds._core", weakref)]
pub struct Log(Option<ardfds_store::Log>, Vec<Kind>);

#[pymethods]
impl Log {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        run: &Run,
        names: Option<Vec<String>>,
        mark: Option<Mark>,
        told: u64,
    ) -> PyResult<Self> {
        let (dim, opening) = (run.run.solver().dim(), Opening::Resume { mark, told });
        let log = py.detach(|| ardfds_store::Log::open(&path, names.as_deref(), dim, opening));
        Ok(Self(Some(log.map_err(raised)?), run.run.settings().kinds.unwrap_or_default()))
    }

    #[getter]
    fn has_spare(&self) -> bool {
        self.0.as_ref().is_some_and(|log| log.has_spare())
    }

    fn take_spare(&mut self, x: PyReadonlyArrayDyn<'_, f64>, seed: u64) -> PyResult<Option<f64>> {
        Ok(open(&mut self.0)?.take_spare(x.as_slice()?, seed))
    }

    fn add(
        &mut self,
        x: PyReadonlyArrayDyn<'_, f64>,
        seed: u64,
        timed: (f64, f64),
        claim: Py<PyAny>,
    ) -> PyResult<()> {
        let entry = Entry::new(x.as_slice()?, &self.1, seed, timed.0, timed.1);
        let (log, mut claimed) = (open(&mut self.0)?, Ok(()));
        // The reader of a pipe may be another thread of this process.
        x.py().detach(|| {
            log.add(entry, |mark| {
                claimed = Python::attach(|py| claim.call1(py, (mark,)).map(drop))
            });
        });
        claimed.and_then(|()| log.check().map_err(raised))
    }

    fn mark(&mut self, py: Python<'_>) -> PyResult<Option<Mark>> {
        let log = open(&mut self.0)?;
        Ok(py.detach(|| log.mark()))
    }

    #[getter]
    fn rows(&self) -> u64 {
        self.0.as_ref().map_or(0, |log| log.rows())
    }

    fn close(&mut self) {
        self.0 = None;
    }
}
