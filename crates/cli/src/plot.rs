//! A run's progress as a picture.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use ardfds_store::keeper::Occasion;
use ardfds_store::sink;
use ardfds_store::trace::Row;

/// How every plot begins and ends, and a label that it has, or had in earlier releases.
const OPENING: &str =
    r#"<svg width="720" height="440" viewBox="0 0 720 440" xmlns="http://www.w3.org/2000/svg">"#;
const CLOSING: &str = "</svg>";
const X_LABELS: [&str; 2] = [ardfds_report::EVALUATIONS, "function values"];
/// Far more than any plot takes.
const MOST_BYTES: usize = 1 << 20;

/// Draws `rows` in the SVG file `path`, signed with the run's `id` if it has one.
pub fn write(path: &Path, title: &str, rows: &[Row], id: Option<u64>) -> Result<()> {
    let draw = || {
        // Signed before its end, so that it is either signed or plainly cut short.
        let end = id.map(signature).unwrap_or_default() + CLOSING;
        let text = svg(title, rows).replace(CLOSING, &end);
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
    let is_labelled = X_LABELS.iter().any(|label| svg.contains(label));
    let is_signed = id.is_some_and(|id| svg.contains(&signature(id)));
    match occasion {
        Occasion::New { overwrite } => overwrite || is_cut || (is_plot && is_labelled),
        Occasion::Resumed { on_trust } => {
            is_cut || (is_plot && (is_signed || (on_trust && svg.contains(title))))
        }
    }
}

/// The gap where that is known, and else the value.
fn svg(title: &str, rows: &[Row]) -> String {
    let has_gap = rows.first().is_some_and(|row| row.gap.is_some());
    // Rounding can take a gap below 0.
    let point = |row: &Row| (row.evaluations as f64, row.gap.map_or(row.value, |gap| gap.max(0.0)));
    let name = if has_gap { "gap, f(x) − f*" } else { "value" };
    ardfds_report::plot(title, name, rows.iter().map(point).collect())
}
