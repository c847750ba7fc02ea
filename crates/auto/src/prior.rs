//! Values that an earlier run paid for.

use crate::context::Context;

/// An old value stands if it is within so many times the noise, since the least of many was lucky, or
/// within this share of its size, since tables round.
const AGREES: (f64, f64) = (5.0, 1e-3);
/// At most so many of the best rows are measured again. As many neighbours can vouch for the others.
pub(crate) const TRIES: usize = 4;

/// A boxed point, its value as told, and its sample. A point that is only worth a try has the value −∞.
pub(crate) type Kept = (Vec<f64>, f64, u64);

/// What became of the old values.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Fate {
    /// How many of the best were not borne out, and whether the others went with them.
    pub refuted: usize,
    pub dropped: bool,
    /// Whether the start had no value, so that the run began at one of their points.
    pub replaced_start: bool,
}

/// Old values, which wait for their best point to be measured again.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct WarmStart {
    /// Best last.
    rows: Vec<Kept>,
    tries: usize,
    /// Whether some row has agreed with a fresh value.
    vouched: bool,
    pub fate: Fate,
}

impl WarmStart {
    pub fn new(mut rows: Vec<Kept>) -> Self {
        rows.retain(|row| !row.1.is_nan());
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { rows, ..Self::default() }
    }

    /// Those that still wait.
    pub fn rows(&self) -> &[Kept] {
        &self.rows
    }

    pub fn best(&self) -> Option<&[f64]> {
        self.rows.last().map(|best| &best.0[..])
    }

    /// A point to begin at in place of one that had no value: the best that is left.
    pub fn another_start(&mut self) -> Option<Vec<f64>> {
        if self.fate.replaced_start {
            self.refute();
        }
        self.fate.replaced_start = true;
        self.best().filter(|_| self.tries < TRIES).map(Vec::from)
    }

    /// Leaves out the best row and all that have its value, which may be a code for failed runs.
    fn refute(&mut self) {
        let (count, old) = (self.rows.len(), self.rows.last().map(|best| best.1));
        self.rows.retain(|row| Some(row.1) != old);
        if old.is_some_and(f64::is_finite) {
            self.fate.refuted += count - self.rows.len();
            self.tries += 1;
        }
    }

    /// Takes the best point's fresh `value`. If that settles the matter, the rows go to the archive or are
    /// dropped. Gives them if they are this objective's values to the last bit.
    pub fn settle(&mut self, value: f64, context: &mut Context) -> Vec<Kept> {
        let Some((point, old, _)) = self.rows.last().cloned() else { return Vec::new() };
        let (now, unit) = (context.values.as_told(value), context.values.as_told(1.0));
        let noise = AGREES.0 * context.scatter().cautious() * unit;
        let agrees = |old: f64| (old - now).abs() <= noise + AGREES.1 * now.abs().max(1e-6 * unit);
        if agrees(old) {
            self.vouched = true;
        } else {
            self.refute();
            // Under noise with long tails the least of many values is far off, but its neighbours are not.
            self.vouched |= noise > 0.0 && self.nearest(&point, context).all(agrees);
            let affords = old.is_infinite() || context.budget.left > 2 * context.budget.used;
            if affords && self.tries < TRIES && !self.rows.is_empty() {
                return Vec::new();
            }
        }
        self.fate.dropped = !self.vouched || self.rows.is_empty();
        let mut rows = std::mem::take(&mut self.rows);
        for (point, value, sample) in rows.iter().filter(|_| self.vouched) {
            let value = context.values.read(*value);
            context.archive.push(point, value, *sample);
        }
        rows.retain(|_| old == now && context.values.are_exact());
        rows
    }

    /// The values of the few rows that lie nearest to `point`.
    fn nearest(&self, point: &[f64], context: &Context) -> impl Iterator<Item = f64> {
        let apart = |row: &Kept| (context.sizes.between(&row.0, point), row.1);
        let mut near: Vec<(f64, f64)> = self.rows.iter().map(apart).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().take(TRIES).map(|(_, value)| value)
    }
}
