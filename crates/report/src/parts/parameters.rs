//! A small plot for each parameter, and for each constraint.

use crate::Summary;
use crate::axis::Axis;
use crate::chart::{ALARM, ANSWER, Chart, EVALUATIONS, FAINT, MAIN, Mark, Point, THIRD};
use crate::html::{clipped, section};
use crate::record::{Detail, PLOTTED, Record};
use crate::statistics::scattered;

const DOTS: usize = 160;
/// Points within this share of the mean distance from the result are on one spot.
const SPOT: f64 = 1e-3;
const TITLE: usize = 32;

/// The parameters that are plotted: the first ones, unless they are fixed.
fn plotted(summary: &Summary) -> impl Iterator<Item = usize> {
    let is_fixed = |&i: &usize| matches!(summary.bounds(i), [Some(low), Some(high)] if low == high);
    (0..summary.x.len().min(PLOTTED)).filter(move |i| !is_fixed(i))
}

fn of_how_many(caption: &str, count: usize) -> String {
    if count > PLOTTED {
        format!("{caption} These are the first {PLOTTED} of {count}.")
    } else {
        caption.into()
    }
}

fn axis(summary: &Summary, i: usize, data: impl Iterator<Item = f64>) -> Axis {
    let data = data.chain([summary.x[i]]);
    if summary.is_log(i) { Axis::fitting(data) } else { Axis::linear(data) }
}

/// One number of each sampled evaluation, against its count.
fn course(record: &Record, number: impl Fn(&Detail) -> Option<&f64>) -> Vec<Point> {
    let point = |detail: &Detail| Some((record.rows[detail.index].number, *number(detail)?));
    scattered(record.sample.iter().filter_map(point).collect(), DOTS)
}

fn against_count(record: &Record, title: &str, y: Axis, marks: Vec<Mark>) -> String {
    let x = (EVALUATIONS, Axis::counting(0.0, record.rows.last().map_or(1.0, |row| row.number)));
    Chart { size: THIRD, title: &clipped(title, TITLE), x, y: ("", y), marks }.svg()
}

pub fn courses(summary: &Summary, record: &Record) -> String {
    let chart = |i: usize| {
        let (points, bounds) = (course(record, |detail| detail.x.get(i)), summary.bounds(i));
        let y = axis(
            summary,
            i,
            points.iter().map(|point| point.1).chain(bounds.into_iter().flatten()),
        );
        let mut marks = vec![Mark::Dots(points, MAIN), Mark::Rule(summary.x[i], ANSWER)];
        marks.extend(bounds.into_iter().flatten().map(|bound| Mark::Rule(bound, ALARM)));
        against_count(record, &summary.name(i), y, marks)
    };
    let caption =
        "Where the run evaluated. The green line is the result, and any orange ones are bounds.";
    section(
        "Each parameter's course",
        &of_how_many(caption, summary.x.len()),
        &plotted(summary).map(chart).collect::<String>(),
    )
}

pub fn constraints(_: &Summary, record: &Record) -> String {
    let labels = &record.tail.constraints;
    let chart = |(i, label): (usize, &String)| {
        let points = course(record, |detail| detail.constraints.get(i));
        let y = Axis::linear(points.iter().map(|point| point.1).chain([0.0]));
        against_count(record, label, y, vec![Mark::Dots(points, MAIN), Mark::Rule(0.0, ALARM)])
    };
    let caption = of_how_many("Each holds on and below the orange line.", labels.len());
    section(
        "Measured constraints",
        &caption,
        &labels.iter().take(PLOTTED).enumerate().map(chart).collect::<String>(),
    )
}

/// Most of the sample, without the points that lie farthest from the result, by each parameter's spread.
fn nearest<'a>(summary: &Summary, record: &'a Record) -> Vec<&'a Detail> {
    let mut sample: Vec<_> =
        record.sample.iter().filter(|detail| record.rows[detail.index].value.is_finite()).collect();
    let scale = |i: usize, x: f64| if summary.is_log(i) { x.ln() } else { x };
    let offset = |detail: &Detail, i: usize| {
        detail.x.get(i).map_or(0.0, |&x| (scale(i, x) - scale(i, summary.x[i])).abs())
    };
    let spread = |i| (i, sample.iter().map(|detail| offset(detail, i)).sum::<f64>());
    let spreads: Vec<_> = plotted(summary).map(spread).filter(|spread| spread.1 > 0.0).collect();
    let distance = |detail: &Detail| {
        spreads.iter().map(|&(i, spread)| offset(detail, i) / spread).sum::<f64>()
    };
    sample.sort_by_cached_key(|detail| distance(detail).to_bits());
    // A run that has converged has many points on one spot, which would push out all the others.
    let spot = SPOT * spreads.len() as f64 / sample.len() as f64;
    sample.drain(..sample.partition_point(|detail| distance(detail) < spot).saturating_sub(1));
    sample.truncate((sample.len() * 3).div_ceil(4));
    // Nor may a few wild values flatten the rest.
    let level = summary.value.unwrap_or(0.0);
    sample.sort_by_key(|detail| (record.rows[detail.index].value - level).abs().to_bits());
    sample.truncate((sample.len() * 4).div_ceil(5));
    scattered(sample, DOTS)
}

pub fn near_the_result(summary: &Summary, record: &Record) -> String {
    let near = nearest(summary, record);
    let values = near.iter().map(|detail| record.rows[detail.index].value);
    let y = Axis::linear(values.chain(summary.value));
    let chart = |i: usize| {
        let dots = |feasible| {
            let rows = near.iter().map(|detail| (detail, record.rows[detail.index]));
            let rows = rows.filter(|(_, row)| (row.excess == 0.0) == feasible);
            rows.filter_map(|(detail, row)| Some((*detail.x.get(i)?, row.value))).collect()
        };
        let half = 2.0 * summary.standard_error.unwrap_or(0.0);
        let result = summary.value.map(|value| ((summary.x[i], value), half)).into_iter().collect();
        let marks = vec![
            Mark::Dots(dots(false), ALARM),
            Mark::Dots(dots(true), FAINT),
            Mark::Estimates(result, ANSWER),
        ];
        let x = axis(summary, i, near.iter().filter_map(|detail| detail.x.get(i).copied()));
        Chart {
            size: THIRD,
            title: &clipped(&summary.name(i), TITLE),
            x: ("", x),
            y: ("", y.clone()),
            marks,
        }
        .svg()
    };
    let caption = "The value against each parameter, while the others vary too. The green mark is the result.";
    let orange =
        if record.tail.constraints.is_empty() { "" } else { " Orange dots broke a constraint." };
    let charts: String = plotted(summary).filter(|_| near.len() > 1).map(chart).collect();
    section("Near the result", &of_how_many(&[caption, orange].concat(), summary.x.len()), &charts)
}
