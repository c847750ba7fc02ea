//! A run on directional derivatives. Its loop is Rust's, since it has no workers and no files.

use ardfds_solvers::{Failure, RunError, Warning};
use ardfds_store::report::Described;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pythonize::pythonize;

use crate::{settings, value_error};

#[pyfunction]
pub fn directional<'py>(
    call: &Bound<'py, PyAny>,
    x0: PyReadonlyArray1<'_, f64>,
    given: &Bound<'_, PyDict>,
) -> PyResult<(Bound<'py, PyDict>, Option<PyErr>)> {
    let (py, given, x0) = (call.py(), settings::parse(given)?, x0.as_array().to_vec());
    let f = |x: &[f64], e: &[f64], seed| {
        let [x, e] = [x, e].map(|entries| PyArray1::from_slice(py, entries));
        call.call1((x, e, seed))?.extract::<(f64, f64)>()
    };
    let raised = |error| match error {
        RunError::Oracle(error) => error,
        other => value_error(other),
    };
    let (outcome, error) = match given.minimize_directional(f, &x0) {
        Ok(outcome) => (outcome, None),
        Err(Failure { error, outcome: Some(outcome), .. }) => (*outcome, Some(raised(error))),
        Err(Failure { error, .. }) => return Err(raised(error)),
    };

    // A run on differences takes the same defaults, and has the same caveats.
    let twin = given.start(&x0).map_err(value_error)?;
    let (mut in_force, mut notes) = (twin.settings(), twin.notes());
    in_force.smoothing = None;
    notes.extend(outcome.warning.map(|warning| warning.to_string()));
    let failed = outcome.stop.is_failure() || outcome.warning == Some(Warning::NotFinite);

    let fields = PyDict::new(py);
    fields.set_item("fun", outcome.value.unwrap_or(f64::NAN))?;
    fields.set_item("standard_error", outcome.standard_error)?;
    fields.set_item("nfev", outcome.evaluations)?;
    fields.set_item("non_finite", outcome.non_finite)?;
    fields.set_item("nit", outcome.iterations)?;
    fields.set_item("seconds", outcome.seconds)?;
    fields.set_item("success", !failed)?;
    fields.set_item("stop", pythonize(py, &outcome.stop)?)?;
    fields.set_item("message", outcome.message())?;
    fields.set_item("notes", PyTuple::new(py, notes)?)?;
    fields.set_item("settings", settings::describe(py, Described::new(in_force, None), &[])?)?;
    fields.set_item("x", PyArray1::from_vec(py, outcome.x))?;
    Ok((fields, error))
}
