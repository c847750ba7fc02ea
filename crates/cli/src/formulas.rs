//! The arithmetic that gives a run's value and its constraints.

use anyhow::{Context, Result, ensure};
use ardfds_expressions::{Expression, Names, Relation, Sign};
use ardfds_solvers::Constraint;
use ardfds_store::report::Measured;

use crate::message::excerpt;

pub struct Formulas {
    value: Option<Expression>,
    known: Vec<Relation>,
    measured: Vec<Relation>,
}

impl Formulas {
    pub fn new(
        value: Option<&str>,
        constraints: &[String],
        (parameters, dim): (Option<&[String]>, usize),
        outputs: &[String],
    ) -> Result<Self> {
        let names = Names::new(parameters, dim, outputs);
        let value = value.map(|text| {
            let value = Expression::parse(text, &names)
                .with_context(|| format!("the objective `{}`", excerpt(text)))?;
            ensure!(
                value.constant().is_none(),
                "the objective `{text}` names no parameter and no output"
            );
            Ok(value)
        });
        let (mut known, mut measured) = (Vec::new(), Vec::<Relation>::new());
        for text in constraints {
            let chain = Relation::parse(text, &names);
            for relation in chain.with_context(|| format!("the constraint `{}`", excerpt(text)))? {
                let list = if relation.is_measured() { &mut measured } else { &mut known };
                if list.iter().all(|other| other.text != relation.text) {
                    list.push(relation);
                }
            }
        }
        Ok(Self { value: value.transpose()?, known, measured })
    }

    pub fn value(&self, x: &[f64], outputs: &[f64]) -> Option<f64> {
        Some(self.value.as_ref()?.value(x, outputs))
    }

    /// The measured constraints, as they were written.
    pub fn labels(&self) -> Vec<String> {
        self.measured.iter().map(|relation| relation.text.clone()).collect()
    }

    /// Their levels.
    pub fn measure(&self, x: &[f64], outputs: &[f64]) -> Vec<f64> {
        self.measured.iter().map(|relation| relation.excess(x, outputs)).collect()
    }

    pub fn known(&self) -> Vec<Constraint> {
        self.known.iter().map(constraint).collect()
    }

    /// The known constraints at `x`.
    pub fn known_at(&self, x: &[f64]) -> Vec<Measured> {
        let each = |relation: &Relation| Measured {
            name: relation.text.clone(),
            level: relation.excess(x, &[]),
            standard_error: Some(0.0),
            binds: relation.binds(x),
        };
        self.known.iter().map(each).collect()
    }
}

/// A linear one is given as a row, which the solvers can project on in any dimension.
fn constraint(relation: &Relation) -> Constraint {
    let (side, linear) = (relation.side.clone(), relation.side.linear());
    let limit = relation.limit - linear.as_ref().map_or(0.0, |linear| linear.constant);
    let lower = vec![if relation.sign == Sign::AtMost { f64::NEG_INFINITY } else { limit }];
    let upper = vec![if relation.sign == Sign::AtLeast { f64::INFINITY } else { limit }];
    let constraint = match linear {
        Some(linear) => {
            Constraint::sparse(vec![linear.factors.into_iter().collect()], lower, upper)
        }
        None => Constraint::function(move |x| vec![side.value(x, &[])], lower, upper),
    };
    constraint.named(excerpt(&relation.text))
}
