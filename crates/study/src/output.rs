//! One named number in what the command wrote.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use regex::{Regex, RegexBuilder};

use crate::document::Item;
use crate::inputs::{Inputs, inside};
use crate::search::{Spot, last_filled, last_match};
use crate::{STREAMS, excerpt, number, shown};

enum Rule {
    /// The first number after this text, in which any run of spaces matches any other.
    After(String, Regex),
    Pattern(Regex),
    LastLine,
}

pub struct Output {
    pub name: String,
    pub file: PathBuf,
    rule: Rule,
}

pub struct Found {
    pub number: f64,
    spot: Spot,
}

/// The file that a `file` key names, or else standard output.
pub fn file(given: Option<Item<'_>>) -> Result<PathBuf> {
    given.map_or(Ok(STREAMS[0].into()), |given| {
        inside(given.text()?).map_err(|cause| given.fault(cause))
    })
}

impl Output {
    pub fn new(given: Item<'_>) -> Result<Self> {
        let [place, after, pattern] = given.fields(["file", "after", "pattern"])?;
        let compile = |pattern: &str| {
            let built = RegexBuilder::new(pattern).multi_line(true).crlf(true).build();
            built.map_err(|error| given.fault(error))
        };
        let rule = match (after.map(Item::text).transpose()?, pattern.map(Item::text).transpose()?)
        {
            (Some(text), None) if !text.trim().is_empty() => {
                let words: Vec<_> = text.split_whitespace().map(regex::escape).collect();
                Rule::After(text.into(), compile(&words.join(r"\s+"))?)
            }
            (None, Some(pattern)) => Rule::Pattern(compile(pattern)?),
            (None, None) => Rule::LastLine,
            _ => return Err(given.refuse("found either `after` some text, or by a `pattern`")),
        };
        if matches!(&rule, Rule::Pattern(pattern) if pattern.captures_len() > 2) {
            return Err(
                given.fault("a pattern has one group, for the number: write any other as (?:…)")
            );
        }
        Ok(Self { name: given.key.into(), file: file(place)?, rule })
    }

    pub fn read(&self, folder: &Path, inputs: &Inputs) -> Result<Found> {
        let path = folder.join(&self.file);
        let read = || {
            let skipped = inputs.written(folder, &self.file)?;
            let found = last_match(&path, skipped, |text, limit| self.rule.last(text, limit))?;
            let (spot, number) = found.ok_or_else(|| self.rule.absent(skipped > 0))?;
            match number {
                Ok(number) => Ok(Found { number, spot }),
                Err(cause) => Err(anyhow!(
                    "line {} is `{}`: {cause}",
                    spot.line_number(&path)?,
                    excerpt(spot.line())
                )),
            }
        };
        read().with_context(|| format!("the output `{}` in {}", self.name, shown(&self.file)))
    }

    pub fn explain(&self, folder: &Path, inputs: &Inputs) -> Result<[String; 3]> {
        let Found { number, spot } = self.read(folder, inputs)?;
        let line = spot.line_number(&folder.join(&self.file))?;
        let source = format!("{}, line {line}: {}", shown(&self.file), excerpt(spot.line()));
        Ok([self.name.clone(), format!("{number:?}"), source])
    }
}

impl Rule {
    /// The place and the number of the last match that starts before `limit`.
    fn last(&self, text: &str, limit: usize) -> Option<(usize, Result<f64, &'static str>)> {
        match self {
            Self::After(_, words) => {
                let all = words.find_iter(text).take_while(|found| found.start() < limit);
                let end = all.filter(|found| is_whole(text, found.range())).last()?.end();
                let (at, number) = number::first(&text[end..]);
                Some((end + at, number))
            }
            Self::Pattern(pattern) => {
                let last =
                    pattern.find_iter(text).take_while(|found| found.start() < limit).last()?;
                let groups = pattern.captures_at(text, last.start())?;
                let found = groups.get(groups.len() - 1).unwrap_or(last);
                Some((found.start(), number::alone(found.as_str())))
            }
            Self::LastLine => {
                let (at, ()) = last_filled(text, limit)?;
                Some((at, number::alone(&text[at..limit])))
            }
        }
    }

    fn absent(&self, was_added_to: bool) -> anyhow::Error {
        let stale = if was_added_to { ", but for the stale part that was copied" } else { "" };
        match self {
            Self::After(text, _) => anyhow!("no line has the words `{text}`{stale}"),
            Self::Pattern(pattern) => anyhow!("nothing matches `{pattern}`{stale}"),
            Self::LastLine => anyhow!("it is empty{stale}"),
        }
    }
}

/// Whether a match is no part of a longer name, as `mass` is of `biomass` and `x1` of `x10`. A number may
/// touch it all the same: Fortran's carriage control before it, or a full field after it.
fn is_whole(text: &str, found: std::ops::Range<usize>) -> bool {
    let (before, own, after) = (&text[..found.start], &text[found.clone()], &text[found.end..]);
    let in_name = |c: char| c.is_alphanumeric() || c == '_';
    let is_digit = |c: char| c.is_ascii_digit();
    let led =
        before.ends_with(in_name) && (own.starts_with(is_digit) || !before.ends_with(is_digit));
    let is_field = !own.ends_with(is_digit) && after.trim_start_matches(is_digit).starts_with('.');
    let followed = after.starts_with(in_name) && !is_field;
    !(own.starts_with(in_name) && led || own.ends_with(in_name) && followed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document;

    fn read(rule: &str, text: &[u8]) -> Result<f64, String> {
        let folder = tempfile::tempdir().unwrap();
        let (path, rule) = (folder.path().join("out"), format!("y = {{ file = 'out', {rule} }}"));
        std::fs::write(&path, text).unwrap();
        let document = document::parse(&rule).unwrap();
        let output = Output::new(Item::whole(&document, &rule).entries().unwrap()[0]);
        let found = output.and_then(|output| output.read(folder.path(), &Inputs::of_study(&path)?));
        found.map(|found| found.number).map_err(|error| format!("{error:#}"))
    }

    #[test]
    fn the_last_match_counts() {
        let cases: [(&str, &[u8]); 8] = [
            ("after = 'mass'", b"mass 1\nmass 2\nbiomass 3\nmass_max 4\nmass2 5\n"),
            ("after = 'x1'", b"x1 = 2\nx10 = 3\nx12.5\n"),
            ("after = 'TOTAL MASS'", b"1TOTAL   MASS2.000\r\n"),
            ("after = 'T (°C)'", b"\xff\0\nT (\xb0C) 2\r\n"),
            ("after = 'T (°C)'", "\u{feff}T (°C) 2".as_bytes()),
            (r"pattern = '^S\s*=\s*(\S+)$'", b"S = 1\r\nS = 0.2D+01\r\n TS = 3\r\n"),
            (r"pattern = '\d+'", b"1 2 end"),
            ("", b"1\n 2.0 \r\n\r\n"),
        ];
        for (rule, text) in cases {
            assert_eq!(read(rule, text), Ok(2.0), "{rule}");
        }
    }

    #[test]
    fn a_failure_names_the_output_the_file_and_the_line() {
        for (rule, expected) in [
            (
                "after = 'S'",
                "the output `y` in out: line 2 is `S = ****`: the number has overflowed",
            ),
            (r"pattern = 'S = (\S+)'", "line 2 is `S = ****`: the number has overflowed"),
            ("after = 'Q'", "the output `y` in out: no line has the words `Q`"),
            ("", "line 3 is `done`: that is not a number"),
            ("pattern = '(S) = (.)'", "one group"),
            ("pattern = '('", "unclosed group"),
            ("after = 'S', pattern = 'S'", "either"),
            ("afer = 'S'", "line 1: unknown key `afer` in `y`: did you mean `after`?"),
        ] {
            let error = read(rule, b"S = 1\nS = ****\ndone\n").unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
