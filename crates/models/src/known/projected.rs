//! Known constraints round any solver, in any dimension.

use std::collections::BTreeMap;

use ardfds_driver::support::{Start, copy, same_length};
use ardfds_driver::{Arrival, Batch, Calibration, Error, Evaluation, Horizon, Minimum, Outcome};
use ardfds_driver::{Scratch, Seeds, Solver, Status, Stop, Warning};

use super::Region;
use crate::chart::{Chart, uniform};
use crate::points::Points;

/// So many pairs of points, at this share of the sizes from the start, measure a usual slope.
const PAIRS: (usize, f64) = (3, 0.2);
/// One size outside the region costs this share of a usual slope. With far less the solver drifts off where
/// nothing changes, and with far more it sees only the cost of its own probes.
const PULL: f64 = 0.03;

/// Evaluates each of a solver's points at the nearest allowed one, and adds a cost for the distance.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[allow(missing_docs)]
pub struct Projected<S> {
    pub inner: S,
    pub region: Region,
    sizes: Vec<f64>,
    /// The first round's points, until they have given the cost of a squared size.
    pairs: Points,
    weight: Option<f64>,
    /// The open round, and each point's squared distance from the solver's own.
    round: Points,
    distances: Vec<f64>,
    /// The solver's ticket, its own point and the distance, for each proposal under way.
    proposed: BTreeMap<u64, (u64, Vec<f64>, f64)>,
    proposal: Points,
    /// The least value, and its point.
    best: Option<(f64, Vec<f64>)>,
}

impl<S: Solver> Projected<S> {
    /// Wraps a solver that begins at `start`, which is the region's home.
    pub fn new(inner: S, region: Region, start: Start<'_>, seed: u64) -> Result<Self, Error> {
        let (chart, mut seeds) = (Chart::new(start, Some(region.clone()))?, Seeds::new(!seed));
        let (home, mut pairs) = (chart.start(), Vec::new());
        let sizes = chart.sizes(&home);
        for _ in 0..PAIRS.0 {
            let way = |size: &f64| PAIRS.1 * size * uniform(&mut seeds).signum();
            let (way, sample): (Vec<f64>, _) = (sizes.iter().map(way).collect(), seeds.sample());
            pairs.extend([1.0, -1.0].map(|side| (chart.moved(&home, side, &way, &sizes), sample)));
        }
        Ok(Self {
            inner,
            region,
            sizes: chart.outward_sizes(&home, &sizes),
            pairs: Points::new(&chart, &pairs),
            weight: None,
            round: Points::default(),
            distances: Vec::new(),
            proposed: BTreeMap::new(),
            proposal: Points::default(),
            best: None,
        })
    }

    fn apart(&self, one: &[f64], other: &[f64]) -> f64 {
        one.iter().zip(other).zip(&self.sizes).map(|((a, b), size)| ((a - b) / size).powi(2)).sum()
    }

    /// The point to evaluate for `y`, and its distance. That is NaN if no allowed point was found near it.
    fn allowed(&self, y: &[f64]) -> (Vec<f64>, f64) {
        match self.region.project(y, &self.sizes) {
            Some(x) => (x.clone(), self.apart(&x, y)),
            None => {
                (self.best.as_ref().map_or(&self.region.home, |best| &best.1).clone(), f64::NAN)
            }
        }
    }

    fn exact_best(&self) -> Option<&(f64, Vec<f64>)> {
        self.best.as_ref().filter(|_| self.inner.status().knows_value)
    }

    fn offer(best: &mut Option<(f64, Vec<f64>)>, x: &[f64], value: f64) {
        if value.is_finite() && best.as_ref().is_none_or(|best| value < best.0) {
            *best = Some((value, x.into()));
        }
    }

    /// The root mean square slope along the first pairs, which is about that of one coordinate.
    fn slope(&self, values: &[f64]) -> f64 {
        let points: Vec<_> = self.round.iter().zip(values).collect();
        let square = |[((a, _), at_a), ((b, _), at_b)]: &[((&[f64], u64), &f64); 2]| {
            (*at_a - *at_b).powi(2) / self.apart(a, b)
        };
        let squares = points.as_chunks().0.iter().map(square).filter(|square| square.is_finite());
        (squares.sum::<f64>() / PAIRS.0 as f64).sqrt()
    }
}

impl<S: Solver> Solver for Projected<S> {
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.round.is_empty() && self.weight.is_none() && allowance > 2 * self.pairs.len() as u64
        {
            self.round = std::mem::take(&mut self.pairs);
        } else if self.round.is_empty() {
            self.weight.get_or_insert(0.0);
            let (batch, mut scratch) = (self.inner.ask(allowance)?, Scratch::new());
            let own =
                batch.queries().iter().map(|&q| (batch.owned_point(q, &mut scratch), q.sample));
            let (own, mut round): (Vec<_>, _) = (own.collect(), Vec::new());
            self.distances.clear();
            for (y, sample) in own {
                let (x, distance) = self.allowed(&y);
                round.push((x, sample));
                self.distances.push(distance);
            }
            self.round = round.into();
        }
        (self.round.len() as u64 <= allowance).then(|| self.round.batch())
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        self.region.check()?;
        if self.round.is_empty() {
            return Err(Error::NotAsked);
        }
        same_length("values told", self.round.len(), values.len())?;
        let mut ended = None;
        if let Some(weight) = self.weight {
            let costs = values.iter().zip(&self.distances).map(|(value, far)| value + weight * far);
            ended = self.inner.tell(&costs.collect::<Vec<_>>())?;
        } else {
            self.weight = Some(PULL * self.slope(values));
        }
        for ((x, _), &value) in std::mem::take(&mut self.round).iter().zip(values) {
            Self::offer(&mut self.best, x, value);
        }
        Ok(ended)
    }

    fn write_point(&self, x: &mut [f64]) {
        match self.exact_best() {
            Some((_, best)) => copy(x, best),
            None => copy(x, &self.allowed(&self.inner.point()).0),
        }
    }

    fn level(&self) -> Option<f64> {
        self.exact_best().map(|best| best.0).or_else(|| self.inner.level())
    }

    fn calibration(&self) -> Option<Calibration> {
        self.inner.calibration()
    }

    fn warning(&self) -> Option<Warning> {
        self.inner.warning()
    }

    fn plan(&mut self, horizon: Horizon) {
        self.inner.plan(horizon);
    }

    fn status(&self) -> Status {
        self.inner.status()
    }

    fn minima(&self) -> Vec<Minimum> {
        let allowed = |(i, found): (usize, Minimum)| {
            Minimum::new(if i == 0 { self.point() } else { self.allowed(&found.x).0 }, found.value)
        };
        self.inner.minima().into_iter().enumerate().map(allowed).collect()
    }

    /// The solver's own notes would be of its own point.
    fn notes(&self, _: Stop, _: &[String]) -> Vec<String> {
        crate::report::binding(self.region.binding(&self.point(), &self.sizes))
            .into_iter()
            .collect()
    }

    fn conclude(&self, outcome: &mut Outcome) {
        self.inner.conclude(outcome);
    }

    fn check_trials(&self) -> Result<(), Error> {
        self.region.check().and(self.inner.check_trials())
    }

    fn propose(&mut self, allowance: u64) -> Option<(u64, Batch<'_>)> {
        self.weight?;
        let (ticket, batch) = self.inner.propose(allowance)?;
        let (query, mut scratch) = (*batch.queries().first()?, Scratch::new());
        let y = batch.owned_point(query, &mut scratch);
        let own = batch.with_scale(None).with_fold(None).owned_point(query, &mut scratch);
        let (x, distance) = self.allowed(&y);
        // The solver's tickets need not differ, so each proposal gets a number of its own.
        let number = self.proposed.last_key_value().map_or(0, |(last, _)| last + 1);
        self.proposed.insert(number, (ticket, own, distance));
        self.proposal = vec![(x, query.sample)].into();
        Some((number, self.proposal.batch()))
    }

    fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        let value = arrival.evaluation.map(|told| told.value);
        value.inspect(|&value| Self::offer(&mut self.best, arrival.x, value));
        let proposed = arrival.ticket.and_then(|number| self.proposed.remove(&number));
        let Some((ticket, own, distance)) = proposed else { return Ok(None) };
        let cost =
            value.map(|value| Evaluation::new(value + self.weight.unwrap_or(0.0) * distance));
        let mut arrival: Arrival<'_> = arrival;
        (arrival.ticket, arrival.point, arrival.evaluation) = (Some(ticket), &own, cost.as_ref());
        self.inner.receive(arrival)
    }
}
