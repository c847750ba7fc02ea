//! Which columns hold the value, each coordinate and the trial's outcome.

use std::collections::HashMap;
use std::ops::Range;

use super::Form;
use super::header::{Wanted, log_start};
use super::titles::{Outcome, is_bookkeeping, is_objective, loose, numbered, split_prefix};
use crate::error::{listed, shown};
use crate::log::{LEADING, Tail, is_leading};
use crate::number;
use crate::rows::Row;
use crate::word::is_index;

pub struct Columns {
    pub value: usize,
    /// Each coordinate's.
    pub point: Vec<usize>,
    pub outcomes: Vec<(usize, Outcome)>,
    pub is_log: bool,
    /// A log's measured constraints and residuals.
    pub parts: [Range<usize>; 2],
}

impl Columns {
    /// Gives the columns of a `header` their roles. The `sample` of rows shows which hold numbers.
    pub fn of(
        header: &Row,
        sample: &[Row],
        wanted: &Wanted,
        form: Form,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let (mut free, log) = (Free::new(header), log_start(header));
        let mut parts = [0..0, 0..0];
        if let Some(start) = log {
            free.is_free[..start + LEADING.len()].fill(false);
            parts = free.tail(wanted, form);
        }
        let value = match (form, log) {
            (Form::FrameAndValues, _) => Some(free.claim(header.len() - 1)),
            (_, Some(start)) => Some(start + 2),
            _ => free.take(&["value".into()], header.cells().any(|title| title == "value"))?,
        };
        let point = match wanted.names {
            Some(names) => free.by_name(names, wanted)?,
            None => free.by_number(wanted.dim, log.is_some(), notes)?,
        };
        let outcomes = if log.is_some() { Vec::new() } else { free.outcomes() };
        let value = value.map_or_else(|| free.likely_value(sample, notes), Ok)?;
        let is_own = |title: &str| is_index(title) || is_leading(title);
        let skipped = listed(free.left().map(|(_, title)| title).filter(|title| !is_own(title)));
        // Values that come apart are usually one of the frame's columns.
        if !skipped.is_empty() && form != Form::FrameAndValues {
            notes.push(format!("these columns name no parameter, and were skipped: {skipped}"));
        }
        Ok(Self { value, point, outcomes, is_log: log.is_some(), parts })
    }
}

/// The columns that have no role yet.
struct Free<'a> {
    header: &'a Row,
    is_free: Vec<bool>,
    /// The columns under each loose title.
    places: HashMap<String, Vec<usize>>,
}

impl<'a> Free<'a> {
    fn new(header: &'a Row) -> Self {
        let mut places: HashMap<_, Vec<_>> = HashMap::new();
        for (at, title) in header.cells().enumerate() {
            places.entry(loose(title)).or_default().push(at);
        }
        Self { header, is_free: vec![true; header.len()], places }
    }

    fn left(&self) -> impl Iterator<Item = (usize, &'a str)> {
        self.header.cells().enumerate().filter(|&(at, _)| self.is_free[at])
    }

    /// Claims a log's columns after its point. Gives those of the constraints and the residuals.
    fn tail(&mut self, wanted: &Wanted, form: Form) -> [Range<usize>; 2] {
        let end = self.header.len() - usize::from(form == Form::FrameAndValues);
        let titles: Vec<_> = self.header.cells().take(end).collect();
        let is_wanted = |title: &&str| title.contains(':') && wanted.is_name(title);
        let first = titles.iter().rposition(is_wanted).map_or(0, |at| at + 1);
        let tail = Tail::of(&titles[first..]);
        self.is_free[end - tail.width()..end].fill(false);
        let residuals = end - tail.widths()[3];
        [residuals - tail.constraints.len()..residuals, residuals..residuals + tail.residuals]
    }

    fn claim(&mut self, at: usize) -> usize {
        self.is_free[at] = false;
        at
    }

    /// The column with the first of these `titles` that any has, `exact`ly or loosely.
    fn take(&mut self, titles: &[String], exact: bool) -> Result<Option<usize>, String> {
        for title in titles {
            let fits = |&&at: &&usize| self.is_free[at] && (!exact || self.header.get(at) == title);
            let mut found = self.places.get(&loose(title)).into_iter().flatten().filter(fits);
            match (found.next(), found.next()) {
                (Some(&at), None) => return Ok(Some(self.claim(at))),
                (Some(_), _) => return Err(format!("two columns are named {}", shown(title))),
                _ => {}
            }
        }
        Ok(None)
    }

    fn by_name(&mut self, names: &[String], wanted: &Wanted) -> Result<Vec<usize>, String> {
        let (prefix, mut point) = (wanted.prefix(self.header), vec![None; names.len()]);
        let titles = |i: usize| wanted.titles(i, &names[i], prefix);
        // Every exact match comes first, since `k` and `K` may be two parameters.
        for exact in [true, false] {
            for (i, place) in point.iter_mut().enumerate().filter(|(_, place)| place.is_none()) {
                *place = self.take(&titles(i), exact)?;
            }
        }
        let absent = |i| format!("no column is named {}", shown(&titles(i)[0]));
        point.into_iter().enumerate().map(|(i, at)| at.ok_or_else(|| absent(i))).collect()
    }

    /// The columns `x1`, `x2`, …, which may also count from 0, or else all of a log's.
    fn by_number(
        &mut self,
        dim: usize,
        is_log: bool,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>, String> {
        let mut found: Vec<_> =
            self.left().filter_map(|(at, t)| Some((numbered(t)?, at))).collect();
        found.sort_unstable();
        // Bare numbers count only if no title has an `x`.
        let has_x = |&(_, at): &(usize, usize)| self.header.get(at).contains(['x', 'X']);
        if found.iter().any(has_x) {
            found.retain(has_x);
        }
        if is_log && found.len() < dim {
            found = (1..).zip(self.left().map(|(at, _)| at)).collect();
            notes.push("this run has no names, so the columns were taken in order".into());
        }
        let (count, first) = (found.len(), usize::from(found.first().is_none_or(|x| x.0 > 0)));
        if count > dim || (is_log && count < dim) {
            return Err(format!("its points have {count} coordinates, but this run's have {dim}"));
        }
        let is_absent = |i: &usize| found.get(i - first).is_none_or(|&(number, _)| number != *i);
        if let Some(absent) = (first..first + dim).find(is_absent) {
            return Err(format!(
                "no column is named \"x{absent}\", and the run has no other names"
            ));
        }
        Ok(found.into_iter().map(|(_, at)| self.claim(at)).collect())
    }

    fn outcomes(&mut self) -> Vec<(usize, Outcome)> {
        // SciPy's `success` says whether a search converged, and its value is sound either way.
        let is_scipy = self.header.cells().any(|title| matches!(title, "fun" | "nfev"));
        let mut found: Vec<_> =
            self.left().filter_map(|(at, t)| Some((at, Outcome::of(t)?))).collect();
        found.retain(|&(_, outcome)| !(is_scipy && outcome == Outcome::Succeeded));
        found.iter().for_each(|&(at, _)| self.is_free[at] = false);
        found
    }

    /// The one column with a usual title for values, or else the one that can hold them.
    fn likely_value(&mut self, sample: &[Row], notes: &mut Vec<String>) -> Result<usize, String> {
        let has_numbers = |at| sample.iter().any(|row| number::finite(row.get(at)).is_some());
        let possible: Vec<_> = self
            .left()
            .filter(|(_, title)| split_prefix(title).0.is_empty() && !is_index(title))
            .filter(|&(at, title)| is_objective(title) || has_numbers(at))
            .collect();
        let those = |keep: fn(&str) -> bool| -> Vec<_> {
            possible.iter().copied().filter(|(_, title)| keep(title)).collect()
        };
        let (usual, others) = (those(is_objective), those(|title| !is_bookkeeping(title)));
        if let ([(at, title)], _) | ([], [(at, title)]) = (&usual[..], &others[..]) {
            notes.push(format!("its values were taken from the column {}", shown(title)));
            return Ok(self.claim(*at));
        }
        let choices = if others.is_empty() { &possible } else { &others };
        let advice = match listed(choices.iter().map(|(_, title)| title)) {
            none if none.is_empty() => none,
            choices => format!(": give that title to the one of {choices} that holds the values"),
        };
        Err(format!("no column is named \"value\"{advice}"))
    }
}
