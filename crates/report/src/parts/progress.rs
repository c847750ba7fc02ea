//! Progress against evaluations. Under noise the least value so far would only show luck.

use crate::Summary;
use crate::axis::Axis;
use crate::chart::{ALARM, ANSWER, Chart, EVALUATIONS, FAINT, FULL, HALF, MAIN, Mark, Point};
use crate::html::section;
use crate::record::{Brief, Record};
use crate::statistics::{mean, median, scattered, thinned};

const DOTS: usize = 700;
const CORNERS: usize = 500;
/// The fewest numbers that an estimate is drawn from, and about how many windows a long run has.
const FEWEST: usize = 6;
const WINDOWS: usize = 40;
/// Less than this share of an axis shows no detail.
const FLAT: f64 = 0.1;

pub fn part(summary: &Summary, record: Option<&Record>) -> String {
    let repeats = record.map(Record::repeats).unwrap_or_default();
    let known = summary.exact.or(summary.standard_error.map(|error| error == 0.0));
    let is_exact = known.unwrap_or_else(|| record.is_some_and(|record| record.is_exact(&repeats)));
    let history = summary.history.iter().map(|&(count, value)| (count as f64, value));
    let history: Vec<_> = history.filter(|point| point.1.is_finite()).collect();
    let (caption, charts) = match (record, is_exact) {
        (Some(record), true) => (
            "The line is the best feasible value so far, and the dots are evaluations. Orange ones broke a constraint.",
            exact(summary, best_so_far(&record.rows, summary.maximize), dots(&record.rows)),
        ),
        (Some(record), false) => (
            "The line is the median of neighbouring evaluations with its 95% band. They include probes away from the \
             run's point. Blue marks are means of repeats at one point, and the green \
             one is the result, each ± 2 standard errors.",
            noisy(
                summary,
                &finite(&record.rows).collect::<Vec<_>>(),
                0.0,
                repeated(record, &repeats),
            ),
        ),
        (None, true) => ("The value at the run's point.", exact(summary, history, Vec::new())),
        (None, false) => (
            "The line is a running median of the run's own estimates, which choosing among noisy values may flatter. \
             The green mark is the result, from fresh evaluations, ± 2 standard errors. The band is at least as wide.",
            noisy(summary, &history, 2.0 * summary.standard_error.unwrap_or(0.0), Vec::new()),
        ),
    };
    let is_constrained = record.is_some_and(|record| !record.tail.constraints.is_empty());
    let plain = caption.replace(" Orange ones broke a constraint.", "").replace("feasible ", "");
    section("Progress", if is_constrained { caption } else { &plain }, &charts)
}

fn finite<'a>(rows: impl IntoIterator<Item = &'a Brief>) -> impl Iterator<Item = Point> {
    rows.into_iter().filter(|row| row.value.is_finite()).map(|row| (row.number, row.value))
}

fn dots(rows: &[Brief]) -> Vec<Mark> {
    let (feasible, others): (Vec<&Brief>, Vec<_>) =
        scattered(rows.iter().collect(), DOTS).into_iter().partition(|row| row.excess == 0.0);
    vec![Mark::Dots(finite(others).collect(), ALARM), Mark::Dots(finite(feasible).collect(), FAINT)]
}

/// The corners of a staircase.
fn best_so_far(rows: &[Brief], maximize: bool) -> Vec<Point> {
    let mut records: Vec<Point> = Vec::new();
    for point in finite(rows.iter().filter(|row| row.excess == 0.0)) {
        if records
            .last()
            .is_none_or(|best| if maximize { point.1 > best.1 } else { point.1 < best.1 })
        {
            records.push(point);
        }
    }
    records.extend(rows.last().zip(records.last()).map(|(row, best)| (row.number, best.1)));
    let records = thinned(records, CORNERS);
    records.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]).collect()
}

fn exact(summary: &Summary, line: Vec<Point>, mut marks: Vec<Mark>) -> String {
    let dots = marks
        .iter()
        .filter_map(|mark| if let Mark::Dots(dots, _) = mark { Some(dots) } else { None });
    let dots: Vec<Point> = dots.flatten().copied().collect();
    let Some(&(end, last)) = line.last().or(dots.last()) else { return String::new() };
    let x = (EVALUATIONS, Axis::counting(0.0, end.max(summary.evaluations as f64)));
    let y = Axis::fitting(if line.is_empty() { &dots } else { &line }.iter().map(|point| point.1));
    let gaps = line.iter().map(|&(count, value)| (count, (value - last).abs()));
    let gaps: Vec<_> = gaps.filter(|gap| gap.1 > 0.0).collect();
    let gap_axis = Axis::fitting(gaps.iter().map(|gap| gap.1));
    // Where the values level off, only their distance from the end shows how far they have settled.
    let settles = gap_axis.is_log && gaps.last().is_some_and(|gap| gap.1 < 0.1 * last.abs());
    marks.push(Mark::Line(line, MAIN));
    let size = if settles { HALF } else { FULL };
    let mut charts = Chart { size, title: "", x: x.clone(), y: ("value", y), marks }.svg();
    if settles {
        let (y, marks) = (("distance from the last value", gap_axis), vec![Mark::Line(gaps, MAIN)]);
        charts += &Chart { size, title: "", x, y, marks }.svg();
    }
    charts
}

/// Each point that was evaluated often, without the first time, which may be why it was chosen.
fn repeated(record: &Record, repeats: &[Vec<usize>]) -> Vec<Mark> {
    let estimate = |group: &Vec<usize>| {
        let (numbers, values): (Vec<_>, Vec<_>) =
            finite(group[1..].iter().map(|&i| &record.rows[i])).unzip();
        let (value, error) = mean(&values);
        Some(((*numbers.last()?, value), 2.0 * error?))
    };
    let estimates = repeats.iter().filter(|group| group.len() > FEWEST).filter_map(estimate);
    let dots = Mark::Dots(scattered(finite(&record.rows).collect(), DOTS), FAINT);
    vec![dots, Mark::Estimates(thinned(estimates.collect(), WINDOWS), MAIN)]
}

/// The median of each window of `points`, in a band that reaches at `least` so far to each side.
fn smoothed(points: &[Point], least: f64) -> (Vec<Point>, Vec<(f64, Point)>) {
    let (mut line, mut band, mut first) = (Vec::new(), Vec::new(), 0);
    while first < points.len() {
        // The early windows are short, since the values then change fastest.
        let size = (first / 3).min(points.len() / WINDOWS).max(FEWEST);
        let end = if first + 2 * size > points.len() { points.len() } else { first + size };
        let [low, middle, high] = median(points[first..end].iter().map(|point| point.1).collect());
        let count = points[(first + end) / 2].0;
        line.push((count, middle));
        band.push((count, (low.min(middle - least), high.max(middle + least))));
        first = end;
    }
    (line, band)
}

fn noisy(summary: &Summary, points: &[Point], least: f64, mut marks: Vec<Mark>) -> String {
    let Some(&(last, _)) = points.last() else { return String::new() };
    let ((line, band), end) = (smoothed(points, least), last.max(summary.evaluations as f64));
    let half = 2.0 * summary.standard_error.unwrap_or(0.0);
    let result = summary.value.map(|value| ((end, value), half));
    marks.push(Mark::Estimates(result.into_iter().collect(), ANSWER));
    let chart = |size, first: usize, y: Axis| {
        let floor = |&(count, (low, high)): &(f64, Point)| {
            (count, (if y.is_log { low.max(0.0) } else { low }, high))
        };
        let mut marks = marks.clone();
        let curve = [
            Mark::Band(band[first..].iter().map(floor).collect()),
            Mark::Line(line[first..].into(), MAIN),
        ];
        marks.splice(marks.len() - 1..marks.len() - 1, curve);
        let x = Axis::counting(if first == 0 { 0.0 } else { line[first].0 }, end);
        Chart { size, title: "", x: (EVALUATIONS, x), y: ("value", y), marks }.svg()
    };
    let late = line.partition_point(|point| point.0 < end / 5.0).min(line.len() - 1);
    let ends = band[late..].iter().flat_map(|&(_, (low, high))| [low, high]);
    let ends: Vec<_> = ends
        .chain(summary.value.into_iter().flat_map(|value| [value - half, value + half]))
        .collect();
    let centres = || line.iter().map(|point| point.1).chain([points[0].1]).chain(summary.value);
    // A band that dips below 0 need not cost the logarithmic axis.
    let is_log = Axis::fitting(centres()).is_log;
    let whole =
        Axis::fitting(centres().chain(ends.iter().copied().filter(|&end| !is_log || end > 0.0)));
    // Where the early gains flatten all the rest, that gets a plot of its own.
    let close = Axis::linear(ends);
    if whole.share_of(&close) < FLAT {
        chart(HALF, 0, whole) + &chart(HALF, late, close)
    } else {
        chart(FULL, 0, whole)
    }
}
