//! Two expressions, and how they must compare.

use winnow::Parser;
use winnow::combinator::alt;

use crate::expression::{Operator, Step};
use crate::grammar::{finished, must, sum};
use crate::{Error, Expression, Names};

/// How the left side must compare with the right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
    /// `==`
    Equal,
}

/// A constraint: `side`, compared with a `limit`.
#[derive(Clone, Debug)]
pub struct Relation {
    /// As it was written.
    pub text: String,
    /// The left side, less the right one unless that is the `limit`.
    pub side: Expression,
    /// The comparison.
    pub sign: Sign,
    /// The right side if that is a number, and else 0.
    pub limit: f64,
}

impl Relation {
    /// The comparisons in a text. A chain such as `1 <= x <= 2` has one for each sign.
    pub fn parse(text: &str, names: &Names<'_>) -> Result<Vec<Self>, Error> {
        let signs = alt((
            alt(("<=", "≤")).value(Sign::AtMost),
            alt((">=", "≥")).value(Sign::AtLeast),
            "==".value(Sign::Equal),
        ));
        let mut sign = must(signs, "an operator, <=, >= or ==");
        let (mut from, mut rest, mut all) = (text, text, Vec::new());
        let mut left = finished(sum(&mut rest, names))?;
        while all.is_empty() || !rest.trim().is_empty() {
            let sign = finished(sign.parse_next(&mut rest))?;
            let own = std::mem::replace(&mut from, rest);
            let right = finished(sum(&mut rest, names))?;
            let sides = [std::mem::replace(&mut left, right.clone()), right];
            all.push(Self::new(own[..own.len() - rest.len()].trim(), sides, sign)?);
        }
        Ok(all)
    }

    fn new(text: &str, sides: [Vec<Step>; 2], sign: Sign) -> Result<Self, Error> {
        let [mut side, right] = sides.map(Expression);
        let limit = right.constant().unwrap_or_else(|| {
            side.0.extend(right.0.iter().chain(&[Step::Join(Operator::Subtract)]));
            0.0
        });
        Err(Error::Whole(if side.constant().is_some() {
            "it names no parameter and no output"
        } else if !limit.is_finite() {
            "its right side is not a finite number"
        } else if sign == Sign::Equal && side.is_measured() {
            "only parameters can be held with ==: give an output a range, with <= and >="
        } else {
            return Ok(Self { text: text.into(), side, sign, limit });
        }))
    }

    /// Whether it names an output, so that only an evaluation can tell if it holds.
    pub fn is_measured(&self) -> bool {
        self.side.is_measured()
    }

    /// Whether its sides agree at `x` to six digits, or are both next to nothing.
    pub fn binds(&self, x: &[f64]) -> bool {
        let (side, size) = self.side.value_and_size(x, &[]);
        (side - self.limit).abs() <= (1e-6 * size.max(self.limit.abs())).max(1e-12)
    }

    /// By how much it is broken. It holds where this is at most 0.
    pub fn excess(&self, x: &[f64], outputs: &[f64]) -> f64 {
        let side = self.side.value(x, outputs);
        match self.sign {
            Sign::AtMost => side - self.limit,
            Sign::AtLeast => self.limit - side,
            Sign::Equal => (side - self.limit).abs(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<(String, f64, bool)>, String> {
        let outputs = ["y".to_string()];
        let all = Relation::parse(text, &Names::new(None, 9, &outputs));
        let each = |r: Relation| (r.text.clone(), r.excess(&[2.0, 7.0], &[10.0]), r.is_measured());
        Ok(all.map_err(|error| error.to_string())?.into_iter().map(each).collect())
    }

    #[test]
    fn each_sign_of_a_chain_is_a_constraint() {
        let expected = [("1 <= x1", -1.0, false), ("x1≤y", -8.0, true), ("y >= 12", 2.0, true)];
        let expected = expected.map(|(text, excess, measured)| (text.into(), excess, measured));
        assert_eq!(parse(" 1 <= x1≤y >= 12 ").unwrap(), expected);
        assert_eq!(parse("x1 == x2").unwrap(), [("x1 == x2".into(), 5.0, false)]);
    }

    #[test]
    fn what_is_no_constraint_is_refused() {
        for (text, expected) in [
            ("x1 < 2", "expected an operator, <=, >= or == at `< 2`"),
            ("x1 = 2", "expected an operator, <=, >= or == at `= 2`"),
            ("x1", "expected an operator, <=, >= or == at the end"),
            ("x1 <= 1,000", "expected an operator, <=, >= or == at `,000`"),
            ("x10 <= 1", "`x10` is not a known name: there are x1 to x9, y"),
            ("x0 <= 1", "`x0` is not"),
            ("x1 == y", "only parameters can be held with =="),
            ("1 <= 2", "it names no parameter"),
            ("x1 <= 1/0", "its right side is not"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
