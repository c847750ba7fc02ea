//! The panels of the paper's figures, with their lengths and tuned step scales.
//!
//! Scales are in the order ARDFDS 2-norm, ARDFDS 1-norm, RDFDS 2-norm, RDFDS 1-norm, RSGF.

use super::experiment::Level::{Large, Medium, Small};
use super::experiment::Setting::{Dimension, FullBatch, MiniBatch, Noise, Sparsity, Variance};
use super::experiment::{Experiment, Panel, Setting};

impl Experiment {
    pub fn panels(self) -> impl Iterator<Item = &'static Panel> {
        PANELS.iter().filter(move |panel| panel.setting.experiment() == self)
    }
}

const fn panel(setting: Setting, length: u64, scales: [f64; 5]) -> Panel {
    Panel { setting, length, scales }
}

#[rustfmt::skip]
pub const PANELS: &[Panel] = &[
    panel(Sparsity { n: 100, shifted: 1 }, 100_000, [16.0, 2000.0, 32.0, 10000.0, 1.0]),
    panel(Sparsity { n: 100, shifted: 10 }, 100_000, [32.0, 2000.0, 150.0, 10000.0, 10.0]),
    panel(Sparsity { n: 100, shifted: 50 }, 200_000, [32.0, 2000.0, 175.0, 10000.0, 15.0]),
    panel(Sparsity { n: 500, shifted: 1 }, 500_000, [16.0, 2000.0, 32.0, 10000.0, 1.0]),
    panel(Sparsity { n: 500, shifted: 5 }, 500_000, [32.0, 2000.0, 150.0, 10000.0, 10.0]),
    panel(Sparsity { n: 500, shifted: 50 }, 1_000_000, [32.0, 2000.0, 175.0, 10000.0, 15.0]),
    panel(Sparsity { n: 500, shifted: 250 }, 1_000_000, [32.0, 2000.0, 175.0, 10000.0, 15.0]),
    panel(Sparsity { n: 1000, shifted: 1 }, 1_000_000, [32.0, 2000.0, 64.0, 10000.0, 4.0]),
    panel(Sparsity { n: 1000, shifted: 10 }, 1_000_000, [32.0, 2000.0, 150.0, 10000.0, 10.0]),
    panel(Sparsity { n: 1000, shifted: 100 }, 2_000_000, [32.0, 2000.0, 150.0, 10000.0, 10.0]),
    panel(Sparsity { n: 1000, shifted: 500 }, 2_000_000, [32.0, 2000.0, 150.0, 10000.0, 10.0]),
    panel(Variance { n: 100, big: true, m: 1 }, 100_000, [1.0, 16.0, 8.0, 1000.0, 1.0]),
    panel(Variance { n: 100, big: true, m: 10 }, 100_000, [2.0, 100.0, 16.0, 2000.0, 2.0]),
    panel(Variance { n: 100, big: true, m: 100 }, 100_000, [1.0, 500.0, 32.0, 2000.0, 2.0]),
    panel(Variance { n: 100, big: true, m: 1000 }, 100_000, [2.0, 2000.0, 32.0, 10000.0, 10.0]),
    panel(Variance { n: 100, big: false, m: 1 }, 100_000, [4.0, 1000.0, 64.0, 10000.0, 4.0]),
    panel(Variance { n: 100, big: false, m: 10 }, 100_000, [8.0, 2000.0, 128.0, 10000.0, 4.0]),
    panel(Variance { n: 100, big: false, m: 100 }, 100_000, [16.0, 2000.0, 128.0, 10000.0, 2.0]),
    panel(Variance { n: 500, big: true, m: 1 }, 500_000, [0.1, 16.0, 8.0, 500.0, 1.0]),
    panel(Variance { n: 500, big: true, m: 10 }, 500_000, [0.1, 16.0, 16.0, 500.0, 1.0]),
    panel(Variance { n: 500, big: true, m: 100 }, 500_000, [1.0, 100.0, 32.0, 1000.0, 2.0]),
    panel(Variance { n: 500, big: true, m: 1000 }, 500_000, [1.0, 100.0, 64.0, 2000.0, 4.0]),
    panel(Variance { n: 500, big: false, m: 1 }, 500_000, [2.0, 500.0, 32.0, 10000.0, 10.0]),
    panel(Variance { n: 500, big: false, m: 10 }, 500_000, [8.0, 2000.0, 32.0, 10000.0, 4.0]),
    panel(Variance { n: 500, big: false, m: 100 }, 500_000, [8.0, 2000.0, 64.0, 10000.0, 10.0]),
    panel(Variance { n: 1000, big: true, m: 1 }, 1_000_000, [0.1, 16.0, 8.0, 500.0, 1.0]),
    panel(Variance { n: 1000, big: true, m: 10 }, 1_000_000, [0.1, 16.0, 16.0, 500.0, 1.0]),
    panel(Variance { n: 1000, big: true, m: 100 }, 1_000_000, [1.0, 100.0, 32.0, 1000.0, 2.0]),
    panel(Variance { n: 1000, big: true, m: 1000 }, 1_000_000, [2.0, 100.0, 64.0, 2000.0, 4.0]),
    panel(Variance { n: 1000, big: false, m: 1 }, 1_000_000, [4.0, 500.0, 32.0, 2000.0, 2.0]),
    panel(Variance { n: 1000, big: false, m: 10 }, 1_000_000, [8.0, 500.0, 128.0, 10000.0, 4.0]),
    panel(Variance { n: 1000, big: false, m: 100 }, 1_000_000, [8.0, 2000.0, 64.0, 10000.0, 4.0]),
    panel(Noise { n: 100, level: Small }, 100_000, [32.0, 2000.0, 128.0, 10000.0, 4.0]),
    panel(Noise { n: 100, level: Medium }, 100_000, [8.0, 2000.0, 128.0, 10000.0, 10.0]),
    panel(Noise { n: 100, level: Large }, 100_000, [4.0, 500.0, 64.0, 2000.0, 1.0]),
    panel(Noise { n: 500, level: Small }, 500_000, [16.0, 2000.0, 64.0, 10000.0, 4.0]),
    panel(Noise { n: 500, level: Medium }, 500_000, [16.0, 2000.0, 64.0, 10000.0, 10.0]),
    panel(Noise { n: 500, level: Large }, 500_000, [1.0, 100.0, 32.0, 2000.0, 1.0]),
    panel(Noise { n: 1000, level: Small }, 1_000_000, [32.0, 2000.0, 32.0, 10000.0, 4.0]),
    panel(Noise { n: 1000, level: Medium }, 1_000_000, [8.0, 2000.0, 128.0, 10000.0, 4.0]),
    panel(Noise { n: 1000, level: Large }, 1_000_000, [1.0, 100.0, 64.0, 2000.0, 4.0]),
    panel(Dimension { n: 5000 }, 5_000_000, [1.0, 100.0, 64.0, 10000.0, 4.0]),
    panel(FullBatch { file: "a9a", shift: 50.0 }, 10_000, [32.0, 2000.0, 1000.0, 20000.0, 200.0]),
    panel(FullBatch { file: "w8a", shift: 500.0 }, 60_000, [32.0, 2000.0, 1000.0, 20000.0, 200.0]),
    panel(FullBatch { file: "heart", shift: 0.5 }, 1_000_000, [32.0, 2000.0, 175.0, 200000.0, 30.0]),
    panel(FullBatch { file: "diabetes", shift: 6.0 }, 300_000, [64.0, 2000.0, 300.0, 20000.0, 30.0]),
    panel(FullBatch { file: "phishing", shift: 500.0 }, 100_000, [32.0, 2000.0, 1000.0, 20000.0, 200.0]),
    panel(MiniBatch { file: "a9a", shift: 50.0, rows: 100 }, 200, [8.0, 500.0, 500.0, 15000.0, 100.0]),
    panel(MiniBatch { file: "w8a", shift: 500.0, rows: 100 }, 300, [32.0, 2000.0, 1000.0, 20000.0, 200.0]),
    panel(MiniBatch { file: "heart", shift: 0.5, rows: 10 }, 10_000, [0.1, 1.0, 150.0, 10000.0, 4.0]),
    panel(MiniBatch { file: "diabetes", shift: 6.0, rows: 10 }, 20_000, [0.1, 1.0, 32.0, 1000.0, 4.0]),
    panel(MiniBatch { file: "phishing", shift: 500.0, rows: 100 }, 10_000, [1.0, 16.0, 300.0, 10000.0, 200.0]),
];

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use clap::ValueEnum;

    use super::*;

    #[test]
    fn names_are_those_of_the_command_line_and_identify_a_panel() {
        for &experiment in Experiment::value_variants() {
            assert_eq!(Experiment::from_str(experiment.name(), false), Ok(experiment));
            let names: HashSet<_> = experiment.panels().map(|p| p.setting.to_string()).collect();
            assert_eq!(names.len(), experiment.panels().count());
            assert!(names.iter().all(|name| !name.contains(',')));
        }
    }

    #[test]
    fn the_reduced_size_keeps_every_experiment() {
        for experiment in Experiment::plotted() {
            assert!(experiment.panels().any(|panel| panel.setting.reduction().is_some()));
        }
    }
}
