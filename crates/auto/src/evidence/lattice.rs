/// How many of the last distinct values are kept, and how many of one list.
const KEPT: usize = 10;
const OF_ONE_LIST: usize = 3;
/// So many gaps between values must be multiples of a step, each to this share of it.
const WITNESSES: usize = 5;
const TOLERANCE: f64 = 0.02;

/// Finds the step between values that are printed with few digits, or are counts times any factor.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Lattice {
    /// The last distinct values.
    recent: Vec<f64>,
    /// The step last found, or 0.
    step: f64,
}

impl Lattice {
    /// The step, or 0 if the values show none.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// Takes a few of a list's values. Those of one list alone could be multiples by design.
    pub fn see(&mut self, values: impl IntoIterator<Item = f64>) {
        let most = self.recent.len() + OF_ONE_LIST;
        for value in values {
            if self.recent.len() < most && value.is_finite() && !self.recent.contains(&value) {
                self.recent.push(value);
            }
        }
        self.recent.drain(..self.recent.len().saturating_sub(KEPT));
        let mut sorted = [0.0; KEPT];
        let sorted = &mut sorted[..self.recent.len()];
        sorted.copy_from_slice(&self.recent);
        sorted.sort_unstable_by(f64::total_cmp);
        let error = 2.0 * f64::EPSILON * sorted.iter().fold(0.0, |most, v| v.abs().max(most));
        (1..sorted.len()).for_each(|i| sorted[i - 1] = sorted[i] - sorted[i - 1]);
        let Some((_, gaps)) = sorted.split_last_mut() else { return };
        gaps.sort_unstable_by(f64::total_cmp);
        // A step stands until a smaller gap refutes it, since wide gaps are too inexact to show it.
        let stands = gaps.first().is_some_and(|&gap| gap > self.step / 2.0);
        self.step = common_step(gaps, error).unwrap_or(if stands { self.step } else { 0.0 });
    }
}

/// The greatest common divisor of the smallest of the sorted `gaps`, each of which has this `error`.
fn common_step(gaps: &[f64], error: f64) -> Option<f64> {
    let (first, others) = gaps.get(..WITNESSES)?.split_first()?;
    let divide = |mut step: (f64, f64), &gap: &f64| {
        // Euclid's algorithm, with each number's error beside it.
        let mut whole = (gap, error);
        loop {
            let times = (whole.0 / step.0).round();
            let rest = ((whole.0 - times * step.0).abs(), whole.1 + times * step.1);
            (rest.1 < TOLERANCE * step.0).then_some(())?;
            if rest.0 <= rest.1 {
                let times = (gap / step.0).round();
                return Some((gap / times, error / times));
            }
            (whole, step) = (step, rest);
        }
    };
    others.iter().try_fold((*first, error), divide).map(|(step, _)| step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ardfds_estimators::Seeds;

    #[test]
    fn a_step_of_any_size_is_found_and_none_is_made_up() {
        let mut seeds = Seeds::new(0);
        for step in [0.0, 1e-3, 1.0 / 1797.0, 3e-7] {
            let mut lattice = Lattice::default();
            let found = (0..1000).filter(|_| {
                let draws = [(); 3].map(|()| 5.0 + 0.1 * seeds.sample() as f64 / 2f64.powi(31));
                lattice.see(draws.map(|v| if step > 0.0 { (v / step).round() * step } else { v }));
                (lattice.step() - step).abs() <= 1e-3 * step
            });
            assert!(found.count() >= if step > 0.0 { 900 } else { 1000 }, "{step}");
        }
    }
}
