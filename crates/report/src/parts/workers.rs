//! When each worker of an asynchronous run was busy.

use std::collections::BTreeSet;

use plotters::style::RGBColor;

use crate::axis::Axis;
use crate::chart::{ALARM, Chart, FULL, MAIN, Mark};
use crate::html::section;
use crate::record::{Record, Span};

const MOST_BARS: usize = 1500;
/// Every other bar of a worker has this, so that neighbours stay apart.
const LIGHT: RGBColor = RGBColor(86, 180, 233);

/// The first start and the last end.
fn extent(spans: &[Span]) -> (f64, f64) {
    let ends = spans.iter().map(|span| (span.start, span.start + span.seconds));
    ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

pub fn part(record: &Record) -> String {
    let (spans, (first, last)) = (&record.spans, extent(&record.spans));
    let workers: BTreeSet<_> = spans.iter().map(|span| span.worker).collect();
    let Some((&least, &most)) = workers.first().zip(workers.last()).filter(|_| last > first) else {
        return String::new();
    };
    let busy =
        spans.iter().map(|span| span.seconds).sum::<f64>() / (last - first) / workers.len() as f64;
    let mut caption = format!(
        "Each bar is an evaluation, and orange ones failed. The {} workers were busy for {:.0}% of the time.",
        workers.len(),
        100.0 * busy
    );
    if spans.len() > MOST_BARS {
        caption += &format!(" These are the first {MOST_BARS} of {}.", spans.len());
    }
    let shown = &spans[..spans.len().min(MOST_BARS)];
    let (mut sorted, mut bars): (Vec<_>, [Vec<_>; 3]) =
        (shown.iter().collect(), Default::default());
    sorted.sort_by_key(|span| span.worker);
    for (i, span) in sorted.into_iter().enumerate() {
        let (start, row) = (span.start - first, span.worker as f64);
        bars[if span.failed { 2 } else { i % 2 }]
            .push([(start, row + 0.4), (start + span.seconds, row - 0.4)]);
    }
    let marks = bars
        .into_iter()
        .zip([MAIN, LIGHT, ALARM])
        .map(|(bars, color)| Mark::Boxes(bars, color))
        .collect();
    let x = ("seconds", Axis::linear([0.0, extent(shown).1 - first]));
    let y = ("worker", Axis::counting(least as f64 - 0.4, most as f64 + 0.4));
    section("Workers", &caption, &Chart { size: FULL, title: "", x, y, marks }.svg())
}
