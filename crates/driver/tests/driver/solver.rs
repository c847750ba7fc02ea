use ardfds_driver::*;

/// Random search on exact values, in rounds of four. It proposes more of the same, if it may.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Search {
    best: Vec<f64>,
    level: Option<f64>,
    base: Vec<f64>,
    round: Vec<Query>,
    proposed: Vec<Query>,
    seeds: Seeds,
    exact: bool,
    proposes: bool,
}

pub fn run(limits: Limits, exact: bool, proposes: bool) -> Run<Search> {
    let (best, base, seeds) = (vec![0.0; 2], vec![0.0; 2], Seeds::new(0));
    let (round, proposed) = (Vec::new(), Vec::new());
    Run::new(Search { best, level: None, base, round, proposed, seeds, exact, proposes }, limits)
        .unwrap()
}

pub fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

impl Search {
    fn query(&mut self) -> Query {
        Query::new(self.seeds.draw(), 0.2, self.seeds.sample())
    }

    fn offer(&mut self, x: &[f64], value: f64) {
        if value < self.level.unwrap_or(f64::INFINITY) {
            (self.best, self.level) = (x.into(), Some(value));
        }
    }
}

impl Solver for Search {
    fn dim(&self) -> usize {
        2
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        if self.round.is_empty() {
            self.base = self.best.clone();
            self.round = (0..allowance.min(4)).map(|_| self.query()).collect();
        }
        (!self.round.is_empty()).then(|| Batch::new(&self.base, &Directions::Sphere, &self.round))
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let (base, round) = (self.base.clone(), std::mem::take(&mut self.round));
        assert_eq!(round.len(), values.len());
        let batch = Batch::new(&base, &Directions::Sphere, &round);
        for (&query, &value) in round.iter().zip(values) {
            self.offer(batch.point(query, &mut Scratch::new()), value);
        }
        Ok(None)
    }

    fn write_point(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.best);
    }

    fn level(&self) -> Option<f64> {
        self.level
    }

    fn status(&self) -> Status {
        let mut status = Status::default();
        status.knows_value = self.exact;
        status
    }

    fn propose(&mut self, _: u64) -> Option<(u64, Batch<'_>)> {
        self.proposed = vec![self.query()];
        self.proposes.then(|| (0, Batch::new(&self.best, &Directions::Sphere, &self.proposed)))
    }

    fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        arrival.evaluation.inspect(|told| self.offer(arrival.point, told.value));
        Ok(None)
    }
}
