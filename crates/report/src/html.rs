//! Text and numbers on their way into the page.

/// How every report begins. The policy has a browser refuse scripts and the network.
pub const OPENING: &str = r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="ardfds">
"#;
const HEAD: &str = r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width"><title>ardfds report</title>"#;
/// The most rows in a table, and the most characters in a name or a note.
const ROWS: usize = 200;
const NAME: usize = 80;
const NOTE: usize = 2000;

pub fn document(body: &str) -> String {
    let style = include_str!("style.css");
    format!("{OPENING}{HEAD}\n<style>\n{style}</style></head><body>\n{body}</body></html>\n")
}

/// At most so many characters, none of them a control.
pub fn clipped(text: &str, most: usize) -> String {
    let shown = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(most).map(|_| '…')).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn name(text: &str) -> String {
    escaped(&clipped(text, NAME))
}

pub fn note(text: &str) -> String {
    escaped(&clipped(text, NOTE))
}

/// A part of the page, unless it has no `content`.
pub fn section(title: &str, caption: &str, content: &str) -> String {
    if content.is_empty() {
        return String::new();
    }
    let caption = if caption.is_empty() { String::new() } else { format!("<p>{caption}</p>\n") };
    format!("<h2>{title}</h2>\n{caption}<div class=\"row\">\n{content}</div>\n")
}

/// The first `rows` under their `titles`, without the columns that are empty.
pub fn table<const N: usize>(
    titles: [&str; N],
    rows: impl ExactSizeIterator<Item = [String; N]>,
) -> String {
    let count = rows.len();
    let rows: Vec<_> = rows.take(ROWS).collect();
    if rows.is_empty() {
        return String::new();
    }
    let used: Vec<_> = (0..N).filter(|&i| rows.iter().any(|row| !row[i].is_empty())).collect();
    let line = |tag: &str, cells: [&str; N]| {
        let cells: String = used.iter().map(|&i| format!("<{tag}>{}</{tag}>", cells[i])).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let body: String =
        rows.iter().map(|row| line("td", row.each_ref().map(String::as_str))).collect();
    let more = if count > ROWS {
        format!("<caption>The first {ROWS} of {count}</caption>")
    } else {
        String::new()
    };
    format!("<table>{more}\n{}{body}</table>\n", line("th", titles))
}

/// With at most so many significant digits.
pub fn digits(x: f64, most: usize) -> String {
    let rounded = format!("{x:.*e}", most - 1).parse().unwrap_or(x) + 0.0;
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A number with its standard error, and no more digits than that leaves meaningful.
pub fn estimate(x: f64, error: Option<f64>) -> String {
    let plain =
        || if x.fract() == 0.0 && x.abs() < 1e16 { format!("{}", x + 0.0) } else { digits(x, 7) };
    match error {
        Some(f64::INFINITY) => format!("{} ± ∞", plain()),
        Some(error) if error > 0.0 => {
            let shown = x.abs().log10().floor() - error.log10().floor() + 2.0;
            format!("{} ± {}", digits(x, (shown as usize).clamp(1, 12)), digits(error, 2))
        }
        _ => plain(),
    }
}
