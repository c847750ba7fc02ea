//! What a run has reached, and under which settings. It serialises as the command line's JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use ardfds_solvers::{Calibration, Constraint, Kind, Outcome, Run, Settings, Stop, Warning};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use crate::labels::{Labels, or_numbers};

/// A point whose integers are written as such.
#[derive(Debug)]
pub struct Point {
    pub numbers: Vec<f64>,
    kinds: Arc<[Kind]>,
}

impl Point {
    pub fn coordinates(&self) -> impl Iterator<Item = Coordinate> {
        self.numbers.iter().enumerate().map(|(i, &x)| match self.kinds.get(i) {
            Some(kind) if kind.is_integer() && x.abs() < i64::MAX as f64 => {
                Coordinate::Whole(x as i64)
            }
            _ => Coordinate::Real(x),
        })
    }
}

impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.coordinates())
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Coordinate {
    Whole(i64),
    Real(f64),
}

#[derive(Debug, Serialize)]
pub struct Minimum {
    pub x: Point,
    pub value: f64,
}

/// A measured constraint at the returned point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    pub name: String,
    /// It holds if this is at most 0.
    pub level: f64,
    pub standard_error: Option<f64>,
    pub binds: bool,
}

fn by_name<S: Serializer>(pairs: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, number)| (name, number)))
}

/// Everything given, defaulted or calibrated, in one flat object.
#[derive(Debug, Serialize)]
pub struct Described {
    #[serde(flatten)]
    pub entries: Map<String, Value>,
    /// Apart, since as a `Value` each number would take nine times the memory.
    #[serde(flatten)]
    pub lists: BTreeMap<&'static str, Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kinds: Option<Vec<Kind>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub names: Option<Vec<String>>,
}

impl Described {
    pub fn new(mut given: Settings, calibration: Option<Calibration>) -> Self {
        let lists =
            [("scale", &mut given.scale), ("lower", &mut given.lower), ("upper", &mut given.upper)];
        let lists =
            lists.into_iter().filter_map(|(name, list)| Some((name, list.take()?))).collect();
        let (kinds, names) = (given.kinds.take(), given.names.take());
        let weighted = given.sigma.take().map(|_| ("weighted".into(), true.into()));
        let name = |(i, known): (usize, Constraint)| {
            known.name().map_or_else(|| format!("constraint {i}"), String::from)
        };
        let known = std::mem::take(&mut given.constraints).into_iter().enumerate().map(name);
        let known = (known.len() > 0).then(|| ("known_constraints".into(), known.collect()));
        let mut described = Self { entries: set_fields(given), lists, kinds, names };
        described.entries.extend(weighted.into_iter().chain(known));
        described.add(calibration);
        described
    }

    /// Adds those fields of `part` that are set, unless they were given before.
    pub fn add(&mut self, part: impl Serialize) {
        for (name, value) in set_fields(part) {
            self.entries.entry(name).or_insert(value);
        }
    }
}

fn set_fields(part: impl Serialize) -> Map<String, Value> {
    let Ok(Value::Object(mut fields)) = serde_json::to_value(part) else { return Map::new() };
    fields.retain(|_, value| !value.is_null());
    fields
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub x: Point,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub names: Option<Vec<String>>,
    pub value: Option<f64>,
    pub standard_error: Option<f64>,
    pub feasible: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Measured>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "by_name")]
    pub outputs: Vec<(String, f64)>,
    /// Only a fit has these four. JSON writes an infinite error as null.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_error: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub covariance: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub residuals: Vec<f64>,
    #[serde(skip)]
    pub jacobian: Option<Vec<Vec<f64>>>,
    pub minima: Vec<Minimum>,
    /// Only a front end that knows the least value can fill these in.
    pub gap: Option<f64>,
    pub initial_gap: Option<f64>,
    pub evaluations: u64,
    pub non_finite: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub stop: Stop,
    pub message: String,
    pub notes: Vec<String>,
    pub settings: Described,
    /// Whether the run failed, or its value is not finite.
    #[serde(skip)]
    pub failed: bool,
}

impl Report {
    /// The front end's `notes` come before the run's own, but for that of an infeasible result.
    pub fn new(run: &Run, notes: &[String], labels: &Labels) -> Self {
        let outcome = run.outcome();
        let constraints = measured(&outcome, labels);
        let outputs = or_numbers(&labels.outputs, outcome.outputs.len()).into_iter();
        let outputs = outputs.zip(outcome.outputs.iter().copied()).collect();
        let mut own = run.notes().into_iter();
        let first = outcome.warning.filter(|w| *w == Warning::Infeasible).and_then(|_| own.next());
        let notes = first.into_iter().chain(notes.iter().cloned()).chain(own);
        let notes = notes.chain(binding(&constraints)).collect();
        let settings = Described::new(run.settings(), outcome.calibration);
        let kinds: Arc<[Kind]> = settings.kinds.as_deref().unwrap_or_default().into();
        let point = |numbers| Point { numbers, kinds: kinds.clone() };
        let (message, minima) = (outcome.message(), outcome.minima.into_iter());
        let fit =
            outcome.fit.map(|fit| (Some(fit.x_error), Some(fit.covariance), Some(fit.jacobian)));
        let (x_error, covariance, jacobian) = fit.unwrap_or_default();
        Self {
            x: point(outcome.x),
            names: settings.names.clone(),
            value: outcome.value,
            standard_error: outcome.standard_error,
            feasible: outcome.feasible,
            constraints,
            outputs,
            x_error,
            covariance,
            residuals: outcome.residuals,
            jacobian,
            minima: minima.map(|found| Minimum { x: point(found.x), value: found.value }).collect(),
            gap: None,
            initial_gap: None,
            evaluations: outcome.evaluations,
            non_finite: outcome.non_finite,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            stop: outcome.stop,
            message,
            notes,
            settings,
            failed: outcome.stop.is_failure() || outcome.warning == Some(Warning::NotFinite),
        }
    }
}

fn measured(outcome: &Outcome, labels: &Labels) -> Vec<Measured> {
    let names = or_numbers(&labels.constraints, outcome.constraints.len());
    let each = |(i, (name, &level))| {
        let error: Option<&f64> = outcome.constraint_errors.get(i);
        let standard_error = error.copied().filter(|error| !error.is_nan());
        Measured { name, level, standard_error, binds: outcome.binding.contains(&i) }
    };
    names.into_iter().zip(&outcome.constraints).enumerate().map(each).collect()
}

fn binding(constraints: &[Measured]) -> Option<String> {
    let names: Vec<_> =
        constraints.iter().filter(|each| each.binds).map(|each| &*each.name).collect();
    let counted = if constraints.first()?.name == "1" { ", counted from 1," } else { "" };
    (!names.is_empty())
        .then(|| format!("these measured constraints{counted} bind: {}", names.join(", ")))
}
