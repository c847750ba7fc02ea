//! Before an exact fit ends, each integer tries its two neighbours, while the other parameters follow.

use ardfds_driver::Stop;

use super::{Fitting, Stage};
use crate::solver::Told;

/// The most steps that the other parameters get beside a neighbour.
const STEPS: u32 = 6;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Neighbour {
    pub point: Vec<f64>,
    steps: u32,
    /// The sum before its last step.
    sum: f64,
}

impl Fitting {
    /// Opens the search, or ends the run if there are no integers.
    pub(super) fn try_neighbours(&mut self) -> Option<Stop> {
        let (chart, mut all) = (&self.task.chart, Vec::<Neighbour>::new());
        let Some(measured) = self.measured.as_ref().filter(|_| chart.integers().next().is_some())
        else {
            return Some(self.stalls.stop());
        };
        let level = self.model.level().to_vec();
        self.model.clone_from(measured);
        self.model.set_level(&level, 0.0);
        let normal = self.normal();
        for (j, count) in chart.integers().flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let mut at = self.centre.clone();
            at[j] = chart.axes[j].stepped(at[j], count);
            let point = normal.step_from(&self.centre, &level, 1.0, Some(&at));
            all.extend((point[j] != self.centre[j]).then_some(Neighbour {
                point,
                steps: 1,
                sum: f64::MAX,
            }));
        }
        self.ask_neighbours(all)
    }

    fn ask_neighbours(&mut self, all: Vec<Neighbour>) -> Option<Stop> {
        let ended = all.is_empty().then(|| self.stalls.stop());
        self.stage = if all.is_empty() { Stage::Sweep } else { Stage::Neighbours(all) };
        ended
    }

    pub(super) fn take_neighbours(
        &mut self,
        all: Vec<Neighbour>,
        told: &[Told<'_>],
    ) -> Option<Stop> {
        let sound = || all.iter().zip(told).filter_map(|(each, (_, told))| Some((each, (*told)?)));
        let lowest = sound().min_by(|a, b| a.1.value.total_cmp(&b.1.value));
        if let Some((each, told)) = lowest.filter(|lowest| lowest.1.value < self.model.sum()) {
            self.settle_at(&each.point, &told.residuals);
            self.revive();
            return None;
        }
        let (normal, sum) = (self.normal(), self.model.sum());
        // One goes on while a few more gains like its last would be enough.
        let hopeful = sound().filter(|(each, told)| {
            each.steps < STEPS
                && told.value - sum < f64::from(STEPS) * (each.sum - told.value).min(1e300)
        });
        let next = hopeful.filter_map(|(Neighbour { point: from, steps, .. }, told)| {
            let point = normal.step_from(from, &told.residuals, 1.0, Some(from));
            (point != *from).then_some(Neighbour { point, steps: steps + 1, sum: told.value })
        });
        self.ask_neighbours(next.collect())
    }
}
