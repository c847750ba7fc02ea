//! A table's shape, from its first records.

use super::numbers::{is_text, number};
use super::records::{Record, shown};
use crate::{Error, ReadError};

/// A comma may be a decimal mark and a space may be padding, so they come last.
pub(super) const DELIMITERS: [u8; 5] = *b"\t;|, ";

pub(super) struct Layout {
    pub delimiter: u8,
    pub width: usize,
    pub label: usize,
    /// The columns that are left out.
    pub dropped: Vec<usize>,
    /// Empty without a header.
    pub names: Vec<String>,
    /// The first column only names the rows.
    pub indexed: bool,
    /// How many records come before the data.
    pub skipped: usize,
    /// Skipped cells that would be labels if their lines were data.
    pub suspects: Vec<(usize, String)>,
}

impl Layout {
    pub fn detect(
        sample: &[Record],
        label: Option<&str>,
        dropped: &[&str],
    ) -> Result<Self, ReadError> {
        // A column that is dropped by its number may hold any text, and says nothing of a header.
        let is_header = |cells: &[&str], label| {
            let is_kept =
                |column: usize| !dropped.iter().any(|name| name.parse() == Ok(column + 1));
            let kept =
                cells.iter().enumerate().map(|(j, &cell)| if is_kept(j) { cell } else { "?" });
            is_header(&kept.collect::<Vec<_>>(), label) || is_header_of(cells, dropped)
        };
        let declared = sample.first().and_then(declared_delimiter);
        let mut skipped = usize::from(declared.is_some());
        let body = || sample.iter().skip(usize::from(declared.is_some()));
        let body: Vec<_> = body().filter(|record| !record.is_comment()).collect();
        let first = body.first().ok_or(Error::NoRows)?;
        let splits = |&delimiter: &u8| {
            2 * body.iter().filter(|record| record.cells(delimiter).len() > 1).count() > body.len()
        };
        let delimiter =
            declared.or_else(|| DELIMITERS.into_iter().find(splits)).ok_or_else(|| {
                first.fault("a table needs a label and a feature, but has one column".into())
            })?;
        let widths: Vec<_> = body.iter().map(|record| record.cells(delimiter).len()).collect();
        let frequency = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let usual = widths.iter().copied().max_by_key(|&w| (frequency(w), w)).unwrap_or(0).max(2);

        let (mut suspects, mut doubtful) = (Vec::new(), None);
        let (record, cells) = loop {
            let record = sample.get(skipped).ok_or(Error::NoRows)?;
            let mut cells = record.cells(delimiter);
            // NumPy writes its header as a comment, and `#` may name a column.
            if delimiter == b' ' && cells.first() == Some(&"#") {
                cells.remove(0);
            }
            let next = sample.get(skipped + 1).filter(|next| !next.is_comment());
            let names_next = cells.len() == usual
                && next.is_some_and(|next| !is_header(&next.cells(delimiter), None));
            if record.is_comment() && !(names_next && is_header(&cells, label)) {
                skipped += 1;
                continue;
            }
            if cells.len() >= usual || cells.iter().take(1).any(|cell| !is_text(cell)) {
                break (record, cells);
            }
            if cells.len() > 1 {
                doubtful = Some((record, cells.len()));
            }
            suspects.extend(cells.first().map(|&cell| (record.line, cell.to_owned())));
            skipped += 1;
        };

        let header = cells.len() >= usual && is_header(&cells, label);
        if let (false, Some((record, found))) = (header, doubtful) {
            return Err(record.fault(format!(
                "this line has {found} cells and the rows have {usual}: \
                 a header must name every column, and a row must fill them"
            )));
        }
        let mut names: Vec<_> =
            cells.iter().filter(|_| header).map(|c| c.replace("\"\"", "\"")).collect();
        if let Some(name) = names.first_mut().filter(|name| name.starts_with("# ")) {
            name.drain(..2);
        }
        let width = if header { names.len() } else { usual };
        let find = |name, role| {
            find_column(&names, width, name, role).map_err(|cause| record.fault(cause))
        };
        let mut dropped =
            dropped.iter().map(|name| find(name, "column")).collect::<Result<Vec<_>, _>>()?;
        dropped.sort_unstable();
        dropped.dedup();
        let last = (0..width).rfind(|column| !dropped.contains(column)).unwrap_or(0);
        let label = label.map_or(Ok(last), |name| find(name, "label column"))?;
        if dropped.contains(&label) || dropped.len() + 2 > width {
            return Err(
                record.fault("the label and at least one feature must not be dropped".into())
            );
        }
        if header {
            suspects.push((record.line, names[label].clone()));
            skipped += 1;
        }
        let unnamed = names.first().is_some_and(|name| name.is_empty() || name == "Unnamed: 0");
        Ok(Self {
            delimiter,
            width,
            label,
            names,
            indexed: unnamed && label > 0 && !dropped.contains(&0),
            dropped,
            skipped,
            suspects,
        })
    }

    /// A column as messages name it.
    pub fn column(&self, column: usize) -> String {
        match self.names.get(column) {
            Some(name) => format!("column {} ({})", column + 1, shown(name)),
            None => format!("column {}", column + 1),
        }
    }
}

/// Excel's `sep=;` line.
fn declared_delimiter(record: &Record) -> Option<u8> {
    match record.text.trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', delimiter, ..] if delimiter.is_ascii() => Some(*delimiter),
        _ => None,
    }
}

/// A row of data has at most one text, its label. Unnamed columns from pandas count from 0.
fn is_header(cells: &[&str], label: Option<&str>) -> bool {
    let names = cells.strip_prefix(&[""]).unwrap_or(cells);
    let counted = names.iter().enumerate().take_while(|(j, name)| j.to_string() == **name).count();
    let counts = counted >= 3 && names[counted..].iter().all(|name| is_text(name));
    let named = is_header_of(cells, label.as_slice());
    counts || named || cells.iter().filter(|cell| is_text(cell)).count() > 1
}

/// Whether `cells` hold one of these `names` that is no number.
fn is_header_of(cells: &[&str], names: &[&str]) -> bool {
    names.iter().any(|name| number(name).is_none() && cells.contains(name))
}

fn find_column(names: &[String], width: usize, label: &str, role: &str) -> Result<usize, String> {
    let mut matching = (0..names.len()).filter(|&column| names[column] == label);
    match (matching.next(), matching.next(), label.parse::<usize>()) {
        (Some(column), None, _) => Ok(column),
        (Some(_), Some(_), _) => {
            Err(format!("several columns are named {}: give the {role}'s number", shown(label)))
        }
        (None, _, Ok(number)) if (1..=width).contains(&number) => Ok(number - 1),
        _ => {
            let mut known: Vec<_> = names.iter().take(20).map(|name| shown(name)).collect();
            known.extend((names.len() > 20).then(|| "…".to_owned()));
            known.push(format!("a number from 1 to {width}"));
            Err(format!("there is no {role} {}: give {}", shown(label), known.join(", ")))
        }
    }
}
