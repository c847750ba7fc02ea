//! The result of a run, for people and for scripts.

use std::io::{self, Write};

use anyhow::Result;
use ardfds_problems::Problem;
use ardfds_solvers::{Run, Stop};
use ardfds_store::report::{Coordinate, Measured, Report};
use serde::Serialize;
use serde_json::json;

use crate::goal::Goal;
use crate::job::Job;
use crate::message::{self, aligned, excerpt, margin, short, with_error, write_json};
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
    goal: &Goal,
    known: Option<&dyn Problem>,
    error: Option<anyhow::Error>,
) -> Result<Report> {
    let mut report = Report::new(run, &job.notes, &goal.labels());
    report.settings.add(&job.problem);
    let prior = Some(&job.prior).filter(|files| !files.is_empty());
    let own = json!({ "workers": job.workers, "x0": job.x0, "prior": prior, "target": job.target });
    report.settings.add(own);
    report.settings.add(json!({ "asynchronous": job.asynchronous.then_some(true) }));
    if !goal.constraints.is_empty() {
        report.settings.entries.insert("constraints".into(), json!(goal.constraints));
    }
    // A run that ended before its first measurement does not know that it had any to make.
    report.feasible &= report.constraints.len() == goal.labels().constraints.len();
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

#[derive(Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    known_constraints: Vec<Measured>,
}

pub fn print(report: &Report, goal: &Goal, json: bool) -> Result<()> {
    let printed = Printed { report, known_constraints: goal.formulas.known_at(&report.x.numbers) };
    message::print(|out| if json { write_json(out, &printed) } else { write_lines(out, &printed) })
}

fn write_lines(
    out: &mut dyn Write,
    Printed { report, known_constraints }: &Printed<'_>,
) -> io::Result<()> {
    if !report.feasible {
        writeln!(out, "result   infeasible: no point was shown to meet every constraint")?;
    }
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
    aligned(out, "outputs", report.outputs.iter().map(|(name, y)| [name.clone(), short(*y)]))?;
    // A known constraint holds to rounding, so its level's last digits would only alarm.
    let known = known_constraints.iter().map(|known| (known, !known.binds));
    aligned(
        out,
        "limits",
        report.constraints.iter().map(|each| (each, true)).chain(known).map(limit),
    )?;
    if report.minima.len() > 1 {
        let values = report.minima.iter().take(SHOWN_MINIMA).map(|found| short(found.value));
        let rest =
            report.minima.get(SHOWN_MINIMA).map(|_| format!("… ({} in all)", report.minima.len()));
        writeln!(out, "minima   {}", values.chain(rest).collect::<Vec<_>>().join(" "))?;
    }
    let Report { evaluations, iterations, seconds, non_finite, .. } = *report;
    writeln!(out, "work     {evaluations} values in {iterations} iterations, {seconds:.2} s")?;
    if *non_finite > 0 {
        writeln!(out, "note     {non_finite} values were NaN or infinite")?;
    }
    report.notes.iter().try_for_each(|note| writeln!(out, "note     {note}"))
}

fn limit((constraint, with_level): (&Measured, bool)) -> [String; 2] {
    let binds = constraint.binds && (constraint.level <= 0.0 || !with_level);
    let level = with_level.then(|| margin(constraint.level, constraint.standard_error));
    let words: Vec<_> = binds.then(|| "binds".into()).into_iter().chain(level).collect();
    [excerpt(&constraint.name), words.join(", and ")]
}

fn write_point(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let by_name = report.names.is_some() || report.x_error.is_some();
    let (most, dim) = (if by_name { SHOWN_BY_NAME } else { SHOWN }, report.x.numbers.len());
    let spelt = report.x.coordinates().take(most).enumerate().map(|(at, coordinate)| {
        let error = report.x_error.as_ref().and_then(|errors| errors.get(at));
        let x = match coordinate {
            Coordinate::Whole(x) => x.to_string(),
            Coordinate::Real(x) => short(x),
        };
        with_error(x, error.copied())
    });
    let rest = (dim > most).then(|| format!("… ({dim} in all; --json prints every one)"));
    if !by_name {
        return writeln!(out, "x        {}", spelt.chain(rest).collect::<Vec<_>>().join(" "));
    }
    let name =
        |at: usize| report.names.as_ref().map_or(format!("x{}", at + 1), |names| names[at].clone());
    aligned(out, "x", spelt.enumerate().map(|(at, x)| [name(at), x]))?;
    aligned(out, "", rest.into_iter().map(|rest| [rest]))
}
