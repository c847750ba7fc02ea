//! What a run that has ended should say about its point.

use ardfds_driver::Stop;
use ardfds_driver::support::list_names;

use super::Auto;
use crate::prior::Fate;

/// A coordinate is on a bound if it lies within this share of its size: without noise, and with it.
const ON: (f64, f64) = (1e-9, 1e-3);

impl Auto {
    /// The notes on a run that ended for this reason, whose coordinates may have `names`.
    pub(crate) fn write_notes(&self, stop: Stop, names: &[String]) -> Vec<String> {
        let (report, context) = (self.run.report(), self.context());
        let list = |working: Vec<usize>| {
            list_names(working.into_iter().map(|j| context.frame.index(j)), names)
        };
        let exact = report.calibration.deterministic;
        let mut working = vec![0.0; if context.frame.fold.is_some() { context.dim() } else { 0 }];
        if !working.is_empty() {
            self.run.write_point(&mut working);
        }
        let mut point = working.clone();
        context.frame.enbox(&mut point);
        let sides =
            point.iter().zip(context.frame.bounds()).zip(context.frame.steps(&working)).enumerate();
        let bounded = sides.filter_map(|(j, ((x, [lower, upper]), step))| {
            let near = (if exact { ON.0 } else { ON.1 } * context.sizes.of(j)).max(0.75 * step);
            ((x - lower).min(upper - x) <= near).then_some(j)
        });
        let cut_short = matches!(stop, Stop::Budget | Stop::Iterations | Stop::Time);
        let Fate { refuted, dropped, replaced_start } = report.prior;
        let notes = [
            replaced_start.then(|| {
                "the start had no value, so the run began at the prior's best point".into()
            }),
            dropped.then(|| {
                "the prior values were dropped: their best points now have other values".into()
            }),
            (refuted > 0 && !dropped).then(|| {
                format!("best prior rows left out, with values that fresh ones did not bear out: {refuted}")
            }),
            list(report.idle).map(|names| {
                format!("no effect on the value at any size tried, and left at the start: {names}")
            }),
            list(bounded.collect()).map(|names| format!("on a bound at the end: {names}")),
            (cut_short && report.gaining_fast).then(|| {
                "the run was still gaining fast when it ended: more values would help".into()
            }),
            (stop == Stop::Stalled && (report.gaining_fast || !report.gained)).then(|| {
                "it stalled before its gains could slow down: more patience may help".into()
            }),
        ];
        notes.into_iter().flatten().collect()
    }
}
