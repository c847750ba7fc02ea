use std::convert::Infallible;

use crate::{Batch, Evaluation, Scratch};

/// A function that can only be evaluated: the paper's f̃(x, ξ), with a seed standing for ξ.
///
/// Only [`value`](Self::value) is required. [`from_fn`] and [`from_seeded_fn`] make an oracle of a
/// closure. An override of `pair` or `batch` must give the same bits as `value`, so that a run does
/// not depend on how its work is shared out.
pub trait Oracle {
    /// Why an evaluation can fail: [`Infallible`] if it cannot.
    type Error;

    /// The value at `x` under the sample that `seed` names.
    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Self::Error>;

    /// The values at two points under one sample. Override it where they can share work.
    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], Self::Error> {
        Ok([self.value(points[0], seed)?, self.value(points[1], seed)?])
    }

    /// Writes the value of each query of `batch` to `values`, in order.
    fn batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), Self::Error> {
        batch.evaluate(self, scratch, values)
    }

    /// The length that points must have, if the oracle knows it.
    fn dim(&self) -> Option<usize> {
        None
    }

    /// Whether it gives more than a value. A run then calls [`evaluate_batch`](Self::evaluate_batch).
    fn has_outputs(&self) -> bool {
        false
    }

    /// The value at `x` under `seed`, with all its outputs.
    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, Self::Error> {
        self.value(x, seed).map(Evaluation::new)
    }

    /// Writes the evaluation of each query of `batch` to `evaluations`, in order.
    fn evaluate_batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        evaluations: &mut [Evaluation],
    ) -> Result<(), Self::Error> {
        for (&query, evaluation) in batch.queries().iter().zip(evaluations) {
            *evaluation = self.evaluate(batch.point(query, scratch), query.sample)?;
        }
        Ok(())
    }
}

impl<O: Oracle + ?Sized> Oracle for &mut O {
    type Error = O::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, O::Error> {
        (**self).value(x, seed)
    }

    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], O::Error> {
        (**self).pair(points, seed)
    }

    fn batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        values: &mut [f64],
    ) -> Result<(), O::Error> {
        (**self).batch(batch, scratch, values)
    }

    fn dim(&self) -> Option<usize> {
        (**self).dim()
    }

    fn has_outputs(&self) -> bool {
        (**self).has_outputs()
    }

    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, O::Error> {
        (**self).evaluate(x, seed)
    }

    fn evaluate_batch(
        &mut self,
        batch: Batch<'_>,
        scratch: &mut Scratch,
        evaluations: &mut [Evaluation],
    ) -> Result<(), O::Error> {
        (**self).evaluate_batch(batch, scratch, evaluations)
    }
}

/// What an objective closure may return: a number or an [`Evaluation`], or a `Result` of one with its
/// own error type.
pub trait IntoValue {
    /// The closure's error type.
    type Error;

    /// Whether it can hold more than a number.
    const HAS_OUTPUTS: bool = false;

    /// The number, or the error.
    fn into_value(self) -> Result<f64, Self::Error>;

    /// All that it holds, or the error.
    fn into_evaluation(self) -> Result<Evaluation, Self::Error>
    where
        Self: Sized,
    {
        self.into_value().map(Evaluation::new)
    }
}

impl IntoValue for Evaluation {
    type Error = Infallible;

    const HAS_OUTPUTS: bool = true;

    fn into_value(self) -> Result<f64, Infallible> {
        Ok(self.value)
    }

    fn into_evaluation(self) -> Result<Evaluation, Infallible> {
        Ok(self)
    }
}

impl<E> IntoValue for Result<Evaluation, E> {
    type Error = E;

    const HAS_OUTPUTS: bool = true;

    fn into_value(self) -> Result<f64, E> {
        self.map(|evaluation| evaluation.value)
    }

    fn into_evaluation(self) -> Result<Evaluation, E> {
        self
    }
}

impl IntoValue for f64 {
    type Error = Infallible;

    fn into_value(self) -> Result<f64, Infallible> {
        Ok(self)
    }
}

impl IntoValue for f32 {
    type Error = Infallible;

    fn into_value(self) -> Result<f64, Infallible> {
        Ok(self.into())
    }
}

impl<V: Into<f64>, E> IntoValue for Result<V, E> {
    type Error = E;

    fn into_value(self) -> Result<f64, E> {
        self.map(Into::into)
    }
}

/// A closure as an [`Oracle`], made by [`from_fn`] or [`from_seeded_fn`].
#[derive(Clone, Copy, Debug)]
pub struct FromFn<F, const SEEDED: bool>(F);

/// The oracle of a closure `|x| …`. If it is noisy, the two points of a pair do not share the noise.
pub fn from_fn<F: FnMut(&[f64]) -> V, V: IntoValue>(f: F) -> FromFn<F, false> {
    FromFn(f)
}

/// The oracle of a closure `|x, seed| …`, which must draw all its randomness from the seed.
pub fn from_seeded_fn<F: FnMut(&[f64], u64) -> V, V: IntoValue>(f: F) -> FromFn<F, true> {
    FromFn(f)
}

impl<F: FnMut(&[f64]) -> V, V: IntoValue> Oracle for FromFn<F, false> {
    type Error = V::Error;

    fn value(&mut self, x: &[f64], _seed: u64) -> Result<f64, V::Error> {
        self.0(x).into_value()
    }

    fn has_outputs(&self) -> bool {
        V::HAS_OUTPUTS
    }

    fn evaluate(&mut self, x: &[f64], _seed: u64) -> Result<Evaluation, V::Error> {
        self.0(x).into_evaluation()
    }
}

impl<F: FnMut(&[f64], u64) -> V, V: IntoValue> Oracle for FromFn<F, true> {
    type Error = V::Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, V::Error> {
        self.0(x, seed).into_value()
    }

    fn has_outputs(&self) -> bool {
        V::HAS_OUTPUTS
    }

    fn evaluate(&mut self, x: &[f64], seed: u64) -> Result<Evaluation, V::Error> {
        self.0(x, seed).into_evaluation()
    }
}
