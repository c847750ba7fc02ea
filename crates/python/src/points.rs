//! Points as NumPy arrays.

use ardfds_solvers::{Batch, Directions, Query, Scratch};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::depythonize;

/// A new array, which the objective may keep or change.
pub fn array<'py>(py: Python<'py>, x: &[f64], shape: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    let flat = PyArray1::from_slice(py, x);
    Ok(if shape.len() == 1 { flat.into_any() } else { flat.reshape(shape)?.into_any() })
}

/// A query's point, built on a worker from the seed of its direction.
#[pyfunction]
pub fn rebuild<'py>(
    base: PyReadonlyArray1<'py, f64>,
    query: (u64, f64, u64),
    law: &Bound<'py, PyAny>,
    scale: Option<PyReadonlyArray1<'py, f64>>,
    shape: Vec<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, law) = (law.py(), depythonize::<Directions>(law)?);
    let scale = scale.as_ref().map(|scale| scale.as_slice()).transpose()?;
    let batch = Batch::new(base.as_slice()?, &law, &[]).with_scale(scale);
    array(py, batch.point(Query::new(query.0, query.1, query.2), &mut Scratch::new()), &shape)
}
