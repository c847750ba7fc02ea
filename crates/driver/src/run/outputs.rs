//! Evaluations that hold more than a value: their lengths, their weights, and their means at the result.

use super::{Phase, Run};
use crate::error::same_length;
use crate::support::Mean;
use crate::{Error, Evaluation, Outcome, Scratch, Seeds, Solver};

/// How many residuals, constraints and outputs an evaluation has.
type Shape = [usize; 3];
const PARTS: [&str; 3] = ["residuals", "constraints", "outputs"];

fn parts(evaluation: &Evaluation) -> [&[f64]; 3] {
    [&evaluation.residuals, &evaluation.constraints, &evaluation.outputs]
}

/// Stands for a point, which need not then be kept.
pub(super) fn digest(point: &[f64]) -> u64 {
    point.iter().fold(0, |digest, x| Seeds::new(digest ^ (x + 0.0).to_bits()).draw())
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub(super) struct Outputs {
    /// Set by the first evaluation that did not fail.
    shape: Option<Shape>,
    /// What each residual is divided by.
    sigma: Option<Vec<f64>>,
    /// An evaluation at the solver's point, and that point's digest.
    at_point: Option<(u64, Evaluation)>,
    /// The final estimate of each number.
    means: [Vec<Mean>; 3],
}

impl Outputs {
    /// Whether only values have been told.
    #[inline]
    pub fn are_none(&self) -> bool {
        self.sigma.is_none() && self.shape.is_none_or(|shape| shape == [0; 3])
    }

    pub fn has_constraints(&self) -> bool {
        self.shape.is_some_and(|shape| shape[1] > 0)
    }

    /// Whether the fresh values show a constraint to be broken.
    pub fn show_a_violation(&self) -> bool {
        let is_broken =
            |mean: &Mean| mean.value().unwrap_or(0.0) > 3.0 * mean.standard_error().unwrap_or(0.0);
        self.means[1].iter().any(is_broken)
    }

    pub fn forget_estimate(&mut self) {
        self.means = Default::default();
    }

    pub fn estimate(&mut self, evaluations: &[Evaluation]) {
        for evaluation in evaluations.iter().filter(|evaluation| evaluation.value.is_finite()) {
            for (means, numbers) in self.means.iter_mut().zip(parts(evaluation)) {
                means.resize(numbers.len(), Mean::default());
                means.iter_mut().zip(numbers).for_each(|(mean, &number)| mean.push(number));
            }
        }
    }
}

impl<S: Solver> Run<S> {
    /// Divides each residual by its entry of `sigma`, the data's known errors, before anything sees it.
    /// A lone entry serves them all.
    pub fn weighted(mut self, sigma: &[f64]) -> Result<Self, Error> {
        sigma
            .iter()
            .try_for_each(|&error| crate::support::positive("each sigma", error).map(drop))?;
        self.outputs.sigma = Some(sigma.into());
        Ok(self)
    }

    /// [`tell`](Self::tell), for evaluations that may hold more than a value.
    pub fn tell_evaluations(&mut self, told: &[Evaluation]) -> Result<(), Error> {
        self.check_round(told.len())?;
        let shape = self.shape_of(told)?;
        let evaluations: Vec<_> = told.iter().map(|told| self.inward(told.clone())).collect();
        let values: Vec<f64> = evaluations.iter().map(|evaluation| evaluation.value).collect();
        let places = if self.phase == Phase::Search { self.places() } else { Vec::new() };
        let ended = self.take(&values, &evaluations)?;
        self.outputs.shape = shape;
        self.follow_point(places.into_iter().zip(&evaluations));
        self.count(&values);
        self.go_on(ended, &values);
        Ok(())
    }

    /// The run's shape once these have been told, if they all have it.
    pub(super) fn shape_of(&self, told: &[Evaluation]) -> Result<Option<Shape>, Error> {
        let has_values = self.evaluations > self.non_finite;
        let mut shape = self.outputs.shape.or(has_values.then_some([0; 3]));
        for evaluation in told.iter().filter(|told| told.value.is_finite() || !told.is_plain()) {
            let own = parts(evaluation).map(<[_]>::len);
            let usual = *shape.get_or_insert(own);
            if let Some(i) = (0..own.len()).find(|&i| own[i] != usual[i]) {
                return Err(Error::Changed { what: PARTS[i], expected: usual[i], found: own[i] });
            }
            if let Some(sigma) = self.outputs.sigma.as_ref().filter(|sigma| sigma.len() != 1) {
                same_length("entries in sigma, one for each residual", own[0], sigma.len())?;
            }
        }
        Ok(shape)
    }

    /// Checks one evaluation, and gives it as the solver is to see it.
    pub(super) fn admit(&mut self, told: Evaluation) -> Result<Evaluation, Error> {
        self.outputs.shape = self.shape_of(std::slice::from_ref(&told))?;
        Ok(self.inward(told))
    }

    fn inward(&self, mut evaluation: Evaluation) -> Evaluation {
        if let Some(sigma) = &self.outputs.sigma {
            evaluation.weigh(sigma);
        }
        evaluation.value = self.signed(evaluation.value);
        evaluation
    }

    /// The digests of the open round's points.
    fn places(&mut self) -> Vec<u64> {
        let (Some(batch), mut scratch) = (self.solver.ask(u64::MAX), Scratch::new()) else {
            return Vec::new();
        };
        batch.queries().iter().map(|&query| digest(batch.point(query, &mut scratch))).collect()
    }

    /// Keeps whichever of the evaluations just `told` lies at the solver's point.
    pub(super) fn follow_point<'a>(&mut self, told: impl Iterator<Item = (u64, &'a Evaluation)>) {
        if self.outputs.are_none() {
            return;
        }
        let place = digest(&self.solver.point());
        if let Some((_, found)) =
            told.filter(|told| told.1.value.is_finite()).find(|told| told.0 == place)
        {
            self.outputs.at_point = Some((place, found.clone()));
        }
    }

    fn at_point(&self) -> Option<&Evaluation> {
        let (place, evaluation) = self.outputs.at_point.as_ref()?;
        (*place == digest(&self.solver.point())).then_some(evaluation)
    }

    /// Whether it takes another evaluation to learn the outputs at the solver's point.
    pub(super) fn lacks_outputs(&self) -> bool {
        self.estimates_value && !self.outputs.are_none() && self.at_point().is_none()
    }

    /// Fills in the numbers beside the value: the `fresh` ones, or else those seen at an `exact` point.
    pub(super) fn write_outputs(&self, outcome: &mut Outcome, fresh: bool, exact: bool) {
        if !fresh {
            if let Some(known) = self.at_point().filter(|_| exact) {
                [outcome.residuals, outcome.constraints, outcome.outputs] =
                    parts(known).map(Vec::from);
                outcome.constraint_errors = vec![0.0; known.constraints.len()];
            }
            return;
        }
        let [residuals, constraints, _] = &self.outputs.means;
        let unknown = if exact { 0.0 } else { f64::NAN };
        let error = |mean: &Mean| mean.standard_error().unwrap_or(unknown);
        [outcome.residuals, outcome.constraints, outcome.outputs] = self
            .outputs
            .means
            .each_ref()
            .map(|means| means.iter().filter_map(Mean::value).collect());
        outcome.constraint_errors = constraints.iter().map(error).collect();
        if !residuals.is_empty() {
            // A mean of squares would include the noise's variance.
            let variance = |(mean, r): (&Mean, &f64)| (2.0 * r * error(mean)).powi(2);
            let variance: f64 = residuals.iter().zip(&outcome.residuals).map(variance).sum();
            outcome.value = Some(self.signed(outcome.residuals.iter().map(|r| r * r).sum()));
            outcome.standard_error = Some(variance.sqrt()).filter(|error| !error.is_nan());
        }
    }
}
