//! What makes a search on models a [`Solver`]: the open round, and the map to the user's points.

use ardfds_driver::support::{Start, require, same_length};
use ardfds_driver::{Arrival, Batch, Error, Evaluation, Horizon, Outcome, Seeds, Solver, Status};
use ardfds_driver::{Stop, Warning};

use crate::chart::Chart;
use crate::known::Region;
use crate::points::Points;
use crate::report::{Report, Summary};

/// A point of the chart, with its sample.
pub type Asked = (Vec<f64>, u64);
/// A point of the chart, and its evaluation unless that failed.
pub type Told<'a> = (Vec<f64>, Option<&'a Evaluation>);

/// What a search is given. It is part of the stored core.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Task {
    pub chart: Chart,
    pub seeds: Seeds,
    pub width: usize,
    /// Whether the residuals come divided by the data's known errors.
    pub weighted: bool,
    /// A prior's best point, until it has been tried.
    pub old_best: Option<Vec<f64>>,
}

impl Task {
    /// How many evaluations a round should hold if it can use them.
    pub fn at_once(&self) -> usize {
        if self.width > 1 { 2 * self.width } else { 1 }
    }
}

/// How many evaluations a round may hold, and how many to plan for in all.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub allowance: usize,
    pub left: usize,
    pub rounds: u64,
}

/// A method that works in a chart. Every point that it gives is allowed there.
pub trait Search: Clone {
    /// The most parameters that may be free, what they are called in a refusal, and that limit in words.
    const MOST_FREE: (usize, &str, &str);

    fn new(point: Vec<f64>, task: Task) -> Self;
    fn task(&self) -> &Task;
    fn task_mut(&mut self) -> &mut Task;
    /// Fails if it cannot use an evaluation like this.
    fn check(&self, evaluation: &Evaluation) -> Result<(), Error>;
    /// The next round, which is empty if nothing of use fits.
    fn round(&mut self, budget: Budget) -> Vec<Asked>;
    fn tell(&mut self, told: &[Told<'_>]) -> Option<Stop>;
    /// A point for a worker that would otherwise wait.
    fn propose(&mut self) -> Option<Asked>;
    /// Takes an evaluation from outside any round.
    fn receive(&mut self, point: Vec<f64>, evaluation: &Evaluation);
    fn point(&self) -> &[f64];
    fn summary(&self) -> Summary;
    fn report(&self) -> Report;
}

/// A solver that fits a model to each output: [`LeastSquares`](crate::LeastSquares) or
/// [`Constrained`](crate::Constrained).
#[derive(Clone, Debug)]
pub struct ModelBased<S> {
    pub(crate) search: S,
    /// The open round, and its points in the chart.
    pub(crate) round: Points,
    pub(crate) asked: Vec<Vec<f64>>,
    pub(crate) past: Option<Past>,
    pub(crate) horizon: Horizon,
    pub(crate) proposal: Points,
}

/// What another build had found, which stands until this one has been told a round of its own.
#[derive(Clone, Debug)]
pub(crate) struct Past {
    pub summary: Summary,
    pub report: Report,
}

impl<S: Search> ModelBased<S> {
    /// The method at `x0`.
    pub fn new(x0: &[f64]) -> Result<Self, Error> {
        Self::at(Start { x0, ..Start::default() }, None)
    }

    /// Seeds its samples and random choices. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.search.task_mut().seeds = Seeds::new(seed);
        self
    }

    /// Asks for about 2·`width` evaluations a round where it can use them, so that as many can be computed
    /// at once. The default is 1.
    pub fn width(mut self, width: usize) -> Result<Self, Error> {
        require((1..=1_000_000).contains(&width), "width", width as f64, "from 1 to 1000000")?;
        self.search.task_mut().width = width;
        Ok(self)
    }

    pub(crate) fn of(search: S, round: Points, asked: Vec<Vec<f64>>, past: Option<Past>) -> Self {
        Self {
            search,
            round,
            asked,
            past,
            horizon: Horizon::default(),
            proposal: Points::default(),
        }
    }

    fn chart(&self) -> &Chart {
        &self.search.task().chart
    }

    pub(crate) fn summary(&self) -> Summary {
        self.past.as_ref().map_or_else(|| self.search.summary(), |past| past.summary)
    }

    pub(crate) fn report(&self) -> Report {
        self.past.as_ref().map_or_else(|| self.search.report(), |past| past.report.clone())
    }
}

/// What `Settings` builds it with.
#[doc(hidden)]
impl<S: Search> ModelBased<S> {
    pub const MOST_FREE: usize = S::MOST_FREE.0;

    pub fn at(start: Start<'_>, region: Option<Region>) -> Result<Self, Error> {
        let (chart, (most, name, limit)) = (Chart::new(start, region)?, S::MOST_FREE);
        require(chart.dim() <= most, name, chart.dim() as f64, limit)?;
        let point = chart.start();
        let task = Task { chart, seeds: Seeds::new(0), width: 1, weighted: false, old_best: None };
        Ok(Self::of(S::new(point, task), Points::default(), Vec::new(), None))
    }

    /// Takes a prior's best point, for a run that has not begun.
    pub fn inform(&mut self, best: &[f64]) {
        let task = self.search.task_mut();
        let u = task.chart.inward(best);
        let sizes = task.chart.sizes(&u);
        task.old_best = task.chart.allowed(u, &sizes);
    }

    pub fn region(&mut self) -> Option<&mut Region> {
        self.search.task_mut().chart.region.as_mut()
    }

    /// Takes an evaluation at the user's `x` that it did not ask for.
    pub fn adopt(&mut self, x: &[f64], evaluation: &Evaluation) -> Result<(), Error> {
        self.search.check(evaluation)?;
        if is_sound(evaluation) && self.past.is_none() {
            self.search.receive(self.chart().inward(x), evaluation);
        }
        Ok(())
    }
}

/// Whether every number is finite, and small enough to square.
fn is_sound(evaluation: &Evaluation) -> bool {
    evaluation.constraints.iter().chain([&evaluation.value]).all(|number| number.abs() < 1e150)
}

impl<S: Search> Solver for ModelBased<S> {
    fn dim(&self) -> usize {
        self.chart().parameters()
    }

    fn plan(&mut self, horizon: Horizon) {
        self.horizon = horizon;
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.round.is_empty() && allowance > 0 {
            let left = self.horizon.values_in_time.map_or(allowance, |left| left.min(allowance));
            let [allowance, left] = [allowance, left].map(|count| count.min(1 << 30) as usize);
            let points = self.search.round(Budget {
                allowance,
                left,
                rounds: self.horizon.rounds.unwrap_or(u64::MAX),
            });
            self.round = Points::new(self.chart(), &points);
            self.asked = points.into_iter().map(|(point, _)| point).collect();
        }
        (1..=allowance).contains(&(self.round.len() as u64)).then(|| self.round.batch())
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        self.tell_evaluations(&values.iter().map(|&value| value.into()).collect::<Vec<_>>())
    }

    fn tell_evaluations(&mut self, evaluations: &[Evaluation]) -> Result<Option<Stop>, Error> {
        if self.round.is_empty() {
            return Err(Error::NotAsked);
        }
        self.check_trials()?;
        same_length("values told", self.round.len(), evaluations.len())?;
        evaluations.iter().try_for_each(|evaluation| self.search.check(evaluation))?;
        if self.asked.is_empty() {
            // The round was another build's.
            self.round = Points::default();
            return Ok(None);
        } else if self.search.summary().level.is_none() && !evaluations.iter().any(is_sound) {
            let first = evaluations[0].constraints.iter().find(|level| !level.is_finite());
            return Err(first.map_or(Error::ValueAtStart(evaluations[0].value), |&level| {
                Error::Constraint(format!("a measured one is {level} at the start"))
            }));
        }
        let points = std::mem::take(&mut self.asked).into_iter();
        let sound = evaluations.iter().map(|evaluation| Some(evaluation).filter(|e| is_sound(e)));
        let told: Vec<Told<'_>> = points.zip(sound).collect();
        (self.round, self.past) = (Points::default(), None);
        let ended = self.search.tell(&told);
        Ok(if self.chart().dim() == 0 { Some(Stop::Converged) } else { ended })
    }

    fn check_trials(&self) -> Result<(), Error> {
        self.chart().region.as_ref().map_or(Ok(()), Region::check)
    }

    fn propose(&mut self, _: u64) -> Option<(u64, Batch<'_>)> {
        let point = self.search.propose()?;
        self.proposal = Points::new(self.chart(), &[point]);
        Some((u64::MAX, self.proposal.batch()))
    }

    fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        arrival.evaluation.map_or(Ok(()), |told| self.adopt(arrival.x, told)).map(|()| None)
    }

    fn write_point(&self, x: &mut [f64]) {
        self.chart().write_outward(self.search.point(), x);
    }

    fn level(&self) -> Option<f64> {
        self.summary().level
    }

    fn warning(&self) -> Option<Warning> {
        match self.chart().dim() {
            0 => Some(Warning::AllFixed),
            _ => (!self.summary().gained).then_some(Warning::NoGain),
        }
    }

    fn status(&self) -> Status {
        let (Summary { exact, idle_for, infeasible, .. }, mut status) =
            (self.summary(), Status::default());
        (status.knows_value, status.idle_for, status.infeasible) = (exact, idle_for, infeasible);
        status
    }

    fn notes(&self, _stop: Stop, names: &[String]) -> Vec<String> {
        self.report().notes(names)
    }

    fn conclude(&self, outcome: &mut Outcome) {
        self.report().conclude(outcome);
    }
}
