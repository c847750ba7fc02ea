//! Finding a table's header, and which of its columns hold the value and each coordinate.

use std::collections::{HashMap, HashSet};

use crate::Table;
use crate::error::{Error, Result, listed, shown};
use crate::lines::Lines;
use crate::log::{LEADING, headings, is_leading};
use crate::rows::{Row, is_index};

pub struct Header {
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
    pub fn find<'a>(
        lines: Lines<'a>,
        names: Option<&[String]>,
        dim: usize,
    ) -> Result<(Self, Table<'a>)> {
        let wanted = Wanted { names, headings: headings(names, dim) };
        let dim = wanted.headings.len();
        let known: HashSet<String> =
            (0..dim).flat_map(|i| wanted.titles(i)).map(|title| title.to_lowercase()).collect();
        // A header that lacks something still gives the best message.
        let score = |row: &Row, _: &[Row]| {
            let has_name = row.cells().any(|cell| known.contains(&cell.to_lowercase()));
            let has_value = row.cells().any(|cell| cell.eq_ignore_ascii_case("value"));
            let is_whole = has_value && (has_name || is_log(row.cells()));
            (is_whole || ((has_value || has_name) && row.delimiter != b' ')).then_some(is_whole)
        };
        let Some(table) = Table::find(lines, score)? else {
            let first = wanted.headings.first().map_or(String::new(), |_| shown(wanted.name(0)));
            let cause = format!("there is no header with the columns \"value\" and {first}");
            return Err(Error::Whole(cause));
        };
        let header = Self::of(table.titles().map(String::from).collect(), &wanted);
        Ok((header.map_err(|cause| table.header.fault(cause))?, table))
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
                return Ok(Self { value, point, is_log, notes });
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
            let left = listed(left);
            notes.push(format!("these columns name no parameter, and were skipped: {left}"));
        }
        Ok(Self { point: point.into_iter().flatten().collect(), value, is_log, notes })
    }
}

fn is_log<'a>(titles: impl Iterator<Item = &'a str>) -> bool {
    titles.take(LEADING.len()).eq(LEADING)
}

/// Whether a column is a row index, or one of a log's own.
fn is_bookkeeping(title: &str) -> bool {
    is_index(title) || is_leading(title)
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
