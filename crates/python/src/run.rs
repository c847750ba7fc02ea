//! A run as a Python object. `_core.pyi` describes its methods.

use ardfds_geometry::Fold;
use ardfds_solvers::{Batch, Directions, Error, Method, Scratch, Solver, Stop, Trial};
use ardfds_solvers::{checkpoint, is_milestone};
use ardfds_store::keeper::Saved;
use ardfds_store::report::Described;
use ardfds_store::trace::Row;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyTuple};
use pythonize::pythonize;

use crate::job::{Job, Released};
use crate::known::{Given, Trouble};
use crate::points::Vectors;
use crate::prior::Prior;
use crate::{points, result, settings, told, value_error};

/// A trial's id, point and seed.
pub type Handed<'py> = (u64, Bound<'py, PyAny>, u64);

#[pyclass(module = "ardfds._core")]
pub struct Run {
    pub saved: Saved<Job>,
    #[pyo3(get)]
    bad_start: Option<(f64, usize)>,
    scratch: Scratch,
    trouble: Trouble,
    /// Whether a step was undone because a constraint's function raised.
    pub was_undone: bool,
}

impl From<Saved<Job>> for Run {
    fn from(saved: Saved<Job>) -> Self {
        Self {
            saved,
            bad_start: None,
            scratch: Scratch::new(),
            trouble: Trouble::default(),
            was_undone: false,
        }
    }
}

impl Run {
    /// The point and the seed of one of the open round's values.
    pub fn query(&mut self, index: usize) -> PyResult<(Vec<f64>, u64)> {
        let batch = open_round(&mut self.saved.run)?;
        let query = batch.queries().get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        Ok((batch.owned_point(*query, &mut self.scratch), query.sample))
    }

    pub fn handed<'py>(&self, py: Python<'py>, trial: Trial) -> PyResult<Handed<'py>> {
        Ok((trial.id, points::array(py, trial.x, &self.saved.job.shape)?, trial.seed))
    }

    /// Moves the run on, by so many `values`, and keeps its history.
    pub fn step<T>(
        &mut self,
        values: usize,
        act: impl FnOnce(&mut ardfds_solvers::Run) -> Result<T, Error>,
    ) -> PyResult<T> {
        let Saved { run, trace, .. } = &mut self.saved;
        let (before, copy) = (run.iterations(), self.trouble.is_possible().then(|| run.clone()));
        let done = act(run);
        // The solver took the constraint for broken everywhere, and may have drawn conclusions.
        if let Some(copy) = copy
            && let Err(error) = self.trouble.raise()
        {
            (*run, self.was_undone) = (copy, true);
            return Err(error);
        }
        if let Err(Error::ValueAtStart(value)) = done {
            self.bad_start = Some((value, values));
        }
        if run.iterations() > before
            && is_milestone(run.iterations())
            && let Some(row) = Row::of(run)
        {
            trace.push(row);
        }
        done.map_err(value_error)
    }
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
        known: Vec<Given<'_>>,
    ) -> PyResult<Self> {
        let (settings, x0) = (settings::parse(given)?, x0.as_slice()?);
        let trouble = Trouble::default();
        let settings = settings.constraints(trouble.constraints(known)?);
        let run = match &prior {
            Some(earlier) => settings.start_with(x0, earlier.gathered()),
            None => settings.start(x0),
        };
        let job = Job { shape, ..Job::default() };
        trouble.raise()?;
        Ok(Self { trouble, ..Saved::new(job, run.map_err(value_error)?).into() })
    }

    fn reattach(&mut self, known: Vec<Given<'_>>) -> PyResult<()> {
        let constraints = self.trouble.constraints(known)?;
        self.step(0, |run| run.reattach(&constraints))
    }

    fn check(&self) -> PyResult<()> {
        self.trouble.raise()
    }

    #[staticmethod]
    fn decode(bytes: &[u8]) -> PyResult<Self> {
        let released =
            |error| checkpoint::decode::<Released>(bytes).map(Saved::from).or(Err(error));
        checkpoint::decode(bytes).or_else(released).map(Self::from).map_err(value_error)
    }

    fn encode(&self) -> PyResult<Vec<u8>> {
        checkpoint::encode(&self.saved).map_err(value_error)
    }

    fn ask(&mut self) -> PyResult<Vec<u64>> {
        if self.saved.job.by_trials && !self.done()? {
            return Err(value_error("this run goes by trials: use ask_one and tell_one"));
        }
        let seeds = |batch: Batch<'_>| batch.queries().iter().map(|query| query.sample).collect();
        let seeds: Vec<_> = self.step(0, |run| Ok(run.ask().map(seeds)))?.unwrap_or_default();
        self.saved.job.asked = !seeds.is_empty();
        Ok(seeds)
    }

    fn point<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        points::array(py, self.query(index)?.0, &self.saved.job.shape)
    }

    fn base<'py>(
        &mut self,
        py: Python<'py>,
    ) -> PyResult<Option<(&'static str, Vectors<'py>, bool)>> {
        let batch = open_round(&mut self.saved.run)?;
        let framed = batch.scale().is_some() || batch.recipe().1.is_some();
        Ok(points::recipe(&batch).map(|(kind, all)| (kind, points::vectors(py, all), framed)))
    }

    fn frame<'py>(&self, py: Python<'py>) -> (Vectors<'py>, Vectors<'py>) {
        let (scale, fold) = self.saved.run.solver().frame();
        (points::vectors(py, scale), points::vectors(py, fold.into_iter().flat_map(Fold::parts)))
    }

    fn queries(&mut self) -> PyResult<Vec<(u64, f64, u64)>> {
        let queries = open_round(&mut self.saved.run)?.queries();
        Ok(queries.iter().map(|query| (query.direction, query.offset, query.sample)).collect())
    }

    fn tell(&mut self, values: Vec<Bound<'_, PyAny>>) -> PyResult<()> {
        if !self.saved.job.asked {
            let ended = values.is_empty() && self.done()?;
            return if ended { Ok(()) } else { Err(value_error(Error::NotAsked)) };
        }
        let number = |value: &Bound<'_, PyAny>| Some(value.cast::<PyFloat>().ok()?.value());
        if let Some(numbers) = values.iter().map(number).collect::<Option<Vec<_>>>() {
            self.step(values.len(), |run| run.tell(&numbers))?;
        } else {
            let mut labels = self.saved.labels.clone();
            let told = values.iter().map(|value| told::evaluation(value, &mut labels));
            let told = told.collect::<PyResult<Vec<_>>>()?;
            self.step(told.len(), |run| run.tell_evaluations(&told))?;
            self.saved.labels = labels;
        }
        self.saved.job.asked = false;
        Ok(())
    }

    fn ask_one<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Handed<'py>>> {
        if self.saved.job.asked {
            return Err(value_error("a round is open: tell its values before asking for a trial"));
        }
        let trial = self.step(0, ardfds_solvers::Run::ask_one)?;
        self.saved.job.by_trials = true;
        trial.map(|trial| self.handed(py, trial)).transpose()
    }

    fn tell_one(&mut self, id: u64, value: Bound<'_, PyAny>) -> PyResult<()> {
        let mut labels = self.saved.labels.clone();
        let told = told::evaluation(&value, &mut labels)?;
        self.step(1, |run| run.tell_one(id, told))?;
        self.saved.labels = labels;
        Ok(())
    }

    fn forget(&mut self, id: u64) -> PyResult<()> {
        self.step(0, |run| run.forget(id))
    }

    fn under_way<'py>(&self, py: Python<'py>) -> PyResult<Vec<Handed<'py>>> {
        self.saved.run.under_way().map(|trial| self.handed(py, trial.clone())).collect()
    }

    fn abandon_round(&mut self, computed: u64) -> PyResult<()> {
        self.saved.job.asked = false;
        self.step(0, |run| {
            run.abandon_round(computed);
            Ok(())
        })
    }

    fn history<'py>(
        &self,
        py: Python<'py>,
    ) -> (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>) {
        let now = self.saved.run.evaluations();
        let value = self
            .saved
            .run
            .stop()
            .and_then(|_| self.saved.run.outcome().value)
            .or(self.saved.run.level());
        let earlier = self.saved.trace.rows.iter().map(|row| (row.evaluations, row.value));
        let rows = earlier.filter(|&(then, _)| then < now).chain(value.map(|value| (now, value)));
        let (counts, values) = rows.map(|(count, value)| (count as i64, value)).unzip();
        (PyArray1::from_vec(py, counts), PyArray1::from_vec(py, values))
    }

    fn finish(&mut self) -> PyResult<()> {
        self.step(0, |run| {
            run.finish(Stop::Requested);
            Ok(())
        })
    }

    fn extend(&mut self, budget: Bound<'_, PyAny>) -> PyResult<()> {
        // A search that goes on drops the final estimate's round, whose values would be lost.
        if self.saved.job.asked {
            return Err(value_error("values are awaited: tell them before extending the budget"));
        }
        self.saved.run.extend(settings::budget(budget)?).map_err(value_error)
    }

    fn take_limits(&mut self, other: PyRef<'_, Self>) -> PyResult<()> {
        self.saved.run.set_limits(other.saved.run.limits()).map_err(value_error)
    }

    fn report<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        result::fields(py, &self.saved)
    }

    #[getter]
    fn done(&mut self) -> PyResult<bool> {
        let Saved { run, job, .. } = &self.saved;
        // A run that has not begun may yet go either way.
        if job.by_trials || run.evaluations() == 0 {
            return Ok(run.is_done());
        }
        self.step(0, |run| Ok(run.ask().is_none()))
    }

    #[getter]
    fn seconds_left(&self) -> f64 {
        let limit = self.saved.run.limits().max_seconds.filter(|_| self.saved.run.stop().is_none());
        limit.map_or(f64::INFINITY, |most| most - self.saved.run.seconds())
    }

    #[getter]
    fn fits(&self) -> bool {
        self.saved.run.settings().method == Method::LeastSquares
    }

    #[getter]
    fn by_trials(&self) -> bool {
        self.saved.job.by_trials
    }

    fn go_by_trials(&mut self) -> PyResult<()> {
        self.saved.run.solver().check_trials().map_err(value_error)?;
        (self.saved.job.by_trials, self.saved.job.asked) = (true, false);
        Ok(())
    }

    #[getter]
    fn record(&self) -> &str {
        &self.saved.job.record
    }

    #[getter]
    fn given<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        settings::describe(
            py,
            Described::new(self.saved.run.settings(), None),
            &self.saved.job.shape,
        )
    }

    #[getter]
    fn law<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let settings = self.saved.run.settings();
        let gaussian = (settings.method == Method::Rsgf).then_some(Directions::Gaussian);
        Ok(pythonize(py, &gaussian.or(settings.directions).unwrap_or(Directions::Signs))?)
    }

    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.saved.job.shape)
    }

    #[getter]
    fn evaluations(&self) -> u64 {
        self.saved.run.evaluations()
    }

    #[getter]
    fn iterations(&self) -> u64 {
        self.saved.run.iterations()
    }

    #[getter]
    fn level(&self) -> Option<f64> {
        self.saved.run.level()
    }
}
