//! The result of a run, for people and for scripts.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;

use anyhow::Result;
use ardfds_problems::Problem;
use ardfds_solvers::{Kind, Run, Settings, Solver, Stop};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json, to_value};

use crate::job::Job;
use crate::message::{print, short, write_json};
use crate::signals;

/// How many coordinates the readable result shows, without names and with them.
const SHOWN: usize = 6;
const SHOWN_BY_NAME: usize = 200;
/// How many minima it shows.
const SHOWN_MINIMA: usize = 5;

/// A point whose integers are written as such.
#[derive(Debug)]
struct Point {
    x: Vec<f64>,
    kinds: Rc<[Kind]>,
}

impl Point {
    fn coordinates(&self) -> impl Iterator<Item = Coordinate> {
        self.x.iter().enumerate().map(|(i, &x)| match self.kinds.get(i) {
            Some(Kind::Integer) if x.abs() < i64::MAX as f64 => Coordinate::Whole(x as i64),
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
enum Coordinate {
    Whole(i64),
    Real(f64),
}

impl Coordinate {
    fn short(self) -> String {
        match self {
            Self::Whole(x) => x.to_string(),
            Self::Real(x) => short(x),
        }
    }
}

#[derive(Debug, Serialize)]
struct Minimum {
    x: Point,
    value: f64,
}

/// Everything given, defaulted or calibrated, in one flat object.
#[derive(Debug, Serialize)]
struct Described {
    #[serde(flatten)]
    rest: Map<String, Value>,
    /// Apart, since as a `Value` each number would take nine times the memory.
    #[serde(flatten)]
    lists: BTreeMap<&'static str, Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kinds: Option<Vec<Kind>>,
}

impl Described {
    fn new(mut given: Settings, run: &Run, job: &Job) -> Self {
        let lists =
            [("scale", &mut given.scale), ("lower", &mut given.lower), ("upper", &mut given.upper)];
        let lists = lists.into_iter().filter_map(|(name, list)| Some((name, list.take()?)));
        let (lists, kinds) = (lists.collect(), given.kinds.take());
        let prior = Some(&job.prior).filter(|files| !files.is_empty());
        let own =
            json!({ "workers": job.workers, "x0": job.x0, "prior": prior, "target": job.target });
        let calibration = to_value(run.solver().calibration());
        // What was given comes again after the calibration, and so stands.
        let radius = json!({ "radius": given.radius });
        let parts = [to_value(&job.problem), to_value(given), calibration, Ok(radius), Ok(own)];
        let entries = parts.into_iter().flatten().flat_map(|part| match part {
            Value::Object(entries) => entries,
            _ => Map::new(),
        });
        Self { rest: entries.filter(|(_, value)| !value.is_null()).collect(), lists, kinds }
    }
}

#[derive(Debug, Serialize)]
pub struct Report {
    x: Point,
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<Vec<String>>,
    value: Option<f64>,
    standard_error: Option<f64>,
    minima: Vec<Minimum>,
    gap: Option<f64>,
    initial_gap: Option<f64>,
    evaluations: u64,
    non_finite: u64,
    iterations: u64,
    seconds: f64,
    pub stop: Stop,
    pub message: String,
    notes: Vec<String>,
    settings: Described,
}

impl Report {
    pub fn new(
        run: &Run,
        job: &Job,
        known: Option<&dyn Problem>,
        error: Option<anyhow::Error>,
    ) -> Result<Self> {
        let (outcome, given) = (run.outcome(), run.settings());
        let mut notes = [job.notes.clone(), run.notes()].concat();
        let (value, standard_error, gap) = match known {
            Some(known) => (Some(known.exact(&outcome.x)?), Some(0.0), known.gap(&outcome.x)?),
            None => (outcome.value, outcome.standard_error, None),
        };
        let gap = gap.filter(|_| !given.maximize);
        if gap > job.initial_gap {
            notes.push("the run ended worse than it began".into());
        }
        // A program cut off in mid-evaluation has not failed.
        let (stop, message) = match error {
            Some(_) if signals::interrupted() => (Stop::Interrupted, Stop::Interrupted.to_string()),
            Some(error) => (Stop::Failed, error.to_string()),
            None => (outcome.stop, outcome.message()),
        };
        let kinds: Rc<[Kind]> = given.kinds.as_deref().unwrap_or_default().into();
        let point = |x| Point { x, kinds: kinds.clone() };
        let minima = outcome.minima.into_iter();
        Ok(Self {
            names: given.names.clone(),
            settings: Described::new(given, run, job),
            x: point(outcome.x),
            minima: minima.map(|found| Minimum { x: point(found.x), value: found.value }).collect(),
            value,
            standard_error,
            gap,
            initial_gap: job.initial_gap,
            evaluations: outcome.evaluations,
            non_finite: outcome.non_finite,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            stop,
            message,
            notes,
        })
    }

    pub fn print(&self, json: bool) -> Result<()> {
        print(|out| if json { write_json(out, self) } else { self.write_lines(out) })
    }

    fn write_lines(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "stopped  {}", self.stop)?;
        match (self.value, self.standard_error.filter(|error| *error > 0.0)) {
            (Some(value), Some(error)) => writeln!(out, "value    {} ± {error:.1e}", short(value))?,
            (Some(value), None) => writeln!(out, "value    {}", short(value))?,
            (None, _) => {}
        }
        if let Some((gap, initial)) = self.gap.zip(self.initial_gap) {
            writeln!(out, "gap      {gap:.3e}, from {initial:.3e} at the start")?;
        }
        self.write_point(out)?;
        if self.minima.len() > 1 {
            let values = self.minima.iter().take(SHOWN_MINIMA).map(|found| short(found.value));
            let rest =
                self.minima.get(SHOWN_MINIMA).map(|_| format!("… ({} in all)", self.minima.len()));
            writeln!(out, "minima   {}", values.chain(rest).collect::<Vec<_>>().join(" "))?;
        }
        let Self { evaluations, iterations, seconds, non_finite, .. } = self;
        writeln!(out, "work     {evaluations} values in {iterations} iterations, {seconds:.2} s")?;
        if *non_finite > 0 {
            writeln!(out, "note     {non_finite} values were NaN or infinite")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "note     {note}"))
    }

    fn write_point(&self, out: &mut dyn Write) -> io::Result<()> {
        let most = if self.names.is_some() { SHOWN_BY_NAME } else { SHOWN };
        let mut shown: Vec<String> =
            self.x.coordinates().take(most).map(Coordinate::short).collect();
        let names = || self.names.iter().flatten().take(most);
        let width = names().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
        shown.iter_mut().zip(names()).for_each(|(x, name)| *x = format!("{name:width$}  {x}"));
        let dim = self.x.x.len();
        if dim > most {
            shown.push(format!("… ({dim} in all; --json prints every one)"));
        }
        writeln!(
            out,
            "x        {}",
            shown.join(if self.names.is_some() { "\n         " } else { " " })
        )
    }
}
