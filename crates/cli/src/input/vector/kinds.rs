//! A list of kinds, from text.

use anyhow::{Context, Result, ensure};
use ardfds_solvers::Kind;

use super::numbers::shown;
use super::order::{Labels, Order, label};
use super::{lines, words};

const KINDS: [(&str, Kind); 3] =
    [("real", Kind::Real), ("log", Kind::Log), ("integer", Kind::Integer)];
/// What stands between a name and its kind.
const MARKS: [char; 5] = [',', ';', '\t', '=', ' '];

/// A row, a column, or a name and a kind on each line. Those are put in `order`.
pub fn kinds(text: &str, order: &mut Order) -> Result<Vec<Kind>> {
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
            let names = named.iter().map(|(name, _)| label(name.trim_end_matches(MARKS))).collect();
            let kinds = named.iter().map(|(_, word)| kind(&label(word))).collect::<Result<_>>()?;
            order.arrange(kinds, Labels::Names(names))
        }
        None => rows.iter().flat_map(|line| bare(line)).map(kind).collect(),
    }
}

/// The words without the brackets and quotes of a pasted list.
fn bare(line: &str) -> impl Iterator<Item = &str> {
    words(line).map(|word| word.trim_matches(['[', ']', '\''])).filter(|word| !word.is_empty())
}

fn kind(word: &str) -> Result<Kind> {
    let known = KINDS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name));
    known
        .map(|&(_, kind)| kind)
        .with_context(|| format!("{} is not real, log or integer", shown(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_are_listed_or_named() {
        let read = |text| kinds(text, &mut Order::of_table(vec!["log".into(), "b c".into()]));
        for text in [
            "real,integer",
            "kind\r\nReal\r\nINTEGER # whole\r\n",
            "['real', \"integer\"]",
            "name;kind\n\"b c\";\"integer\"\nlog;real\n",
            "log = real\nb c = integer",
        ] {
            assert_eq!(read(text).unwrap(), [Kind::Real, Kind::Integer], "{text}");
        }
        for (text, words) in
            [("real,whole", "\"whole\" is not"), ("a,real\nb,log", "\"log\""), ("#", "no kinds")]
        {
            assert!(read(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
