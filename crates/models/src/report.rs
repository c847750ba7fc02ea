//! What a search has found, in the user's own units. It is part of the stored core, so a new field needs a default.

use ardfds_driver::support::list_names;
use ardfds_driver::{Fit, Outcome};

use crate::chart::Chart;

/// A constraint is shown to hold once its level lies so many standard errors inside. It binds within the
/// second number.
const ERRORS: (f64, f64) = (1.645, 6.0);

/// What a run asks of its solver every round.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub struct Summary {
    pub level: Option<f64>,
    /// Whether that is the point's exact value.
    pub exact: bool,
    pub gained: bool,
    pub infeasible: bool,
    pub idle_for: u64,
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub struct Report {
    /// The Jacobian and the covariance of a fit.
    pub fit: Option<[Vec<Vec<f64>>; 2]>,
    pub constraints: Vec<Level>,
    /// Each sentence, and the user's parameters that it is about.
    notes: Vec<(String, Vec<usize>)>,
}

/// What is known of a measured constraint at the point.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub struct Level {
    pub value: f64,
    pub error: f64,
    /// The noise in one evaluation, and whether a repeat would show it.
    pub noise: f64,
    pub random: bool,
    /// It binds if it lies within this of zero, or within a few errors.
    pub near: f64,
}

impl Level {
    pub fn holds(&self) -> bool {
        self.value + ERRORS.0 * self.error <= 0.0
    }

    /// Takes the mean of so many fresh `repeats`, and its own standard error.
    fn pool(&mut self, mean: f64, error: f64, repeats: u64) {
        let independent = if self.random { repeats as f64 } else { 1.0 };
        let error = (self.noise / independent.sqrt()).max(error);
        let total = libm::hypot(self.error, error);
        // Fresh values that are exact, or contradict the model, overrule it.
        if error == 0.0 || (mean - self.value).abs() >= ERRORS.1 * total {
            (self.value, self.error) = (mean, error);
        } else {
            self.value += (mean - self.value) * (self.error / total).powi(2);
            self.error *= error / total;
        }
    }
}

/// The note on known constraints that bind, if any do.
pub fn binding(labels: Option<String>) -> Option<String> {
    labels.map(|labels| format!("known constraints that bind at the end: {labels}"))
}

impl Report {
    pub fn note(&mut self, words: impl Into<String>) {
        self.notes.push((words.into(), Vec::new()));
    }

    /// Notes these of the chart's coordinates, if there are any.
    pub fn name(&mut self, words: &str, chart: &Chart, those: impl Fn(usize) -> bool) {
        let those = (0..chart.dim()).filter(|&j| those(j)).map(|j| chart.axes[j].index);
        let parameters: Vec<usize> = those.collect();
        self.notes.extend((!parameters.is_empty()).then(|| (words.into(), parameters)));
    }

    /// Notes the coordinates of `u` that lie on a bound, with these `words`, and the known constraints that bind.
    pub fn name_limits(&mut self, words: &str, chart: &Chart, u: &[f64]) {
        let sizes = chart.sizes(u);
        self.name(words, chart, |j| {
            (u[j] - chart.axes[j].lower).min(chart.axes[j].upper - u[j]) <= 1e-9 * sizes[j]
        });
        let (x, sizes) = (chart.outward(u), chart.outward_sizes(u, &sizes));
        let labels = chart.region.as_ref().and_then(|region| region.binding(&x, &sizes));
        binding(labels).into_iter().for_each(|words| self.note(words));
    }

    pub fn notes(&self, names: &[String]) -> Vec<String> {
        let in_words = |(words, parameters): &(String, Vec<usize>)| {
            let names = list_names(parameters.iter().copied(), names);
            names.map_or(words.clone(), |names| format!("{words}: {names}"))
        };
        self.notes.iter().map(in_words).collect()
    }

    /// Adds itself to an `outcome`, which holds any fresh evaluations' means.
    pub fn conclude(mut self, outcome: &mut Outcome) {
        outcome.fit = self.fit.map(|[jacobian, covariance]| Fit::new(jacobian, covariance));
        let fresh = outcome.constraints.iter().zip(&outcome.constraint_errors);
        for (level, (&mean, &error)) in self.constraints.iter_mut().zip(fresh) {
            level.pool(mean, error, outcome.repeats);
        }
        let binds = |level: &Level| level.value >= -level.near.max(ERRORS.1 * level.error);
        let levels = &self.constraints;
        outcome.binding = (0..levels.len()).filter(|&i| binds(&levels[i])).collect();
        outcome.feasible = levels.iter().all(Level::holds);
        (outcome.constraints, outcome.constraint_errors) =
            levels.iter().map(|level| (level.value, level.error)).unzip();
    }
}
