//! Values that an earlier run paid for.

use ardfds_driver::support::same_length;

use crate::{Auto, Error, Evaluation, LeastSquares, Method, Settings};

/// Values that have already been paid for, for [`Settings::start_with`].
///
/// It keeps the best few hundred of any number. The run measures the best point again, and goes on from
/// there if it beats the start. If its value has changed beyond the noise, the others are dropped, with a note.
///
/// ```
/// use ardfds_solvers::{Settings, from_fn};
///
/// let f = |x: &[f64]| (x[0] - 3.0).powi(2) + 10.0 * (x[1] - x[0]).powi(2);
/// let settings = Settings::new().budget(10);
/// let mut prior = settings.prior(2);
/// for x in (0..16).map(|i| [f64::from(i / 4) * 1.1, f64::from(i % 4) * 0.9]) {
///     prior.push(&x, f(&x))?;
/// }
/// let mut run = settings.start_with(&[0.1, 0.1], prior)?;
/// run.drive(from_fn(f), ())?;
/// assert!(run.outcome().value.unwrap() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prior {
    settings: Settings,
    dim: usize,
    /// Each user's point, with its value in the sign that is minimised.
    rows: Vec<(Vec<f64>, Evaluation)>,
    /// No value above this would be kept.
    worst: f64,
    pub(crate) remarks: Vec<String>,
}

impl Prior {
    pub(crate) fn new(settings: Settings, dim: usize) -> Self {
        Self { settings, dim, rows: Vec::new(), worst: f64::INFINITY, remarks: Vec::new() }
    }

    /// Adds a value. One that is not finite, or whose point the bounds or kinds forbid, is passed over.
    pub fn push(&mut self, point: &[f64], value: f64) -> Result<(), Error> {
        self.push_evaluation(point, value.into())
    }

    /// The same for a whole evaluation, as the objective gave it: its residuals are divided by any `sigma`
    /// here. A value without its residuals is taken to be weighted already.
    pub fn push_evaluation(&mut self, point: &[f64], mut told: Evaluation) -> Result<(), Error> {
        same_length("coordinates in a prior point", self.dim, point.len())?;
        if let Some(sigma) = self.settings.sigma.as_ref().filter(|_| !told.residuals.is_empty()) {
            same_length(
                "residuals in a prior, one for each sigma",
                sigma.len(),
                told.residuals.len(),
            )?;
            told.weigh(sigma);
        }
        told.value = if self.settings.maximize { -told.value } else { told.value };
        let is_wanted = told.value.is_finite() && told.value < self.worst;
        if is_wanted && self.settings.at(point).check().is_ok() {
            self.rows.push((point.into(), told));
            if self.rows.len() >= 2 * self.room() {
                self.thin();
            }
        }
        Ok(())
    }

    /// Adds a sentence to the run's notes, such as which rows of a table were left out.
    pub fn remark(&mut self, text: impl Into<String>) {
        self.remarks.push(text.into());
    }

    /// Whether no value has been kept.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn room(&self) -> usize {
        match self.settings.method {
            Method::LeastSquares => LeastSquares::room_for_prior(self.dim),
            _ => Auto::room_for_prior(self.dim),
        }
    }

    fn thin(&mut self) {
        self.rows.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        self.worst = self.rows.get(self.room()).map_or(self.worst, |row| row.1.value);
        self.rows.truncate(self.room());
    }

    /// The best rows, for a run in `dim` dimensions.
    pub(crate) fn into_rows(mut self, dim: usize) -> Result<Vec<(Vec<f64>, Evaluation)>, Error> {
        same_length("coordinates in a prior point", dim, self.dim)?;
        self.thin();
        Ok(self.rows)
    }
}
