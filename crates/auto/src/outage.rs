//! Telling an objective that has stopped working from a region where it has no value.

use ardfds_estimators::Query;

/// After so many failures in a row the anchor is asked for, and again each time that they double.
const SUSPICIOUS: u64 = 4;
/// The run ends after as many failures in a row as it had values before them, within these limits.
const ENDURED: (u64, u64) = (300, 1000);

/// Holds back a round of failures until the anchor, which has had a value, has one again. If it had
/// none at first the round is asked again, so that no part learns from an outage.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Outage {
    failures: u64,
    /// How many there were when the anchor last had a value.
    cleared: u64,
    /// The round's queries and read values.
    held: Option<(Vec<Query>, Vec<f64>)>,
    down: bool,
}

impl Outage {
    /// Whether the next round must ask for the anchor.
    #[inline]
    pub fn is_testing(&self) -> bool {
        self.held.is_some()
    }

    /// Whether the anchor has failed too.
    pub fn is_down(&self) -> bool {
        self.down
    }

    /// Takes a round, and leaves in its place the queries that are open. Returns whether those have
    /// been `read`, and may go to their part.
    #[inline]
    pub fn pass(&mut self, queries: &mut Vec<Query>, read: &mut Vec<f64>) -> bool {
        for (query, value) in queries.iter().zip(&*read) {
            if value.is_nan() {
                self.failures += 1;
            } else if query.offset != 0.0 {
                (self.failures, self.cleared) = (0, 0);
            }
        }
        let failed = read.last().is_some_and(|value| value.is_nan());
        if self.held.is_none() && !(failed && self.failures >= SUSPICIOUS.max(2 * self.cleared)) {
            return true;
        }
        self.down |= failed && self.held.is_some();
        if let Some(held) = self.held.take_if(|_| !failed) {
            (*queries, *read) = held;
            self.failures = if self.down { 0 } else { self.failures };
            self.cleared = self.failures;
            return !std::mem::take(&mut self.down);
        }
        self.held.get_or_insert_with(|| (queries.clone(), read.clone()));
        queries.clear();
        false
    }

    /// Takes a value that was `read` outside any round.
    pub fn see(&mut self, read: f64) {
        (self.failures, self.cleared) =
            if read.is_nan() { (self.failures + 1, self.cleared) } else { (0, 0) };
    }

    /// Has the anchor asked for, if more of those have failed in a row than there are `workers`.
    pub fn suspect(&mut self, workers: usize) {
        if self.failures >= SUSPICIOUS.max(2 * self.cleared).max(workers as u64) {
            self.held.get_or_insert_default();
        }
    }

    /// Whether to give up, with so many values `used` and `left`.
    #[inline]
    pub fn is_final(&self, used: u64, left: u64) -> bool {
        let endured = used.saturating_sub(self.failures).clamp(ENDURED.0, ENDURED.1);
        self.failures >= endured || (self.down && left == 0 && self.failures >= 2 * SUSPICIOUS)
    }
}
