//! Runs whose solver was built from settings.

use super::{Limits, Run};
use crate::{Error, Solver, Warning};

/// A solver that was built from settings, and can say what they were.
pub trait Configured: Solver {
    /// What it was built from.
    type Settings;

    /// Its settings under these `limits`, with every default filled in.
    fn settings(&self, limits: Limits) -> Self::Settings;

    /// A known constraint, whose function cannot be stored.
    type Constraint;

    /// Takes the known constraints back after it was stored.
    fn reattach(&mut self, constraints: &[Self::Constraint]) -> Result<(), Error>;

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

    /// Gives a run that was stored its known constraints again, since their functions are not stored. Others
    /// are refused, as far as their matrices, their sides and their values at the start show it.
    pub fn reattach(&mut self, constraints: &[S::Constraint]) -> Result<(), Error> {
        self.solver.reattach(constraints)
    }

    /// The ways in which this run of a published method is outside its convergence theorem, in
    /// words. Convexity and the truth of L₂ cannot be checked here.
    pub fn caveats(&self) -> Vec<&'static str> {
        self.solver.caveats()
    }

    /// What the user should know of this run, in words: its [`caveats`](Self::caveats), a setting that
    /// had no effect, and once it has ended any [`Warning`] and the solver's own notes.
    pub fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.caveats().into_iter().map(String::from).collect();
        notes.extend(self.solver.remarks());
        let has_constraints = self.outputs.has_constraints();
        match if has_constraints { self.outcome().warning } else { self.warning() } {
            Some(warning @ Warning::Infeasible) => notes.insert(0, warning.to_string()),
            warning => notes.extend(warning.map(|warning| warning.to_string())),
        }
        if let Some(stop) = self.stop().filter(|stop| !stop.is_failure()) {
            notes.extend(self.solver.notes(stop, self.solver.names()));
        }
        notes
    }
}
