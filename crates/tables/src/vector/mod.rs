//! One number or one kind for each parameter.

mod comments;
mod kinds;
mod numbers;
mod order;
mod pasted;
mod plain;
mod titled;

use serde::Deserialize;

use crate::error::{Error, Result, ensure, shown};
use crate::number::is_missing;
use crate::rows::{FENCE, is_comment};
use crate::split::Splitter;
pub use kinds::read_kinds;
use numbers::Numbers;
use order::Labels;
pub use order::Order;

/// A line's number and its text.
type Line<'a> = (usize, &'a str);

/// The headers that pandas and R give an unnamed series.
const SERIES: &str = ",0";
const R_SERIES: &str = r#""","x""#;

/// What a vector may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entries {
    /// Finite numbers, of which the whole ones must be held exactly.
    Start,
    /// Finite numbers.
    Scale,
    /// Bounds, whose open side is this infinity.
    OpenAt(f64),
}

/// The vector in any of its forms, put in `order`, and notes on what may be a slip.
pub fn read(text: &str, entries: Entries, order: &mut Order) -> Result<(Vec<f64>, Vec<String>)> {
    read_listed(text, entries, order).or_else(|error| {
        let column = titled::read(text, "value").ok_or(error)?;
        let mut numbers = Numbers::new(entries);
        column.cells.iter().try_for_each(|(line, cell)| numbers.push(cell, *line))?;
        let numbers = numbers.finish(Some(column.delimiter))?;
        Ok((order.arrange(numbers, Labels::Names(column.names))?, Vec::new()))
    })
}

fn read_listed(text: &str, entries: Entries, order: &mut Order) -> Result<(Vec<f64>, Vec<String>)> {
    #[derive(Deserialize)]
    struct Earlier {
        x: Vec<serde_json::Number>,
        names: Option<Vec<String>>,
    }
    let (mut numbers, mut notes) = (Numbers::new(entries), Vec::new());
    let (numbers, labels) = if text.trim_start().starts_with('{') {
        let expected = "expected a JSON result with numbers under `x`";
        let Earlier { x, names } = serde_json::from_str(text)
            .map_err(|error| Error::Whole(format!("{expected}: {error}")))?;
        x.iter().try_for_each(|x| numbers.push(&x.to_string(), 1))?;
        (numbers.finish(None)?, names.map_or(Labels::None, Labels::Names))
    } else if pasted::is_listing(text) {
        (pasted::listing(text, numbers)?, Labels::None)
    } else if let Some((names, (cells, mark))) = pasted::named(lines(text), &mut notes) {
        if let [(line, cell)] = &cells[..]
            && mark != Some(b';')
            && is_comma_pair(cell)
        {
            return Err(doubtful_comma(*line, cell));
        }
        cells.iter().try_for_each(|(line, cell)| numbers.push(cell, *line))?;
        (numbers.finish(mark)?, Labels::Names(names))
    } else {
        plain::read(text, numbers, order, &mut notes)?
    };
    ensure!(!numbers.is_empty(), "the file holds no numbers");
    let labels = match labels {
        Labels::Names(_) => labels,
        Labels::Perhaps(ref names) if order.knows_any(names) => labels,
        _ => comments::names(text, numbers.len(), order, &mut notes)?.map_or(labels, Labels::Names),
    };
    Ok((order.arrange(numbers, labels)?, notes))
}

/// Every line, with its number.
fn all_lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1usize..).zip(text.lines().flat_map(|line| line.split('\r')))
}

/// The lines that hold something, without their comments.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    all_lines(text)
        .map(|(number, line)| (number, content(line)))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with(FENCE))
}

fn delimiter(row: &str) -> Option<u8> {
    b";\t,".iter().copied().find(|&mark| row.contains(char::from(mark)))
}

/// Splits lines that need not share a delimiter.
struct Cutter(Splitter);

impl Cutter {
    fn new() -> Self {
        Self(Splitter::new(b' '))
    }

    fn cells(&mut self, line: &str, delimiter: u8) -> Vec<String> {
        if self.0.delimiter != delimiter {
            self.0 = Splitter::new(delimiter);
        }
        let mut cells = Vec::new();
        self.0.split_alone(line, |cell| cells.push(cell.into()));
        cells
    }

    /// The names that a line holds, if it is a header.
    fn names(&mut self, line: &str) -> Vec<String> {
        let mut names = self.cells(line, delimiter(line).unwrap_or(b' '));
        names.retain(|name| !name.is_empty());
        names
    }
}

fn doubtful_comma(line: usize, text: &str) -> Error {
    let (text, advice) = (shown(text), "write decimal points, and a space after each delimiter");
    Error::Line(line, format!("a comma in {text} may be a decimal mark or a delimiter: {advice}"))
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
    let comment = line.find('#').filter(|&at| is_comment(&line.as_bytes()[at..]));
    line[..comment.unwrap_or(line.len())].trim_end_matches([' ', '\t', ',', ';'])
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '"']).filter(|word| !word.is_empty())
}

/// A title or header starts with a word that is not a way to write a missing value.
fn is_heading(line: &str) -> bool {
    let is_name = |word: &str| {
        word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err() && !is_missing(word)
    };
    words(line).next().is_some_and(is_name) || line == SERIES
}

fn is_comma_pair(text: &str) -> bool {
    text.split_once(',').is_some_and(|(whole, rest)| {
        rest.starts_with(|c: char| c.is_ascii_digit())
            && format!("{whole}.{rest}").parse::<f64>().is_ok()
    })
}
