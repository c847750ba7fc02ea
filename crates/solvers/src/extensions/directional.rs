//! An oracle of directional derivatives, as forward-mode differentiation gives them.

use std::cell::Cell;
use std::convert::Infallible;

use ardfds_driver::support::{check_start, require};
use ardfds_estimators::MAX_BATCH;

use super::staged::{Averaging, Staged};
use crate::any::refuse_unsupported;
use crate::{Batch, Direction, DirectionLaw, Error, Estimator, Failure, Method, Oracle, Outcome};
use crate::{Query, Run, RunError, Scratch, Seeds, Settings};

/// What the closure of [`Settings::minimize_directional`] may return: the value and the slope, or a `Result`
/// of the two.
pub trait IntoSlope {
    /// The closure's error type.
    type Error;

    /// f(x) and ⟨∇f(x), e⟩, or the error.
    fn into_slope(self) -> Result<(f64, f64), Self::Error>;
}

impl IntoSlope for (f64, f64) {
    type Error = Infallible;

    fn into_slope(self) -> Result<(f64, f64), Infallible> {
        Ok(self)
    }
}

impl<E> IntoSlope for Result<(f64, f64), E> {
    type Error = E;

    fn into_slope(self) -> Self {
        self
    }
}

/// A round's slopes. The driver sees the values alone, so these go past it, from the oracle to the estimator.
#[derive(Clone, Copy, Default)]
struct Slopes {
    mean: f64,
    agree: bool,
}

#[derive(Clone)]
struct Given<'a> {
    batch: usize,
    slopes: &'a Cell<Slopes>,
}

impl Estimator for Given<'_> {
    fn smoothing(&self) -> f64 {
        0.0
    }

    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
        queries.extend((0..self.batch).map(|_| Query::new(direction, 0.0, seeds.sample())));
    }

    fn slope(&self, _values: &[f64]) -> f64 {
        self.slopes.get().mean
    }
}

impl Averaging for Given<'_> {
    fn with_batch(&self, batch: usize) -> Result<Self, Error> {
        Ok(Self { batch, ..*self })
    }

    fn samples_agree(&self, _values: &[f64]) -> bool {
        self.slopes.get().agree
    }
}

struct Differentiated<'a, F> {
    f: F,
    settings: &'a Settings,
    direction: Direction,
    entries: Vec<f64>,
    slopes: &'a Cell<Slopes>,
}

impl<F: FnMut(&[f64], &[f64], u64) -> V, V: IntoSlope> Oracle for Differentiated<'_, F> {
    type Error = V::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, V::Error> {
        (self.f)(x, &self.entries, seed).into_slope().map(|(value, _)| value)
    }

    fn batch(
        &mut self,
        batch: Batch<'_>,
        _scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), V::Error> {
        let Some(first) = batch.queries().first() else { return Ok(()) };
        self.settings.directions.unwrap_or_default().sample(first.direction, &mut self.direction);
        self.entries.fill(0.0);
        self.direction.add_to(1.0, &mut self.entries);

        let (mut sum, mut usual, mut agree) = (0.0, None, true);
        for (query, value) in batch.queries().iter().zip(values) {
            let slope;
            (*value, slope) = (self.f)(batch.base(), &self.entries, query.sample).into_slope()?;
            agree &= *usual.get_or_insert(slope) == slope;
            sum += if self.settings.maximize { -slope } else { slope };
        }
        self.slopes.set(Slopes { mean: sum / batch.queries().len() as f64, agree });
        Ok(())
    }
}

impl Settings {
    /// Runs ARDFDS or RDFDS on `f(x, e, seed)`, which returns the value at x and the derivative along e.
    ///
    /// An iteration takes one call for each sample, where differences take two, and there is no smoothing. The
    /// theorem is [`Theorem::bound_with_derivatives`](crate::Theorem::bound_with_derivatives).
    ///
    /// ```
    /// use ardfds_solvers::{Method, Norm, Settings};
    ///
    /// let bowl = |x: &[f64], e: &[f64], _seed| {
    ///     (x.iter().map(|x| x * x).sum::<f64>(), x.iter().zip(e).map(|(x, e)| 2.0 * x * e).sum())
    /// };
    /// let settings = Settings::new().method(Method::Ardfds).norm(Norm::TWO).lipschitz(2.0);
    /// let outcome = settings.budget(20_000).minimize_directional(bowl, &[1.0; 10])?;
    /// assert!(outcome.value.unwrap() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimize_directional<V: IntoSlope>(
        &self,
        f: impl FnMut(&[f64], &[f64], u64) -> V,
        x0: &[f64],
    ) -> Result<Outcome, Failure<V::Error>> {
        let slopes = &Cell::default();
        let refused = |error| Failure::new(RunError::Input(error), None);
        let mut run = self.start_directional(x0, slopes).map_err(refused)?;
        let (direction, entries) = (Direction::new(x0.len()), vec![0.0; x0.len()]);
        match run.drive(Differentiated { f, settings: self, direction, entries, slopes }, ()) {
            Ok(_) => Ok(run.outcome()),
            Err(error) => Err(Failure::new(error, Some(run.outcome()))),
        }
    }

    fn start_directional<'a>(
        &self,
        x0: &[f64],
        slopes: &'a Cell<Slopes>,
    ) -> Result<Run<Staged<Given<'a>>>, Error> {
        let misfits = [
            (
                !matches!(self.method, Method::Ardfds | Method::Rdfds),
                "a method but ardfds or rdfds",
            ),
            (self.smoothing.is_some(), "smoothing"),
            (self.sigma.is_some(), "sigma"),
        ];
        if let Some((_, name)) = misfits.into_iter().find(|misfit| misfit.0) {
            return Err(Error::Conflict(name, "directional derivatives"));
        }
        check_start(x0)?;
        refuse_unsupported(self)?;
        let batch = self.batch.unwrap_or(1);
        require((1..=MAX_BATCH).contains(&batch), "batch", batch as f64, "from 1 to 10 million")?;
        let solver = Staged::new(&mut self.clone(), x0, Given { batch, slopes })?;
        let run = Run::new(solver, self.limits)?.seed(self.seed);
        Ok(if self.maximize { run.maximize() } else { run })
    }
}
