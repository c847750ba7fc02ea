//! Words and numbers on standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anyhow::{Context, Result};
use serde::Serialize;

/// Seven significant digits, with an exponent only where it is needed.
pub fn short(x: f64) -> String {
    let rounded: f64 = format!("{x:.6e}").parse().unwrap_or(x);
    if x == 0.0 || (1e-4..1e7).contains(&x.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A number with its error to two digits, if it has one.
pub fn with_error(x: String, error: Option<f64>) -> String {
    let rounded = |error: f64| short(format!("{error:.1e}").parse().unwrap_or(error));
    error.map_or(x.clone(), |error| format!("{x} ± {}", rounded(error)))
}

/// What a constraint's `level` means.
pub fn margin(level: f64, error: Option<f64>) -> String {
    let by = with_error(short(level.abs()), error.filter(|&error| error > 0.0));
    match level {
        ..=0.0 => format!("holds by {by}"),
        0.0.. => format!("is broken by {by}"),
        _ => "is undefined".into(),
    }
}

/// Writes `rows` in columns, beside a heading.
pub fn aligned<const N: usize>(
    out: &mut dyn Write,
    heading: &str,
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    const WIDEST: usize = 40;
    let rows: Vec<_> = rows.collect();
    let width =
        |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(WIDEST);
    let widths: [usize; N] = std::array::from_fn(width);
    for (at, row) in rows.iter().enumerate() {
        let cells: String =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(out, "{:9}{}", if at == 0 { heading } else { "" }, cells.trim_end())?;
    }
    Ok(())
}

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn complain(kind: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// The start of a line, safe to show on a terminal.
pub fn excerpt(line: &str) -> String {
    let shown = line.chars().take(200).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(line.chars().nth(200).map(|_| '…')).collect()
}
