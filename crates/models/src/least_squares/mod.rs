//! Least squares from the residuals alone.

mod report;
mod search;
#[cfg(feature = "serde")]
mod stored;

use ardfds_driver::support::{Start, require, same_length};
use ardfds_driver::{Batch, Error, Evaluation, Outcome, Solver, Status, Stop, Warning};

use crate::chart::Chart;
use crate::points::Points;
use report::Report;
use search::Search;

/// The most parameters that may be free. A step factorises a matrix of their number squared.
const MOST_PARAMETERS: usize = 1000;
/// The most entries in the Jacobian, of which a few copies are held.
const MOST_ENTRIES: usize = 20_000_000;

/// The method for fits: it minimises the sum of the squared residuals, and needs no settings.
///
/// Its [`Outcome`] has a [`Fit`](ardfds_driver::Fit), with each parameter's standard error.
///
/// ```
/// use ardfds_driver::{Evaluation, Limits, Run, Stop, from_fn};
/// use ardfds_models::LeastSquares;
///
/// let data = [(0.0, 2.0), (1.0, 1.2), (2.0, 0.75), (3.0, 0.44)];
/// let decay = |x: &[f64]| data.map(|(t, y): (f64, f64)| x[0] * (-x[1] * t).exp() - y);
/// let mut run = Run::new(LeastSquares::new(&[1.0, 1.0])?, Limits::new())?;
/// assert_eq!(run.drive(from_fn(|x| Evaluation::of_residuals(decay(x))), ())?, Stop::Converged);
/// let outcome = run.outcome();
/// assert!((outcome.x[1] - 0.5).abs() < outcome.fit.unwrap().x_error[1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeastSquares {
    search: Search,
    /// The open round.
    round: Points,
    /// What another build had found, which stands until this one has been told a value.
    past: Option<Report>,
}

/// What the user chose, beside the chart.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Options {
    seed: u64,
    width: usize,
    /// Whether the residuals come divided by the data's known errors.
    weighted: bool,
}

impl LeastSquares {
    /// The method at `x0`.
    pub fn new(x0: &[f64]) -> Result<Self, Error> {
        Self::at(Start { x0, ..Start::default() })
    }

    /// Seeds the samples. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.search.options.seed = seed;
        self
    }

    /// Asks for about 2·`width` evaluations a round, so that as many can be computed at once. The default
    /// is 1.
    pub fn width(mut self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        self.search.options.width = width;
        Ok(self)
    }

    /// Takes each residual to be divided by its datum's known error, as [`Run::weighted`] makes it.
    /// Otherwise the data's error is estimated from the misfit.
    ///
    /// [`Run::weighted`]: ardfds_driver::Run::weighted
    #[must_use]
    pub fn weighted(mut self, weighted: bool) -> Self {
        self.search.options.weighted = weighted;
        self
    }

    fn report(&self) -> Report {
        self.past.clone().unwrap_or_else(|| Report::of(&self.search))
    }

    /// Checks that the method can use an evaluation.
    fn check(&self, evaluation: &Evaluation) -> Result<(), Error> {
        let entries = evaluation.residuals.len().saturating_mul(self.search.chart.dim());
        let name = "the number of residuals times that of the free parameters";
        require(entries <= MOST_ENTRIES, name, entries as f64, "at most 20 million")?;
        if !evaluation.constraints.is_empty() {
            Err(Error::Cannot("honour measured constraints in a least-squares fit"))
        } else if evaluation.value.is_finite() && evaluation.residuals.is_empty() {
            Err(Error::NoResiduals)
        } else {
            Ok(())
        }
    }
}

/// What `Settings` builds it with.
#[doc(hidden)]
impl LeastSquares {
    pub fn at(start: Start<'_>) -> Result<Self, Error> {
        let chart = Chart::new(start)?;
        let (free, name) = (chart.dim(), "the number of free parameters in a least-squares fit");
        require(free <= MOST_PARAMETERS, name, free as f64, "at most 1000")?;
        let options = Options { seed: 0, width: 1, weighted: false };
        let search = Search::new(chart.start(), chart, options);
        Ok(Self { search, round: Points::default(), past: None })
    }

    /// How many old evaluations it can use.
    pub fn room_for_prior(_dim: usize) -> usize {
        1
    }

    /// Takes the user's old points and their evaluations, best first, for a run that has not begun.
    pub fn inform(&mut self, rows: Vec<(Vec<f64>, Evaluation)>) {
        self.search.old_best = rows.first().map(|(x, _)| self.search.chart.inward(x));
    }
}

impl Solver for LeastSquares {
    fn dim(&self) -> usize {
        self.search.chart.parameters()
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.round.is_empty() {
            self.round = self.search.round(allowance);
        }
        (1..=allowance).contains(&(self.round.len() as u64)).then(|| self.round.batch())
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        self.tell_evaluations(&values.iter().map(|&value| value.into()).collect::<Vec<_>>())
    }

    fn tell_evaluations(&mut self, evaluations: &[Evaluation]) -> Result<Option<Stop>, Error> {
        if self.round.is_empty() {
            return Err(Error::NotAsked);
        }
        same_length("values told", self.round.len(), evaluations.len())?;
        evaluations.iter().try_for_each(|evaluation| self.check(evaluation))?;
        let ended = self.search.tell(&self.round, evaluations)?;
        (self.round, self.past) = (Points::default(), None);
        Ok(ended)
    }

    fn write_point(&self, x: &mut [f64]) {
        self.search.chart.write_outward(self.search.point(), x);
    }

    fn level(&self) -> Option<f64> {
        self.past.as_ref().map_or(self.search.level(), |past| past.level)
    }

    fn warning(&self) -> Option<Warning> {
        let gained = self.past.as_ref().map_or(self.search.has_gained(), |past| past.gained);
        match self.search.chart.dim() {
            0 => Some(Warning::AllFixed),
            _ => (!gained).then_some(Warning::NoGain),
        }
    }

    fn status(&self) -> Status {
        let mut status = self.search.status();
        status.knows_value = self.past.as_ref().map_or(status.knows_value, |past| past.exact);
        status
    }

    fn notes(&self, _stop: Stop, names: &[String]) -> Vec<String> {
        self.report().notes.iter().map(|note| note.in_words(names)).collect()
    }

    fn conclude(&self, outcome: &mut Outcome) {
        outcome.fit = Some(self.report().into_fit());
    }
}
