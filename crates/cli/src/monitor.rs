//! What happens between a run's iterations.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ardfds_problems::Problem;
use ardfds_solvers::{AnySolver, Observer, Run, Stop};

use crate::progress::Progress;

const TICK: Duration = Duration::from_millis(100);

/// Whether an iteration is one of the first 128, or of the 64 in each later doubling.
///
/// It depends on the iteration alone, so a resumed run looks at the same ones.
fn is_milestone(iteration: u64) -> bool {
    iteration.trailing_zeros() + 6 >= iteration.max(1).ilog2()
}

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

/// The observer of a run: it shows progress, and checks a built-in problem's target.
pub struct Monitor<'a> {
    known: Option<&'a dyn Problem>,
    /// A target for the exact value, which costs no budget to check.
    target: Option<f64>,
    progress: Progress,
    tick: Arc<AtomicBool>,
}

impl<'a> Monitor<'a> {
    pub fn new(known: Option<&'a dyn Problem>, target: Option<f64>) -> Self {
        Self { known, target, progress: Progress::new(), tick: ticker() }
    }

    fn exact(&self, run: &Run) -> Option<f64> {
        self.known?.exact(&run.point()).ok()
    }

    fn show_progress(&self, run: &Run) {
        let gap = self.known.and_then(|known| known.gap(&run.point()).ok()?);
        let value = || Some(("value", self.exact(run).or(run.level())?));
        self.progress.show(run, gap.map(|gap| ("gap", gap)).or_else(value));
    }
}

impl Observer<AnySolver> for &mut Monitor<'_> {
    fn due(&mut self, iterations: u64) -> bool {
        self.tick.load(Ordering::Relaxed) || (self.target.is_some() && is_milestone(iterations))
    }

    fn observe(&mut self, run: &Run) -> ControlFlow<Stop> {
        if self.tick.swap(false, Ordering::Relaxed) && self.progress.is_visible() {
            self.show_progress(run);
        }
        let reached = |target| self.exact(run).is_some_and(|value| value <= target);
        if is_milestone(run.iterations()) && self.target.is_some_and(reached) {
            return ControlFlow::Break(Stop::Target);
        }
        ControlFlow::Continue(())
    }
}
