//! An expression as a list of steps on a stack, so that no length of it can exhaust the real one.

use crate::{Error, Names, grammar};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Number(f64),
    Parameter(usize),
    Output(usize),
    Call(Function),
    Join(Operator),
}

pub(crate) type Function = fn(f64) -> f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Least,
    Greatest,
}

impl Operator {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            // `min`, `max` and `pow` would hide an output that is undefined.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => libm::pow(a, b),
            Self::Least => a.min(b),
            Self::Greatest => a.max(b),
        }
    }
}

/// Arithmetic on parameters and outputs.
#[derive(Clone, Debug)]
pub struct Expression(pub(crate) Vec<Step>);

impl Expression {
    /// Reads numbers, names, `+ - * / ^`, brackets and the usual functions. A text that is a name as a
    /// whole needs no braces, however that is spelt.
    pub fn parse(text: &str, names: &Names<'_>) -> Result<Self, Error> {
        names.find(text).map(|name| vec![name]).or_else(|_| grammar::whole(text, names)).map(Self)
    }

    /// Its value at the point `x`, which gave these `outputs`. It is NaN if either is too short.
    pub fn value(&self, x: &[f64], outputs: &[f64]) -> f64 {
        self.value_and_size(x, outputs).0
    }

    /// With the size of the largest term in its sums, which tells what counts as near.
    pub(crate) fn value_and_size(&self, x: &[f64], outputs: &[f64]) -> (f64, f64) {
        let (mut stack, mut size) = (Vec::<f64>::new(), 0.0);
        for &step in &self.0 {
            if let Step::Join(Operator::Add | Operator::Subtract) = step {
                size = stack.iter().rev().take(2).fold(size, |size, term| term.abs().max(size));
            }
            let top = match step {
                Step::Number(number) => Some(number),
                Step::Parameter(at) => x.get(at).copied(),
                Step::Output(at) => outputs.get(at).copied(),
                Step::Call(function) => stack.pop().map(function),
                Step::Join(by) => stack.pop().zip(stack.pop()).map(|(b, a)| by.apply(a, b)),
            };
            stack.push(top.unwrap_or(f64::NAN));
        }
        (stack.pop().unwrap_or(f64::NAN), size)
    }

    /// Whether it names an output.
    pub fn is_measured(&self) -> bool {
        self.0.iter().any(|step| matches!(step, Step::Output(_)))
    }

    /// Its value, if it names nothing.
    pub fn constant(&self) -> Option<f64> {
        let varies = self.0.iter().any(|step| matches!(step, Step::Parameter(_) | Step::Output(_)));
        (!varies).then(|| self.value(&[], &[]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, Error> {
        let parameters = ["x", "max_load", "k.1", "flow rate", "α"].map(String::from);
        let outputs = ["E", "gone"].map(String::from);
        let names = Names::new(Some(&parameters), 5, &outputs);
        Ok(Expression::parse(text, &names)?.value(&[3.0, 5.0, 7.0, 11.0, 13.0], &[17.0, f64::NAN]))
    }

    #[test]
    fn arithmetic_is_as_it_is_written_on_paper() {
        for (text, expected) in [
            ("1/2", 0.5),
            ("-x^2", -9.0),
            ("2 ** -1", 0.5),
            ("2^3^2", 512.0),
            ("10 - x - 2", 5.0),
            ("36 / x / 2 * 4", 24.0),
            ("1 + 2 * (x - -1)", 9.0),
            ("2.5e-1 + .5 + 1E+1 + 2.", 12.75),
            ("max(1, min(x, max_load, 4), 2) + max_load", 8.0),
            ("k.1 * {flow rate} + α - E", 73.0),
            ("flow rate", 11.0),
            (" sqrt (abs(-x - 1))\n+ log(exp(0)) + cos(pi)", 1.0),
        ] {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
        assert!(value("max(gone, 0)").unwrap().is_nan());
        assert_eq!(value(&["x"; 100_000].join("+")), Ok(3e5));
    }

    #[test]
    fn an_error_says_where_and_what_is_known() {
        let deep = ["(".repeat(100_000), "-".repeat(100_000), "2^".repeat(100_000)];
        for (text, expected) in [
            (
                "2 * y",
                "`y` is not a known name: there are x, max_load, k.1, {flow rate}, α, E, gone",
            ),
            ("system(1)", "`system` is not a known function: there are abs, "),
            ("2 x", "expected an operator at `x`"),
            ("2 * ", "expected a number, a name or ( at the end"),
            ("(x + 1", "expected ) at the end"),
            ("sqrt(1, 2)", "expected ) at `, 2)`"),
            ("1,5", "expected an operator at `,5`"),
            ("1e999", "expected a finite number at `1e999`"),
            ("{x", "expected } at the end"),
            (&deep[0], "it is nested too deeply"),
            (&deep[1], "it is nested too deeply"),
            (&deep[2], "it is nested too deeply"),
        ] {
            let error = value(text).unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
