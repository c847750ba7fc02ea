use crate::Error;
use crate::error::{positive, require};

/// When a run stops: at the first limit reached.
///
/// With no limit on values, iterations or time, the budget is 200 values a dimension, but at least
/// 10⁴ and at most 10⁶. A large width raises it to 200 rounds. Any one of
/// the three limits switches that default off.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Limits {
    /// The most function values, calibration and the final estimate included.
    pub budget: Option<u64>,
    /// The most rounds of ask and tell, not counting estimates of the value.
    pub iterations: Option<u64>,
    /// No round of the search starts after this many seconds.
    pub max_seconds: Option<f64>,
    /// Stop once fresh values show beyond luck that the value is below this, or above it in a run that
    /// maximises.
    pub target: Option<f64>,
    /// Stop `auto` once so many values have shown no gain. Under noise it looks only at its reviews.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub patience: Option<u64>,
}

/// Defines a chaining setter for each named `Option` field.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($($name:ident: $type:ty = $($field:ident).+),* $(,)?) => {$(
        #[doc = concat!("Sets `", stringify!($name), "`.")]
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.$($field).+ = Some($name);
            self
        }
    )*};
}

impl Limits {
    /// Only the default budget.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(
        budget: u64 = budget,
        iterations: u64 = iterations,
        max_seconds: f64 = max_seconds,
        target: f64 = target,
        patience: u64 = patience,
    );

    /// Checks the limits and fills in the default budget.
    #[doc(hidden)]
    pub fn resolved(mut self, dim: usize, width: usize) -> Result<Self, Error> {
        for (name, count) in
            [("budget", self.budget), ("iterations", self.iterations), ("patience", self.patience)]
        {
            require(count != Some(0), name, 0.0, "at least 1")?;
        }
        if let Some(seconds) = self.max_seconds {
            positive("max_seconds", seconds)?;
        }
        if let Some(target) = self.target {
            require(target.is_finite(), "target", target, "finite")?;
        }
        if self.iterations.is_none() && self.max_seconds.is_none() {
            let budget = (dim as u64).saturating_mul(200).clamp(10_000, 1_000_000);
            self.budget.get_or_insert(budget.max((width as u64).saturating_mul(400)));
        }
        Ok(self)
    }
}
