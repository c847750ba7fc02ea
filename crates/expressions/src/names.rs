//! What a name stands for.

use std::collections::HashMap;

use crate::Error;
use crate::expression::Step;

/// How many parameters an error lists.
const LISTED: usize = 30;

/// The names that an expression may use.
pub struct Names<'a> {
    parameters: Option<&'a [String]>,
    dim: usize,
    outputs: &'a [String],
    steps: HashMap<&'a str, Step>,
}

impl<'a> Names<'a> {
    /// Parameters that have no names are `x1`, `x2`, ….
    pub fn new(parameters: Option<&'a [String]>, dim: usize, outputs: &'a [String]) -> Self {
        let each = |names: &'a [String], step: fn(usize) -> Step| {
            names.iter().enumerate().map(move |(at, name)| (name.as_str(), step(at)))
        };
        let all =
            each(outputs, Step::Output).chain(each(parameters.unwrap_or(&[]), Step::Parameter));
        Self { parameters, dim, outputs, steps: all.collect() }
    }

    pub(crate) fn find(&self, name: &str) -> Result<Step, Error> {
        let numbered = || {
            let number: usize = name.strip_prefix('x')?.parse().ok()?;
            let exists = self.parameters.is_none() && (1..=self.dim).contains(&number);
            (exists && name == format!("x{number}")).then(|| Step::Parameter(number - 1))
        };
        let constant = || (name == "pi").then_some(Step::Number(std::f64::consts::PI));
        let found = self.steps.get(name).copied().or_else(numbered).or_else(constant);
        found.ok_or_else(|| Error::Name(name.into(), self.listed()))
    }

    fn listed(&self) -> String {
        let mut all: Vec<String> = match self.parameters {
            Some(names) => names.iter().take(LISTED).map(|name| written(name)).collect(),
            None if self.dim > 3 => vec![format!("x1 to x{}", self.dim)],
            None => (1..=self.dim).map(|number| format!("x{number}")).collect(),
        };
        all.extend(self.parameters.and_then(|names| names.get(LISTED)).map(|_| "…".into()));
        all.extend(self.outputs.iter().map(|name| written(name)));
        all.join(", ")
    }
}

pub(crate) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(crate) fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// A name as an expression must spell it.
fn written(name: &str) -> String {
    let is_plain = name.starts_with(starts_name) && name.chars().all(continues_name);
    if is_plain { name.into() } else { format!("{{{name}}}") }
}
