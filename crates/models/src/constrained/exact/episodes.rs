//! What follows when a local search has ended: another look, the integers' neighbours, or another start.

use ardfds_driver::Stop;

use super::{Bundle, Exact, Next, RADIUS};
use crate::chart::uniform;
use crate::constrained::data::{Data, Sample};
use crate::solver::Task;

/// Without a feasible point, so many random starts are tried.
const STARTS: u32 = 5;
/// An episode has gained if its value or its violation fell by this share.
const GAIN: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Episodes {
    /// The evaluations before this episode, and the best rank as of the last one that gained.
    pub began: usize,
    record: Option<(f64, f64)>,
    /// How that one ended.
    stop: Option<Stop>,
    /// The neighbours still to be searched from, and whether this episode began at one.
    neighbours: Vec<Vec<f64>>,
    holds_integers: bool,
    has_planes: bool,
    /// Whether this episode began at the best point, so that its end says more of it than the last did.
    looks_again: bool,
    starts: u32,
    /// The axis that a spare worker last probed.
    pub axis: usize,
}

impl Episodes {
    pub fn holds_integers(&self) -> bool {
        self.holds_integers
    }
}

impl Exact {
    /// Begins the next episode, or says what ends the search.
    pub(super) fn episode_ended(
        &mut self,
        stop: Stop,
        data: &Data,
        task: &mut Task,
    ) -> Option<Next> {
        let (Some(best), episodes) =
            (data.best.as_ref().filter(|_| !data.random), &mut self.episodes)
        else {
            return Some(Next::Noisy);
        };
        let is_lower = |new: f64, old: f64| new < old - GAIN * old.abs();
        let has_gained = episodes.record.is_none_or(|(violation, value)| {
            is_lower(best.violation(), violation)
                || (violation == 0.0 && is_lower(best.outputs[0], value))
        });
        if has_gained {
            (episodes.record, episodes.stop) = (Some(best.rank()), Some(stop));
            episodes.neighbours = neighbours(best, task);
        } else if episodes.looks_again {
            episodes.stop = Some(stop);
        }
        let is_feasible = best.violation() == 0.0;
        // A kink calls for cutting planes. A wall or a plateau can stop a search that a wider look gets past.
        let is_stuck = has_gained && stop == Stop::Stalled && is_feasible;
        let had_planes = std::mem::take(&mut episodes.has_planes);
        episodes.looks_again = had_planes;
        if is_stuck && !had_planes {
            let (bundle, probes) = Bundle::new(&best.point, task);
            (episodes.has_planes, self.bundle, self.queue) = (true, Some(bundle), probes);
            return None;
        }
        let (start, holds_integers) = if had_planes {
            (best.point.clone(), false)
        } else if let Some(neighbour) = episodes.neighbours.pop() {
            (neighbour, true)
        } else if !is_feasible && episodes.starts < STARTS {
            episodes.starts += 1;
            let sizes = task.chart.sizes(&best.point);
            let way: Vec<f64> = sizes.iter().map(|size| size * uniform(&mut task.seeds)).collect();
            (task.chart.moved(&best.point, f64::from(episodes.starts), &way, &sizes), false)
        } else {
            let stop = episodes.stop.filter(|_| is_feasible).unwrap_or(Stop::Stalled);
            return Some(Next::End(stop));
        };
        (episodes.began, episodes.holds_integers) = (data.used, holds_integers);
        (self.centre, self.radius, self.probes) = (start, RADIUS.0 / 3.0, 0);
        self.ceilings.clear();
        // What was learnt at the last radius is rounding at this one.
        for model in &mut self.models.each {
            *model = super::Quadratic::flat(0.0, self.centre.len());
        }
        self.queue.extend(data.at(&self.centre).next().is_none().then(|| self.centre.clone()));
        self.ask_design(task);
        None
    }
}

/// The allowed points at which one integer differs by one.
fn neighbours(best: &Sample, task: &Task) -> Vec<Vec<f64>> {
    let (chart, sizes) = (&task.chart, task.chart.sizes(&best.point));
    let neighbour = |(j, count): (usize, f64)| {
        let mut point = best.point.clone();
        point[j] = chart.axes[j].stepped(point[j], count);
        chart.allowed(point, &sizes).filter(|point| point[j] != best.point[j])
    };
    chart.integers().flat_map(|j| [(j, 1.0), (j, -1.0)]).filter_map(neighbour).collect()
}
