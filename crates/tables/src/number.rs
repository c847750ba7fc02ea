//! What a cell holds, and which decimal mark a text uses.

use std::cmp::Ordering;

use crate::error::{Error, Result, shown};
use crate::word::is_any;

/// Up to here a double holds every whole number.
pub const LAST_EXACT: f64 = (1u64 << 53) as f64;

/// A number as programs print it, also with Fortran's exponents: `2.0D+00`, or `1.5-300` where three
/// digits leave no room for the letter.
pub fn printed(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let (digits, exponent) = text.split_once(['d', 'D']).or_else(|| bare_exponent(text))?;
        format!("{digits}e{exponent}").parse().ok()
    })
}

fn bare_exponent(text: &str) -> Option<(&str, &str)> {
    let (digits, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
    (digits.contains('.') && exponent.starts_with(['+', '-'])).then_some((digits, exponent))
}

/// A number in a cell: as it is [`printed`], or with a decimal comma, `−` or `∞`. It may be infinite
/// or NaN.
#[inline]
pub fn read(cell: &str) -> Option<f64> {
    match (cell.len() <= 16).then(|| short_decimal(cell.as_bytes())).flatten() {
        Some((number, [])) => Some(number),
        _ => cell.parse().ok().or_else(|| respelt(cell)),
    }
}

fn respelt(cell: &str) -> Option<f64> {
    if cell.starts_with(|c: char| c.is_ascii_alphabetic()) || cell.ends_with(',') {
        return None;
    }
    let plain = cell.replace(',', ".").replace('−', "-").replace('∞', "inf");
    // People write ranges such as `0.5-100`, where Fortran has more digits and no zero in front.
    let is_range = bare_exponent(&plain).is_some_and(|(digits, _)| {
        let digits = digits.trim_start_matches(['+', '-']);
        digits.ends_with(|c: char| c.is_ascii_digit())
            && (digits.len() < 5 || digits.starts_with("0.0"))
    });
    if is_range { None } else { printed(&plain) }
}

#[inline]
pub(crate) fn finite(cell: &str) -> Option<f64> {
    read(cell).filter(|x| x.is_finite())
}

/// The number of at most 15 digits that a text starts with, and what follows it. The digits and the
/// power of ten are both exact, so their quotient is correctly rounded. With the standard parser alone,
/// LIBSVM files take 1.5 to 1.8 times as long.
#[inline]
pub(crate) fn short_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, mut tail) = match text {
        [b'-', tail @ ..] => (-1.0, tail),
        [b'+', tail @ ..] | tail => (1.0, tail),
    };
    let mut mantissa = 0;
    let whole = digits(&mut tail, &mut mantissa);
    let mut fraction = 0;
    if let [b'.', decimals @ ..] = tail {
        tail = decimals;
        fraction = digits(&mut tail, &mut mantissa);
    }
    let is_short = (1..POWERS.len()).contains(&(whole + fraction));
    is_short.then(|| (sign * mantissa as f64 / POWERS[fraction], tail))
}

/// Appends decimal digits to `number`, which saturates, and returns how many there were.
#[inline]
pub(crate) fn digits(rest: &mut &[u8], number: &mut u64) -> usize {
    let before = rest.len();
    while let [digit @ b'0'..=b'9', tail @ ..] = rest {
        *number = (*number).min(u64::MAX / 10 - 1) * 10 + u64::from(digit - b'0');
        *rest = tail;
    }
    before - rest.len()
}

/// Whether a cell is empty, or a usual way to write that a number is unknown.
pub fn is_missing(cell: &str) -> bool {
    cell.is_empty() || is_any(cell, "? . na n/a #n/a nan null none <na>")
}

/// 1 for `True` and 0 for `False`.
pub(crate) fn truth(cell: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)).map(|i| i as f64)
}

pub(crate) fn yes_or_no(cell: &str) -> Option<bool> {
    let yes = is_any(cell, "yes true on y t");
    (yes || is_any(cell, "no false off n f")).then_some(yes)
}

/// Yes or no, also as 1 or 0.
pub(crate) fn answer(cell: &str) -> Option<bool> {
    yes_or_no(cell).or_else(|| read(cell).filter(|&x| x == 0.0 || x == 1.0).map(|x| x == 1.0))
}

/// How `x` compares with the whole number that its `cell` spells out. An exponent asks for rounding.
fn rounding(cell: &str, x: f64) -> Ordering {
    if !(LAST_EXACT..f64::INFINITY).contains(&x.abs()) || cell.contains(char::is_alphabetic) {
        return Ordering::Equal;
    }
    let whole = cell.split(['.', ',']).next().unwrap_or(cell);
    let (held, written) =
        (format!("{:.0}", x.abs()), whole.trim_start_matches(['+', '-', '−', '0']));
    let order = (held.len(), &*held).cmp(&(written.len(), written));
    if x < 0.0 { order.reverse() } else { order }
}

/// Refuses a whole number that changed when its `cell` was read as `x`.
pub(crate) fn unrounded(cell: &str, x: f64) -> Result<(), String> {
    if rounding(cell, x).is_eq() {
        return Ok(());
    }
    Err(format!(
        "{} would be rounded to {x:.0}, since a parameter holds every whole number only up to 2^53: \
         give it to the objective in another way, or write {x:e} if it may be rounded",
        shown(cell)
    ))
}

/// The bound `x` that was read from a `cell`. A whole number that was rounded towards the `open` side
/// takes its other neighbour, so that the bound holds as it was written.
pub fn inward(cell: &str, x: f64, open: f64) -> f64 {
    match rounding(cell, x) {
        Ordering::Less if open < 0.0 => x.next_up(),
        Ordering::Greater if open > 0.0 => x.next_down(),
        _ => x,
    }
}

/// Whether a cell is a number with thousands separators and a further mark, as `1.234,5` is.
pub(crate) fn is_grouped(cell: &str) -> bool {
    let groups: Vec<_> = cell.trim_start_matches(['+', '-', '−']).split(['.', ',']).collect();
    let are_digits = groups.iter().all(|group| group.parse::<u64>().is_ok());
    are_digits && groups.len() > 2 && groups[0].len() <= 3 && groups[1].len() == 3
}

/// Checks that the marks in a text's numbers can only be decimal marks.
#[derive(Default)]
pub(crate) struct Marks {
    /// The first mark seen, with its line and cell.
    first: Option<(u8, usize, String)>,
    /// Some number has its mark where no thousands separator could be.
    certain: bool,
}

impl Marks {
    /// Takes note of a cell that is a number.
    pub fn note(&mut self, cell: &str, line: usize) -> Result<(), String> {
        let Some(at) = cell.bytes().position(|byte| matches!(byte, b'.' | b',')) else {
            return Ok(());
        };
        let mark = cell.as_bytes()[at];
        let (first, line, other) = self.first.get_or_insert_with(|| (mark, line, shown(cell)));
        if mark != *first {
            return Err(format!(
                "{} and {other} on line {line} use different marks: \
                 write one decimal mark and no thousands separators",
                shown(cell)
            ));
        }
        if !self.certain {
            let (whole, rest) = (cell[..at].trim_start_matches(['+', '-', '−']), &cell[at + 1..]);
            let leads = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            self.certain = !(leads && rest.len() == 3 && rest.bytes().all(|b| b.is_ascii_digit()));
        }
        Ok(())
    }

    /// Refuses a mark that is unusual for the delimiter and always looked like a separator.
    pub fn finish(&self, delimiter: u8) -> Result<()> {
        let usual = if delimiter == b';' { ',' } else { '.' };
        match &self.first {
            Some((mark, line, cell)) if char::from(*mark) != usual && !self.certain => {
                let advice = format!("write decimals with '{usual}', and no thousands separators");
                Err(Error::Line(*line, format!("{cell} is ambiguous: {advice}")))
            }
            _ => Ok(()),
        }
    }
}
