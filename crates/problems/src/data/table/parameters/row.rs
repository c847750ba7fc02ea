//! One parameter, from its row.

use super::super::numbers::{Marks, is_missing, number};
use super::super::records::shown;
use super::Kind;
use super::columns::Column;
use super::header::Header;

pub(super) struct Row {
    pub start: f64,
    /// The start was left out, and is the middle of the bounds.
    pub centred: bool,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub scale: Option<f64>,
    pub fixed: bool,
    pub kind: Kind,
}

impl Row {
    /// The parameter's name, and the rest.
    pub fn read(
        header: &Header,
        cells: &[String],
        line: usize,
        marks: &mut Marks,
    ) -> Result<(String, Self), String> {
        let name = header.place(Column::Name).map_or("", |at| &cells[at]).replace("\"\"", "\"");
        if name.is_empty() {
            return Err("the parameter has no name".into());
        }
        let row = Cells { header, cells, name: &name, line }.row(marks)?;
        Ok((name, row))
    }
}

#[derive(Clone, Copy)]
struct Cells<'a> {
    header: &'a Header,
    cells: &'a [String],
    name: &'a str,
    line: usize,
}

impl<'a> Cells<'a> {
    fn row(self, marks: &mut Marks) -> Result<Row, String> {
        let mut read = |column, text, allowed, fits: fn(&f64) -> bool| {
            let Some(text) = filled(text) else { return Ok(None) };
            let value =
                any_number(text).filter(fits).ok_or_else(|| self.refuse(column, allowed))?;
            marks.note(text, self.line).map(|()| Some(value))
        };
        let (start, scale) = (self.cell(Column::Start), self.cell(Column::Scale));
        let start = read(Column::Start, start, "a finite number", |x| x.is_finite())?;
        let scale = read(Column::Scale, scale, "a positive number or empty", |x| {
            x.is_finite() && *x > 0.0
        })?;
        let [lower, upper] = match filled(self.cell(Column::Bounds)) {
            Some(pair) => {
                let allowed = "two numbers such as [0, 5]";
                let sides = sides(pair).ok_or_else(|| self.refuse(Column::Bounds, allowed))?;
                sides.map(|side| read(Column::Bounds, side, allowed, |_| true))
            }
            None => [Column::Lower, Column::Upper]
                .map(|side| read(side, self.cell(side), "a number or empty", |_| true)),
        };
        let (lower, upper, fixed) = (lower?, upper?, self.fixed()?);
        // PEtab leaves `log10` beside a parameter that is fixed at zero.
        let kind = Some(self.kind()?).filter(|&kind| !(fixed && kind == Kind::Log));
        let (kind, centred) = (kind.unwrap_or_default(), start.is_none());
        let name = || shown(self.name);
        let start = match (start, lower.zip(upper)) {
            (Some(start), _) => start,
            (_, Some((lower, upper))) if lower.is_finite() && upper.is_finite() => {
                if fixed && lower != upper {
                    return Err(format!("{} is fixed, but has no start to stay at", name()));
                } else if kind == Kind::Log && lower <= 0.0 {
                    return Err(format!(
                        "{} is on a log scale, so its bounds must be positive",
                        name()
                    ));
                }
                middle(kind, lower, upper)
            }
            _ => {
                return Err(format!(
                    "{} has no start, nor two finite bounds to start between",
                    name()
                ));
            }
        };
        Ok(Row { start, centred, lower, upper, scale, fixed, kind })
    }

    fn fixed(self) -> Result<bool, String> {
        let answer = |column| {
            let cell = self.cell(column);
            let bit = number(cell).filter(|&x| x == 0.0 || x == 1.0).map(|x| x == 1.0);
            bit.or(yes_or_no(cell)).ok_or_else(|| self.refuse(column, "yes or no"))
        };
        // An empty cell under `vary` could mean either.
        if self.header.place(Column::Vary).is_some() {
            return answer(Column::Vary).map(|varies| !varies);
        }
        filled(self.cell(Column::Fixed)).map_or(Ok(false), |_| answer(Column::Fixed))
    }

    fn kind(self) -> Result<Kind, String> {
        use Kind::{Integer, Log, Real};
        let read = |column, allowed, kinds: &[Kind]| {
            let Some(word) = filled(self.cell(column)) else { return Ok(Real) };
            let kind = match &*word.to_lowercase() {
                "real" | "float" | "double" | "continuous" | "lin" | "linear" => Some(Real),
                "log" | "log10" => Some(Log),
                "integer" | "int" => Some(Integer),
                _ => None,
            };
            kind.filter(|kind| kinds.contains(kind)).ok_or_else(|| self.refuse(column, allowed))
        };
        match (
            read(Column::Kind, "real, log or integer", &[Real, Log, Integer])?,
            read(Column::Type, "float or int", &[Real, Integer])?,
            read(Column::Transform, "lin, log or log10", &[Real, Log])?,
        ) {
            (kind, Real, Real) | (_, kind, Real) | (_, Real, kind) => Ok(kind),
            _ => Err(format!("{} cannot be both an integer and on a log scale", shown(self.name))),
        }
    }

    /// Empty if there is no such column.
    fn cell(self, column: Column) -> &'a str {
        self.header.place(column).map_or("", |at| &self.cells[at])
    }

    fn refuse(self, column: Column, allowed: &str) -> String {
        let title = self.header.place(column).map_or("", |at| &self.header.titles[at]);
        let (name, cell) = (shown(self.name), shown(self.cell(column)));
        format!("the {title} of {name} must be {allowed}, not {cell}")
    }
}

fn middle(kind: Kind, lower: f64, upper: f64) -> f64 {
    match kind {
        Kind::Log => (lower.sqrt() * upper.sqrt()).max(lower).min(upper),
        Kind::Integer => lower.midpoint(upper).floor() + 0.0,
        _ => lower.midpoint(upper),
    }
}

/// A cell, unless it was left open. NaN and a spreadsheet's errors are not open, but slips.
pub(super) fn filled(cell: &str) -> Option<&str> {
    let nan = cell.eq_ignore_ascii_case("nan") || cell.starts_with('#');
    let open = (is_missing(cell) && !nan) || cell.eq_ignore_ascii_case("none");
    (!open).then_some(cell)
}

/// The two sides of `[0, 5]`, `(0, None)` or `[0,5; 1,5]`.
fn sides(pair: &str) -> Option<[&str; 2]> {
    let inside = pair.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.trim();
    let (lower, upper) = [";", ", ", ",", " "]
        .iter()
        .find_map(|mark| inside.split_once(mark).filter(|(_, rest)| !rest.trim().contains(mark)))?;
    Some([lower.trim(), upper.trim()])
}

pub(super) fn yes_or_no(cell: &str) -> Option<bool> {
    let is_any = |words: [&str; 5]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let yes = is_any(["yes", "true", "on", "y", "t"]);
    (yes || is_any(["no", "false", "off", "n", "f"])).then_some(yes)
}

/// A number, an infinity or one with Fortran's exponent included.
pub(super) fn any_number(cell: &str) -> Option<f64> {
    let infinite = || {
        cell.replace('−', "-").replace('∞', "inf").parse().ok().filter(|x: &f64| x.is_infinite())
    };
    number(cell).or_else(|| number(&cell.replace(['d', 'D'], "e"))).or_else(infinite)
}
