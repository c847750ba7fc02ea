//! The experiments, and what tells their panels apart.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Experiment {
    Sparsity,
    Variance,
    Noise,
    LargeDimension,
    LogisticFullBatch,
    LogisticMiniBatch,
    LargeDeviations,
}

impl Experiment {
    /// All but the one on large deviations, which the paper only remarks on.
    pub fn plotted() -> impl Iterator<Item = Self> {
        let all = <Self as clap::ValueEnum>::value_variants().iter().copied();
        all.filter(|&experiment| experiment != Self::LargeDeviations)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Sparsity => "sparsity",
            Self::Variance => "variance",
            Self::Noise => "noise",
            Self::LargeDimension => "large-dimension",
            Self::LogisticFullBatch => "logistic-full-batch",
            Self::LogisticMiniBatch => "logistic-mini-batch",
            Self::LargeDeviations => "large-deviations",
        }
    }
}

/// The size of the adversarial noise Δ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Small,
    Medium,
    Large,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    Sparsity { n: usize, shifted: usize },
    Variance { n: usize, big: bool, m: usize },
    Noise { n: usize, level: Level },
    Dimension { n: usize },
    FullBatch { file: &'static str, shift: f64 },
    MiniBatch { file: &'static str, shift: f64, rows: usize },
}

impl Setting {
    pub fn experiment(self) -> Experiment {
        match self {
            Self::Sparsity { .. } => Experiment::Sparsity,
            Self::Variance { .. } => Experiment::Variance,
            Self::Noise { .. } => Experiment::Noise,
            Self::Dimension { .. } => Experiment::LargeDimension,
            Self::FullBatch { .. } => Experiment::LogisticFullBatch,
            Self::MiniBatch { .. } => Experiment::LogisticMiniBatch,
        }
    }

    /// The reduced size runs one part in this many of the panel, or leaves it out.
    ///
    /// Claims are judged on whole panels alone, so it prefers a few whole ones to many short ones.
    pub fn reduction(self) -> Option<u64> {
        match self {
            Self::Sparsity { n: 100, .. } | Self::Sparsity { n: 500, shifted: 1 } => Some(1),
            Self::Variance { n: 100, m: ..=100, .. } => Some(1),
            Self::Variance { n: 500, m: 1, .. } => Some(1),
            Self::Variance { n: 500, big: true, m: 10 } => Some(1),
            Self::Noise { n: 100, .. } => Some(1),
            Self::Dimension { .. } => Some(25),
            Self::FullBatch { file: "heart" | "diabetes", .. } => Some(1),
            Self::FullBatch { file: "a9a", .. } => Some(5),
            Self::FullBatch { .. } => Some(30),
            Self::MiniBatch { file: "phishing", .. } => Some(10),
            Self::MiniBatch { .. } => Some(1),
            _ => None,
        }
    }
}

/// The panel's name within its experiment. It has no comma, so it is a CSV field as it stands.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Sparsity { n, shifted } => write!(f, "n={n} shifted={shifted}"),
            Self::Variance { n, big, m } => {
                write!(f, "n={n} sigma={} m={m}", if big { "big" } else { "small" })
            }
            Self::Noise { n, level } => {
                write!(f, "n={n} delta={}", ["small", "medium", "large"][level as usize])
            }
            Self::Dimension { n } => write!(f, "n={n}"),
            Self::FullBatch { file, .. } => f.write_str(file),
            Self::MiniBatch { file, rows, .. } => write!(f, "{file} rows={rows}"),
        }
    }
}

/// One plot of one of the paper's figures.
#[derive(Clone, Copy, Debug)]
pub struct Panel {
    pub setting: Setting,
    /// Iterations, or passes over the data for a mini-batch panel.
    pub length: u64,
    /// The factor on α or h, for each of [`Contender::PUBLISHED`].
    pub scales: [f64; 5],
}

/// One line of a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Ardfds2,
    Ardfds1,
    Rdfds2,
    Rdfds1,
    Rsgf,
    Auto,
}

impl Contender {
    pub const PUBLISHED: [Self; 5] =
        [Self::Ardfds2, Self::Ardfds1, Self::Rdfds2, Self::Rdfds1, Self::Rsgf];
    pub const ALL: [Self; 6] =
        [Self::Ardfds2, Self::Ardfds1, Self::Rdfds2, Self::Rdfds1, Self::Rsgf, Self::Auto];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ardfds2 => "ARDFDS 2-norm",
            Self::Ardfds1 => "ARDFDS 1-norm",
            Self::Rdfds2 => "RDFDS 2-norm",
            Self::Rdfds1 => "RDFDS 1-norm",
            Self::Rsgf => "RSGF",
            Self::Auto => "auto",
        }
    }
}
