//! The answer that a log alone gives.

use std::io;
use std::path::Path;

use ardfds_store::report::Measured;
use ardfds_store::{Error, Role};

use crate::Summary;
use crate::record::{Brief, Reader, Record, number};
use crate::statistics::{mean, median};

const UNCONFIRMED: &str = "no point was evaluated again late in the log, so if the objective is noisy \
                           this one's value is the luckiest, and flatters it";

pub fn summary(path: &Path, record: &Record, maximize: Option<bool>) -> Result<Summary, Error> {
    let unreadable = |cause| Error::Read(Role::Log, path.into(), cause);
    let (rows, repeats) = (&record.rows, record.repeats());
    let mut summary = Summary {
        maximize: maximize.unwrap_or_else(|| has_risen(record)),
        exact: Some(record.is_exact(&repeats)),
        evaluations: rows.len() as u64,
        non_finite: rows.iter().filter(|row| !row.value.is_finite()).count() as u64,
        names: record.names.clone(),
        ..Summary::default()
    };
    if summary.maximize && maximize.is_none() {
        summary.notes.push("the values rose, so the run is taken to have maximised".into());
    }
    let is_late = |group: &&Vec<usize>| group.last().is_some_and(|&last| 2 * last >= rows.len());
    let repeated = repeats.last().filter(is_late).filter(|_| summary.exact == Some(false));
    let chosen = match repeated {
        // Its first evaluation may be why it was chosen.
        Some(group) => group[usize::from(group.len() > 2)..].to_vec(),
        None => best(rows, summary.maximize).into_iter().collect(),
    };
    if chosen.is_empty() {
        return Err(unreadable(io::Error::other("it has no finite value")));
    } else if repeated.is_none() && summary.exact == Some(false) {
        summary.notes.push(UNCONFIRMED.into());
    }
    let which =
        if repeated.is_some() { "last point that was evaluated repeatedly" } else { "best point" };
    summary.message = format!("a log does not say why its run stopped; this is its {which}");
    fill(&mut summary, path, record, &chosen).map_err(unreadable)?;
    Ok(summary)
}

/// The best of the feasible rows, or else the least violating.
fn best(rows: &[Brief], maximize: bool) -> Option<usize> {
    let key = |i: usize| [rows[i].excess, if maximize { -rows[i].value } else { rows[i].value }];
    let finite = (0..rows.len()).filter(|&i| rows[i].value.is_finite());
    finite.reduce(|best, i| if key(i) < key(best) { i } else { best })
}

/// Whether the feasible values set far more records upwards, and end nearer to their greatest.
fn has_risen(record: &Record) -> bool {
    let feasible = record.rows.iter().filter(|row| row.value.is_finite() && row.excess == 0.0);
    let values: Vec<_> = feasible.map(|row| row.value).collect();
    let Some(&first) = values.first().filter(|_| record.tail.widths()[3] == 0) else {
        return false;
    };
    let (mut least, mut most, mut falls, mut rises) = (first, first, 0, 0);
    for &value in &values {
        (falls, rises) = (falls + u32::from(value < least), rises + u32::from(value > most));
        (least, most) = (least.min(value), most.max(value));
    }
    let [_, late, _] = median(values[values.len() * 3 / 4..].into());
    rises > falls && late > first && most - late < late - least
}

/// Reads the `chosen` rows, which are of one point, and takes the mean of each number.
fn fill(summary: &mut Summary, path: &Path, record: &Record, chosen: &[usize]) -> io::Result<()> {
    let (mut columns, mut index) = (vec![Vec::new(); record.tail.width()], 0);
    Reader::open(path)?.rows(|(_, point, rest)| {
        if chosen.binary_search(&index).is_ok() {
            summary.x = point.split(',').map(number).collect();
            columns.iter_mut().zip(rest).for_each(|(column, cell)| column.push(number(cell)));
        }
        index += 1;
        chosen.last() >= Some(&index)
    })?;
    let (value, error) = mean(&chosen.iter().map(|&i| record.rows[i].value).collect::<Vec<_>>());
    (summary.value, summary.standard_error) = (Some(value), error);
    let [outputs, constraints, residuals] =
        record.parts().map(|part| columns[part].iter().map(|c| mean(c)));
    let measured =
        |(name, (level, standard_error))| Measured { name, level, standard_error, binds: false };
    summary.outputs = record.tail.outputs.iter().cloned().zip(outputs.map(|mean| mean.0)).collect();
    summary.constraints =
        record.tail.constraints.iter().cloned().zip(constraints).map(measured).collect();
    summary.residuals = residuals.map(|mean| mean.0).collect();
    summary.infeasible = !summary.constraints.iter().all(|each| each.level <= 0.0);
    Ok(())
}
