//! How well a model fits its data, and which of its parameters trade off.

use crate::Summary;
use crate::axis::Axis;
use crate::chart::{Chart, FAINT, FULL, HALF, MAIN, Mark, Point};
use crate::html::{clipped, name, section};
use crate::record::PLOTTED;
use crate::statistics::{scattered, thinned};

const DOTS: usize = 1000;

fn in_order(numbers: impl Iterator<Item = f64>) -> Vec<Point> {
    numbers.enumerate().map(|(i, number)| ((i + 1) as f64, number)).collect()
}

pub fn data(summary: &Summary) -> String {
    let Summary { data, residuals, .. } = summary;
    let size = if data.is_empty() { FULL } else { HALF };
    let x = |count: usize| ("observation", Axis::counting(1.0, count as f64));
    let (mut charts, mut caption) = (String::new(), String::new());
    if !data.is_empty() {
        let y =
            ("data", Axis::linear(data.iter().flat_map(|&(observed, fitted)| [observed, fitted])));
        let observed = scattered(in_order(data.iter().map(|pair| pair.0)), DOTS);
        let fitted = thinned(in_order(data.iter().map(|pair| pair.1)), DOTS);
        let marks = vec![Mark::Line(fitted, MAIN), Mark::Dots(observed, plotters::style::BLACK)];
        charts += &Chart { size, title: "", x: x(data.len()), y, marks }.svg();
        caption += "The dots are the data, and the line is the fit. ";
    }
    if !residuals.is_empty() {
        let y = ("residual", Axis::linear(residuals.iter().copied().chain([0.0])));
        let dots = scattered(in_order(residuals.iter().copied()), DOTS);
        let marks = vec![Mark::Rule(0.0, FAINT), Mark::Dots(dots, MAIN)];
        charts += &Chart { size, title: "", x: x(residuals.len()), y, marks }.svg();
        caption += "A pattern in the residuals is something that the model misses.";
    }
    section("Data against fit", &caption, &charts)
}

pub fn correlations(summary: &Summary) -> String {
    let entry = |i: usize, j: usize| {
        summary.covariance.get(i).and_then(|row| row.get(j)).copied().unwrap_or(f64::NAN)
    };
    let known: Vec<_> = (0..summary.covariance.len())
        .filter(|&i| entry(i, i) > 0.0 && entry(i, i).is_finite())
        .collect();
    let shown = &known[..known.len().min(PLOTTED)];
    if shown.len() < 2 {
        return String::new();
    }
    let cell = |i, j| {
        let r = entry(i, j) / entry(i, i).sqrt() / entry(j, j).sqrt();
        let color = if r < 0.0 { "213,94,0" } else { "0,114,178" };
        format!("<td style=\"background:rgba({color},{:.2})\">{r:.2}</td>", 0.55 * r * r)
    };
    let title = |i, most| format!("<th>{}</th>", name(&clipped(&summary.name(i), most)));
    let row = |(k, &i): (usize, &usize)| {
        format!(
            "<tr>{}{}</tr>\n",
            title(i, 32),
            shown[..k].iter().map(|&j| cell(i, j)).collect::<String>()
        )
    };
    let rows: String = shown.iter().enumerate().skip(1).map(row).collect();
    let titles: String =
        shown[..shown.len() - 1].iter().map(|&j| title(j, 120 / shown.len())).collect();
    let mut caption =
        "Near 1 or −1, a change in one parameter can make up for a change in the other.".to_owned();
    if shown.len() < summary.x.len() {
        caption += &format!(
            " These are {} of the {}: the first with a finite error.",
            shown.len(),
            summary.x.len()
        );
    }
    section(
        "Correlations",
        &caption,
        &format!("<table class=\"matrix\">\n{rows}<tr><th></th>{titles}</tr></table>\n"),
    )
}
