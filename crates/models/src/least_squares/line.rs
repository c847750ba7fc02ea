//! The opening: three points on a very short line, which show whether the residuals are smooth.

use ardfds_driver::Stop;

use super::sharp::{LENGTH, ROUGH};
use super::{Fitting, Linear, Stage, Stalls, mix, square};
use crate::chart::uniform;
use crate::solver::Told;

/// The objective has stopped working once so many lines in a row have failed.
const MOST_FAILURES: u32 = 12;

impl Fitting {
    /// The centre, and two more points on a line from it that leads away from the nearer bounds.
    pub(super) fn line(&mut self) -> Vec<Vec<f64>> {
        let (chart, seeds) = (&self.task.chart, &mut self.task.seeds);
        let nudge = |((axis, u), size): ((&crate::chart::Axis, &f64), &f64)| {
            let side = if axis.upper - u < u - axis.lower { -1.0 } else { 1.0 };
            side * LENGTH.0 * size * (0.75 + 0.25 * uniform(seeds))
        };
        let way: Vec<f64> =
            chart.axes.iter().zip(&self.centre).zip(&self.sizes).map(nudge).collect();
        let far = chart.moved(&self.centre, 2.0, &way, &self.sizes);
        vec![
            self.centre.clone(),
            chart.moved(&self.centre, 0.5, &self.offset(&far), &self.sizes),
            far,
        ]
    }

    pub(super) fn take_line(&mut self, told: &[Told<'_>]) -> Option<Stop> {
        let sound: Vec<_> = told.iter().filter_map(|(u, told)| Some((u, (*told)?))).collect();
        let Some(&(u, first)) = sound.first() else {
            self.stage = Stage::Line;
            self.stalls.count += 1;
            return (self.stalls.count > MOST_FAILURES).then_some(Stop::Blocked);
        };
        let is_still = sound.iter().all(|each| each.0 == u);
        let (change, off) = match sound[..] {
            [(_, a), (_, b), (_, c)] => {
                let middle = mix(0.5, &a.residuals, 0.5, &c.residuals);
                let [change, off] =
                    [&a.residuals, &b.residuals].map(|r| mix(1.0, r, -1.0, &middle));
                (square(&change), square(&off))
            }
            _ => (0.0, 0.0),
        };
        // Residuals that do not change at all may be rounded.
        self.exact = off < ROUGH * ROUGH * change || (is_still && change + off == 0.0);
        self.noise = if self.exact { 0.0 } else { off / 1.5 };
        if self.first == 0.0 {
            self.first = first.value;
        }
        (self.centre, self.sample, self.wide) = (u.clone(), self.trust.sample, None);
        self.model = Linear::new(u.len(), &first.residuals, self.noise);
        (0..u.len()).for_each(|j| self.model.forget(j, self.unknown(j)));
        self.stalls = Stalls::at(first.value);
        if !self.exact && (self.noise == 0.0 || self.is_too_noisy()) {
            self.widen();
        }
        None
    }
}
