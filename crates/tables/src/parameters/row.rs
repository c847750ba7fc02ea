//! One parameter, from its row.

use super::columns::{Column, Dialect};
use super::header::Header;
use crate::error::shown;
use crate::kind::{self, Halves, Kind};
use crate::number::{self, Marks, answer, is_missing};
use crate::word::is_any;

const INFINITY: f64 = f64::INFINITY;

pub(super) struct Row {
    pub name: String,
    pub start: f64,
    pub origin: Origin,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub scale: Option<f64>,
    pub fixed: bool,
    pub kind: Kind,
}

/// Where a start comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Given,
    /// None was given, so it is the middle of the bounds.
    Middle,
    /// PEtab's nominal value lies outside the bounds, so it is their middle.
    Outside,
    /// PEtab gave neither a start nor a box, so it is the allowed number nearest to 1.
    One,
}

/// A row's cells, under their header.
#[derive(Clone, Copy)]
pub(super) struct Cells<'a> {
    pub header: &'a Header,
    pub cells: &'a [String],
    pub line: usize,
}

impl<'a> Cells<'a> {
    pub fn read(self, marks: &mut Marks) -> Result<Row, String> {
        let name = self.cell(Column::Name).to_owned();
        if name.is_empty() {
            return Err("the parameter has no name".into());
        }
        for (column, neutral) in [(Column::Factor, 1.0), (Column::Offset, 0.0)] {
            let allowed = format!("{neutral}, since the parameter is passed as it is");
            self.number(column, self.cell(column), &allowed, |x| x == neutral, marks)?;
        }
        let (fixed, mut halves) = (self.fixed()?, self.halves()?);
        // PEtab leaves `log10` beside a parameter that is fixed at zero.
        halves.log = halves.log.filter(|_| !fixed);
        let kind = halves.kind();
        let [lower, upper] = self.bounds(marks)?;
        // Zero is the open side of a logarithm.
        let lower = lower.map(|x| if kind == Kind::Log && x == 0.0 { -INFINITY } else { x });
        let sides = [lower.unwrap_or(-INFINITY), upper.unwrap_or(INFINITY)];
        let (start, origin) = self.start(kind, sides, fixed, marks)?;
        Ok(Row { name, start, origin, lower, upper, scale: self.scale(marks)?, fixed, kind })
    }

    fn start(
        self,
        kind: Kind,
        [lower, upper]: [f64; 2],
        fixed: bool,
        marks: &mut Marks,
    ) -> Result<(f64, Origin), String> {
        let (cell, name) = (self.cell(Column::Start), self.name());
        let given = self.number(Column::Start, cell, "a finite number", f64::is_finite, marks)?;
        // PEtab asks nothing of the nominal value of a parameter that is estimated.
        let is_optional = self.header.dialect == Dialect::Petab && !fixed;
        let is_allowed = |x: f64| (lower..=upper).contains(&x) && (x > 0.0 || !kind.is_log());
        let has_middle = lower.is_finite() && upper.is_finite() && (lower > 0.0 || !kind.is_log());
        match given {
            Some(x) if !is_optional || is_allowed(x) => {
                number::unrounded(cell, x).map_err(|cause| format!("for {name}, {cause}"))?;
                Ok((x, Origin::Given))
            }
            _ if fixed && lower != upper => {
                Err(format!("{name} is fixed, but has no start to stay at"))
            }
            Some(_) if has_middle => Ok((kind.middle(lower, upper), Origin::Outside)),
            None if has_middle => Ok((kind.middle(lower, upper), Origin::Middle)),
            _ if is_optional => Ok((lower.max(1.0).min(upper), Origin::One)),
            _ if kind.is_log() => Err(format!(
                "{name} is on a log scale, so its bounds must be positive and finite, or it needs a start"
            )),
            _ => Err(format!("{name} has no start, nor two finite bounds to start between")),
        }
    }

    fn bounds(self, marks: &mut Marks) -> Result<[Option<f64>; 2], String> {
        let mut read = |column, text, allowed, open| {
            let bound = self.number(column, text, allowed, |x| !x.is_nan(), marks)?;
            Ok::<_, String>(bound.map(|x| number::inward(text, x, open)))
        };
        let Some(pair) = self.filled(self.cell(Column::Bounds)) else {
            let mut side =
                |column, open| read(column, self.cell(column), "a number or empty", open);
            return Ok([side(Column::Lower, -INFINITY)?, side(Column::Upper, INFINITY)?]);
        };
        let allowed = "two numbers such as [0, 5]";
        let [lower, upper] = sides(pair).ok_or_else(|| self.refuse(Column::Bounds, allowed))?;
        let mut side = |text, open| read(Column::Bounds, text, allowed, open);
        Ok([side(lower, -INFINITY)?, side(upper, INFINITY)?])
    }

    /// The typical size. The same title may also stand over `log` and `linear`.
    fn scale(self, marks: &mut Marks) -> Result<Option<f64>, String> {
        let cell = Some(self.cell(Column::Scale)).filter(|cell| Halves::of(cell).is_none());
        let (allowed, fits) = ("a positive number or empty", |x: f64| x.is_finite() && x > 0.0);
        self.number(Column::Scale, cell.unwrap_or(""), allowed, fits, marks)
    }

    fn fixed(self) -> Result<bool, String> {
        // An empty cell under `vary` could mean either.
        if self.header.place(Column::Vary).is_some() {
            let varies = self.answer(Column::Vary)?;
            return varies.map(|yes| !yes).ok_or_else(|| self.refuse(Column::Vary, "yes or no"));
        }
        Ok(self.answer(Column::Fixed)?.unwrap_or(is_any(self.cell(Column::Transform), "fixed")))
    }

    /// What all of its columns say of the kind.
    fn halves(self) -> Result<Halves, String> {
        let answers = Halves { whole: self.answer(Column::Whole)?, log: self.answer(Column::Log)? };
        let mut all = answers.and(Halves::of(self.cell(Column::Scale)).unwrap_or_default());
        for column in [Column::Kind, Column::Type, Column::Transform] {
            let Some(word) = self.filled(self.cell(column)) else { continue };
            if !(column == Column::Transform && is_any(word, "fixed")) {
                let said = Halves::of(word).ok_or_else(|| self.refuse(column, kind::NAMES))?;
                all = all.and_then(|all| all.and(said));
            }
        }
        all.ok_or_else(|| format!("the columns give {} two different kinds", self.name()))
    }

    /// The number in `text`, which is the `column`'s cell or a part of it.
    fn number(
        self,
        column: Column,
        text: &str,
        allowed: &str,
        fits: impl Fn(f64) -> bool,
        marks: &mut Marks,
    ) -> Result<Option<f64>, String> {
        let Some(text) = self.filled(text) else { return Ok(None) };
        let x = number::read(text).filter(|&x| fits(x));
        let x = x.ok_or_else(|| self.refuse(column, allowed))?;
        marks.note(text, self.line).map(|()| Some(x))
    }

    fn answer(self, column: Column) -> Result<Option<bool>, String> {
        let Some(cell) = self.filled(self.cell(column)) else { return Ok(None) };
        answer(cell).map(Some).ok_or_else(|| self.refuse(column, "yes or no"))
    }

    /// A cell, unless it was left open. A spreadsheet's error is a slip, and so is NaN outside PEtab.
    fn filled(self, cell: &str) -> Option<&str> {
        let slips = if self.header.dialect == Dialect::Petab { "#n/a" } else { "#n/a nan" };
        (!is_missing(cell) || is_any(cell, slips)).then_some(cell)
    }

    /// Empty if there is no such column.
    fn cell(self, column: Column) -> &'a str {
        self.header.place(column).and_then(|at| self.cells.get(at)).map_or("", |cell| cell)
    }

    fn name(self) -> String {
        shown(self.cell(Column::Name))
    }

    fn refuse(self, column: Column, allowed: &str) -> String {
        let title = self.header.place(column).map_or("", |at| self.header.row.get(at));
        let (name, cell) = (self.name(), shown(self.cell(column)));
        format!("the {title} of {name} must be {allowed}, not {cell}")
    }
}

/// The two sides of `[0, 5]`, `(0, None)` or `[0,5; 1,5]`.
fn sides(pair: &str) -> Option<[&str; 2]> {
    let inside = pair.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.trim();
    let (lower, upper) = [";", ", ", ",", " "]
        .iter()
        .find_map(|mark| inside.split_once(mark).filter(|(_, rest)| !rest.trim().contains(mark)))?;
    Some([lower.trim(), upper.trim()])
}
