//! The built-in methods as solvers of the `argmin` crate.

use std::ops::ControlFlow;

use argmin::core::{CostFunction, Error, IterState, KV, Problem, State, TerminationReason};
use argmin::{core::TerminationStatus, kv};

use crate::{Outcome, Run, RunError, Settings, Stop, from_fn};

type Iteration<P> = IterState<P, (), (), (), (), f64>;

/// The method that some [`Settings`] choose, for argmin's `Executor`.
///
/// An iteration is one round. The parameter may be a `Vec<f64>`, or a vector of ndarray or nalgebra. argmin's
/// `max_iters` and `target_cost` serve where the settings have none of their own.
///
/// The state's best parameter is always the method's own point, since under noise the least cost seen is luck.
/// Until the run has ended, the cost is a value seen at or near it.
///
/// ```
/// use ardfds_solvers::{Argmin, Settings};
/// use argmin::core::{CostFunction, Error, Executor, State};
///
/// struct Bowl;
///
/// impl CostFunction for Bowl {
///     type Param = Vec<f64>;
///     type Output = f64;
///
///     fn cost(&self, x: &Vec<f64>) -> Result<f64, Error> {
///         Ok(x.iter().map(|x| (x - 1.0).powi(2)).sum())
///     }
/// }
///
/// let solver = Argmin::new(Settings::new().budget(1000));
/// let result = Executor::new(Bowl, solver).configure(|state| state.param(vec![0.0; 5])).run()?;
/// assert!(result.state.get_best_cost() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Argmin {
    settings: Settings,
    run: Option<Run>,
}

impl Argmin {
    /// The solver for `settings`. It starts from the state's parameter.
    pub fn new(settings: Settings) -> Self {
        Self { settings, run: None }
    }

    /// All that the run has reached, with the standard error and any warning. `None` before it has begun.
    pub fn outcome(&self) -> Option<Outcome> {
        self.run.as_ref().map(Run::outcome)
    }
}

impl<O, P> argmin::core::Solver<O, Iteration<P>> for Argmin
where
    O: CostFunction<Param = P, Output = f64>,
    P: Clone + From<Vec<f64>>,
    for<'a> &'a P: IntoIterator<Item = &'a f64>,
{
    fn name(&self) -> &str {
        "ardfds"
    }

    fn init(
        &mut self,
        _problem: &mut Problem<O>,
        state: Iteration<P>,
    ) -> Result<(Iteration<P>, Option<KV>), Error> {
        let missing = || Error::msg("ardfds needs a start: configure the state's `param`");
        let x0: Vec<f64> = state.get_param().ok_or_else(missing)?.into_iter().copied().collect();
        let mut settings = self.settings.clone();
        let limits = &mut settings.limits;
        limits.iterations = limits.iterations.or(Some(state.max_iters).filter(|&n| n < u64::MAX));
        limits.target = limits.target.or(Some(state.target_cost).filter(|cost| cost.is_finite()));
        self.run = Some(settings.start(&x0)?);
        Ok((state, Some(kv!("method" => settings.method.to_string();))))
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<O>,
        state: Iteration<P>,
    ) -> Result<(Iteration<P>, Option<KV>), Error> {
        let run = self.run.as_mut().ok_or_else(|| Error::msg("the solver was not initialised"))?;
        let mut cost = from_fn(|x| problem.cost(&x.to_vec().into()));
        run.drive(&mut cost, |_: &Run| ControlFlow::Break(Stop::Interrupted)).map_err(unwrapped)?;
        // The last iteration includes the final estimate.
        if run.ask().is_some() && run.stop().is_some() {
            run.drive(&mut cost, ()).map_err(unwrapped)?;
        }
        let estimate = run.is_done().then(|| run.outcome().value).flatten();
        let mut state = state.param(run.point().into());
        state = state.cost(estimate.or(run.level()).unwrap_or(f64::INFINITY));
        if state.cost >= state.best_cost {
            (state.best_param, state.best_cost) = (state.param.clone(), state.cost);
        }
        Ok((state, Some(kv!("evaluations" => run.evaluations();))))
    }

    /// The run's own test of a target allows for noise, and argmin's does not.
    fn terminate_internal(&mut self, state: &Iteration<P>) -> TerminationStatus {
        let reason = match self.run.as_ref().filter(|run| run.is_done()).map(Run::outcome) {
            Some(outcome) => reason(&outcome),
            None if state.iter >= state.max_iters => TerminationReason::MaxItersReached,
            None => return TerminationStatus::NotTerminated,
        };
        TerminationStatus::Terminated(reason)
    }
}

fn unwrapped(error: RunError<Error>) -> Error {
    match error {
        RunError::Oracle(error) => error,
        RunError::Input(error) => error.into(),
        other => Error::msg(other.to_string()),
    }
}

fn reason(outcome: &Outcome) -> TerminationReason {
    match (outcome.stop, outcome.warning) {
        (Stop::Converged, None) => TerminationReason::SolverConverged,
        (Stop::Target, _) => TerminationReason::TargetCostReached,
        (Stop::Iterations, _) => TerminationReason::MaxItersReached,
        (Stop::Time, _) => TerminationReason::Timeout,
        _ => TerminationReason::SolverExit(outcome.message()),
    }
}
