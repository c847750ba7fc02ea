//! Values of earlier runs as a Python object. `_core.pyi` describes its methods.

use std::path::PathBuf;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::store::raised;
use crate::{settings, value_error};

#[pyclass(module = "ardfds._core")]
pub struct Prior {
    pub prior: ardfds_solvers::Prior,
    notes: Vec<String>,
    dim: usize,
}

impl Prior {
    pub fn notes(&self) -> Vec<String> {
        let useless = self.prior.is_empty().then(|| ardfds_store::NO_PRIOR.into());
        self.notes.iter().cloned().chain(useless).collect()
    }
}

#[pymethods]
impl Prior {
    #[new]
    fn new(given: &Bound<'_, PyDict>, dim: usize) -> PyResult<Self> {
        Ok(Self { prior: settings::parse(given)?.prior(dim), notes: Vec::new(), dim })
    }

    fn read(&mut self, py: Python<'_>, path: PathBuf, names: Option<Vec<String>>) -> PyResult<()> {
        let push = |x: &[f64], value| self.prior.push(x, value);
        let notes =
            py.detach(|| ardfds_store::read_values(&path, names.as_deref(), self.dim, push));
        self.notes.extend(notes.map_err(raised)?);
        Ok(())
    }

    fn extend(
        &mut self,
        points: PyReadonlyArray2<'_, f64>,
        values: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<()> {
        let rows = points.as_slice()?.chunks(self.dim.max(1)).zip(values.as_slice()?);
        for (row, (x, &value)) in rows.enumerate() {
            let refused = |error| value_error(format!("the prior's point {row}: {error}"));
            self.prior.push(x, value).map_err(refused)?;
        }
        Ok(())
    }
}
