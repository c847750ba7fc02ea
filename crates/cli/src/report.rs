//! The result of a run, for people and for scripts.

use std::io::{self, Write};

use anyhow::Result;
use ardfds_problems::Problem;
use ardfds_solvers::{Run, Stop};
use ardfds_store::report::{Coordinate, Report};
use serde_json::json;

use crate::job::Job;
use crate::message::{self, short, write_json};
use crate::signals;

/// How many coordinates the readable result shows, without names and with them.
const SHOWN: usize = 6;
const SHOWN_BY_NAME: usize = 200;
/// How many minima it shows.
const SHOWN_MINIMA: usize = 5;

/// The run's report, with what only the command knows.
pub fn of(
    run: &Run,
    job: &Job,
    known: Option<&dyn Problem>,
    error: Option<anyhow::Error>,
) -> Result<Report> {
    let mut report = Report::new(run, &job.notes, &Default::default());
    report.settings.add(&job.problem);
    let prior = Some(&job.prior).filter(|files| !files.is_empty());
    let own = json!({ "workers": job.workers, "x0": job.x0, "prior": prior, "target": job.target });
    report.settings.add(own);
    if let Some(known) = known {
        let (x, minimizes) = (&report.x.numbers, !report.settings.entries.contains_key("maximize"));
        (report.value, report.standard_error) = (Some(known.exact(x)?), Some(0.0));
        (report.gap, report.initial_gap) = (known.gap(x)?.filter(|_| minimizes), job.initial_gap);
    }
    if report.gap > report.initial_gap {
        report.notes.push("the run ended worse than it began".into());
    }
    if let Some(error) = error {
        // A program cut off in mid-evaluation has not failed.
        (report.stop, report.message) = match signals::interrupted() {
            true => (Stop::Interrupted, Stop::Interrupted.to_string()),
            false => (Stop::Failed, error.to_string()),
        };
    }
    Ok(report)
}

pub fn print(report: &Report, json: bool) -> Result<()> {
    message::print(|out| if json { write_json(out, report) } else { write_lines(out, report) })
}

fn write_lines(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    writeln!(out, "stopped  {}", report.stop)?;
    match (report.value, report.standard_error.filter(|error| *error > 0.0)) {
        (Some(value), Some(error)) => writeln!(out, "value    {} ± {error:.1e}", short(value))?,
        (Some(value), None) => writeln!(out, "value    {}", short(value))?,
        (None, _) => {}
    }
    if let Some((gap, initial)) = report.gap.zip(report.initial_gap) {
        writeln!(out, "gap      {gap:.3e}, from {initial:.3e} at the start")?;
    }
    write_point(out, report)?;
    if report.minima.len() > 1 {
        let values = report.minima.iter().take(SHOWN_MINIMA).map(|found| short(found.value));
        let rest =
            report.minima.get(SHOWN_MINIMA).map(|_| format!("… ({} in all)", report.minima.len()));
        writeln!(out, "minima   {}", values.chain(rest).collect::<Vec<_>>().join(" "))?;
    }
    let Report { evaluations, iterations, seconds, non_finite, .. } = report;
    writeln!(out, "work     {evaluations} values in {iterations} iterations, {seconds:.2} s")?;
    if *non_finite > 0 {
        writeln!(out, "note     {non_finite} values were NaN or infinite")?;
    }
    report.notes.iter().try_for_each(|note| writeln!(out, "note     {note}"))
}

fn write_point(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let most = if report.names.is_some() { SHOWN_BY_NAME } else { SHOWN };
    let spelt = |coordinate| match coordinate {
        Coordinate::Whole(x) => x.to_string(),
        Coordinate::Real(x) => short(x),
    };
    let mut shown: Vec<String> = report.x.coordinates().take(most).map(spelt).collect();
    let names = || report.names.iter().flatten().take(most);
    let width = names().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
    shown.iter_mut().zip(names()).for_each(|(x, name)| *x = format!("{name:width$}  {x}"));
    let dim = report.x.numbers.len();
    if dim > most {
        shown.push(format!("… ({dim} in all; --json prints every one)"));
    }
    writeln!(
        out,
        "x        {}",
        shown.join(if report.names.is_some() { "\n         " } else { " " })
    )
}
