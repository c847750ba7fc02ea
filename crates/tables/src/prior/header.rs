//! Finding the header of a table of trials, and the titles under which a run's parameters may stand.

use std::collections::HashSet;

use super::titles::{is_bookkeeping, is_objective, loose, numbered, split_prefix};
use crate::log::{LEADING, headings, is_leading};
use crate::number;
use crate::rows::Row;
use crate::word::{is_any, is_index};

/// The parameters of the run that the table is for.
pub struct Wanted<'a> {
    pub names: Option<&'a [String]>,
    pub dim: usize,
    /// Each name's title in a log.
    headings: Vec<String>,
    /// The names and the headings, as they are compared.
    known: HashSet<String>,
}

/// How much a line looks like the header. The fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Likeness {
    is_log: bool,
    parameters: usize,
    is_above_numbers: bool,
    has_value: bool,
}

impl<'a> Wanted<'a> {
    pub fn new(names: Option<&'a [String]>, dim: usize) -> Self {
        let headings = headings(names, 0);
        let known = names.into_iter().flatten().chain(&headings).map(|t| loose(t.trim())).collect();
        Self { names, dim: names.map_or(dim, <[_]>::len), headings, known }
    }

    /// A line that lacks some columns counts too, since the error should be about it.
    pub fn likeness(&self, row: &Row, below: &[Row]) -> Option<Likeness> {
        let has_value = row.cells().any(|cell| is_any(cell, "value") || is_objective(cell));
        if !has_value && row.cells().any(|cell| number::finite(cell).is_some()) {
            return None;
        }
        let is_log = log_start(row).is_some();
        let parameters = row.cells().filter(|cell| self.is_parameter(cell)).count().min(self.dim);
        let is_above_numbers = below.iter().find(|row| row.comment.is_none()).is_some_and(|next| {
            next.len() <= row.len() && next.cells().filter_map(number::read).nth(1).is_some()
        });
        // A sentence may hold one such word too.
        let counts = is_log || parameters > 0 || (has_value && is_above_numbers);
        counts.then_some(Likeness { is_log, parameters, is_above_numbers, has_value })
    }

    fn is_parameter(&self, title: &str) -> bool {
        match self.names {
            Some(_) => self.is_name(title) || self.is_name(split_prefix(title).1),
            None => numbered(title).is_some(),
        }
    }

    pub fn is_name(&self, title: &str) -> bool {
        self.known.contains(&loose(title))
    }

    /// What a `header` puts before the parameters' names, if anything.
    pub fn prefix<'h>(&self, header: &'h Row) -> Option<&'h str> {
        let mut marked = header.cells().filter(|title| !self.is_name(title)).map(split_prefix);
        marked.find(|(_, name)| self.is_name(name)).map(|(prefix, _)| prefix)
    }

    /// The titles that the `i`th parameter may have. Its bare `name` comes last, since a column such
    /// as `seconds` or `number` may be the table's own.
    pub fn titles(&self, i: usize, name: &str, prefix: Option<&str>) -> Vec<String> {
        let (name, heading) = (name.trim(), self.headings[i].trim());
        let titles = [
            (heading != name).then(|| heading.into()),
            prefix.map(|prefix| format!("{prefix}{name}")),
            // The first releases logged such a name twice, and pandas then numbers the second.
            is_leading(name).then(|| format!("{name}.1")),
            (prefix.is_none() || !is_bookkeeping(name)).then(|| name.into()),
        ];
        titles.into_iter().flatten().collect()
    }
}

/// Where a log's own columns begin, if this is a log's header. pandas may have put an index first.
pub fn log_start(header: &Row) -> Option<usize> {
    let start = header.cells().take_while(|title| is_index(title)).count();
    header.cells().skip(start).take(LEADING.len()).eq(LEADING).then_some(start)
}
