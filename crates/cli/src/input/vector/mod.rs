//! One vector, from text.

mod comments;
mod kinds;
mod numbers;
mod order;
mod pasted;

use anyhow::{Context, Result, ensure};
use ardfds_problems::MAX_DIM;
use serde::Deserialize;

use crate::number;
pub use kinds::kinds;
use numbers::{Numbers, shown};
pub use order::Order;
use order::{Labels, label};

/// The headers that pandas and R give an unnamed series.
const SERIES: &str = ",0";
const R_SERIES: &str = r#""","x""#;

/// What a vector may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entries {
    Finite,
    /// Bounds, whose open side is this infinity.
    OpenAt(f64),
}

/// The vector in any of its forms, put in `order`, and notes on what may be a slip.
pub fn parse(text: &str, entries: Entries, order: &mut Order) -> Result<(Vec<f64>, Vec<String>)> {
    #[derive(Deserialize)]
    struct Earlier {
        x: Vec<f64>,
        names: Option<Vec<String>>,
    }
    let (mut numbers, mut notes) = (Numbers::new(entries), Vec::new());
    let (numbers, labels) = if text.trim_start().starts_with('{') {
        let earlier = serde_json::from_str(text);
        let Earlier { x, names } =
            earlier.context("expected a JSON result with numbers under `x`")?;
        (x, names.map_or(Labels::None, Labels::Names))
    } else if pasted::is_listing(text) {
        (pasted::listing(text, numbers)?, Labels::None)
    } else if let Some((names, cells)) = pasted::named(lines(text), &mut notes) {
        let semicolons = text.contains(';');
        if let [(line, cell)] = cells[..] {
            ensure!(semicolons || !is_comma_pair(cell.trim()), doubtful_comma(line, cell.trim()));
        }
        cells.into_iter().try_for_each(|(line, cell)| numbers.push(cell, line))?;
        (numbers.finish(semicolons)?, Labels::Names(names))
    } else {
        plain(text, numbers, order, &mut notes)?
    };
    ensure!(!numbers.is_empty(), "the file holds no numbers");
    ensure!(numbers.len() <= MAX_DIM, "a vector may hold at most {MAX_DIM} numbers");
    let labels = match labels {
        Labels::Names(_) => labels,
        Labels::Perhaps(ref names) if order.knows_any(names) => labels,
        _ => comments::names(text, numbers.len(), order, &mut notes)?.map_or(labels, Labels::Names),
    };
    Ok((order.arrange(numbers, labels)?, notes))
}

/// Every line, with its number.
fn all_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1usize..).zip(text.lines().flat_map(|line| line.split('\r')))
}

/// The lines that hold something, without their comments.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    all_lines(text)
        .map(|(number, line)| (number, content(line)))
        .filter(|(_, line)| !line.is_empty())
}

/// A row or a column, under any titles.
fn plain<'a>(
    text: &'a str,
    mut numbers: Numbers<'a>,
    order: &Order,
    notes: &mut Vec<String>,
) -> Result<(Vec<f64>, Labels)> {
    let mut lines = lines(text).peekable();
    let (mut header, mut header_note, mut labels) = ("", None, Vec::new());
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
        notes.extend(std::mem::replace(&mut header_note, title_note(number, line)));
        header = line;
    }
    if lines.clone().nth(1).is_none() {
        let mark = delimiter(header).unwrap_or(' ');
        labels.extend(cells(header, mark).map(label).filter(|name| !name.is_empty()));
    }
    notes.extend(header_note.filter(|_| !order.knows_any(&labels)));
    if let Some(cells) = pasted::under_counted_header(lines.clone(), notes)
        .or_else(|| pasted::wrapped(lines.clone(), notes))
    {
        cells.into_iter().try_for_each(|(line, cell)| numbers.push(cell, line))?;
        return Ok((numbers.finish(text.contains(';'))?, Labels::None));
    }
    let Some(&(first, row)) = lines.peek() else { return Ok((Vec::new(), Labels::None)) };
    // pandas and R leave the column of row names unnamed.
    let index = header.trim_start_matches("\"\"").chars().next().filter(|c| ",;\t".contains(*c));
    let delimiter = delimiter(row);
    let two_columns = header.contains(',') && !header.contains(", ");
    if lines.clone().nth(1).is_none() {
        ensure!(
            delimiter != Some(',') || two_columns || !row.trim().split(", ").any(is_comma_pair),
            doubtful_comma(first, row)
        );
        let push = |cell| numbers.push(cell, first);
        if let Some(mark) = delimiter {
            cells(row, mark).skip(usize::from(index.is_some())).try_for_each(push)?;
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
            let indexed = index.map(|mark| line.split_once(mark).unwrap_or_default());
            labels.extend(indexed.map(|(name, _)| label(name)));
            let cell = indexed.map_or(line, |(_, cell)| cell);
            let unquoted_comma = cell.contains(',') && !cell.contains('"');
            ensure!(
                !(two_columns && unquoted_comma),
                "line {number}: a vector is one row or one column, but this is a table"
            );
            numbers.push(cell, number)?;
        }
    }
    Ok((numbers.finish(delimiter == Some(';'))?, Labels::Perhaps(labels)))
}

fn delimiter(row: &str) -> Option<char> {
    [';', '\t', ','].into_iter().find(|&mark| row.contains(mark))
}

/// The parts of a row between the marks that are not in quotes.
fn cells(row: &str, mark: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    row.split(move |c| {
        quoted ^= c == '"';
        !quoted && c == mark
    })
}

fn doubtful_comma(line: usize, text: &str) -> String {
    format!(
        "line {line}: a comma in {} may be a decimal mark or a delimiter: \
         write decimal points, and a space after each delimiter",
        shown(text)
    )
}

/// The note on a skipped line, unless a program plainly wrote it.
fn title_note(number: usize, line: &str) -> Option<String> {
    let plain = [SERIES, R_SERIES].contains(&line)
        || line.starts_with("sep=")
        || line.eq_ignore_ascii_case("name,value");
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
