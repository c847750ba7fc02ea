use crate::Norm;

/// The keys under which `auto`'s engines are reported and stored.
const ENGINES: [&str; 4] = ["descent", "sweep", "population", "fit"];

/// What `auto` has measured and chosen, as of now. Under a scale, lengths are in its
/// units. Of its engines, the one that has had the most values speaks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Calibration {
    /// t, the distance of each probe from the iterate.
    pub smoothing: f64,
    /// The mean curvature along the directions: about the Hessian's trace over n.
    pub curvature: f64,
    /// The noise in a value that a shared sample does not cancel, rounding included.
    pub noise: f64,
    /// The share of the slopes' mean square that is noise, from 0 to 1.
    pub noise_share: f64,
    /// Whether every repeated point has given the same value.
    pub deterministic: bool,
    /// The gradient step along a direction, per unit of slope.
    pub step: f64,
    /// How many directions the momentum remembers. Zero is none.
    pub momentum: f64,
    /// The norm of the prox set-up in use.
    pub norm: Norm,
    /// How often the run went back to its best point.
    pub retreats: u64,
    /// The root mean square of the coordinates' first radii, as given or found.
    #[cfg_attr(feature = "serde", serde(default))]
    pub radius: f64,
    /// How many values went to descent along random directions.
    #[cfg_attr(feature = "serde", serde(default))]
    pub descent_values: u64,
    /// How many went to quasi-Newton sweeps.
    #[cfg_attr(feature = "serde", serde(default))]
    pub sweep_values: u64,
    /// How many went to each engine, those two included.
    #[cfg_attr(feature = "serde", serde(default))]
    pub engine_values: EngineValues,
}

/// How many values each of `auto`'s engines has had.
///
/// ```
/// let outcome = ardfds_solvers::minimize(|x| (x[0] - 1.0).powi(4), &[0.0], 20)?;
/// assert!(outcome.calibration.unwrap().engine_values.of("fit") > 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EngineValues([u64; ENGINES.len()]);

impl EngineValues {
    /// Each engine's name and count.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        ENGINES.into_iter().zip(self.0)
    }

    /// The count of the engine with this `name`, or 0 if there is none.
    pub fn of(&self, name: &str) -> u64 {
        self.iter().find(|engine| engine.0 == name).map_or(0, |engine| engine.1)
    }

    fn add<'a>(&mut self, counts: impl IntoIterator<Item = (&'a str, u64)>) {
        for (name, count) in counts {
            let named = self.0.iter_mut().zip(ENGINES).filter(|(_, key)| *key == name);
            named.for_each(|(sum, _)| *sum = sum.saturating_add(count));
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for EngineValues {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for EngineValues {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (named, mut counts) = (
            std::collections::BTreeMap::<String, u64>::deserialize(deserializer)?,
            Self::default(),
        );
        counts.add(named.iter().map(|(name, &count)| (name.as_str(), count)));
        Ok(counts)
    }
}

impl Calibration {
    /// Adds to the counts of the engines named.
    #[doc(hidden)]
    #[must_use]
    pub fn counting<'a>(mut self, counts: impl IntoIterator<Item = (&'a str, u64)>) -> Self {
        self.engine_values.add(counts);
        [self.descent_values, self.sweep_values] =
            ["descent", "sweep"].map(|name| self.engine_values.of(name));
        self
    }
}

/// Nothing measured yet. A [`Solver`](crate::Solver) of your own starts from this, and sets the fields
/// that it knows.
impl Default for Calibration {
    fn default() -> Self {
        Self {
            smoothing: 0.0,
            curvature: 0.0,
            noise: 0.0,
            noise_share: 0.0,
            deterministic: false,
            step: 0.0,
            momentum: 0.0,
            norm: Norm::TWO,
            retreats: 0,
            radius: 0.0,
            descent_values: 0,
            sweep_values: 0,
            engine_values: EngineValues::default(),
        }
    }
}
