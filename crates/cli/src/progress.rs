//! The progress bar.

use ardfds_solvers::Run;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

/// A bar on standard error. It draws nothing unless that is a terminal.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Self {
        let style =
            ProgressStyle::with_template("{bar:24} {percent:>3}% {elapsed_precise} {wide_msg}");
        Self(ProgressBar::new(STEPS).with_style(style.expect("the template is valid")))
    }

    pub fn is_visible(&self) -> bool {
        !self.0.is_hidden()
    }

    /// Shows how far the run is towards its nearest limit, and `quantity`'s name and value.
    pub fn show(&self, run: &Run, quantity: Option<(&str, f64)>) {
        let limits = run.limits();
        let shares = [
            limits.budget.map(|budget| run.evaluations() as f64 / budget as f64),
            limits.iterations.map(|most| run.iterations() as f64 / most as f64),
            limits.max_seconds.map(|most| run.seconds() / most),
        ];
        let share = shares.into_iter().flatten().fold(0.0, f64::max);
        self.0.set_position((share * STEPS as f64) as u64);
        let quantity = quantity.map(|(name, value)| format!(", {name} {value:.4e}"));
        self.0.set_message(format!("{} values{}", run.evaluations(), quantity.unwrap_or_default()));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Shows a spinner and `message` while `job` runs.
#[cfg(feature = "logistic")]
pub fn during<T>(message: &'static str, job: impl FnOnce() -> T) -> T {
    let spinner = Progress(ProgressBar::new_spinner().with_message(message));
    spinner.0.enable_steady_tick(std::time::Duration::from_millis(100));
    job()
}
