//! Runs whose solver was built from settings.

use super::{Limits, Run};
use crate::Solver;

/// A solver that was built from settings, and can say what they were.
pub trait Configured: Solver {
    /// What it was built from.
    type Settings;

    /// Its settings under these `limits`, with every default filled in.
    fn settings(&self, limits: Limits) -> Self::Settings;

    /// The coordinates' names, if they have any.
    fn names(&self) -> &[String];

    /// The ways in which the settings are outside the method's convergence theorem, in words.
    fn caveats(&self) -> Vec<&'static str>;

    /// What else the user should know of the settings.
    fn remarks(&self) -> Vec<String>;
}

impl<S: Configured> Run<S> {
    /// The settings in force, with every default filled in.
    pub fn settings(&self) -> S::Settings {
        self.solver.settings(self.limits)
    }

    /// The ways in which this run of a published method is outside its convergence theorem, in
    /// words. Convexity and the truth of L₂ cannot be checked here.
    pub fn caveats(&self) -> Vec<&'static str> {
        self.solver.caveats()
    }

    /// What the user should know of this run, in words: its [`caveats`](Self::caveats), a setting that
    /// had no effect, and once it has ended any [`Warning`](crate::Warning) and the solver's own notes.
    pub fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.caveats().into_iter().map(String::from).collect();
        notes.extend(self.solver.remarks());
        notes.extend(self.warning().map(|warning| warning.to_string()));
        if let Some(stop) = self.stop().filter(|stop| !stop.is_failure()) {
            notes.extend(self.solver.notes(stop, self.solver.names()));
        }
        notes
    }
}
