//! One vector, from text.

mod numbers;
mod pasted;

use anyhow::{Context, Result, ensure};
use ardfds_problems::MAX_DIM;
use serde::Deserialize;

use crate::number;
use numbers::{Numbers, shown};

/// The header that pandas gives an unnamed series.
const SERIES: &str = ",0";

/// What a vector may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entries {
    Finite,
    /// Bounds, whose open side is this infinity.
    OpenAt(f64),
}

/// The vector in any of its forms, and notes on what may be a slip.
pub fn parse(text: &str, entries: Entries) -> Result<(Vec<f64>, Vec<String>)> {
    #[derive(Deserialize)]
    struct Earlier {
        x: Vec<f64>,
    }
    let (numbers, mut notes) = (Numbers::new(entries), Vec::new());
    let numbers = if text.trim_start().starts_with('{') {
        let earlier = serde_json::from_str::<Earlier>(text);
        earlier.context("expected a JSON result with numbers under `x`")?.x
    } else if pasted::is_listing(text) {
        pasted::listing(text, numbers)?
    } else {
        plain(text, numbers, &mut notes)?
    };
    ensure!(!numbers.is_empty(), "the file holds no numbers");
    ensure!(numbers.len() <= MAX_DIM, "a vector may hold at most {MAX_DIM} numbers");
    Ok((numbers, notes))
}

/// The lines that hold something, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = text.lines().flat_map(|line| line.split('\r')).map(content);
    (1usize..).zip(lines).filter(|(_, line)| !line.is_empty())
}

fn plain<'a>(text: &'a str, mut numbers: Numbers<'a>, notes: &mut Vec<String>) -> Result<Vec<f64>> {
    if let Some(cells) = pasted::named(lines(text), notes) {
        cells.into_iter().try_for_each(|(line, cell)| numbers.push(cell, line))?;
        return numbers.finish(text.contains(';'));
    }
    let mut lines = lines(text).peekable();
    let mut header = "";
    while let Some((number, line)) = lines.next_if(|(_, line)| is_heading(line)) {
        let stands_apart =
            lines.peek().is_some_and(|&(next, text)| next > number + 1 || is_heading(text));
        ensure!(
            stands_apart
                || line == SERIES
                || !words(line).any(|word| number::parse(word).is_some()),
            "line {number}: {} mixes words and numbers: if it is a title, add an empty line after it",
            shown(line)
        );
        notes.extend(title_note(number, line));
        header = line;
    }
    if let Some(cells) = pasted::under_counted_header(lines.clone())
        .or_else(|| pasted::wrapped(lines.clone(), notes))
    {
        cells.into_iter().try_for_each(|(line, cell)| numbers.push(cell, line))?;
        return numbers.finish(text.contains(';'));
    }
    let Some(&(first, row)) = lines.peek() else { return Ok(Vec::new()) };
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
        if row == "0" && header.is_empty() {
            notes.push(format!(
                "the 0 on line {first} was read as a number: if it is pandas's header, remove it"
            ));
        }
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
    numbers.finish(delimiter == Some(';'))
}

/// The note on a skipped line, unless a program plainly wrote it.
fn title_note(number: usize, line: &str) -> Option<String> {
    let plain =
        line == SERIES || line.starts_with("sep=") || line.eq_ignore_ascii_case("name,value");
    (!plain).then(|| format!("line {number}, {}, was skipped as a title", shown(line)))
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

#[cfg(test)]
mod tests;
