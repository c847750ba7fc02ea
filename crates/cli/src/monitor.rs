//! What happens between a run's iterations.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use ardfds_problems::Problem;
use ardfds_solvers::{AnySolver, Observer, Run, Stop, is_milestone};
use ardfds_store::trace::Row;

use crate::outputs::Outputs;
use crate::progress::Progress;
use crate::{message, signals};

const TICK: Duration = Duration::from_millis(100);

/// A flag that a thread raises every [`TICK`], so that the solver's loop need not read a clock.
fn ticker() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(true));
    let weak = Arc::downgrade(&flag);
    std::thread::Builder::new()
        .spawn(move || {
            while weak.upgrade().inspect(|flag| flag.store(true, Ordering::Relaxed)).is_some() {
                std::thread::sleep(TICK);
            }
        })
        .context("cannot start a thread: not enough memory, or too many processes")?;
    Ok(flag)
}

/// The observer of a run. It shows progress, traces, saves, and ends the run on a signal or on a
/// built-in problem's target.
pub struct Monitor<'a> {
    outputs: Outputs,
    known: Option<&'a dyn Problem>,
    maximize: bool,
    progress: Progress,
    tick: Arc<AtomicBool>,
    /// Whether an output could not be written. The run goes on regardless.
    troubled: bool,
}

impl<'a> Monitor<'a> {
    /// Writes each output once, so that a fault shows before the first evaluation.
    pub fn begin(outputs: Outputs, known: Option<&'a dyn Problem>, run: &Run) -> Result<Self> {
        let (progress, tick, maximize) = (Progress::new(), ticker()?, run.settings().maximize);
        let mut monitor = Self { outputs, known, maximize, progress, tick, troubled: false };
        if run.iterations() == 0 {
            monitor.record(run)?;
        }
        monitor.outputs.draw()?;
        monitor.save(run)?;
        Ok(monitor)
    }

    pub fn outputs(&mut self) -> &mut Outputs {
        &mut self.outputs
    }

    /// Writes each output for the last time, and says whether all of them could always be written.
    pub fn end(mut self, run: &Run) -> (Outputs, bool) {
        // A paused run adds no row, so that its trace ends up as an unbroken run's would.
        if run.stop().is_some() {
            self.attempt(Self::record, run);
        }
        self.attempt(Self::save, run);
        self.attempt(|monitor, _| monitor.outputs.draw(), run);
        self.attempt(|monitor, _| Ok(monitor.outputs.keeper.check()?), run);
        (self.outputs, !self.troubled)
    }

    fn attempt(&mut self, output: fn(&mut Self, &Run) -> Result<()>, run: &Run) {
        if let Err(error) = output(self, run) {
            self.troubled = true;
            message::complain("error", format_args!("{error:#}"));
        }
    }

    fn is_tracing(&self) -> bool {
        let job = &self.outputs.job;
        job.trace.is_some() || job.plot.is_some() || job.report.is_some()
    }

    /// The exact value and gap where they can be had, and else what the run has seen.
    fn row(&self, run: &Run) -> Option<Row> {
        let Some(known) = self.known else { return Row::of(run) };
        let x = run.point();
        let gap = known.gap(&x).ok()?.filter(|_| !self.maximize);
        Some(Row { gap, ..Row::at(run, known.exact(&x).ok()?) })
    }

    fn record(&mut self, run: &Run) -> Result<()> {
        let row = self.is_tracing().then(|| self.row(run)).flatten();
        row.map_or(Ok(()), |row| self.outputs.record(row, run))
    }

    fn save(&mut self, run: &Run) -> Result<()> {
        self.outputs.save(run)
    }
}

impl Observer<AnySolver> for &mut Monitor<'_> {
    fn due(&mut self, iterations: u64) -> bool {
        let watching = self.outputs.job.target.is_some() || self.is_tracing();
        self.tick.load(Ordering::Relaxed) || (watching && is_milestone(iterations))
    }

    fn observe(&mut self, run: &Run) -> ControlFlow<Stop> {
        if is_milestone(run.iterations()) {
            // Before any save: a run resumed from here would not look at this iteration again.
            let reached = |target| {
                self.row(run).is_some_and(|row| {
                    if self.maximize { row.value >= target } else { row.value <= target }
                })
            };
            if self.outputs.job.target.is_some_and(reached) {
                return ControlFlow::Break(Stop::Target);
            }
            self.attempt(Monitor::record, run);
        }
        if self.tick.swap(false, Ordering::Relaxed) {
            if signals::interrupted() {
                return ControlFlow::Break(Stop::Interrupted);
            }
            if self.outputs.keeper.is_due() {
                self.attempt(Monitor::save, run);
            }
            self.attempt(|monitor, _| Ok(monitor.outputs.keeper.check()?), run);
            if self.progress.is_visible() {
                let named = |row: Row| row.gap.map_or(("value", row.value), |gap| ("gap", gap));
                self.progress.show(run, self.row(run).map(named));
            }
        }
        ControlFlow::Continue(())
    }
}
