/// All that one evaluation gave: its value, and any further numbers.
///
/// Each list keeps its length throughout a run. But a failure, whose value is not finite, may leave
/// them all empty.
///
/// ```
/// use ardfds_estimators::Evaluation;
///
/// let design = Evaluation::new(12.5).with_constraints([-0.2]).with_outputs([3.0, 4.0]);
/// assert_eq!((design.value, design.constraints), (12.5, vec![-0.2]));
/// assert_eq!(Evaluation::of_residuals([3.0, 4.0]).value, 25.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Evaluation {
    /// What is minimised. If there are residuals, it is the sum of their squares.
    pub value: f64,
    /// The residuals of a fit.
    pub residuals: Vec<f64>,
    /// Measured constraints, which hold where they are at most 0.
    pub constraints: Vec<f64>,
    /// Numbers that are only kept.
    pub outputs: Vec<f64>,
}

impl Evaluation {
    /// A value alone.
    pub fn new(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    /// An evaluation that gave nothing.
    pub fn failed() -> Self {
        Self::new(f64::NAN)
    }

    /// These residuals, with the sum of their squares.
    pub fn of_residuals(residuals: impl Into<Vec<f64>>) -> Self {
        let residuals = residuals.into();
        Self { value: residuals.iter().map(|r| r * r).sum(), residuals, ..Self::default() }
    }

    /// Sets `constraints`.
    #[must_use]
    pub fn with_constraints(self, constraints: impl Into<Vec<f64>>) -> Self {
        Self { constraints: constraints.into(), ..self }
    }

    /// Sets `outputs`.
    #[must_use]
    pub fn with_outputs(self, outputs: impl Into<Vec<f64>>) -> Self {
        Self { outputs: outputs.into(), ..self }
    }

    /// Divides each residual by its entry of `sigma`, unless the evaluation failed.
    #[doc(hidden)]
    pub fn weigh(&mut self, sigma: &[f64]) {
        if self.value.is_finite() {
            self.residuals.iter_mut().zip(sigma.iter().cycle()).for_each(|(r, sigma)| *r /= sigma);
            self.value = self.residuals.iter().map(|r| r * r).sum();
        }
    }

    /// Whether it is a value alone.
    pub fn is_plain(&self) -> bool {
        self.residuals.is_empty() && self.constraints.is_empty() && self.outputs.is_empty()
    }
}

impl From<f64> for Evaluation {
    fn from(value: f64) -> Self {
        Self::new(value)
    }
}
