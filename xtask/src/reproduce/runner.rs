//! Runs an experiment's panels on every core, and samples their curves.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use ardfds_problems::Problem;
use ardfds_solvers::{AnySolver, Observer, Run, Stop};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::curve::{Curve, Ending, Figure};
use super::experiment::Contender;
use super::instance::Instance;

/// Each sample comes this fraction later than the one before: even spacing on a log axis.
const SPACING: u64 = 25;

struct Sampler<'a> {
    problem: &'a dyn Problem,
    curve: Curve,
    next_iteration: u64,
    /// The values at which the reduced size ends the run.
    limit: u64,
    advance: &'a dyn Fn(u64),
}

impl Sampler<'_> {
    fn used(&self) -> u64 {
        self.curve.points.last().map_or(0, |point| point.0)
    }

    fn sample(&mut self, run: &Run) {
        // A failed run's point is an earlier good one, which would draw a false recovery.
        if run.evaluations() > self.used() && !run.stop().is_some_and(Stop::is_failure) {
            (self.advance)(run.evaluations() - self.used());
            let gap = self.problem.gap(&run.point()).ok().flatten().filter(|gap| !gap.is_nan());
            let relative = gap.unwrap_or(f64::INFINITY) / self.curve.initial_gap;
            self.curve.points.push((run.evaluations(), relative));
        }
    }
}

impl Observer<AnySolver> for &mut Sampler<'_> {
    fn due(&mut self, iterations: u64) -> bool {
        iterations >= self.next_iteration
    }

    fn observe(&mut self, run: &Run) -> ControlFlow<Stop> {
        self.sample(run);
        let (done, used) = (run.iterations(), run.evaluations());
        if used >= self.limit {
            return ControlFlow::Break(Stop::Requested);
        }
        let left = (self.limit - used) / used.div_ceil(done);
        self.next_iteration = done + (done / SPACING).min(left).max(1);
        ControlFlow::Continue(())
    }
}

/// One run, of at most `limit` values. `advance` hears of `limit` values in all.
fn trace(
    instance: &Instance,
    contender: Contender,
    seed: u64,
    limit: u64,
    advance: &dyn Fn(u64),
) -> Result<Curve> {
    let problem = (instance.problem)();
    let initial_gap = problem.gap(&instance.x0)?.context("the optimum is unknown")?;
    let curve = Curve { ending: Ending::Finished, initial_gap, points: vec![(0, 1.0)] };
    let mut sampler = Sampler { problem: &*problem, curve, next_iteration: 1, limit, advance };
    let mut run = instance.settings(contender).seed(seed).start(&instance.x0)?.without_estimate();
    let stop = run.drive(&mut *(instance.problem)(), &mut sampler)?;
    sampler.sample(&run);
    advance(limit.saturating_sub(sampler.used()));
    let ending = match stop {
        _ if stop.is_failure() => Ending::Diverged,
        Stop::Converged => Ending::Converged,
        _ if limit < instance.values() => Ending::Cut,
        _ => Ending::Finished,
    };
    Ok(Curve { ending, ..sampler.curve })
}

pub fn run(
    name: &'static str,
    instances: &[Instance],
    full: bool,
    seed: u64,
) -> Result<Vec<Figure>> {
    let limit = |instance: &Instance| {
        instance.values() / instance.panel.setting.reduction().filter(|_| !full).unwrap_or(1)
    };
    let work = |instance: &Instance| limit(instance) * instance.x0.len() as u64;
    let slots: Vec<[OnceLock<Curve>; 6]> = instances.iter().map(|_| Default::default()).collect();
    let mut jobs: Vec<_> = (instances.iter().zip(&slots))
        .flat_map(|(instance, slots)| Contender::ALL.map(|contender| (instance, contender, slots)))
        .collect();
    // Longest first, so that no core is left alone with a long run at the end.
    jobs.sort_by_key(|&(instance, ..)| Reverse(work(instance)));

    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent}% {elapsed}")?;
    let total = jobs.iter().map(|&(instance, ..)| work(instance)).sum();
    let bar = ProgressBar::new(total).with_style(style).with_prefix(name);
    jobs.into_iter().par_bridge().try_for_each(|(instance, contender, slots)| {
        let label = format!("{name}, {}, {}", instance.panel.setting, contender.name());
        let advance = |values| bar.inc(values * instance.x0.len() as u64);
        let curve = trace(instance, contender, seed, limit(instance), &advance)
            .with_context(|| label.clone())?;
        // A log file gets no bar.
        if bar.is_hidden() {
            eprintln!("{:>3}% {label}: {}", 100 * bar.position() / total, curve.ending.name());
        }
        slots[contender as usize].get_or_init(|| curve);
        anyhow::Ok(())
    })?;
    bar.finish_and_clear();

    let figure = |(instance, slots): (&Instance, [OnceLock<Curve>; 6])| Figure {
        setting: instance.panel.setting,
        curves: slots.map(|slot| slot.into_inner().expect("every job has run")),
    };
    Ok(instances.iter().zip(slots).map(figure).collect())
}

#[cfg(test)]
mod tests {
    use super::super::experiment::{Panel, Setting};
    use super::*;

    /// ARDFDS's scale in the 2-norm is far too large.
    static PANEL: Panel = Panel {
        setting: Setting::Sparsity { n: 20, shifted: 1 },
        length: 2000,
        scales: [1e9, 100.0, 32.0, 1000.0, 1.0],
    };

    fn traced(contender: Contender, limit: u64) -> Curve {
        let instance = Instance::load(&PANEL, None).unwrap().unwrap();
        trace(&instance, contender, 0, limit, &|_| ()).unwrap()
    }

    #[test]
    fn a_run_that_blows_up_is_marked_and_does_not_seem_to_recover() {
        let curve = traced(Contender::Ardfds2, 4000);
        assert_eq!((curve.ending, curve.last_gap()), (Ending::Diverged, f64::INFINITY));
        assert!(curve.points.last().unwrap().1 > 1.0);
    }

    #[test]
    fn a_cut_run_is_the_beginning_of_the_whole_one() {
        let (cut, whole) = (traced(Contender::Rsgf, 1000), traced(Contender::Rsgf, 4000));
        assert_eq!((cut.ending, whole.ending), (Ending::Cut, Ending::Finished));
        let (last, earlier) = cut.points.split_last().unwrap();
        assert!(whole.points.starts_with(earlier));
        assert_eq!((last.0, whole.points.last().unwrap().0), (1000, 4000));
    }
}
