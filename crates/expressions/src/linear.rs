//! Telling that an expression is linear, from its form alone.

use std::collections::BTreeMap;

use crate::Expression;
use crate::expression::{Operator, Step};

/// A constant plus multiples of parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linear {
    /// The factor on each parameter that is named, by its place.
    pub factors: BTreeMap<usize, f64>,
    /// The value at zero.
    pub constant: f64,
}

impl Linear {
    fn of(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }

    fn number(&self) -> Option<f64> {
        self.factors.is_empty().then_some(self.constant)
    }

    fn join(mut self, operator: Operator, other: Self) -> Option<Self> {
        let apply = |own: &mut f64, other| *own = operator.apply(*own, other);
        match (operator, self.number(), other.number()) {
            (Operator::Add | Operator::Subtract, ..) | (_, Some(_), Some(_)) => {
                for (at, factor) in other.factors {
                    apply(self.factors.entry(at).or_default(), factor);
                }
            }
            (Operator::Multiply | Operator::Divide, _, Some(number)) => {
                self.factors.values_mut().for_each(|factor| apply(factor, number));
            }
            (Operator::Multiply, Some(_), _) => return other.join(operator, self),
            _ => return None,
        }
        apply(&mut self.constant, other.constant);
        Some(self)
    }
}

impl Expression {
    /// Its factors, if it is linear in the parameters and names no output.
    pub fn linear(&self) -> Option<Linear> {
        let mut stack: Vec<Linear> = Vec::new();
        for &step in &self.0 {
            let top = match step {
                Step::Number(number) => Linear::of(number),
                Step::Parameter(at) => Linear { factors: [(at, 1.0)].into(), constant: 0.0 },
                Step::Output(_) => return None,
                Step::Call(function) => Linear::of(function(stack.pop()?.number()?)),
                Step::Join(operator) => {
                    let right = stack.pop()?;
                    stack.pop()?.join(operator, right)?
                }
            };
            stack.push(top);
        }
        stack.pop()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Names;

    #[test]
    fn only_sums_of_multiples_are_linear() {
        let outputs = ["y".to_string()];
        let names = Names::new(None, 3, &outputs);
        let linear = |text| Expression::parse(text, &names).unwrap().linear();
        let expected = Linear { factors: [(0, 5.0), (2, -0.75)].into(), constant: -3.5 };
        assert_eq!(linear("2^2 * (x1 - 1) - (3 * x3 - sqrt(4)) / 4 - -x1"), Some(expected));
        for text in ["x1 * x2", "1 / x1", "x1^2", "2^x1", "abs(x1)", "max(x1, 0)", "x1 + y"] {
            assert_eq!(linear(text), None, "{text}");
        }
    }
}
