//! One parameter, from its row.

use super::columns::Column;
use super::header::Header;
use crate::error::shown;
use crate::kind::{self, Kind};
use crate::number::{self, Marks, is_any, is_missing, yes_or_no};

pub(super) struct Row {
    pub name: String,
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
    pub fn read(
        header: &Header,
        cells: &[String],
        line: usize,
        marks: &mut Marks,
    ) -> Result<Self, String> {
        let cells = Cells { header, cells, line };
        if cells.cell(Column::Name).is_empty() {
            return Err("the parameter has no name".into());
        }
        cells.row(marks)
    }
}

#[derive(Clone, Copy)]
struct Cells<'a> {
    header: &'a Header,
    cells: &'a [String],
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
        let name = || shown(self.cell(Column::Name));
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
                kind.middle(lower, upper)
            }
            _ => {
                return Err(format!(
                    "{} has no start, nor two finite bounds to start between",
                    name()
                ));
            }
        };
        Ok(Row {
            name: self.cell(Column::Name).into(),
            start,
            centred,
            lower,
            upper,
            scale,
            fixed,
            kind,
        })
    }

    fn fixed(self) -> Result<bool, String> {
        let answer = |column| {
            let cell = self.cell(column);
            let bit = number::read(cell).filter(|&x| x == 0.0 || x == 1.0).map(|x| x == 1.0);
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
            let kind = kind::read(word).filter(|kind| kinds.contains(kind));
            kind.ok_or_else(|| self.refuse(column, allowed))
        };
        match (
            read(Column::Kind, kind::NAMES, &[Real, Log, Integer])?,
            read(Column::Type, "float or int", &[Real, Integer])?,
            read(Column::Transform, "lin, log or log10", &[Real, Log])?,
        ) {
            (kind, Real, Real) | (_, kind, Real) | (_, Real, kind) => Ok(kind),
            _ => Err(format!(
                "{} cannot be both an integer and on a log scale",
                shown(self.cell(Column::Name))
            )),
        }
    }

    /// Empty if there is no such column.
    fn cell(self, column: Column) -> &'a str {
        self.header.place(column).and_then(|at| self.cells.get(at)).map_or("", |cell| cell)
    }

    fn refuse(self, column: Column, allowed: &str) -> String {
        let title = self.header.place(column).map_or("", |at| self.header.row.get(at));
        let (name, cell) = (shown(self.cell(Column::Name)), shown(self.cell(column)));
        format!("the {title} of {name} must be {allowed}, not {cell}")
    }
}

/// A cell, unless it was left open. NaN and a spreadsheet's errors are not open, but slips.
pub(super) fn filled(cell: &str) -> Option<&str> {
    (!is_missing(cell) || is_any(cell, &["nan", "#n/a"])).then_some(cell)
}

/// The two sides of `[0, 5]`, `(0, None)` or `[0,5; 1,5]`.
fn sides(pair: &str) -> Option<[&str; 2]> {
    let inside = pair.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.trim();
    let (lower, upper) = [";", ", ", ",", " "]
        .iter()
        .find_map(|mark| inside.split_once(mark).filter(|(_, rest)| !rest.trim().contains(mark)))?;
    Some([lower.trim(), upper.trim()])
}

/// A number or an infinity.
pub(super) fn any_number(cell: &str) -> Option<f64> {
    number::read(cell).filter(|x| !x.is_nan())
}
