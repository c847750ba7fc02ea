//! The differences along the metric's columns.
//!
//! In the metric the curvature is 1. So a second difference should be t², and the gradient's squared
//! length is about twice the last gain, which makes the root of gain/n a typical step along a column.

use ardfds_estimators::Query;
use ardfds_geometry::Norm;

use super::{Phase, SETTLED, Sweep};
use crate::context::{Context, View};

/// Forward differences do while the noise's root is under this share of a typical step. Below the
/// second share, central ones need not be as long as a step either.
const FORWARD: f64 = 0.03;
const QUIET: f64 = 0.003;
/// The least t as a share of a typical step: forward, and central under noise.
const LEAST: (f64, f64) = (1e-4, 0.7);
/// A central second difference is this many times the noise in 10 dimensions. In more it grows by
/// the second power, since the errors of all the slopes add up.
const CONTRAST: (f64, f64) = (23.0, 0.75);
/// A second difference this many times t² away from t² may hold an outlier.
const ODD: f64 = 6.0;
/// How often a sweep goes back over the columns whose probes were of no use.
const MOST_REPAIRS: u32 = 6;
/// The first sweep takes no column's curvature to be under this share of the largest change.
const FIRST_FLOOR: f64 = 0.02;
/// Later ones believe a curvature within this range, and correct its root.
const BELIEVED: (f64, f64) = (1.0 / 16.0, 1e4);
/// Second differences of this many times the noise are worth reporting.
const RESOLVED: f64 = 10.0;

impl Sweep {
    /// Chooses the differences, and asks for them.
    pub(super) fn open_columns(&mut self, context: &mut View) {
        let (dim, outliers) = (self.x.len(), context.values.findings().outliers);
        if self.sweeps > 0 {
            let expected = self.t * self.t;
            self.choose_differences(outliers);
            if !self.forward {
                self.prepare_columns(expected, context);
            }
        }
        self.changes.fill([f64::NAN; 2]);
        // Workers that would be idle in the last round take the other side of some columns.
        let spare = if context.policy.width > 1 {
            dim.next_multiple_of(context.policy.workers()) - dim
        } else {
            0
        };
        let (t, sample, both) = (self.t, self.sample, if self.forward { spare } else { dim });
        let probes = (0..dim).flat_map(|j| {
            [t, -t]
                .map(|t| Query::new(j as u64, t, sample))
                .into_iter()
                .take(1 + usize::from(j < both))
        });
        // Once outliers are known, a second difference exposes them more cheaply than a repeat.
        self.poll.open(probes, self.is_wary(context) && !outliers);
        self.phase = Phase::Columns(0);
    }

    fn choose_differences(&mut self, outliers: bool) {
        let (dim, noise) = (self.x.len() as f64, self.level.noise());
        let (root, stride) = (noise.sqrt(), (self.gain / dim).sqrt());
        self.forward = self.failures == 0 && !outliers && root < FORWARD * stride;
        let quiet = root < QUIET * stride && !outliers;
        self.t = match (self.forward, quiet) {
            (true, _) => (2.0 * root).max(LEAST.0 * stride),
            (_, true) => CONTRAST.0.sqrt() * root,
            (_, false) => {
                let contrast = CONTRAST.0 * libm::pow(dim / 10.0, CONTRAST.1);
                (contrast * noise).sqrt().max(LEAST.1 * stride)
            }
        };
    }

    /// Keeps the columns within reach. Under noise or after failures it mixes them, so that second
    /// differences can mend the metric in new directions.
    ///
    /// A column that bent under half as much as `expected` is still growing, and a stiff one would hide that.
    fn prepare_columns(&mut self, expected: f64, context: &mut View) {
        if !context.values.are_exact() || self.failures > 1 {
            let is_flat = |j: usize| self.changes[j][0] + self.changes[j][1] < expected / 2.0;
            self.model.mix((0..self.x.len()).filter(|&j| !is_flat(j)).collect(), context.seeds());
        }
        for j in 0..self.x.len() {
            let (first, entries) = self.model.metric().column(j);
            let room = self.reach / (self.t * context.sizes.measure(first, entries));
            if room < 1.0 {
                self.model.stretch(j, room);
            }
        }
    }

    /// Takes the probes' values, and asks again where they are of no use. Returns whether it did.
    pub(super) fn repair_columns(&mut self, repairs: u32, context: &Context) -> bool {
        let (t, sample) = (self.t, self.sample);
        self.level.saw(&self.poll);
        let mut again = Vec::new();
        for (query, value) in self.poll.results() {
            let j = query.direction as usize;
            self.changes[j][usize::from(query.offset < 0.0)] = value - self.level.value();
            again.push(j);
        }
        again.dedup();
        let recount = repairs == 0 && context.values.findings().outliers;
        again.retain(|&j| match self.changes[j] {
            [up, down] if up.is_nan() || down.is_nan() => up.is_nan() && down.is_nan(),
            [up, down] => recount && (up + down - t * t).abs() > ODD * t * t,
        });
        if again.is_empty() || repairs == MOST_REPAIRS {
            return false;
        }
        // A recount keeps its probes, and a forward probe that failed first tries its other side.
        if !(recount || (self.forward && repairs == 0)) {
            again.iter().for_each(|&j| self.model.stretch(j, 0.1));
        }
        let probes = again.iter().flat_map(|&j| [t, -t].map(|t| Query::new(j as u64, t, sample)));
        self.poll.open(probes, self.is_wary(context));
        self.phase = Phase::Columns(repairs + 1);
        true
    }

    /// Reads each column's slope, and rescales the column towards a curvature of 1.
    pub(super) fn read_gradient(&mut self, noise: f64) {
        self.read_curvature(noise);
        let t = self.t;
        let largest =
            self.changes.iter().flatten().fold(0f64, |most, change| most.max(change.abs()));
        for (j, &[up, down]) in self.changes.iter().enumerate() {
            let bend = (up + down).abs();
            let slope = slope([up, down], t, self.forward);
            let factor = if self.sweeps == 0 {
                let least = (0.1 * slope.abs()).max(3.0 * noise).max(FIRST_FLOOR * largest);
                bend.max(least).max(1e-12).sqrt().recip()
            } else if self.forward || bend.is_nan() {
                1.0
            } else {
                (bend / (t * t)).clamp(BELIEVED.0, BELIEVED.1).sqrt().sqrt().recip()
            };
            self.model.stretch(j, factor);
            self.gradient[j] = slope * factor;
        }
    }

    fn read_curvature(&mut self, noise: f64) {
        let bends = || self.changes.iter().map(|[up, down]| up + down);
        let dim = self.x.len() as f64;
        // Near a minimum of 0 the values are fine enough, but the probes are lost in x's rounding.
        let apart =
            || self.t * self.model.metric().typical_length() > SETTLED * Norm::MAX.of(&self.x);
        if !self.forward && bends().sum::<f64>() > RESOLVED * noise * dim && apart() {
            let length = |j| self.t * Norm::TWO.of(self.model.metric().column(j).1);
            let curvatures = bends().enumerate().map(|(j, bend)| bend / length(j).powi(2));
            self.curvature = curvatures.filter(|curvature| !curvature.is_nan()).sum::<f64>() / dim;
        }
    }
}

/// The slope from the changes of value at ±`t`, of which either may be missing.
fn slope([up, down]: [f64; 2], t: f64, forward: bool) -> f64 {
    match (up.is_nan(), down.is_nan()) {
        (false, false) => (up - down) / (2.0 * t),
        // The curvature's known part is taken out, unless the column has no effect at all.
        (false, true) if forward => (up - if up == 0.0 { 0.0 } else { 0.5 * t * t }) / t,
        // There is no way down through a wall.
        (false, true) => (up / t).min(0.0),
        (true, false) => (-down / t).max(0.0),
        (true, true) => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::slope;

    #[test]
    fn slopes_are_exact_on_the_model_and_never_lead_into_a_wall() {
        // f = 3x + x²/2 at t = 2.
        assert_eq!([slope([8.0, -4.0], 2.0, false), slope([8.0, f64::NAN], 2.0, true)], [3.0; 2]);
        assert_eq!(
            [slope([8.0, f64::NAN], 2.0, false), slope([f64::NAN, -4.0], 2.0, false)],
            [0.0, 2.0]
        );
        assert_eq!(slope([0.0, f64::NAN], 2.0, true), 0.0);
    }
}
