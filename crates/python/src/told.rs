//! What an objective gave, as `_value.py` hands it over.

use ardfds_solvers::Evaluation;
use ardfds_store::keeper::Labels;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::value_error;

/// An evaluation from a log, whose numbers are in the order of the run's labels.
#[pyclass(module = "ardfds._core", frozen)]
pub struct Recalled(pub Evaluation);

/// Numbers, and their keys if they came in a dict.
type Keyed = (Vec<f64>, Option<Vec<String>>);

/// The evaluation in a number, a `Parts` or a [`Recalled`]. The first with keys sets the `labels`.
pub fn evaluation(told: &Bound<'_, PyAny>, labels: &mut Labels) -> PyResult<Evaluation> {
    if let Ok(recalled) = told.cast::<Recalled>() {
        return Ok(recalled.get().0.clone());
    } else if !told.is_instance_of::<PyTuple>() {
        return told.extract().map(Evaluation::new);
    }
    let (head, constraints, outputs): (Bound<'_, PyAny>, Keyed, Keyed) = told.extract()?;
    let evaluation = match head.extract::<PyReadonlyArray1<'_, f64>>() {
        Ok(residuals) => Evaluation::of_residuals(residuals.as_array().to_vec()),
        Err(_) => Evaluation::new(head.extract()?),
    };
    Ok(evaluation
        .with_constraints(in_order("constraints", constraints, &mut labels.constraints)?)
        .with_outputs(in_order("outputs", outputs, &mut labels.outputs)?))
}

fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|i| i.to_string()).collect()
}

/// Whether these labels are of a sequence.
pub fn are_numbers(labels: &[String]) -> bool {
    labels == numbered(labels.len())
}

fn in_order(what: &str, (numbers, keys): Keyed, labels: &mut Vec<String>) -> PyResult<Vec<f64>> {
    let keys = keys.unwrap_or_else(|| numbered(numbers.len()));
    if labels.is_empty() {
        labels.clone_from(&keys);
    }
    // The run itself refuses another count.
    if keys == *labels || keys.is_empty() || (are_numbers(&keys) && are_numbers(labels)) {
        return Ok(numbers);
    }
    let find = |label| Some(numbers[keys.iter().position(|key| key == label)?]);
    let found: Option<Vec<_>> = labels.iter().map(find).collect();
    found.filter(|found| found.len() == keys.len()).ok_or_else(|| {
        let [now, then] = [&keys, &*labels].map(|keys| match are_numbers(keys) {
            true => format!("a sequence of {}", keys.len()),
            false => format!("the keys {keys:?}"),
        });
        value_error(format!("an evaluation's {what} have {now}, but the earlier ones had {then}"))
    })
}
