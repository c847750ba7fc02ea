//! Values that an earlier run paid for.

use std::cmp::Ordering;

use ardfds_driver::support::same_length;

use crate::{Auto, Error, Evaluation, Settings};

/// Values that have already been paid for, for [`Settings::start_with`].
///
/// It keeps the best few hundred of any number. The run measures the best point again, and goes on from
/// there if it beats the start. A best value that is not borne out, such as a code for a failed run, is left out
/// and the next is tried. If none is borne out, all are dropped. The run's notes say what was left out.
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
    /// No rank above this would be kept.
    worst: (f64, f64),
    /// How many rows had no finite value, and how many a point that is not allowed.
    failed: usize,
    forbidden: usize,
    /// The allowed point nearest to the best of those, with that row's value.
    hint: Option<(Vec<f64>, f64)>,
    remarks: Vec<String>,
}

impl Prior {
    pub(crate) fn new(settings: Settings, dim: usize) -> Self {
        let (rows, remarks) = Default::default();
        Self {
            settings,
            dim,
            rows,
            worst: (f64::INFINITY, f64::INFINITY),
            failed: 0,
            forbidden: 0,
            hint: None,
            remarks,
        }
    }

    /// Adds a value. One that is not finite, or whose point the bounds or kinds forbid, is left out and counted.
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
                if sigma.len() == 1 { told.residuals.len() } else { sigma.len() },
                told.residuals.len(),
            )?;
            told.weigh(sigma);
        }
        told.value = if self.settings.maximize { -told.value } else { told.value };
        let value = told.value;
        let start = self.settings.at(point);
        if !value.is_finite() {
            self.failed += 1;
        } else if start.check().is_err() {
            self.forbidden += 1;
            if self.hint.as_ref().is_none_or(|hint| value < hint.1)
                && let Ok(x) = start.nearest(point)
            {
                self.hint = Some((x, value));
            }
        } else if rank(&told) < self.worst {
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
        Auto::room_for_prior(self.dim)
    }

    fn thin(&mut self) {
        self.rows.sort_by(|a, b| rank(&a.1).partial_cmp(&rank(&b.1)).unwrap_or(Ordering::Equal));
        // A code for failed runs must not crowd the sound rows out.
        let (most, mut ties) = (self.room() / 2, 0);
        self.rows.dedup_by(|row, last| {
            ties = if row.1.value == last.1.value { ties + 1 } else { 0 };
            ties >= most
        });
        self.worst = self.rows.get(self.room()).map_or(self.worst, |row| rank(&row.1));
        self.rows.truncate(self.room());
    }

    /// The remarks, and how many rows were left out.
    pub(crate) fn notes(&self) -> Vec<String> {
        let reasons = [
            (self.failed, "with no finite value"),
            (self.forbidden, "at points that today's bounds or kinds forbid"),
        ];
        let counted = reasons.into_iter().filter(|&(count, _)| count > 0);
        let counted = counted.map(|(count, why)| format!("prior rows left out, {why}: {count}"));
        self.remarks.iter().cloned().chain(counted).collect()
    }

    /// The best rows, for a run in `dim` dimensions. A point that is only worth a try has the value −∞.
    pub(crate) fn into_rows(mut self, dim: usize) -> Result<Vec<(Vec<f64>, Evaluation)>, Error> {
        same_length("coordinates in a prior point", dim, self.dim)?;
        self.thin();
        let hint =
            self.hint.filter(|hint| self.rows.first().is_some_and(|best| hint.1 < best.1.value));
        self.rows.extend(hint.map(|(x, _)| (x, f64::NEG_INFINITY.into())));
        Ok(self.rows)
    }
}

/// Less is better: first by how far the measured constraints are broken, and then by the value.
fn rank(told: &Evaluation) -> (f64, f64) {
    let broken = |level: &f64| if level.is_nan() { f64::MAX } else { level.max(0.0) };
    (told.constraints.iter().map(broken).sum(), told.value)
}
