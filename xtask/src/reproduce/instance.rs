//! From a panel to its problem, its start and each method's settings.

use std::path::Path;

use anyhow::{Context, Result};
use ardfds_problems::{Nesterov, Problem};
use ardfds_solvers::{Center, Directions, Exponent, Iterate, Method, Norm, Settings};

use super::experiment::{Contender, Level, Panel, Setting};
use crate::data;

/// The accuracy that the paper's noise levels and claims are about.
pub const EPSILON: f64 = 1e-3;
const LEAST_SMOOTHING: f64 = 1e-8;

pub struct Instance {
    pub panel: &'static Panel,
    /// Makes a copy of the problem for one run.
    pub problem: Box<dyn Fn() -> Box<dyn Problem> + Sync>,
    pub x0: Vec<f64>,
    /// The paper's N.
    iterations: u64,
    batch: usize,
    lipschitz: f64,
    smoothing: f64,
}

/// The paper's σ²_small and Δ_small, for one shifted coordinate.
fn small_noise(n: usize) -> Result<(f64, f64)> {
    let f = Nesterov::new(n)?;
    let solution = f.solution().context("Nesterov's function has a solution")?;
    let distance: f64 = f.start().iter().zip(solution).map(|(x, y)| (x - y).abs()).sum();
    let (n, power) = (n as f64, EPSILON * EPSILON.sqrt());
    let spread = n * f.lipschitz() * distance * distance;
    let delta =
        (power * (2.0 / (spread * libm::log(n))).sqrt()).min(2.0 * EPSILON.powi(2) / spread);
    Ok((power * (n * f.lipschitz()).sqrt() / distance, delta))
}

impl Instance {
    /// `None` if the panel's data file is not in `folder`.
    pub fn load(panel: &'static Panel, folder: Option<&Path>) -> Result<Option<Self>> {
        let (n, shifted, variance, delta, batch) = match panel.setting {
            Setting::Sparsity { n, shifted } => (n, shifted, 0.0, 0.0, 1),
            Setting::Variance { n, big, m } => (n, 1, if big { 1e4 } else { 1.0 }, 0.0, m),
            Setting::Noise { n, level: Level::Small } => (n, 1, 0.0, 1.0, 1),
            Setting::Noise { n, level: Level::Medium } => (n, 1, 0.0, 1e3, 1),
            Setting::Noise { n, level: Level::Large } => (n, 1, 0.0, 1e6, 1),
            Setting::Dimension { n } => (n, 1, 1.0, 1.0, 1),
            Setting::FullBatch { file, shift } => {
                return Self::logistic(panel, folder, file, shift, None);
            }
            Setting::MiniBatch { file, shift, rows } => {
                return Self::logistic(panel, folder, file, shift, Some(rows));
            }
        };
        let small = small_noise(n)?;
        let (variance, delta) = (variance * small.0, delta * small.1);
        let f = Nesterov::new(n)?.shifted(shifted)?.sigma(variance.sqrt())?.delta(delta)?;
        Ok(Some(Self {
            panel,
            x0: f.start(),
            iterations: panel.length,
            batch,
            lipschitz: f.lipschitz(),
            smoothing: LEAST_SMOOTHING.max(2.0 * (delta / f.lipschitz()).sqrt()),
            problem: Box::new(move || Box::new(f.clone())),
        }))
    }

    fn logistic(
        panel: &'static Panel,
        folder: Option<&Path>,
        file: &str,
        shift: f64,
        rows: Option<usize>,
    ) -> Result<Option<Self>> {
        let Some(data) = data::read(folder, file)? else { return Ok(None) };
        let loss = data::solved(&data, None).with_context(|| format!("cannot solve `{file}`"))?;
        // The scales were tuned against the whole loss's constant, not a sample's larger one.
        let lipschitz = loss.lipschitz();
        let mut x0 = loss.solution().context("a solved loss has a solution")?;
        x0[0] += shift;
        let (loss, iterations) = match rows {
            Some(rows) => (loss.rows(rows)?, panel.length * data.rows() as u64 / rows as u64),
            None => (loss, panel.length),
        };
        Ok(Some(Self {
            panel,
            problem: Box::new(move || Box::new(loss.clone())),
            x0,
            iterations,
            batch: 1,
            lipschitz,
            smoothing: LEAST_SMOOTHING,
        }))
    }

    /// The function values that a run takes at the paper's size.
    pub fn values(&self) -> u64 {
        2 * self.batch as u64 * self.iterations
    }

    /// The settings at the paper's size. RSGF's step depends on it, so a shorter run keeps them too.
    pub fn settings(&self, contender: Contender) -> Settings {
        let settings = Settings::new().budget(self.values());
        let published = |method| {
            let settings = settings.clone().method(method).iterate(Iterate::Last).batch(self.batch);
            let scale = self.panel.scales[contender as usize];
            settings.lipschitz(self.lipschitz).smoothing(self.smoothing).step_scale(scale)
        };
        let mirror = |method, norm| {
            let settings = published(method).norm(norm).directions(Directions::Sphere);
            settings.exponent(Exponent::Paper).center(Center::Origin)
        };
        match contender {
            Contender::Ardfds2 => mirror(Method::Ardfds, Norm::TWO),
            Contender::Ardfds1 => mirror(Method::Ardfds, Norm::ONE),
            Contender::Rdfds2 => mirror(Method::Rdfds, Norm::TWO),
            Contender::Rdfds1 => mirror(Method::Rdfds, Norm::ONE),
            Contender::Rsgf => published(Method::Rsgf),
            Contender::Auto => settings,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reproduce::experiment::Experiment;

    #[test]
    fn noise_levels_match_the_formulas_worked_by_hand() {
        // n = 1000: ‖x₀ − x*‖₁ = 9.001 and nL₂ = 10⁴.
        let (variance, delta) = small_noise(1000).unwrap();
        assert!((variance / 3.5133e-4 - 1.0).abs() < 1e-4, "{variance}");
        assert!((delta / 2.4686e-12 - 1.0).abs() < 1e-4, "{delta}");
    }

    #[test]
    fn every_method_gets_the_same_values_and_its_own_scale() {
        let setting = Setting::Variance { n: 100, big: true, m: 10 };
        let panel = Experiment::Variance.panels().find(|panel| panel.setting == setting).unwrap();
        let instance = Instance::load(panel, None).unwrap().unwrap();
        let settings = Contender::ALL.map(|contender| instance.settings(contender));
        assert!(settings.iter().all(|settings| settings.limits.budget == Some(2_000_000)));
        let scales = settings.map(|settings| settings.step_scale);
        assert_eq!(scales, [Some(2.0), Some(100.0), Some(16.0), Some(2000.0), Some(2.0), None]);
    }
}
