//! The page, part by part. Each is empty where the run has nothing for it.

mod answer;
mod fit;
mod parameters;
mod progress;
mod workers;

use crate::record::Record;
use crate::{Summary, html};

pub fn page(summary: &Summary, record: Option<&Record>) -> String {
    let record = record.filter(|record| !record.rows.is_empty());
    let logged = |part: fn(&Summary, &Record) -> String| {
        record.map(|record| part(summary, record)).unwrap_or_default()
    };
    let parts = [
        answer::part(summary),
        progress::part(summary, record),
        logged(parameters::constraints),
        logged(parameters::courses),
        logged(parameters::near_the_result),
        fit::data(summary),
        fit::correlations(summary),
        logged(|_, record| workers::part(record)),
    ];
    html::document(&parts.concat())
}
