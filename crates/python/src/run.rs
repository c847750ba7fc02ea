//! A run as a Python object. `_core.pyi` describes its methods.

use ardfds_geometry::Fold;
use ardfds_solvers::{Batch, Directions, Error, Method, Scratch, Solver, Stop, Warning};
use ardfds_solvers::{checkpoint, is_milestone};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pythonize::pythonize;
use serde::{Deserialize, Serialize};

use crate::points::Vectors;
use crate::prior::Prior;
use crate::{points, settings, value_error};

/// The names of the serialised fields are part of the pickle format.
#[pyclass(module = "ardfds._core")]
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub run: ardfds_solvers::Run,
    shape: Vec<usize>,
    /// Whether the caller has seen the open round. `done` can open one unseen.
    asked: bool,
    /// The values used and the level, at each milestone.
    #[serde(default)]
    history: Vec<(u64, f64)>,
    #[pyo3(get, set)]
    #[serde(default)]
    record: String,
    /// What was noticed in the files of earlier values.
    #[serde(default)]
    notes: Vec<String>,
    #[pyo3(get)]
    #[serde(skip)]
    bad_start: Option<(f64, usize)>,
    #[serde(skip)]
    scratch: Scratch,
}

fn open_round(run: &mut ardfds_solvers::Run) -> PyResult<Batch<'_>> {
    run.ask().ok_or_else(|| PyRuntimeError::new_err("the run has ended"))
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        x0: PyReadonlyArray1<'_, f64>,
        shape: Vec<usize>,
        given: &Bound<'_, PyDict>,
        prior: Option<PyRef<'_, Prior>>,
    ) -> PyResult<Self> {
        let (settings, x0) = (settings::parse(given)?, x0.as_slice()?);
        let run = match &prior {
            Some(earlier) => settings.start_with(x0, earlier.prior.clone()),
            None => settings.start(x0),
        };
        Ok(Self {
            run: run.map_err(value_error)?,
            notes: prior.map(|earlier| earlier.notes()).unwrap_or_default(),
            shape,
            asked: false,
            history: Vec::new(),
            record: String::new(),
            bad_start: None,
            scratch: Scratch::new(),
        })
    }

    #[staticmethod]
    fn decode(bytes: &[u8]) -> PyResult<Self> {
        checkpoint::decode(bytes).map_err(value_error)
    }

    fn encode(&self) -> PyResult<Vec<u8>> {
        checkpoint::encode(self).map_err(value_error)
    }

    fn ask(&mut self) -> Vec<u64> {
        let queries = self.run.ask().map_or(&[][..], |batch| batch.queries());
        self.asked = !queries.is_empty();
        queries.iter().map(|query| query.sample).collect()
    }

    fn point<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        let batch = open_round(&mut self.run)?;
        let query = batch.queries().get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        points::array(py, batch.owned_point(*query, &mut self.scratch), &self.shape)
    }

    fn base<'py>(
        &mut self,
        py: Python<'py>,
    ) -> PyResult<Option<(&'static str, Vectors<'py>, bool)>> {
        let batch = open_round(&mut self.run)?;
        let framed = batch.scale().is_some() || batch.recipe().1.is_some();
        Ok(points::recipe(&batch).map(|(kind, all)| (kind, points::vectors(py, all), framed)))
    }

    fn frame<'py>(&self, py: Python<'py>) -> (Vectors<'py>, Vectors<'py>) {
        let (scale, fold) = self.run.solver().frame();
        (points::vectors(py, scale), points::vectors(py, fold.into_iter().flat_map(Fold::parts)))
    }

    fn queries(&mut self) -> PyResult<Vec<(u64, f64, u64)>> {
        let queries = open_round(&mut self.run)?.queries();
        Ok(queries.iter().map(|query| (query.direction, query.offset, query.sample)).collect())
    }

    fn tell(&mut self, values: Vec<f64>) -> PyResult<()> {
        if !self.asked {
            let ended = values.is_empty() && self.done();
            return if ended { Ok(()) } else { Err(value_error(Error::NotAsked)) };
        }
        let before = self.run.iterations();
        if let Err(error) = self.run.tell(&values) {
            if let Error::ValueAtStart(value) = error {
                self.bad_start = Some((value, values.len()));
            }
            return Err(value_error(error));
        }
        self.asked = false;
        if self.run.iterations() > before && is_milestone(self.run.iterations()) {
            self.history.extend(self.run.level().map(|level| (self.run.evaluations(), level)));
        }
        Ok(())
    }

    fn abandon_round(&mut self, computed: u64) {
        self.run.abandon_round(computed);
        self.asked = false;
    }

    fn history<'py>(
        &self,
        py: Python<'py>,
    ) -> (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>) {
        let now = self.run.evaluations();
        let value = self.run.stop().and_then(|_| self.run.outcome().value).or(self.run.level());
        let earlier = self.history.iter().copied().filter(|&(then, _)| then < now);
        let rows = earlier.chain(value.map(|value| (now, value)));
        let (counts, values) = rows.map(|(count, value)| (count as i64, value)).unzip();
        (PyArray1::from_vec(py, counts), PyArray1::from_vec(py, values))
    }

    fn finish(&mut self) {
        self.run.finish(Stop::Requested);
    }

    fn extend(&mut self, budget: Bound<'_, PyAny>) -> PyResult<()> {
        // A search that goes on drops the final estimate's round, whose values would be lost.
        if self.asked {
            return Err(value_error("values are awaited: tell them before extending the budget"));
        }
        self.run.extend(settings::budget(budget)?).map_err(value_error)
    }

    fn take_limits(&mut self, other: PyRef<'_, Self>) -> PyResult<()> {
        self.run.set_limits(other.run.limits()).map_err(value_error)
    }

    fn report<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let ended = self.run.stop().is_some() && self.done();
        let (outcome, report) = (self.run.outcome(), PyDict::new(py));
        let stop = ended.then_some(outcome.stop);
        let value = outcome.value.or(self.run.level().filter(|_| !ended));
        report.set_item("fun", value.unwrap_or(f64::NAN))?;
        report.set_item("standard_error", outcome.standard_error)?;
        report.set_item("nfev", outcome.evaluations)?;
        report.set_item("non_finite", outcome.non_finite)?;
        report.set_item("nit", outcome.iterations)?;
        report.set_item("seconds", outcome.seconds)?;
        let failed = outcome.stop.is_failure() || outcome.warning == Some(Warning::NotFinite);
        report.set_item("success", ended && !failed)?;
        report.set_item("stop", pythonize(py, &stop)?)?;
        let message = if ended { outcome.message() } else { "the run has not ended".into() };
        report.set_item("message", message)?;
        report.set_item(
            "notes",
            PyTuple::new(py, [self.notes.clone(), self.run.notes()].concat())?,
        )?;
        report.set_item("settings", self.settings(py)?)?;
        let minima = outcome.minima.into_iter();
        let minima =
            minima.map(|found| Ok((points::array(py, found.x, &self.shape)?, found.value)));
        report.set_item("minima", minima.collect::<PyResult<Vec<_>>>()?)?;
        report.set_item("x", points::array(py, outcome.x, &self.shape)?)?;
        Ok(report)
    }

    #[getter]
    fn done(&mut self) -> bool {
        self.run.ask().is_none()
    }

    #[getter]
    fn seconds_left(&self) -> f64 {
        let limit = self.run.limits().max_seconds.filter(|_| self.run.stop().is_none());
        limit.map_or(f64::INFINITY, |most| most - self.run.seconds())
    }

    #[getter]
    fn settings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let calibration = self.run.solver().calibration();
        settings::describe(py, self.run.settings(), calibration, &self.shape)
    }

    #[getter]
    fn given<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        settings::describe(py, self.run.settings(), None, &self.shape)
    }

    #[getter]
    fn law<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let settings = self.run.settings();
        let gaussian = (settings.method == Method::Rsgf).then_some(Directions::Gaussian);
        Ok(pythonize(py, &gaussian.or(settings.directions).unwrap_or(Directions::Signs))?)
    }

    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.shape)
    }

    #[getter]
    fn evaluations(&self) -> u64 {
        self.run.evaluations()
    }

    #[getter]
    fn iterations(&self) -> u64 {
        self.run.iterations()
    }

    #[getter]
    fn level(&self) -> Option<f64> {
        self.run.level()
    }
}
