//! Values of earlier runs as a Python object. `_core.pyi` describes its methods.

use std::path::PathBuf;

use ardfds_store::Earlier;
use ardfds_store::keeper::Labels;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::store::raised;
use crate::{settings, told, value_error};

#[pyclass(module = "ardfds._core")]
pub struct Prior(Earlier);

impl Prior {
    pub fn gathered(&self) -> ardfds_solvers::Prior {
        self.0.clone().finish()
    }
}

#[pymethods]
impl Prior {
    #[new]
    fn new(given: &Bound<'_, PyDict>, dim: usize) -> PyResult<Self> {
        Ok(Self(Earlier::new(&settings::parse(given)?, dim)))
    }

    fn read(&mut self, py: Python<'_>, path: PathBuf, names: Option<Vec<String>>) -> PyResult<()> {
        py.detach(|| self.0.add_file(&path, names.as_deref())).map_err(raised)
    }

    fn read_frame(
        &mut self,
        text: &str,
        ends_in_values: bool,
        names: Option<Vec<String>>,
    ) -> PyResult<()> {
        self.0.add_frame(text, ends_in_values, names.as_deref()).map_err(value_error)
    }

    fn extend(
        &mut self,
        points: PyReadonlyArray2<'_, f64>,
        values: Vec<Bound<'_, PyAny>>,
        rounded: usize,
    ) -> PyResult<()> {
        let mut labels = Labels::default();
        let told = values.iter().map(|value| told::evaluation(value, &mut labels));
        let told = told.collect::<PyResult<Vec<_>>>()?;
        self.0.add_points(points.as_slice()?, told, rounded).map_err(value_error)
    }
}
