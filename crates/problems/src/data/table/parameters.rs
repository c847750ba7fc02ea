//! A table of named parameters.

use std::collections::HashSet;
use std::io::BufRead;

use super::layout::DELIMITERS;
use super::numbers::{Marks, is_missing, number};
use super::records::{Record, shown};
use crate::ReadError;
use crate::data::lines::Lines;

const COLUMNS: [&str; 5] = ["name", "start", "lower", "upper", "scale"];

/// A table's columns. One that is absent or empty throughout is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Each parameter's name.
    pub names: Vec<String>,
    /// Its value at the start.
    pub start: Vec<f64>,
    /// Its lower bound, or −∞.
    pub lower: Option<Vec<f64>>,
    /// Its upper bound, or ∞.
    pub upper: Option<Vec<f64>>,
    /// Its typical size. Where the cell is empty that is the start's size, or 1.
    pub scale: Option<Vec<f64>>,
    /// What was skipped although it may have been meant.
    pub notes: Vec<String>,
}

/// Reads a table with the columns `name` and `start`, and any of `lower`, `upper` and `scale`, in any
/// order and letter case. Other columns, such as units, are skipped if they hold no number.
pub fn read_parameters(source: impl BufRead) -> Result<Parameters, ReadError> {
    let mut lines = Lines::new(source);
    let header = Header::find(&mut lines)?;
    let (mut names, mut rows, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    let (mut marks, mut notes) = (Marks::default(), Vec::new());
    while let Some(record) = Record::read(&mut lines)? {
        if record.is_comment() {
            notes.extend(header.comment_note(record));
            continue;
        }
        let cells = record.cells(header.delimiter);
        if cells.is_empty() {
            continue;
        }
        let (name, row) =
            header.row(&cells, record.line, &mut marks).map_err(|cause| record.fault(cause))?;
        let sum = || rows.iter().filter_map(|row: &[Option<f64>; 4]| row[0]).sum::<f64>();
        let adds_up = |start: f64| rows.len() > 1 && (start - sum()).abs() <= 1e-6 * start.abs();
        if name.eq_ignore_ascii_case("total") && row[0].is_some_and(adds_up) {
            return Err(
                record.fault("this row is the sum of those above: remove or rename it".into())
            );
        }
        if !seen.insert(name.clone()) {
            return Err(record.fault(format!("{} is listed twice", shown(&name))));
        }
        header.refuse_strangers(&cells).map_err(|cause| record.fault(cause))?;
        names.push(name);
        rows.push(row);
    }
    marks.finish(header.delimiter)?;
    if rows.is_empty() {
        return Err(ReadError::Format {
            line: header.line,
            cause: "no parameter follows the header".into(),
        });
    }
    let start: Vec<f64> = rows.iter().filter_map(|row| row[0]).collect();
    let column = |j: usize, empty: fn(f64) -> f64| {
        let filled = || rows.iter().zip(&start).map(|(row, &start)| row[j].unwrap_or(empty(start)));
        rows.iter().any(|row| row[j].is_some()).then(|| filled().collect())
    };
    let (lower, upper) = (column(1, |_| f64::NEG_INFINITY), column(2, |_| f64::INFINITY));
    let scale = column(3, |start| if start.is_normal() { start.abs() } else { 1.0 });
    Ok(Parameters { names, start, lower, upper, scale, notes })
}

struct Header {
    line: usize,
    delimiter: u8,
    /// In lower case.
    names: Vec<String>,
    /// Where each of `COLUMNS` is.
    places: [Option<usize>; 5],
}

impl Header {
    /// The first line that names both needed columns. Any before it are titles.
    fn find(lines: &mut Lines<impl BufRead>) -> Result<Self, ReadError> {
        while let Some(record) = Record::read(lines)? {
            let text = record.text.trim_start_matches(['#', ' ']).to_lowercase();
            let record = Record { text, ..record };
            for delimiter in DELIMITERS {
                let names: Vec<String> =
                    record.cells(delimiter).into_iter().map(String::from).collect();
                let places = COLUMNS.map(|column| names.iter().position(|name| name == column));
                // A sentence may hold both words too.
                let known = places.iter().flatten().count();
                if places[0].is_none()
                    || places[1].is_none()
                    || (delimiter == b' ' && known < names.len().min(3))
                {
                    continue;
                }
                let is_twice =
                    |column: &&str| names.iter().filter(|name| name == column).count() > 1;
                return match COLUMNS.into_iter().find(is_twice) {
                    Some(column) => Err(record.fault(format!("two columns are named {column}"))),
                    None => Ok(Self { line: record.line, delimiter, names, places }),
                };
            }
        }
        let cause = "the table needs a header with the columns name and start, and any of lower, upper and scale";
        Err(ReadError::Format { line: 1, cause: cause.into() })
    }

    /// A row's name, and its start, bounds and scale.
    fn row(
        &self,
        cells: &[&str],
        line: usize,
        marks: &mut Marks,
    ) -> Result<(String, [Option<f64>; 4]), String> {
        let (found, width) = (cells.len(), self.names.len());
        // Between spaces, an empty cell cannot be told from its neighbours.
        if found > width || (found < width && self.delimiter == b' ') {
            return Err(format!("the row has {found} cells, but the header has {width}"));
        }
        let cell =
            |j: usize| self.places[j].and_then(|place| cells.get(place).copied()).unwrap_or("");
        let name = cell(0).replace("\"\"", "\"");
        if name.is_empty() {
            return Err("the parameter has no name".into());
        }
        let mut row = [None; 4];
        for (j, column) in COLUMNS.into_iter().enumerate().skip(1) {
            let (cell, name) = (cell(j), shown(&name));
            let nan = cell.eq_ignore_ascii_case("nan") || cell.starts_with('#');
            if (is_missing(cell) && !nan) || cell.eq_ignore_ascii_case("none") {
                if column == "start" {
                    return Err(format!("{name} has no start"));
                }
                continue;
            }
            let (allowed, fits): (_, fn(&f64) -> bool) = match column {
                "start" => ("a finite number", |x| x.is_finite()),
                "scale" => ("a positive number or empty", |x| x.is_finite() && *x > 0.0),
                _ => ("a number or empty", |_| true),
            };
            let value = any_number(cell).filter(fits);
            row[j - 1] = Some(value.ok_or_else(|| {
                format!("the {column} of {name} must be {allowed}, not {}", shown(cell))
            })?);
            marks.note(cell, line)?;
        }
        Ok((name, row))
    }

    /// Refuses a number in a column of another name, which may be a misspelt bound.
    fn refuse_strangers(&self, cells: &[&str]) -> Result<(), String> {
        const INDICES: [&str; 5] = ["", "unnamed: 0", "index", "id", "no"];
        let known = |j, name: &str| COLUMNS.contains(&name) || (j == 0 && INDICES.contains(&name));
        let mut columns = self.names.iter().zip(cells).enumerate();
        match columns.find(|&(j, (name, cell))| !known(j, name) && any_number(cell).is_some()) {
            Some((_, (name, _))) => Err(format!(
                "the column {} holds a number, but is not start, lower, upper or scale: rename or remove it",
                shown(name)
            )),
            None => Ok(()),
        }
    }

    /// The note on a comment that reads as a row, since a name may start with `#`.
    fn comment_note(&self, comment: Record) -> Option<String> {
        let Record { line, text } = comment;
        let row = Record { line, text: text.trim_start_matches(['#', ' ']).into() };
        self.row(&row.cells(self.delimiter), line, &mut Marks::default()).ok()?;
        Some(format!(
            "line {line}, {}, was skipped as a comment: if it is a parameter, put its name in quotes",
            shown(&text)
        ))
    }
}

/// A number, an infinity or one with Fortran's exponent included.
fn any_number(cell: &str) -> Option<f64> {
    let infinite = || {
        cell.replace('−', "-").replace('∞', "inf").parse().ok().filter(|x: &f64| x.is_infinite())
    };
    number(cell).or_else(|| number(&cell.replace(['d', 'D'], "e"))).or_else(infinite)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_save_the_table_gives_the_same_parameters() {
        let expected = Parameters {
            names: vec!["rate".into(), "k".into()],
            start: vec![0.5, -2.0],
            lower: Some(vec![0.0, f64::NEG_INFINITY]),
            upper: None,
            scale: Some(vec![0.25, 2.0]),
            notes: Vec::new(),
        };
        for text in [
            "name,start,lower,upper,scale\nrate,0.5,0,,0.25\nk,-2",
            "Name the start\r\n\r\nScale;START;Unit;Name;Lower\r\n0,25;0,5;1/s;rate;0\r\n;-2;;k;-Inf\r\n;;;;",
            "\"\",\"name\",\"start\",\"lower\",\"scale\"\n1,\"rate\",0.5,0,0.25\n2,\"k\",-2,NA,NA",
            "# name start lower scale\nrate  0.5  0  0.25\n# in 2 parts\nk  -2  -inf  2",
            "name,start,lower,scale\nrate,5.0D-1,0d0,0.25\nk,-0.2D+01",
        ] {
            assert_eq!(read_parameters(text.as_bytes()).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_comment_that_could_be_a_row_gets_a_note() {
        let table = read_parameters(&b"name,start\n#servers,3\n\"#racks\",2"[..]).unwrap();
        assert!(table.names == ["#racks"] && table.notes[0].starts_with("line 2, \"#servers,3\""));
    }

    #[test]
    fn a_slip_is_refused_with_its_line_and_its_parameter() {
        for (text, words) in [
            ("name,value\na,1", "needs a header"),
            ("name,start\na,", "line 2: \"a\" has no start"),
            ("name,start,lower\na,1,nan", "the lower of \"a\" must be"),
            ("name,start,uper\na,1,2", "\"uper\" holds a number"),
            ("name,start,min\na,1,NA\nb,1,-\nc,1,0", "line 4: the column \"min\" holds a number"),
            ("name,start\na,1\na,2", "line 3: \"a\" is listed twice"),
            ("name,start\na,1\nb,2\nTotal,3", "line 4: this row is the sum"),
            ("name,start\na,1,5", "3 cells"),
            ("name start lower upper\na 1 5", "3 cells"),
            ("name;start\na;1.500", "ambiguous"),
        ] {
            let message = read_parameters(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
