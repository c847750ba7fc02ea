//! Delimited text.

mod classes;
mod layout;
mod numbers;
mod parameters;
mod records;

use std::io::BufRead;

use super::dataset::Labels;
use super::lines::Lines;
use super::{Dataset, ReadError, Sparse};
use crate::Error;
use classes::Classes;
use layout::Layout;
use numbers::{Marks, is_missing, number, truth};
pub use parameters::{Kind, Parameters, read_parameters};
use records::{Record, shown};

/// The layout is judged from this many records, or fewer if they hold this many bytes.
const SAMPLE_RECORDS: usize = 200;
const SAMPLE_BYTES: usize = 16 << 20;

/// Reads two-class data from a table in UTF-8: CSV, TSV and their like.
///
/// `label` is the name of the label's column or, if no column has that name, its number counted
/// from 1. The default is the last column. Every other column is a feature, except a first column
/// that the header leaves unnamed, which is the row index of pandas or R. `True` and `False` are 1
/// and 0.
///
/// The delimiter (tab, `;`, `|`, `,` or spaces), the decimal mark, a header and titles above it are
/// found from the text. Empty rows and `#` comments are skipped. A missing cell, or anything that
/// could be read in two ways, is an error with its line. A line may hold 64 MiB.
///
/// Of two numeric labels the larger is +1. Of two texts it is the later in the alphabet, ignoring
/// case, as with no/yes, false/true and negative/positive. The exceptions are `+`, `ja`, `case`,
/// `high` and `X`, which are +1 against `-`, `nein`, `control`, `low` and `no X`, `non X` or `not X`.
///
/// ```
/// use ardfds_problems::read_table;
///
/// let data = read_table("ill;age;dose\nyes;61;0,5\nno;45;1,25".as_bytes(), Some("ill"))?;
/// assert_eq!((data.rows(), data.dim()), (2, 2));
/// assert!(data.iter().map(|(label, _)| label).eq([1.0, -1.0]));
///
/// let error = read_table("1,2,yes\n3,NA,no".as_bytes(), None).unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_table(source: impl BufRead, label: Option<&str>) -> Result<Dataset, ReadError> {
    read_table_without(source, label, &[])
}

/// [`read_table`] without the `dropped` columns, such as an id. They are named as the label is.
///
/// ```
/// let text = "id,smokes,ill\nA-17,True,yes\nB-4,False,no";
/// assert_eq!(ardfds_problems::read_table_without(text.as_bytes(), None, &["id"])?.dim(), 1);
/// # Ok::<(), ardfds_problems::ReadError>(())
/// ```
pub fn read_table_without(
    source: impl BufRead,
    label: Option<&str>,
    dropped: &[&str],
) -> Result<Dataset, ReadError> {
    let mut lines = Lines::new(source);
    let (mut sample, mut bytes) = (Vec::new(), 0);
    while sample.len() < SAMPLE_RECORDS && bytes < SAMPLE_BYTES {
        let Some(record) = Record::read(&mut lines)? else { break };
        bytes += record.text.len();
        sample.push(record);
    }
    let layout = Layout::detect(&sample, label, dropped)?;
    let rows = sample.into_iter().skip(layout.skipped);
    let mut table = Table {
        features: Sparse::new(
            layout.width - 1 - usize::from(layout.indexed) - layout.dropped.len(),
        ),
        layout,
        classes: Classes::default(),
        marks: Marks::default(),
        last_line: None,
    };
    for record in rows {
        table.row(&record)?;
    }
    while let Some(record) = Record::read(&mut lines)? {
        table.row(&record)?;
    }
    table.finish()
}

struct Table {
    layout: Layout,
    features: Sparse,
    classes: Classes,
    marks: Marks,
    last_line: Option<usize>,
}

impl Table {
    fn row(&mut self, record: &Record) -> Result<(), ReadError> {
        let Layout { delimiter, width, label, indexed, .. } = self.layout;
        let cells = record.cells(delimiter);
        // A full row that starts with `#` may be data, so it is not dropped unseen.
        if cells.is_empty() || (record.is_comment() && cells.len() != width) {
            return Ok(());
        }
        if cells.len() > width {
            let found = cells.len();
            return Err(record.fault(format!("the row has {found} cells, but others have {width}")));
        }
        let mut feature = 0;
        for column in 0..width {
            let cell = cells.get(column).copied().unwrap_or("");
            let refuse = |cause| record.fault(format!("{}: {cause}", self.layout.column(column)));
            if self.layout.dropped.contains(&column) {
                continue;
            }
            if indexed && column == 0 {
                if number(cell).is_some_and(|value| value.fract() != 0.0) {
                    return Err(refuse(format!(
                        "{} is no row index: name the column",
                        shown(cell)
                    )));
                }
            } else if let Some(value) =
                number(cell).or_else(|| truth(cell)).filter(|_| column != label)
            {
                self.marks.note(cell, record.line).map_err(refuse)?;
                self.features.push(feature, value);
                feature += 1;
            } else if is_missing(cell) {
                let found = if cell.is_empty() { String::new() } else { format!(" ({cell})") };
                return Err(refuse(format!("the value is missing{found}")));
            } else if column != label {
                return Err(refuse(format!(
                    "a feature must be a finite number without units or thousands separators, \
                     not {}{}",
                    shown(cell),
                    self.hint()
                )));
            }
        }
        self.classes.push(cells[label]).map_err(|seen| self.not_two_class(record.line, &seen))?;
        self.features.end_row();
        self.last_line = Some(record.line);
        Ok(())
    }

    fn hint(&self) -> &'static str {
        if self.layout.names.is_empty() {
            " (if the table has a header, choose the label column by name)"
        } else {
            ""
        }
    }

    fn not_two_class(&self, line: usize, seen: &str) -> ReadError {
        let column = self.layout.column(self.layout.label);
        ReadError::NotTwoClass { line, cause: format!("in {column} {seen}{}", self.hint()) }
    }

    fn finish(mut self) -> Result<Dataset, ReadError> {
        let last_line = self.last_line.ok_or(Error::NoRows)?;
        std::mem::take(&mut self.marks).finish(self.layout.delimiter)?;
        let mut suspects = self.layout.suspects.iter();
        if let Some((line, cell)) = suspects.find(|(_, cell)| self.classes.find(cell).is_some()) {
            let cause = format!(
                "this line looks like a header, but {} is also a label: \
                 correct the row, or name the columns in words",
                shown(cell)
            );
            return Err(ReadError::Format { line: *line, cause });
        }
        let mut labels = Labels::default();
        for sign in self.classes.signs().map_err(|seen| self.not_two_class(last_line, &seen))? {
            labels.push(sign)?;
        }
        Ok(Dataset::new(self.features, labels)?)
    }
}
