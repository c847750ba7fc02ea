//! The fields of Python's `Result`.

use ardfds_store::keeper::Saved;
use ardfds_store::report::{Measured, Minimum, Report};
use numpy::PyArray1;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple};
use pythonize::pythonize;

use crate::job::Job;
use crate::told::are_numbers;
use crate::{points, settings};

pub fn fields<'py>(py: Python<'py>, saved: &Saved<Job>) -> PyResult<Bound<'py, PyDict>> {
    let ended = saved.run.is_done();
    let report = Report::new(&saved.run, &saved.job.notes, &saved.labels);
    let (fields, shape) = (PyDict::new(py), &saved.job.shape);
    let value = report.value.or(saved.run.level().filter(|_| !ended));
    fields.set_item(intern!(py, "fun"), value.unwrap_or(f64::NAN))?;
    fields.set_item(intern!(py, "standard_error"), report.standard_error)?;
    fields.set_item(intern!(py, "nfev"), report.evaluations)?;
    fields.set_item(intern!(py, "non_finite"), report.non_finite)?;
    fields.set_item(intern!(py, "nit"), report.iterations)?;
    fields.set_item(intern!(py, "seconds"), report.seconds)?;
    fields.set_item(intern!(py, "success"), ended && report.feasible && !report.failed)?;
    fields.set_item(intern!(py, "stop"), pythonize(py, &ended.then_some(report.stop))?)?;
    fields.set_item(
        intern!(py, "message"),
        if ended { &report.message } else { "the run has not ended" },
    )?;
    fields.set_item(intern!(py, "notes"), PyTuple::new(py, report.notes)?)?;
    fields.set_item(intern!(py, "settings"), settings::describe(py, report.settings, shape)?)?;
    let minimum = |found: Minimum| Ok((points::array(py, found.x.numbers, shape)?, found.value));
    let minima: PyResult<Vec<_>> = report.minima.into_iter().map(minimum).collect();
    fields.set_item(intern!(py, "minima"), minima?)?;
    fields.set_item(intern!(py, "x"), points::array(py, report.x.numbers, shape)?)?;
    fields.set_item(intern!(py, "feasible"), report.feasible)?;
    add_measured(&fields, report.constraints, report.outputs)?;
    if !report.residuals.is_empty() {
        fields.set_item("residuals", PyArray1::from_vec(py, report.residuals))?;
    }
    if let Some(x_error) = report.x_error {
        for (name, rows) in [("jacobian", report.jacobian), ("covariance", report.covariance)] {
            let rows = rows.unwrap_or_default();
            fields
                .set_item(name, points::array(py, rows.concat(), &[rows.len(), x_error.len()])?)?;
        }
        fields.set_item("x_error", points::array(py, x_error, shape)?)?;
    }
    Ok(fields)
}

/// A dict or an array, as the objective gave them.
fn as_given<'py>(
    py: Python<'py>,
    labels: &[String],
    numbers: Vec<f64>,
) -> PyResult<Bound<'py, PyAny>> {
    if are_numbers(labels) {
        return Ok(PyArray1::from_vec(py, numbers).into_any());
    }
    Ok(labels.iter().zip(numbers).into_py_dict(py)?.into_any())
}

fn add_measured(
    fields: &Bound<'_, PyDict>,
    constraints: Vec<Measured>,
    outputs: Vec<(String, f64)>,
) -> PyResult<()> {
    let py = fields.py();
    if !outputs.is_empty() {
        let (labels, numbers): (Vec<_>, _) = outputs.into_iter().unzip();
        fields.set_item("outputs", as_given(py, &labels, numbers)?)?;
    }
    if constraints.is_empty() {
        return Ok(());
    }
    let labels: Vec<_> = constraints.iter().map(|each| each.name.clone()).collect();
    let levels = constraints.iter().map(|each| each.level).collect();
    let errors = constraints.iter().map(|each| each.standard_error.unwrap_or(f64::NAN)).collect();
    fields.set_item("constraints", as_given(py, &labels, levels)?)?;
    fields.set_item("constraint_errors", as_given(py, &labels, errors)?)?;
    let binding: Vec<_> = (0..labels.len()).filter(|&i| constraints[i].binds).collect();
    let binding = match are_numbers(&labels) {
        true => PyTuple::new(py, binding)?,
        false => PyTuple::new(py, binding.into_iter().map(|i| &labels[i]))?,
    };
    fields.set_item("binding", binding)
}
