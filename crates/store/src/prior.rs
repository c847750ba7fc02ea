//! The values of an earlier run, from its log or from any table.

use std::io;
use std::path::Path;

use ardfds_solvers::{Evaluation, Method, Prior, Settings};
use ardfds_tables::prior::{self, Form, Tally};
use ardfds_tables::text;

use crate::{Error, Role};

/// The note for a prior that kept nothing.
const NO_PRIOR: &str = "the prior was of no use: it has no finite value at a point that today's bounds and kinds allow";

/// Gives `each` the point and the value of every sound row in a log, or in any table with a column of
/// values and one for each of the `names`. Without names those are `x1`, `x2`, …. Its memory does not
/// grow with the table's length.
///
/// Returns notes on what was left out, such as the rows of trials that were pruned or lack a
/// coordinate. An error of `each` ends the reading, and gets the line's number.
pub fn read_values<E: ToString>(
    path: &Path,
    names: Option<&[String]>,
    dim: usize,
    mut each: impl FnMut(&[f64], f64) -> Result<(), E>,
) -> Result<Vec<String>, Error> {
    read_rows(path, names, dim, |x, value, _| each(x, value).map_err(|error| error.to_string()))
}

fn read_rows(
    path: &Path,
    names: Option<&[String]>,
    dim: usize,
    each: impl FnMut(&[f64], f64, [Vec<f64>; 2]) -> Result<(), String>,
) -> Result<Vec<String>, Error> {
    let unreadable = Role::Prior.unreadable(path);
    let text = text::open(path, |_| Ok(())).map_err(&unreadable)?;
    let notes =
        prior::read_whole(text, Form::File, names, dim, each).map_err(|error| match error {
            ardfds_tables::Error::Io(_, cause) => unreadable(cause),
            error => unreadable(io::Error::other(error)),
        })?;
    Ok(notes.into_iter().map(|note| format!("the prior {}: {note}", path.display())).collect())
}

/// Gathers a run's [`Prior`], with a remark on whatever was left out.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Earlier {
    prior: Prior,
    dim: usize,
    /// Whether the run fits residuals.
    fits: bool,
}

impl Earlier {
    /// Nothing yet, for a run in `dim` dimensions.
    pub fn new(settings: &Settings, dim: usize) -> Self {
        Self { prior: settings.prior(dim), dim, fits: settings.method == Method::LeastSquares }
    }

    fn push(&mut self, x: &[f64], value: f64, parts: [Vec<f64>; 2]) -> Result<(), String> {
        let [constraints, residuals] = parts;
        // A logged value is weighted by its own run's sigma, and logged residuals are not.
        let is_fit = self.fits && !residuals.is_empty();
        let told = if is_fit { Evaluation::of_residuals(residuals) } else { value.into() };
        let pushed = self.prior.push_evaluation(x, told.with_constraints(constraints));
        pushed.map_err(|error| error.to_string())
    }

    /// What was gathered so far, to add to.
    pub fn prior(&mut self) -> &mut Prior {
        &mut self.prior
    }

    /// Adds the rows of a log or a table.
    pub fn add_file(&mut self, path: &Path, names: Option<&[String]>) -> Result<(), Error> {
        let notes = read_rows(path, names, self.dim, |x, value, parts| self.push(x, value, parts))?;
        notes.into_iter().for_each(|note| self.prior.remark(note));
        Ok(())
    }

    /// Adds the rows of a data frame, which was written as this `text`.
    pub fn add_frame(
        &mut self,
        text: &str,
        ends_in_values: bool,
        names: Option<&[String]>,
    ) -> Result<(), String> {
        let form = if ends_in_values { Form::FrameAndValues } else { Form::Frame };
        let dim = self.dim;
        let push = |x: &[f64], value, parts| self.push(x, value, parts);
        let notes = prior::read_whole(text.as_bytes(), form, names, dim, push);
        let notes = notes.map_err(|error| match error {
            // The user has never seen the text's lines.
            ardfds_tables::Error::Line(_, cause) => format!("the prior's data frame: {cause}"),
            error => format!("the prior's data frame: {error}"),
        })?;
        self.remark(notes);
        Ok(())
    }

    /// Adds `points` that are laid end to end. So many others were left out since they were `rounded`.
    pub fn add_points(
        &mut self,
        points: &[f64],
        told: impl IntoIterator<Item = Evaluation>,
        rounded: usize,
    ) -> Result<(), ardfds_solvers::Error> {
        let mut tally = Tally::default();
        (0..rounded).for_each(|_| tally.leave(Tally::ROUNDED, None));
        for (x, told) in points.chunks(self.dim.max(1)).zip(told) {
            let value = told.value;
            self.prior.push_evaluation(x, told)?;
            if !value.is_finite() {
                tally.leave(Tally::NO_VALUE, None);
            } else if !x.iter().all(|x| x.is_finite()) {
                tally.leave("without a finite point", None);
            } else {
                tally.keep();
            }
        }
        self.remark(tally.note());
        Ok(())
    }

    fn remark(&mut self, notes: impl IntoIterator<Item = String>) {
        notes.into_iter().for_each(|note| self.prior.remark(format!("the prior: {note}")));
    }

    /// What was gathered.
    pub fn finish(mut self) -> Prior {
        if self.prior.is_empty() {
            self.prior.remark(NO_PRIOR);
        }
        self.prior
    }
}
