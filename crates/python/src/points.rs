//! Points as NumPy arrays.

use ardfds_estimators::Along;
use ardfds_geometry::{Fold, Metric};
use ardfds_solvers::{Batch, Directions, Query, Scratch};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::depythonize;

use crate::value_error;

/// An array that takes over the memory of `x`. The objective may keep or change it.
pub fn array<'py>(py: Python<'py>, x: Vec<f64>, shape: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    let flat = PyArray1::from_vec(py, x);
    Ok(if shape.len() == 1 { flat.into_any() } else { flat.reshape(shape)?.into_any() })
}

/// Flat vectors, on their way to a worker and on it.
pub type Vectors<'py> = Vec<Bound<'py, PyArray1<f64>>>;
type Received<'py> = Vec<PyReadonlyArray1<'py, f64>>;

pub fn vectors<'a, 'py>(py: Python<'py>, all: impl IntoIterator<Item = &'a [f64]>) -> Vectors<'py> {
    all.into_iter().map(|vector| PyArray1::from_slice(py, vector)).collect()
}

/// The kind of a round's directions, and the few vectors that its points are built from. There are
/// none for a matrix, whose numbers would outweigh the points themselves.
pub fn recipe<'a>(batch: &Batch<'a>) -> Option<(&'static str, Vec<&'a [f64]>)> {
    match batch.recipe().0 {
        Along::Law(_) => Some(("law", vec![batch.base()])),
        Along::Line(way) => Some(("line", vec![batch.base(), way])),
        Along::Columns(metric) | Along::Mapped { metric, .. } if metric.is_dense() => None,
        Along::Rows(_) => None,
        Along::Columns(metric) => Some(("columns", vec![batch.base(), metric.entries()])),
        Along::Mapped { origin, metric } => {
            Some(("mapped", vec![batch.base(), origin, metric.entries()]))
        }
    }
}

fn slices<'a>(received: &'a Received<'_>) -> PyResult<Vec<&'a [f64]>> {
    received.iter().map(|vector| Ok(vector.as_slice()?)).collect()
}

/// A query's point, built on a worker from a [`recipe`] and the run's scale and fold.
#[pyfunction]
pub fn rebuild<'py>(
    recipe: (String, Received<'py>),
    query: (u64, f64, u64),
    law: &Bound<'py, PyAny>,
    frame: (Received<'py>, Received<'py>),
    shape: Vec<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, law) = (law.py(), depythonize::<Directions>(law)?);
    let (base, along) = match (recipe.0.as_str(), &slices(&recipe.1)?[..]) {
        ("law", &[base]) => (base, Along::Law(&law)),
        ("line", &[base, way]) => (base, Along::Line(way)),
        ("columns", &[base, lengths]) => (base, Along::Columns(&Metric::diagonal(lengths))),
        ("mapped", &[base, origin, lengths]) => {
            (base, Along::Mapped { origin, metric: &Metric::diagonal(lengths) })
        }
        _ => return Err(value_error("this worker has another release of ardfds than its client")),
    };
    let fold = slices(&frame.1)?.first_chunk().and_then(|&parts| Fold::from_parts(parts));
    let batch =
        Batch::along(base, along, &[]).with_scale(slices(&frame.0)?.pop()).with_fold(fold.as_ref());
    let query = Query::new(query.0, query.1, query.2);
    array(py, batch.owned_point(query, &mut Scratch::new()), &shape)
}
