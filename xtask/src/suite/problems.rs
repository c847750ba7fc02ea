//! The eleven problems, their budgets, and what `auto` must reach on them.

use std::path::Path;

use anyhow::Result;
use ardfds_problems::{Error, Jitter, Nesterov, Problem, Quadratic, Regression};

use crate::data;

/// A problem that threads can each take a copy of.
pub trait Shared: Problem + Sync {
    fn copy(&self) -> Box<dyn Problem>;
}

impl<P: Problem + Clone + Sync + 'static> Shared for P {
    fn copy(&self) -> Box<dyn Problem> {
        Box::new(self.clone())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// In 1000 dimensions, with σ, Δ and the jitter.
    Nesterov(f64, f64, f64),
    /// The same without noise, from the origin.
    NesterovFromZeros,
    /// The dimension, the condition number and the solution's nonzeros.
    Quadratic(usize, f64, usize),
    Regression,
    /// The file, and the rows in a sample.
    Logistic(&'static str, Option<usize>),
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: &'static str,
    pub kind: Kind,
    pub budget: u64,
    /// The relative gap that the median must reach.
    pub target: f64,
}

const fn entry(name: &'static str, kind: Kind, budget: u64, target: f64) -> Entry {
    Entry { name, kind, budget, target }
}

pub const SUITE: [Entry; 11] = [
    entry("sparse", Kind::Nesterov(0.0, 0.0, 0.0), 100_000, 8e-9),
    entry("dense", Kind::NesterovFromZeros, 100_000, 3e-2),
    entry("stochastic", Kind::Nesterov(1.87, 0.0, 0.0), 100_000, 2e-5),
    entry("adversarial", Kind::Nesterov(0.0, 2.5e-6, 0.0), 100_000, 4e-8),
    entry("unpaired", Kind::Nesterov(0.0, 0.0, 0.01), 100_000, 4e-5),
    entry("wide", Kind::Quadratic(20_000, 10.0, 10), 10_000, 2e-4),
    entry("ill-conditioned", Kind::Quadratic(200, 1e4, 200), 100_000, 2e-20),
    entry("streaming", Kind::Regression, 100_000, 6e-2),
    entry("a9a", Kind::Logistic("a9a", Some(16)), 100_000, 7e-2),
    entry("heart-scaled", Kind::Logistic("heart_scale", None), 2000, 2e-13),
    entry("heart", Kind::Logistic("heart", None), 20_000, 2e-12),
];

pub struct Loaded {
    pub problem: Box<dyn Shared>,
    pub x0: Vec<f64>,
}

impl Loaded {
    /// (f(x) − f*)/(f(x₀) − f*).
    pub fn relative_gap(&self, x: &[f64]) -> Result<f64, Error> {
        let gaps = self.problem.gap(x)?.zip(self.problem.gap(&self.x0)?);
        Ok(gaps.map_or(f64::NAN, |(gap, initial)| gap / initial))
    }
}

impl Entry {
    /// The problem and its start, or `None` if its data file is not in `folder`.
    pub fn load(&self, folder: Option<&Path>) -> Result<Option<Loaded>> {
        let problem: Box<dyn Shared> = match self.kind {
            Kind::Nesterov(sigma, delta, jitter) => {
                Box::new(Jitter::new(Nesterov::new(1000)?.sigma(sigma)?.delta(delta)?, jitter)?)
            }
            Kind::NesterovFromZeros => Box::new(Nesterov::new(1000)?),
            Kind::Quadratic(dim, condition, nonzeros) => {
                Box::new(Quadratic::new(dim, condition, nonzeros)?)
            }
            Kind::Regression => Box::new(Regression::new(256, 4)?.label_noise(0.1)?),
            Kind::Logistic(file, rows) => {
                let Some(data) = data::read(folder, file)? else { return Ok(None) };
                Box::new(data::solved(&data, rows)?)
            }
        };
        let mut x0 = problem.start();
        if matches!(self.kind, Kind::NesterovFromZeros) {
            x0.fill(0.0);
        }
        Ok(Some(Loaded { problem, x0 }))
    }
}
