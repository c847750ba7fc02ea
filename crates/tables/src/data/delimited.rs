//! Two-class data in a table.

use std::io::BufRead;

use super::Examples;
use super::classes::Classes;
use super::layout::Layout;
use crate::error::{Error, Result, ensure, shown};
use crate::lines::{Lines, MAX_LINE};
use crate::number::{Marks, finite, is_missing, truth};
use crate::rows::{Head, Row};

/// Reads a table without its `dropped` columns. Those and the `label` are named by their title, or by
/// their number from 1. The label is the last column by default.
pub fn read_table(source: impl BufRead, label: Option<&str>, dropped: &[&str]) -> Result<Examples> {
    read(Head::read(Lines::new(source, MAX_LINE))?, label, dropped)
}

fn read(head: Head, label: Option<&str>, dropped: &[&str]) -> Result<Examples> {
    let Some(layout) = Layout::detect(&head, label, dropped)? else { return Ok(Examples::new(0)) };
    let mut rows = head.rows(layout.delimiter);
    let width = layout.width - 1 - usize::from(layout.indexed) - layout.dropped.len();
    let mut table = Reading {
        layout,
        examples: Examples::new(width),
        classes: Classes::default(),
        marks: Marks::default(),
        last_line: None,
    };
    while rows.advance()? {
        if rows.row.line >= table.layout.first_line {
            table.row(&rows.row)?;
        }
    }
    table.finish()
}

struct Reading {
    layout: Layout,
    examples: Examples,
    classes: Classes,
    marks: Marks,
    last_line: Option<usize>,
}

impl Reading {
    fn row(&mut self, row: &Row) -> Result<()> {
        let (Layout { width, label, indexed, .. }, found) = (&self.layout, row.len());
        // A full row that starts with `#` may be data, so it is not dropped unseen.
        if row.comment.is_some() && found != *width {
            return Ok(());
        }
        ensure!(found <= *width, row.line, "the row has {found} cells, but others have {width}");
        let mut feature = 0;
        for column in (0..*width).filter(|column| !self.layout.dropped.contains(column)) {
            let cell = row.get(column);
            let refuse = |cause| row.fault(format!("{}: {cause}", self.layout.column(column)));
            if *indexed && column == 0 {
                if finite(cell).is_some_and(|value| value.fract() != 0.0) {
                    return Err(refuse(format!(
                        "{} is no row index: name the column",
                        shown(cell)
                    )));
                }
            } else if column == *label {
                // `None` may well be a class.
                if is_missing(cell) && !cell.eq_ignore_ascii_case("none") {
                    return Err(refuse(self.no_number(cell)));
                }
            } else {
                let value = finite(cell).or_else(|| truth(cell));
                self.examples.push(feature, value.ok_or_else(|| refuse(self.no_number(cell)))?);
                self.marks.note(cell, row.line).map_err(refuse)?;
                feature += 1;
            }
        }
        self.classes.push(row.get(*label)).map_err(|seen| self.not_two_class(row.line, &seen))?;
        self.examples.end_row();
        self.last_line = Some(row.line);
        Ok(())
    }

    fn no_number(&self, cell: &str) -> String {
        match cell {
            "" => "the value is missing".into(),
            _ if is_missing(cell) => format!("the value is missing ({cell})"),
            _ => format!(
                "a feature must be a finite number without units or thousands separators, not {}{}",
                shown(cell),
                match self.hint() {
                    "" if self.last_line.is_none() =>
                        " (or make this column the label, or drop it)",
                    hint => hint,
                }
            ),
        }
    }

    fn hint(&self) -> &'static str {
        if self.layout.names.is_empty() {
            " (if the table has a header, choose the label column by name)"
        } else {
            ""
        }
    }

    fn not_two_class(&self, line: usize, seen: &str) -> Error {
        let column = self.layout.column(self.layout.label);
        Error::NotTwoClass(line, format!("in {column} {seen}{}", self.hint()))
    }

    fn finish(mut self) -> Result<Examples> {
        let Some(last_line) = self.last_line else { return Ok(self.examples) };
        self.marks.finish(self.layout.delimiter)?;
        for (line, cell) in &self.layout.suspects {
            ensure!(
                self.classes.find(cell).is_none(),
                *line,
                "this line looks like a header, but {} is also a label: \
                 correct the row, or name the columns in words",
                shown(cell)
            );
        }
        let signs = self.classes.signs().map_err(|seen| self.not_two_class(last_line, &seen))?;
        self.examples.labels = signs.collect();
        Ok(self.examples)
    }
}
