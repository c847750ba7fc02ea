//! A list of kinds, from text.

use super::order::{Labels, Order};
use super::{lines, words};
use crate::error::{Error, Result, ensure, shown};
use crate::kind::{self, Kind};

/// What stands between a name and its kind.
const MARKS: [char; 5] = [',', ';', '\t', '=', ' '];

/// Reads kinds: a row, a column, or a name and a kind on each line. Those are put in `order`.
pub fn read_kinds(text: &str, order: &mut Order) -> Result<Vec<Kind>> {
    let is_header =
        |line: &str| words(line).last().is_some_and(|word| word.eq_ignore_ascii_case("kind"));
    let mut rows: Vec<&str> = lines(text).map(|(_, line)| line.trim()).collect();
    rows.drain(
        ..rows.iter().take_while(|line| is_header(line) || line.starts_with("sep=")).count(),
    );
    ensure!(!rows.is_empty(), "it holds no kinds");
    let named: Option<Vec<_>> = rows.iter().map(|line| line.rsplit_once(MARKS)).collect();
    let starts_with_kind = |line: &&str| bare(line).next().is_some_and(|word| kind(word).is_ok());
    match named.filter(|_| rows.len() > 1 && !rows.iter().all(starts_with_kind)) {
        Some(named) => {
            let names = named.iter().map(|(name, _)| unquoted(name).to_owned()).collect();
            let kinds =
                named.iter().map(|(_, word)| kind(unquoted(word))).collect::<Result<_>>()?;
            order.arrange(kinds, Labels::Names(names))
        }
        None => rows.iter().flat_map(|line| bare(line)).map(kind).collect(),
    }
}

/// The words without the brackets and quotes of a pasted list.
fn bare(line: &str) -> impl Iterator<Item = &str> {
    words(line).map(|word| word.trim_matches(['[', ']', '\''])).filter(|word| !word.is_empty())
}

fn unquoted(cell: &str) -> &str {
    cell.trim_end_matches(MARKS).trim().trim_matches('"')
}

fn kind(word: &str) -> Result<Kind> {
    kind::read(word).ok_or_else(|| Error::Whole(format!("{} is not {}", shown(word), kind::NAMES)))
}
