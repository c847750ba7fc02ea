//! Finding a table's header, and which of its columns hold the value and each coordinate.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead};

use super::records::{Cells, Lines, shown};
use crate::log::columns::{LEADING, headings, is_leading};

/// How many lines of titles and comments may stand above the header.
const MOST_ABOVE: usize = 200;
const DELIMITERS: [u8; 5] = *b"\t;,| ";

pub struct Header {
    pub titles: Vec<String>,
    pub value: usize,
    /// Each coordinate's column.
    pub point: Vec<usize>,
    pub is_log: bool,
    pub notes: Vec<String>,
}

/// The titles under which each coordinate may stand.
struct Wanted<'a> {
    names: Option<&'a [String]>,
    headings: Vec<String>,
}

impl Wanted<'_> {
    /// A log's own, the name as it was given, and Optuna's.
    fn titles(&self, i: usize) -> [String; 3] {
        let name = self.name(i).trim();
        [self.headings[i].trim().into(), name.into(), format!("params_{name}")]
    }

    fn name(&self, i: usize) -> &str {
        self.names.and_then(|names| names.get(i)).unwrap_or(&self.headings[i])
    }
}

impl Header {
    /// Reads up to the header's end. The cells that it returns know the delimiter.
    pub fn find(
        lines: &mut Lines<impl BufRead>,
        names: Option<&[String]>,
        dim: usize,
    ) -> io::Result<(Self, Cells)> {
        let wanted = Wanted { names, headings: headings(names, dim) };
        let dim = wanted.headings.len();
        let known: HashSet<String> =
            (0..dim).flat_map(|i| wanted.titles(i)).map(|title| title.to_lowercase()).collect();
        let is_value = |cell: &str| cell.eq_ignore_ascii_case("value");
        let mut nearest = None;
        while lines.number < MOST_ABOVE && lines.advance()? {
            for mut cells in DELIMITERS.map(Cells::new) {
                // NumPy writes its header as a comment.
                cells.split(lines.text.strip_prefix('#').unwrap_or(&lines.text));
                let names_one = cells.iter().any(|cell| known.contains(&cell.to_lowercase()));
                let has_value = cells.iter().any(is_value);
                if has_value && (names_one || is_log(cells.iter())) {
                    lines.complete(&mut cells)?;
                    let header = Self::of(cells.iter().map(String::from).collect(), &wanted);
                    return Ok((header.map_err(io::Error::other)?, cells));
                } else if (has_value || names_one) && cells.delimiter != b' ' {
                    nearest.get_or_insert((lines.number, has_value));
                }
            }
        }
        let first = wanted.headings.first().map_or(String::new(), |_| shown(wanted.name(0)));
        Err(io::Error::other(match nearest {
            Some((line, true)) => format!("line {line}: no column is named {first}"),
            Some((line, false)) => format!("line {line}: no column is named \"value\""),
            None => format!("there is no header with the columns \"value\" and {first}"),
        }))
    }

    fn of(titles: Vec<String>, wanted: &Wanted) -> Result<Self, String> {
        let (dim, is_log) = (wanted.headings.len(), is_log(titles.iter().map(String::as_str)));
        let mut columns = Columns::new(&titles);
        let value = if is_log {
            // The first releases let a parameter take the name of one of these.
            (0..LEADING.len()).for_each(|at| columns.free[at] = false);
            2
        } else {
            let exact = titles.iter().any(|title| title == "value");
            columns.take(&["value".into()], exact)?.ok_or("no column is named \"value\"")?
        };
        let mut point = vec![None; dim];
        // Every exact match comes first, since `k` and `K` may be two parameters.
        for exact in [true, false] {
            for (i, place) in point.iter_mut().enumerate().filter(|(_, place)| place.is_none()) {
                *place = columns.take(&wanted.titles(i), exact)?;
            }
        }
        let left = (0..titles.len()).filter(|&at| columns.free[at]).map(|at| &*titles[at]);
        let left: Vec<&str> = left.filter(|title| is_log || !is_bookkeeping(title)).collect();
        let mut notes = Vec::new();
        if wanted.names.is_none() {
            let found = titles.len() - LEADING.len().min(titles.len());
            if is_log && found != dim {
                return Err(format!(
                    "its points have {found} coordinates, but this run's have {dim}"
                ));
            } else if is_log && point.iter().all(Option::is_none) {
                notes.push("this run has no names, so the columns were taken in order".into());
                let point = (LEADING.len()..titles.len()).collect();
                return Ok(Self { titles, value, point, is_log, notes });
            } else if let Some(title) = left.iter().find(|title| is_numbered(title)) {
                return Err(format!(
                    "it has a column {title}, but the coordinates are x1 to x{dim}"
                ));
            }
        }
        if let Some(missing) = point.iter().position(Option::is_none) {
            let name = wanted.name(missing);
            let title = if is_leading(name) { &wanted.headings[missing] } else { name };
            return Err(format!("no column is named {}", shown(title)));
        }
        if !left.is_empty() {
            let listed = left.iter().take(8).map(|title| shown(title));
            let listed: Vec<_> = listed.chain(left.get(8).map(|_| "…".into())).collect();
            notes.push(format!(
                "these columns name no parameter, and were skipped: {}",
                listed.join(", ")
            ));
        }
        Ok(Self { point: point.into_iter().flatten().collect(), titles, value, is_log, notes })
    }
}

fn is_log<'a>(titles: impl Iterator<Item = &'a str>) -> bool {
    titles.take(LEADING.len()).eq(LEADING)
}

/// Whether a column is a row index, or one of a log's own.
fn is_bookkeeping(title: &str) -> bool {
    title.is_empty() || title == "Unnamed: 0" || is_leading(title)
}

fn is_numbered(title: &str) -> bool {
    title.strip_prefix(['x', 'X']).is_some_and(|number| number.parse::<usize>().is_ok())
}

/// The columns by their titles in lower case, and which of them are still to be given out.
struct Columns<'a> {
    titles: &'a [String],
    places: HashMap<String, Vec<usize>>,
    free: Vec<bool>,
}

impl<'a> Columns<'a> {
    fn new(titles: &'a [String]) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        for (at, title) in titles.iter().enumerate() {
            places.entry(title.to_lowercase()).or_default().push(at);
        }
        Self { titles, places, free: vec![true; titles.len()] }
    }

    /// The column with the first of these `titles` that any has, in its `exact` case or in any.
    fn take(&mut self, titles: &[String], exact: bool) -> Result<Option<usize>, String> {
        for title in titles {
            let fits = |&&at: &&usize| self.free[at] && (!exact || self.titles[at] == *title);
            let mut found =
                self.places.get(&title.to_lowercase()).into_iter().flatten().filter(fits);
            match (found.next(), found.next()) {
                (Some(_), Some(_)) => {
                    return Err(format!("two columns are named {}", shown(title)));
                }
                (Some(&at), None) => {
                    self.free[at] = false;
                    return Ok(Some(at));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
