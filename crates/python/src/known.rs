//! Known constraints, as `_constraints.py` hands them over.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ardfds_solvers::Constraint;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// A matrix, sparse rows or a function; any Jacobian; and the two sides.
pub type Given<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyAny>>, Vec<f64>, Vec<f64>);

/// The first exception of a constraint's function, which cannot pass through the solver.
#[derive(Clone, Default)]
pub struct Trouble(Arc<Mutex<Option<PyErr>>>);

impl Trouble {
    fn cell(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Raises it, once.
    pub fn raise(&self) -> PyResult<()> {
        self.cell().take().map_or(Ok(()), Err)
    }

    /// Whether there is a function that could raise one.
    pub fn is_possible(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// From an exception until that is raised, it calls nothing and gives no numbers.
    fn guard(
        &self,
        function: &Bound<'_, PyAny>,
    ) -> impl Fn(&[f64]) -> Vec<f64> + Send + Sync + use<> {
        let (trouble, function) = (self.clone(), function.clone().unbind());
        move |x| {
            if trouble.cell().is_some() {
                return Vec::new();
            }
            let called = Python::attach(|py| {
                let numbers = function.bind(py).call1((PyArray1::from_slice(py, x),))?;
                PyResult::Ok(numbers.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
            });
            called.unwrap_or_else(|error| {
                *trouble.cell() = Some(error);
                Vec::new()
            })
        }
    }

    pub fn constraints(&self, given: Vec<Given<'_>>) -> PyResult<Vec<Constraint>> {
        let one = |(body, jacobian, lower, upper): Given<'_>| {
            if let Ok(matrix) = body.extract::<PyReadonlyArray2<f64>>() {
                let rows = matrix.as_array().rows().into_iter().map(|row| row.to_vec()).collect();
                return Ok(Constraint::linear(rows, lower, upper));
            } else if !body.is_callable() {
                return Ok(Constraint::sparse(body.extract()?, lower, upper));
            }
            let function = Constraint::function(self.guard(&body), lower, upper);
            Ok(match jacobian {
                Some(jacobian) => function.with_jacobian(self.guard(&jacobian)),
                None => function,
            })
        };
        given.into_iter().map(one).collect()
    }
}
