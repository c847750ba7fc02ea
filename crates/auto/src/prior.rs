//! Values that an earlier run paid for.

use crate::context::Context;

/// An old value stands if it is within so many times the noise, since the least of many was lucky, or
/// within this share of its size, since tables round.
const AGREES: (f64, f64) = (5.0, 1e-3);

/// A boxed point, its value as told, and its sample.
pub(crate) type Kept = (Vec<f64>, f64, u64);

/// Old values, which wait for their best point to be measured again.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct WarmStart {
    /// Best last.
    rows: Vec<Kept>,
    dropped: bool,
}

impl WarmStart {
    pub fn new(mut rows: Vec<Kept>) -> Self {
        rows.retain(|row| !row.1.is_nan());
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { rows, dropped: false }
    }

    /// Those that still wait.
    pub fn rows(&self) -> &[Kept] {
        &self.rows
    }

    pub fn best(&self) -> Option<&[f64]> {
        self.rows.last().map(|best| &best.0[..])
    }

    /// Whether the best point proved to have another value.
    pub fn was_dropped(&self) -> bool {
        self.dropped
    }

    /// Puts the rows in the archive, if the best of them is still about this `value`.
    pub fn settle(&mut self, value: f64, context: &mut Context) {
        let rows = std::mem::take(&mut self.rows);
        let old = rows.last().map_or(f64::NAN, |best| context.values.read(best.1));
        let tolerance = AGREES.0 * context.scatter().cautious() + AGREES.1 * old.abs().max(1e-6);
        self.dropped = !((old - tolerance)..=(old + tolerance)).contains(&value);
        for (point, value, sample) in rows.iter().filter(|_| !self.dropped) {
            context.archive.push(point, context.values.read(*value), *sample);
        }
    }
}
