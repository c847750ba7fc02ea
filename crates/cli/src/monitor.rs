//! What happens between a run's iterations.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Result;
use ardfds_problems::Problem;
use ardfds_solvers::{AnySolver, Observer, Run, Solver, Stop};

use crate::checkpoint::Checkpoint;
use crate::job::Job;
use crate::progress::Progress;
use crate::trace::{Row, Trace, is_milestone};
use crate::{plot, report, signals};

const TICK: Duration = Duration::from_millis(100);

/// A flag that a thread raises every [`TICK`], so that the solver's loop need not read a clock.
fn ticker() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(true));
    let weak = Arc::downgrade(&flag);
    std::thread::spawn(move || {
        while weak.upgrade().inspect(|flag| flag.store(true, Ordering::Relaxed)).is_some() {
            std::thread::sleep(TICK);
        }
    });
    flag
}

/// The observer of a run. It shows progress, traces, saves, and ends the run on a signal or on a
/// built-in problem's target.
pub struct Monitor<'a> {
    job: &'a Job,
    known: Option<&'a dyn Problem>,
    trace: Trace,
    checkpoint: Option<Checkpoint>,
    progress: Progress,
    tick: Arc<AtomicBool>,
    /// Whether an output could not be written. The run goes on regardless.
    troubled: bool,
}

impl<'a> Monitor<'a> {
    /// Writes each output once, so that a bad path fails before the first evaluation.
    pub fn begin(
        job: &'a Job,
        known: Option<&'a dyn Problem>,
        run: &Run,
        rows: Vec<Row>,
        checkpoint: Option<Checkpoint>,
    ) -> Result<Self> {
        let trace = Trace::new(rows, job.trace.as_deref())?;
        let (progress, tick) = (Progress::new(), ticker());
        let mut monitor = Self { job, known, trace, checkpoint, progress, tick, troubled: false };
        if run.iterations() == 0 {
            monitor.record(run)?;
        }
        monitor.draw(run)?;
        monitor.save(run)?;
        Ok(monitor)
    }

    /// Writes each output for the last time. Returns whether all of them could always be written.
    pub fn end(mut self, run: &Run) -> bool {
        // A paused run adds no row, so that its trace ends up as an unbroken run's would.
        if run.stop().is_some() {
            self.attempt(Self::record, run);
        }
        self.attempt(Self::save, run);
        self.attempt(Self::draw, run);
        !self.troubled
    }

    fn attempt(&mut self, output: fn(&mut Self, &Run) -> Result<()>, run: &Run) {
        if let Err(error) = output(self, run) {
            self.troubled = true;
            report::complain("error", format_args!("{error:#}"));
        }
    }

    fn is_tracing(&self) -> bool {
        self.job.trace.is_some() || self.job.plot.is_some()
    }

    /// The exact value and gap where they can be had, and else what the run has seen.
    fn row(&self, run: &Run) -> Option<Row> {
        let (value, gap) = match self.known.map(|known| (known, run.point())) {
            Some((known, x)) => (known.exact(&x).ok()?, known.gap(&x).ok()?),
            None => (run.level()?, None),
        };
        Some(Row { iteration: run.iterations(), evaluations: run.evaluations(), value, gap })
    }

    fn record(&mut self, run: &Run) -> Result<()> {
        let row = self.is_tracing().then(|| self.row(run)).flatten();
        row.map_or(Ok(()), |row| self.trace.push(row))
    }

    fn draw(&mut self, run: &Run) -> Result<()> {
        let Some(path) = &self.job.plot else { return Ok(()) };
        let title = format!("{}, {} dimensions", run.settings().method, run.solver().dim());
        plot::write(path, &title, &self.trace.rows)
    }

    fn save(&mut self, run: &Run) -> Result<()> {
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(()) };
        checkpoint.save(self.job, run, &self.trace.rows)
    }
}

impl Observer<AnySolver> for &mut Monitor<'_> {
    fn due(&mut self, iterations: u64) -> bool {
        let watching = self.job.target.is_some() || self.is_tracing();
        self.tick.load(Ordering::Relaxed) || (watching && is_milestone(iterations))
    }

    fn observe(&mut self, run: &Run) -> ControlFlow<Stop> {
        if is_milestone(run.iterations()) {
            self.attempt(Monitor::record, run);
            // Before any save: a run resumed from here would not look at this iteration again.
            let reached = |target| self.row(run).is_some_and(|row| row.value <= target);
            if self.job.target.is_some_and(reached) {
                return ControlFlow::Break(Stop::Target);
            }
        }
        if self.tick.swap(false, Ordering::Relaxed) {
            if signals::interrupted() {
                return ControlFlow::Break(Stop::Interrupted);
            }
            if self.checkpoint.as_ref().is_some_and(Checkpoint::is_due) {
                self.attempt(Monitor::save, run);
            }
            if self.progress.is_visible() {
                let named = |row: Row| row.gap.map_or(("value", row.value), |gap| ("gap", gap));
                self.progress.show(run, self.row(run).map(named));
            }
        }
        ControlFlow::Continue(())
    }
}
