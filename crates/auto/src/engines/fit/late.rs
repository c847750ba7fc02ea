//! Fit without rounds: it plans a few points at a time from what has arrived, and judges each step when its
//! value comes.

use ardfds_geometry::kernels::{dot, squared_distance};

use super::{CUT, Fit, Trial};
use crate::context::View;
use crate::engines::{Late, Offer, Status};

/// A step within this share of its length of one that is under way would show nothing new.
const ALIKE: f64 = 0.2;
/// A long noisy run begins with this share of the usual region, which it has time to grow.
const WARY: f64 = 0.25;

/// A step that is under way.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Step {
    tag: u64,
    trial: Trial,
    /// Its boxed point, and the region's growth when it was planned.
    point: Vec<f64>,
    growth: f64,
}

impl Fit {
    pub(super) fn next_offer(&mut self, context: &mut View) -> Offer {
        self.read.clear();
        self.trial = None;
        // Many points go out before any can shrink the region, and noise hides that they lie on a plateau.
        if self.rounds == 0 && !context.values.are_exact() && !context.are_few(context.planned()) {
            self.reshape(WARY, context);
        }
        self.renew_sample(context);
        let mut points = self.plan(context.policy.width.div_ceil(2), context);
        let (mut together, mut tag) = (1, None);
        if let Some(trial) = self.trial.take() {
            let others = self.region.locate(self.steps.iter().map(|step| &step.point[..]));
            let near = ALIKE * ALIKE * dot(&trial.step, &trial.step);
            let own = 1 + usize::from(trial.level.is_none());
            if points.len() > own
                && (0..others.rows()).any(|i| squared_distance(&others[i], &trial.step) <= near)
            {
                points.drain(..own);
            } else {
                let (point, growth) = (points[0].clone(), self.growth);
                self.steps.push(Step {
                    tag: *tag.insert(context.seeds().draw()),
                    trial,
                    point,
                    growth,
                });
                together = own;
            }
        }
        self.reshape(1.0, context);
        self.offered.extend(points.iter().cloned());
        self.offered.drain(..self.offered.len().saturating_sub(context.policy.width));
        self.steps.drain(..self.steps.len().saturating_sub(context.policy.width));
        let offer = |(i, mut point): (usize, Vec<f64>)| {
            context.frame.unbox(&mut point);
            (self.query(i, context), point)
        };
        Offer { points: points.into_iter().enumerate().map(offer).collect(), together, tag }
    }

    pub(super) fn take_late(&mut self, late: Late<'_>, context: &mut View) -> Status {
        // The steps before this one were planned on less, so their verdicts no longer count.
        let found = self.steps.iter().position(|step| Some(step.tag) == late.tag);
        if let Some(step) = found.and_then(|i| self.steps.drain(..=i).next_back()) {
            let z = self.region.locate([&step.point[..]].into_iter());
            let factor = self.judge(&step.trial, &z[0], late.read, context);
            // The factor is on the region as it was, which other steps may have changed as much already.
            let left = factor * step.growth / self.growth;
            self.reshape(left.max(factor.min(1.0)).min(factor.max(1.0)), context);
        } else if late.read.iter().all(|value| value.is_nan()) && self.steps.is_empty() {
            // No step will say that the region reaches over a wall.
            self.reshape(libm::pow(CUT, (context.policy.width as f64).recip()), context);
        }
        self.follow(late.read.len(), context)
    }
}
