//! `ardfds._core`: the solvers' ask and tell, for the Python code in `python/ardfds`.

#![cfg(feature = "bindings")]

mod directional;
mod job;
mod known;
mod points;
mod prior;
mod result;
mod run;
mod settings;
mod store;
mod told;

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyfunction]
fn default_width(at_once: usize, budget: Option<u64>) -> usize {
    ardfds_store::keeper::default_width(at_once, budget)
}

#[pyfunction]
fn write_report(summary: &Bound<'_, PyAny>, log: Option<PathBuf>, path: PathBuf) -> PyResult<()> {
    let (py, summary) = (summary.py(), pythonize::depythonize(summary)?);
    let write = || ardfds_report::write(&path, &ardfds_report::of_run(summary, log.as_deref()));
    py.detach(write).map_err(store::raised)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<prior::Prior>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<told::Recalled>()?;
    module.add_class::<store::Keeper>()?;
    module.add_function(wrap_pyfunction!(default_width, module)?)?;
    module.add_function(wrap_pyfunction!(directional::directional, module)?)?;
    module.add_function(wrap_pyfunction!(write_report, module)?)?;
    module.add_function(wrap_pyfunction!(settings::middle, module)?)?;
    module.add_function(wrap_pyfunction!(points::rebuild, module)?)
}
