//! A run's progress as a picture.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use ardfds_store::keeper::Occasion;
use ardfds_store::sink;
use ardfds_store::trace::Row;
use plotters::prelude::*;

/// How every plot begins and ends, and a label that it has.
const OPENING: &str =
    r#"<svg width="720" height="440" viewBox="0 0 720 440" xmlns="http://www.w3.org/2000/svg">"#;
const CLOSING: &str = "</svg>";
const X_LABEL: &str = "function values";
/// Far more than any plot takes.
const MOST_BYTES: usize = 1 << 20;

/// Draws `rows` in the SVG file `path`, signed with the run's `id` if it has one.
pub fn write(path: &Path, title: &str, rows: &[Row], id: Option<u64>) -> Result<()> {
    let draw = || {
        // Signed before its end, so that it is either signed or plainly cut short.
        let end = id.map(signature).unwrap_or_default() + CLOSING;
        let text = svg(title, rows)?.replace(CLOSING, &end);
        anyhow::Ok(sink::create(path)?.write_all(text.as_bytes())?)
    };
    draw().with_context(|| format!("cannot write the plot {}", path.display()))
}

fn signature(id: u64) -> String {
    format!("<!-- run {id:016x} -->\n")
}

/// Whether the run `id` may draw over the file at `path`. Any run may over a plot that was cut short.
pub fn may_replace(path: &Path, title: &str, id: Option<u64>, occasion: Occasion) -> bool {
    let found = sink::head(path, MOST_BYTES).filter(|found| found.len() < MOST_BYTES);
    let svg = String::from_utf8_lossy(found.as_deref().unwrap_or_default());
    let is_plot = found.is_some() && (svg.starts_with(OPENING) || OPENING.starts_with(&*svg));
    let is_cut = is_plot && !svg.contains(CLOSING);
    let is_signed = id.is_some_and(|id| svg.contains(&signature(id)));
    match occasion {
        Occasion::New { overwrite } => overwrite || is_cut || (is_plot && svg.contains(X_LABEL)),
        Occasion::Resumed { on_trust } => {
            is_cut || (is_plot && (is_signed || (on_trust && svg.contains(title))))
        }
    }
}

/// The positive quantity to put on a log axis, and its name.
fn series(rows: &[Row]) -> (Vec<(f64, f64)>, &'static str) {
    let least = rows.iter().map(|row| row.value).fold(f64::INFINITY, f64::min);
    let (name, shift) = match rows.first() {
        Some(Row { gap: Some(_), .. }) => ("gap, f(x) − f*", 0.0),
        _ if least > 0.0 => ("value", 0.0),
        _ => ("value above the least seen", least),
    };
    let points =
        rows.iter().map(|row| (row.evaluations as f64, row.gap.unwrap_or(row.value - shift)));
    (points.filter(|&(_, y)| y > 0.0 && y.is_finite()).collect(), name)
}

fn svg(title: &str, rows: &[Row]) -> Result<String> {
    let (points, name) = series(rows);
    // Exponents go on a linear axis, which gives whole decades at any range of sizes.
    let exponents = || points.iter().map(|(_, y)| y.log10());
    let low = exponents().reduce(f64::min).unwrap_or(0.0).floor();
    let high = exponents().reduce(f64::max).unwrap_or(0.0).ceil().max(low + 1.0);
    let last = rows.last().map_or(1, |row| row.evaluations.max(1)) as f64;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (720, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 20))
        .margin(16)
        .margin_right(36)
        .x_label_area_size(48)
        .y_label_area_size(76)
        .build_cartesian_2d(0.0..last, low..high)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 15))
        .x_desc(X_LABEL)
        .x_labels(6)
        .x_label_formatter(&|count| format!("{count:.0}"))
        .y_desc(format!("{name} (log scale)"))
        .y_labels(((high - low) as usize + 1).min(10))
        .y_label_formatter(&|exponent| format!("1e{}", exponent.round() as i32))
        .draw()?;
    let line = points.iter().map(|&(x, y)| (x, y.log10()));
    chart.draw_series(LineSeries::new(line, RGBColor(0, 114, 178).stroke_width(2)))?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
