//! Between keyword arguments and [`Settings`].

use ardfds_solvers::{Kind, Settings};
use ardfds_store::report::Described;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use pythonize::{depythonize, pythonize};
use serde::de::DeserializeOwned;

use crate::{points, value_error};

/// In the order of their numbers in `_coordinates.py`.
const KINDS: [(Kind, &str); 4] = [
    (Kind::Real, "real"),
    (Kind::Log, "log"),
    (Kind::Integer, "integer"),
    (Kind::LogInteger, "log-integer"),
];

/// One keyword argument.
struct Given<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl Given<'_> {
    fn must_be(&self, allowed: &str) -> String {
        format!("{} must be {allowed}, not {:?}", self.name, self.value)
    }

    fn number(&self) -> PyResult<f64> {
        self.value.extract().map_err(|_| PyTypeError::new_err(self.must_be("a number")))
    }

    /// Takes a float too if it is whole, since budgets are often written as `1e5`.
    fn count<T: TryFrom<u64>>(&self) -> PyResult<T> {
        let allowed = || self.must_be("a whole number from 0 to 2**64 - 1");
        let number = self.number().map_err(|_| PyTypeError::new_err(allowed()))?;
        let whole = number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number);
        let count = self.value.extract::<u64>().ok().or(whole.then_some(number as u64));
        count.and_then(|count| count.try_into().ok()).ok_or_else(|| value_error(allowed()))
    }

    fn choice<T: DeserializeOwned>(&self) -> PyResult<T> {
        self.value.extract::<&str>().map_err(|_| PyTypeError::new_err(self.must_be("a string")))?;
        depythonize(&self.value).map_err(|error| value_error(format!("{}: {error}", self.name)))
    }

    fn vector(&self) -> PyResult<Vec<f64>> {
        Ok(self.value.extract::<PyReadonlyArray1<f64>>()?.to_vec()?)
    }

    fn kinds(&self) -> PyResult<Vec<Kind>> {
        let numbers = self.value.extract::<PyReadonlyArray1<u8>>()?;
        let kind = |&number| KINDS.get(usize::from(number)).map(|&(kind, _)| kind);
        let kinds: Option<_> = numbers.as_slice()?.iter().map(kind).collect();
        kinds.ok_or_else(|| value_error(self.must_be("the numbers of kinds")))
    }

    fn names(&self) -> PyResult<Vec<String>> {
        self.value.extract().map_err(|_| PyTypeError::new_err(self.must_be("a list of strings")))
    }

    fn set(&self, settings: Settings) -> PyResult<Settings> {
        Ok(match self.name.as_str() {
            "method" => settings.method(self.choice()?),
            "seed" => settings.seed(self.count()?),
            "budget" => settings.budget(self.count()?),
            "iterations" => settings.iterations(self.count()?),
            "max_seconds" => settings.max_seconds(self.number()?),
            "target" => settings.target(self.number()?),
            "patience" => settings.patience(self.count()?),
            "restarts" => settings.restarts(self.value.extract()?),
            "norm" => settings.norm(self.number()?.try_into().map_err(value_error)?),
            "directions" => settings.directions(self.choice()?),
            "exponent" => settings.exponent(self.choice()?),
            "center" => settings.center(self.choice()?),
            "lipschitz" => settings.lipschitz(self.number()?),
            "smoothing" => settings.smoothing(self.number()?),
            "batch" => settings.batch(self.count()?),
            "step_scale" => settings.step_scale(self.number()?),
            "iterate" => settings.iterate(self.choice()?),
            "strong_convexity" => settings.strong_convexity(self.number()?),
            "width" => settings.width(self.count()?),
            "scale" => settings.scale(self.vector()?),
            "radius" => settings.radius(self.number()?),
            "sigma" => settings.sigma(self.vector()?),
            "lower" => settings.lower(self.vector()?),
            "upper" => settings.upper(self.vector()?),
            "kinds" => settings.kinds(self.kinds()?),
            "maximize" => settings.maximize(self.value.extract()?),
            "names" => settings.names(self.names()?),
            name => return Err(PyValueError::new_err(format!("unknown setting {name}"))),
        })
    }
}

pub fn parse(given: &Bound<'_, PyDict>) -> PyResult<Settings> {
    given.iter().try_fold(Settings::new(), |settings, (name, value)| {
        Given { name: name.extract()?, value }.set(settings)
    })
}

#[pyfunction]
pub fn middle<'py>(given: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    Ok(PyArray1::from_vec(given.py(), parse(given)?.middle().map_err(value_error)?))
}

pub fn budget(value: Bound<'_, PyAny>) -> PyResult<u64> {
    Given { name: "budget".into(), value }.count()
}

/// Everything given, defaulted or calibrated, under the command line's names.
pub fn describe<'py>(
    py: Python<'py>,
    settings: Described,
    shape: &[usize],
) -> PyResult<Bound<'py, PyDict>> {
    let described: Bound<'py, PyDict> = pythonize(py, &settings.entries)?.cast_into()?;
    if let Some(kinds) = settings.kinds {
        // A million coordinates share four strings.
        let words = KINDS.map(|(kind, word)| (kind, PyString::new(py, word)));
        let word = |kind| words.iter().find(|known| known.0 == kind).map(|known| &known.1);
        described.set_item("kinds", PyList::new(py, kinds.into_iter().map(word))?)?;
    }
    if let Some(names) = settings.names {
        described.set_item("names", names)?;
    }
    for (name, list) in settings.lists {
        described.set_item(name, points::array(py, list, shape)?)?;
    }
    Ok(described)
}
