//! The shape of a table of data, from its first rows.

use crate::error::{Error, Result, ensure, listed, shown};
use crate::number::{finite, is_missing, truth};
use crate::rows::{Head, Row};
use crate::word::is_index;

#[derive(Default)]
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
    /// No line above this one holds data.
    pub first_line: usize,
    /// Skipped cells that would be labels if their lines were data.
    pub suspects: Vec<(usize, String)>,
}

impl Layout {
    /// `None` if there are no rows.
    pub fn detect(head: &Head, label: Option<&str>, dropped: &[&str]) -> Result<Option<Self>> {
        let sample = split(head)?;
        let Some((top, mut layout)) = Self::outline(&sample, label, dropped)? else {
            return Ok(None);
        };
        let find = |name, role| layout.find(name, role).map_err(|cause| top.fault(cause));
        let mut dropped =
            dropped.iter().map(|name| find(name, "column")).collect::<Result<Vec<_>>>()?;
        dropped.sort_unstable();
        dropped.dedup();
        let last = (0..layout.width).rfind(|column| !dropped.contains(column)).unwrap_or(0);
        let label = label.map_or(Ok(last), |name| find(name, "label column"))?;
        let is_left = !dropped.contains(&label) && dropped.len() + 2 <= layout.width;
        ensure!(is_left, top.line, "the label and at least one feature must not be dropped");
        layout.suspects.extend(layout.names.get(label).map(|name| (top.line, name.clone())));
        let unnamed = layout.names.first().is_some_and(|name| is_index(name));
        let indexed = unnamed && label > 0 && !dropped.contains(&0);
        Ok(Some(Self { label, dropped, indexed, ..layout }))
    }

    /// The header or else the first row of data, and the layout without the roles of its columns.
    fn outline<'a>(
        sample: &'a [Row],
        label: Option<&str>,
        dropped: &[&str],
    ) -> Result<Option<(&'a Row, Self)>> {
        let widths: Vec<_> = body(sample).map(Row::len).collect();
        let frequency = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let usual = widths.iter().copied().max_by_key(|&w| (frequency(w), w)).unwrap_or(0).max(2);
        let (mut suspects, mut doubtful) = (Vec::new(), None);
        for (at, row) in sample.iter().enumerate() {
            let cells = titles(row);
            let has_names = cells.len() >= usual && is_header(&cells, label, dropped);
            if row.comment.is_some() {
                let is_data =
                    |next: &Row| next.comment.is_none() && !is_header(&titles(next), None, dropped);
                if !(has_names && cells.len() == usual && sample.get(at + 1).is_some_and(is_data)) {
                    continue;
                }
            } else if cells.len() < usual && is_text(row.get(0)) {
                doubtful = Some(row).filter(|row| row.len() > 1).or(doubtful);
                suspects.push((row.line, row.get(0).to_owned()));
                continue;
            }
            if let (false, Some(short)) = (has_names, doubtful) {
                return Err(short.fault(format!(
                    "this line has {} cells and the rows have {usual}: \
                     a header must name every column, and a row must fill them",
                    short.len()
                )));
            }
            let names = cells.iter().filter(|_| has_names).map(|cell| cell.replace('\n', " "));
            let layout = Self {
                delimiter: row.delimiter,
                width: if has_names { cells.len() } else { usual },
                names: names.collect(),
                first_line: row.line + usize::from(has_names),
                suspects,
                ..Self::default()
            };
            return Ok(Some((row, layout)));
        }
        Ok(None)
    }

    /// The column with this name, or else with this number.
    fn find(&self, name: &str, role: &str) -> Result<usize, String> {
        let Self { names, width, .. } = self;
        let mut matching = (0..names.len()).filter(|&column| names[column] == name);
        match (matching.next(), matching.next(), name.parse::<usize>()) {
            (Some(column), None, _) => Ok(column),
            (Some(_), Some(_), _) => {
                Err(format!("several columns are named {}: give the {role}'s number", shown(name)))
            }
            (None, _, Ok(number)) if (1..=*width).contains(&number) => Ok(number - 1),
            _ => {
                let known = if names.is_empty() { String::new() } else { listed(names) + ", " };
                let name = shown(name);
                Err(format!("there is no {role} {name}: give {known}a number from 1 to {width}"))
            }
        }
    }

    /// A column as messages name it.
    pub fn column(&self, column: usize) -> String {
        match self.names.get(column) {
            Some(name) => format!("column {} ({})", column + 1, shown(name)),
            None => format!("column {}", column + 1),
        }
    }
}

/// The first rows, by the first delimiter that splits most of them.
fn split(head: &Head) -> Result<Vec<Row>> {
    let mut first_line = None;
    for sample in head.samples() {
        let wide = body(&sample).filter(|row| row.len() > 1).count();
        if head.declared.is_some() || 2 * wide > body(&sample).count() {
            return Ok(sample);
        }
        first_line = body(&sample).next().map(|row| row.line);
    }
    let cause = "a table needs a label and a feature, but has one column";
    first_line.map_or(Ok(Vec::new()), |line| Err(Error::Line(line, cause.into())))
}

fn body(sample: &[Row]) -> impl Iterator<Item = &Row> {
    sample.iter().filter(|row| row.comment.is_none())
}

/// A row's cells as titles. NumPy writes its header behind `# `, but `#` may also name a column.
fn titles(row: &Row) -> Vec<&str> {
    let mut cells: Vec<_> = row.cells().collect();
    match cells.first_mut() {
        Some(&mut "#") if row.delimiter == b' ' => _ = cells.remove(0),
        Some(first) => *first = first.strip_prefix("# ").unwrap_or(first),
        None => {}
    }
    cells
}

/// A row of data has at most one text, its label, and no column's name. Unnamed columns from pandas
/// count from 0.
fn is_header(cells: &[&str], label: Option<&str>, dropped: &[&str]) -> bool {
    // A column that is dropped by its number may hold any text.
    let is_kept = |column: usize| !dropped.iter().any(|name| name.parse() == Ok(column + 1));
    let kept: Vec<_> = (0..cells.len()).map(|j| if is_kept(j) { cells[j] } else { "?" }).collect();
    let names = kept.strip_prefix(&[""]).unwrap_or(&kept);
    let counted = names.iter().enumerate().take_while(|(j, name)| j.to_string() == **name).count();
    let counts = counted >= 3 && names[counted..].iter().all(|name| is_text(name));
    let named = label.iter().chain(dropped).any(|n| finite(n).is_none() && cells.contains(n));
    counts || named || kept.iter().filter(|cell| is_text(cell)).count() > 1
}

fn is_text(cell: &str) -> bool {
    !is_missing(cell) && finite(cell).is_none() && truth(cell).is_none()
}
