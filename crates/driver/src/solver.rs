use crate::{Arrival, Batch, Calibration, Error, Evaluation, Horizon, Minimum, Outcome};
use crate::{Status, Stop, Warning};

/// A method as a state machine: it asks for values and is told them.
///
/// A solver never calls the objective and knows no limits. Those belong to a [`Run`](crate::Run).
/// Four methods are required. A solver that wraps another should forward the rest too.
///
/// A random search that moves to the best of three points on a line:
///
/// ```
/// use ardfds_driver::*;
///
/// struct ThreePoints {
///     x: Vec<f64>,
///     step: f64,
///     seeds: Seeds,
///     queries: Vec<Query>,
/// }
///
/// impl Solver for ThreePoints {
///     fn dim(&self) -> usize {
///         self.x.len()
///     }
///
///     fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
///         if self.queries.is_empty() {
///             let (e, sample) = (self.seeds.draw(), self.seeds.sample());
///             self.queries.extend([0.0, self.step, -self.step].map(|t| Query::new(e, t, sample)));
///         }
///         (allowance >= 3).then(|| Batch::new(&self.x, &Directions::Sphere, &self.queries))
///     }
///
///     fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
///         let told = self.queries.iter().zip(values);
///         let (&best, _) = told.min_by(|a, b| a.1.total_cmp(b.1)).ok_or(Error::NotAsked)?;
///         let batch = Batch::new(&self.x, &Directions::Sphere, &[]);
///         self.x = batch.point(best, &mut Scratch::new()).to_vec();
///         self.step *= if best.offset == 0.0 { 0.8 } else { 1.2 };
///         self.queries.clear();
///         Ok(None)
///     }
///
///     fn write_point(&self, x: &mut [f64]) {
///         x.copy_from_slice(&self.x);
///     }
///
///     fn calibration(&self) -> Option<Calibration> {
///         let mut found = Calibration::default();
///         found.smoothing = self.step;
///         Some(found)
///     }
/// }
///
/// let solver = ThreePoints { x: vec![0.0; 3], step: 1.0, seeds: Seeds::new(0), queries: vec![] };
/// let mut run = Run::new(solver, Limits::new().budget(1000))?;
/// run.drive(from_fn(|x| x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>()), ())?;
/// assert!(run.outcome().value.unwrap() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Solver {
    /// The dimension n.
    fn dim(&self) -> usize;

    /// The next round, or `None` if it cannot be made to fit in `allowance` values. Until
    /// [`tell`](Self::tell), asking again gives the same round.
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>>;

    /// Takes the round's values, in order. Returns a reason if the solver itself ends the run. An
    /// error leaves the state as it was.
    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error>;

    /// The same for evaluations that hold more than a value, whose lengths the run has checked. By
    /// default it takes their values, and refuses constraints.
    fn tell_evaluations(&mut self, evaluations: &[Evaluation]) -> Result<Option<Stop>, Error> {
        if evaluations.iter().any(|evaluation| !evaluation.constraints.is_empty()) {
            return Err(Error::Cannot("honour constraints"));
        }
        self.tell(&evaluations.iter().map(|evaluation| evaluation.value).collect::<Vec<_>>())
    }

    /// Writes the point that the method would return now to `x`, whose length is n.
    fn write_point(&self, x: &mut [f64]);

    /// The point that the method would return now.
    fn point(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.dim()];
        self.write_point(&mut x);
        x
    }

    /// A value already seen at or near that point, if the method keeps one. It shows progress.
    fn level(&self) -> Option<f64> {
        None
    }

    /// What the method has measured and chosen so far, if it tunes itself.
    fn calibration(&self) -> Option<Calibration> {
        None
    }

    /// Why the point should not be taken for a success, if the method knows a reason.
    fn warning(&self) -> Option<Warning> {
        None
    }

    /// Takes note of the limits beside the budget, before a round is opened.
    fn plan(&mut self, _horizon: Horizon) {}

    /// What it knows that bears on how the run ends. It is asked every round, so keep it cheap.
    fn status(&self) -> Status {
        Status::default()
    }

    /// The minima found, best first, if it looks for several.
    fn minima(&self) -> Vec<Minimum> {
        Vec::new()
    }

    /// What the user should know of its point, in words, once the run has ended for this reason. The
    /// coordinates may have `names`.
    fn notes(&self, _stop: Stop, _names: &[String]) -> Vec<String> {
        Vec::new()
    }

    /// Adds to the run's `outcome` what only this method knows. Its values are still those that are
    /// minimised.
    fn conclude(&self, _outcome: &mut Outcome) {}

    /// Says why it cannot go by [`Trial`](crate::Trial)s, if it cannot.
    fn check_trials(&self) -> Result<(), Error> {
        Ok(())
    }

    /// A point for a free worker, when [`ask`](Self::ask) has no round or all of that is under way: a
    /// ticket of the solver's choice, and a batch of one query. So many more values are allowed, this one
    /// included. Without proposals, a run that goes by trials waits for each round's slowest value.
    fn propose(&mut self, _allowance: u64) -> Option<(u64, Batch<'_>)> {
        None
    }

    /// Takes a value from outside any round, even while one is open. Returns a reason if the solver ends
    /// the run.
    fn receive(&mut self, _arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        Ok(None)
    }
}

/// Copies the coordinates that both slices have.
pub fn copy(to: &mut [f64], from: &[f64]) {
    let n = to.len().min(from.len());
    to[..n].copy_from_slice(&from[..n]);
}
