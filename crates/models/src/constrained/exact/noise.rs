//! Whether values can still be taken as they are.

use super::Exact;
use crate::chart::uniform;
use crate::constrained::data::Data;
use crate::constrained::noisy::Noisy;
use crate::report::Level;
use crate::solver::Task;

/// The test for noise moves by this share of the sizes.
const NUDGE: f64 = 1e-7;
/// It is made again if steps fail at a radius this many times smaller.
const RETEST: f64 = 5.0;
/// Noise ends this search once it is this share of what an output usually changes along one axis.
const LOUD: f64 = 0.05;

impl Exact {
    /// Asks for the centre until it has been evaluated twice, and for a point right beside it.
    pub(super) fn ask_test(&mut self, data: &Data, task: &mut Task) {
        let sizes = task.chart.sizes(&self.centre);
        let way: Vec<f64> = sizes.iter().map(|size| size * uniform(&mut task.seeds)).collect();
        let beside = task.chart.moved(&self.centre, NUDGE, &way, &sizes);
        let known = data.samples.iter().filter(|sample| sample.point == self.centre).count();
        let repeats = 2usize.saturating_sub(known).max(usize::from(self.tests > 0));
        self.queue
            .extend(std::iter::repeat_n(self.centre.clone(), repeats).chain([beside.clone()]));
        (self.test, self.tests) = (Some([self.centre.clone(), beside]), self.tests + 1);
        self.retest = self.radius / RETEST;
    }

    /// Reads any test, and says whether noise hides the changes within the radius.
    pub(super) fn is_too_noisy(&mut self, data: &Data) -> bool {
        let root = (self.centre.len() as f64).sqrt();
        if let Some([centre, beside]) = self.test.take() {
            for (i, (noise, model)) in self.noise.iter_mut().zip(&self.models.each).enumerate() {
                let spread = |all: Vec<f64>| {
                    all.iter().map(|each| (each - all[0]).abs()).fold(0.0, f64::max)
                };
                let repeats = spread(data.at(&centre).map(|outputs| outputs[i]).collect());
                let nudged = spread(
                    data.at(&centre).chain(data.at(&beside)).map(|outputs| outputs[i]).collect(),
                );
                let is_rough = nudged > 100.0 * NUDGE / self.radius * model.range();
                *noise = if is_rough { nudged } else { repeats };
            }
        }
        self.noise
            .iter()
            .zip(&self.models.each)
            .any(|(noise, model)| root * noise > LOUD * model.range())
    }

    pub fn give_way(&self, data: &Data) -> Noisy {
        let best = data.best.as_ref().map(|best| (&best.point, &best.outputs[..]));
        let here = data.at(&self.centre).next().map(|outputs| (&self.centre, outputs));
        let (centre, outputs) = here.or(best).unwrap_or((&self.centre, &[]));
        let level = |(i, &value): (usize, &f64)| {
            let noise = self.noise.get(i).copied().unwrap_or(0.0);
            Level { value, error: noise, noise, random: data.random, near: 0.0 }
        };
        let levels = outputs.iter().enumerate().map(level).collect();
        Noisy::new(centre.clone(), 3.0 * self.radius, levels)
    }
}
