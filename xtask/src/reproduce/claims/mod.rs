//! What the paper concludes from its figures, judged on the curves.

mod checks;
#[cfg(test)]
mod tests;

use std::fmt;

use super::curve::Figure;
use super::experiment::{Contender, Experiment, Setting};
use super::instance::EPSILON;
pub use checks::CLAIMS;

/// The paper defines ε as a bound on f(x) − f*, but its figures plot the relative gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Relative,
    Absolute,
}

pub struct Evidence<'a> {
    pub figures: &'a [Figure],
    pub reading: Reading,
}

impl Evidence<'_> {
    /// A panel that was cut short cannot show what the paper's does.
    fn whole(&self, setting: Setting) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.setting == setting && figure.is_whole())
    }

    /// The values that `contender` took to reach ε, which are infinite if it never did.
    fn cost(&self, figure: &Figure, contender: Contender) -> f64 {
        let curve = figure.curve(contender);
        let unit = if self.reading == Reading::Absolute { curve.initial_gap } else { 1.0 };
        curve.reaches(EPSILON / unit).map_or(f64::INFINITY, |values| values as f64)
    }
}

/// One comparison, and the numbers behind it.
pub struct Check {
    pub held: bool,
    pub numbers: String,
}

pub struct Claim {
    pub experiment: Experiment,
    pub text: &'static str,
    /// Every comparison that the claim needs; `None` where the curves cannot decide it.
    pub checks: fn(&Evidence) -> Vec<Option<Check>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Held,
    HeldWhereTested { tested: usize, of: usize },
    Failed { failed: usize, tested: usize },
    NotTested,
}

impl Verdict {
    pub fn of(checks: &[Option<Check>]) -> Self {
        let tested = checks.iter().flatten().count();
        match checks.iter().flatten().filter(|check| !check.held).count() {
            _ if tested == 0 => Self::NotTested,
            0 if tested == checks.len() => Self::Held,
            0 => Self::HeldWhereTested { tested, of: checks.len() },
            failed => Self::Failed { failed, tested },
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Held => f.write_str("held"),
            Self::HeldWhereTested { tested, of } => {
                write!(f, "held in all {tested} tested; {} not run", of - tested)
            }
            Self::Failed { failed, tested } => write!(f, "failed in {failed} of {tested} tested"),
            Self::NotTested => f.write_str("not tested"),
        }
    }
}

impl Claim {
    /// The checks under the relative reading of ε, then under the absolute one.
    pub fn judge(&self, figures: &[Figure]) -> [Vec<Option<Check>>; 2] {
        [Reading::Relative, Reading::Absolute]
            .map(|reading| (self.checks)(&Evidence { figures, reading }))
    }
}
