//! One vector, from text.

use anyhow::{Context, Result, bail, ensure};
use ardfds_problems::MAX_DIM;
use serde::Deserialize;

/// The header that pandas gives an unnamed series.
const SERIES: &str = ",0";

/// A row, a column, a JSON array, or a JSON object with the key `x`.
pub fn parse(text: &str) -> Result<Vec<f64>> {
    #[derive(Deserialize)]
    struct Earlier {
        x: Vec<f64>,
    }
    let numbers = match text.trim_start().chars().next() {
        Some('[') => serde_json::from_str(text).context("expected a JSON array of numbers")?,
        Some('{') => {
            let earlier = serde_json::from_str::<Earlier>(text);
            earlier.context("expected a JSON result with numbers under `x`")?.x
        }
        _ => plain(text)?,
    };
    ensure!(!numbers.is_empty(), "the file holds no numbers");
    ensure!(numbers.len() <= MAX_DIM, "a vector may hold at most {MAX_DIM} numbers");
    Ok(numbers)
}

fn plain(text: &str) -> Result<Vec<f64>> {
    let lines = text.lines().flat_map(|line| line.split('\r')).map(content);
    let mut lines = (1usize..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
    let mut header = "";
    while let Some((number, line)) = lines.next_if(|(_, line)| is_heading(line)) {
        let stands_apart =
            lines.peek().is_some_and(|&(next, text)| next > number + 1 || is_heading(text));
        ensure!(
            stands_apart || line == SERIES || !words(line).any(|word| word.parse::<f64>().is_ok()),
            "line {number}: {} mixes words and numbers: if it is a title, add an empty line after it",
            shown(line)
        );
        header = line;
    }
    let Some(&(first, row)) = lines.peek() else { return Ok(Vec::new()) };
    let mut numbers = Numbers::default();
    // pandas and R leave the column of row names unnamed.
    let index = header.trim_start_matches("\"\"").chars().next().filter(|c| ",;\t".contains(*c));
    let delimiter = [';', '\t', ','].into_iter().find(|&delimiter| row.contains(delimiter));
    let two_columns = header.contains(',') && !header.contains(", ");
    if lines.clone().nth(1).is_none() {
        ensure!(
            delimiter != Some(',') || two_columns || !row.trim().split(", ").any(is_comma_pair),
            "line {first}: a comma in {} may be a decimal mark or a delimiter: \
             write decimal points, and a space after each delimiter",
            shown(row)
        );
        let (push, mut quoted) = (|cell| numbers.push(cell, first), false);
        if delimiter.is_some() {
            let cells = row.split(|c| {
                quoted ^= c == '"';
                !quoted && Some(c) == delimiter
            });
            cells.skip(usize::from(index.is_some())).try_for_each(push)?;
        } else {
            row.split_ascii_whitespace().try_for_each(push)?;
        }
    } else {
        let counts_from = |start: usize| {
            let wholes = lines.clone().map(|(_, line)| line.trim().split_once(',')?.0.parse().ok());
            wholes.zip(start..).all(|(whole, row)| whole == Some(row))
        };
        ensure!(
            index.is_some() || !(counts_from(0) || counts_from(1)),
            "line {first}: {} may be one number, or a row's index and its value: \
             write one column, with decimal points",
            shown(row)
        );
        for (number, line) in lines {
            let cell = index.map_or(line, |mark| line.split_once(mark).map_or("", |pair| pair.1));
            let unquoted_comma = cell.contains(',') && !cell.contains('"');
            ensure!(
                !(two_columns && unquoted_comma),
                "line {number}: a vector is one row or one column, but this is a table"
            );
            numbers.push(cell, number)?;
        }
    }
    if let (Some((line, cell)), false) = (numbers.comma, numbers.certain || delimiter == Some(';'))
    {
        bail!("line {line}: {} is ambiguous: write decimal points and no separators", shown(cell));
    }
    Ok(numbers.values)
}

/// A line without its comment and trailing delimiters. A spreadsheet's `#N/A` is no comment.
fn content(line: &str) -> &str {
    let is_error = |word: &str| word == "N/A" || word.ends_with(['!', '?']);
    let comment = line
        .split_once('#')
        .filter(|(_, rest)| rest.starts_with(' ') || !words(rest).next().is_some_and(is_error));
    comment.map_or(line, |(before, _)| before).trim_end_matches([' ', '\t', ',', ';'])
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '"']).filter(|word| !word.is_empty())
}

/// A title or header starts with a word that is not a way to write a missing value.
fn is_heading(line: &str) -> bool {
    let is_name = |word: &str| {
        let missing = ["na", "n/a", "null", "none"].iter().any(|m| word.eq_ignore_ascii_case(m));
        word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err() && !missing
    };
    words(line).next().is_some_and(is_name) || line == SERIES
}

fn is_comma_pair(text: &str) -> bool {
    text.split_once(',').is_some_and(|(whole, rest)| {
        rest.starts_with(|c: char| c.is_ascii_digit())
            && format!("{whole}.{rest}").parse::<f64>().is_ok()
    })
}

#[derive(Default)]
struct Numbers<'a> {
    values: Vec<f64>,
    /// The first cell with a decimal comma, and its line.
    comma: Option<(usize, &'a str)>,
    point: bool,
    /// Some comma stands where no thousands separator could.
    certain: bool,
}

impl<'a> Numbers<'a> {
    fn push(&mut self, cell: &'a str, line: usize) -> Result<()> {
        let place = self.values.len() + 1;
        ensure!(place <= MAX_DIM, "line {line}: a vector may hold at most {MAX_DIM} numbers");
        let cell = cell.trim().trim_matches('"').trim();
        ensure!(!cell.is_empty(), "line {line}: number {place} is missing");
        let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
        let Some(value) = value.ok().filter(|value: &f64| value.is_finite()) else {
            bail!(
                "line {line}: {} is not a finite number (a vector is one row or one column)",
                shown(cell)
            );
        };
        if let Some((whole, rest)) = cell.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-', '−']);
            self.certain |= rest.len() != 3 || whole.len() > 3 || whole.starts_with('0');
            self.comma.get_or_insert((line, cell));
        }
        self.point |= cell.contains('.');
        ensure!(
            !(self.point && self.comma.is_some()),
            "line {line}: {} mixes decimal points and commas with the numbers before it",
            shown(cell)
        );
        self.values.push(value);
        Ok(())
    }
}

/// Text in quotes, cut short and made safe to print.
fn shown(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

#[cfg(test)]
mod tests;
