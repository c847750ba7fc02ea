//! The problems of the suite's `own` set, from the arguments that it gives to `ardfds run`.

use std::path::PathBuf;

use anyhow::Result;
use ardfds_problems::{Error, Jitter, Nesterov, Problem, Quadratic, Regression};

use crate::data;

#[derive(Debug, clap::Subcommand)]
pub enum Kind {
    Nesterov {
        #[arg(long)]
        dim: usize,
        #[arg(long, default_value_t = 0.0)]
        sigma: f64,
        #[arg(long, default_value_t = 0.0)]
        delta: f64,
        #[arg(long, default_value_t = 0.0)]
        jitter: f64,
        #[arg(long, value_parser = ["zeros"])]
        x0: Option<String>,
    },
    Quadratic {
        #[arg(long)]
        dim: usize,
        #[arg(long)]
        condition: f64,
        #[arg(long)]
        nonzeros: usize,
    },
    Regression {
        #[arg(long)]
        dim: usize,
        #[arg(long)]
        nonzeros: usize,
        #[arg(long)]
        label_noise: f64,
    },
    Logistic {
        file: PathBuf,
        #[arg(long)]
        rows: Option<usize>,
    },
}

pub struct Loaded {
    pub problem: Box<dyn Problem>,
    pub x0: Vec<f64>,
}

impl Loaded {
    /// (f(x) − f*)/(f(x₀) − f*).
    pub fn relative_gap(&self, x: &[f64]) -> Result<f64, Error> {
        let gaps = self.problem.gap(x)?.zip(self.problem.gap(&self.x0)?);
        Ok(gaps.map_or(f64::NAN, |(gap, initial)| gap / initial))
    }
}

impl Kind {
    pub fn load(&self) -> Result<Loaded> {
        let problem: Box<dyn Problem> = match *self {
            Self::Nesterov { dim, sigma, delta, jitter, .. } => {
                Box::new(Jitter::new(Nesterov::new(dim)?.sigma(sigma)?.delta(delta)?, jitter)?)
            }
            Self::Quadratic { dim, condition, nonzeros } => {
                Box::new(Quadratic::new(dim, condition, nonzeros)?)
            }
            Self::Regression { dim, nonzeros, label_noise } => {
                Box::new(Regression::new(dim, nonzeros)?.label_noise(label_noise)?)
            }
            Self::Logistic { ref file, rows } => Box::new(data::solved(&data::open(file)?, rows)?),
        };
        let mut x0 = problem.start();
        if matches!(self, Self::Nesterov { x0: Some(_), .. }) {
            x0.fill(0.0);
        }
        Ok(Loaded { problem, x0 })
    }
}
