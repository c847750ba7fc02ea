//! A list of kinds, from text.

use super::order::{Labels, Order};
use super::{content, lines, titled, words};
use crate::error::{Error, Result, ensure, shown};
use crate::kind::{self, Kind};

/// What parts the cells. On a line without one of these, spaces do.
const MARKS: [char; 5] = [',', ';', '\t', '=', ':'];

/// Reads kinds: a row, a column, or a name and a kind on each line. Those are put in `order`.
pub fn read_kinds(text: &str, order: &mut Order) -> Result<Vec<Kind>> {
    if let Some(column) = titled::read(text, "kind") {
        let kinds =
            column.cells.iter().map(|(_, cell)| kind(content(cell))).collect::<Result<_>>()?;
        return order.arrange(kinds, Labels::Names(column.names));
    }
    let is_header =
        |line: &str| words(line).last().is_some_and(|word| word.eq_ignore_ascii_case("kind"));
    let mut rows: Vec<&str> = lines(text).map(|(_, line)| line.trim()).collect();
    rows.drain(
        ..rows.iter().take_while(|line| is_header(line) || line.starts_with("sep=")).count(),
    );
    ensure!(!rows.is_empty(), "it holds no kinds");
    let named: Option<Vec<_>> =
        rows.iter().map(|line| line.rsplit_once(MARKS).or(line.rsplit_once(' '))).collect();
    let starts_with_kind =
        |line: &&str| listed(line).first().is_some_and(|word| kind(word).is_ok());
    match named.filter(|_| rows.len() > 1 && !rows.iter().all(starts_with_kind)) {
        Some(named) => {
            let names = named
                .iter()
                .map(|(name, _)| name.trim_end_matches(MARKS).trim().trim_matches('"').into())
                .collect();
            let kinds =
                named.iter().map(|(_, word)| kind(unquoted(word))).collect::<Result<_>>()?;
            order.arrange(kinds, Labels::Names(names))
        }
        None => rows.iter().flat_map(|line| listed(line)).map(kind).collect(),
    }
}

/// A line's words. Between marks, `log integer` is one.
fn listed(line: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for cell in line.split(MARKS).map(unquoted) {
        if kind::read(cell).is_some() && line.contains(MARKS) {
            found.push(cell);
        } else {
            found.extend(words(cell).map(unquoted).filter(|word| !word.is_empty()));
        }
    }
    found
}

/// Without the brackets and quotes of a pasted list.
fn unquoted(cell: &str) -> &str {
    cell.trim_matches([' ', '"', '\'', '[', ']'])
}

fn kind(word: &str) -> Result<Kind> {
    kind::read(word).ok_or_else(|| Error::Whole(format!("{} is not {}", shown(word), kind::NAMES)))
}
