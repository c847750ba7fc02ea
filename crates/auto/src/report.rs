//! What a search has found, in the user's units.

use ardfds_driver::{Calibration, Noise, Status};

use crate::engines::Readings;
use crate::prior::Fate;
use crate::search::Search;

/// All that a run's result is made from, but its point and its value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub calibration: Calibration,
    /// Whether a gain over the start was shown, and whether the values never changed.
    pub gained: bool,
    pub constant: bool,
    pub prior: Fate,
    /// The working coordinates that had no effect, and stayed at the start.
    pub idle: Vec<usize>,
    pub gaining_fast: bool,
}

impl Report {
    /// This report, with what came `before` it: earlier searches, or a run of another build.
    pub fn after(self, before: &Self) -> Self {
        let (own, old) = (self.calibration, before.calibration);
        let has_measured = own.engine_values.iter().any(|(_, count)| count > 0);
        let mut calibration =
            if has_measured { own.counting(old.engine_values.iter()) } else { old };
        calibration.retreats = own.retreats + old.retreats;
        calibration.deterministic = own.deterministic && old.deterministic;
        Self { calibration, gained: self.gained || before.gained, prior: before.prior, ..self }
    }
}

impl Search {
    #[inline]
    pub fn status(&self) -> Status {
        let Self { context, turns, progress, .. } = self;
        let (values, judge) = (&context.values, turns.judge());
        let mut noise = Noise::default();
        noise.deviation = values.as_told(context.scatter().deviation);
        noise.freedom = context.scatter().freedom;
        noise.grain = values.as_told(values.grain());
        noise.random = !values.are_exact();

        let has_value = !turns.is_opening() || (context.dim() == 0 && context.budget.used > 0);
        let start = judge
            .at_start
            .value()
            .filter(|_| judge.is_unsure(context) && !turns.prior.fate.replaced_start);
        let mut status = Status::default();
        // Stricter than `is_quiet`: a value that may be a count still needs an estimate.
        status.knows_value = has_value && values.are_exact() && values.grain() == 0.0;
        status.noise = Some(noise);
        status.idle_for = progress.idle_for();
        status.start = start.map(|value| (values.as_told(value), judge.at_start.count()));
        status
    }

    pub fn report(&self) -> Report {
        let Self { context, turns, progress, .. } = self;
        let changed = context.values.findings().changed;
        let has_looked = turns.standings().records().any(|(_, record)| record.values > 0);
        let idle = turns.idle(context).filter(|_| changed && turns.has_tested_idle(context));
        Report {
            calibration: self.calibration(),
            gained: turns.judge().claims_gain(context) || turns.prior.fate.replaced_start,
            constant: has_looked && !changed,
            prior: turns.prior.fate,
            idle: idle.filter_map(|(j, has_stayed)| has_stayed.then_some(j)).collect(),
            gaining_fast: progress.is_fast(),
        }
    }

    fn calibration(&self) -> Calibration {
        let (context, records) = (&self.context, || self.turns.standings().records());
        let busiest = records().map(|(_, record)| record).max_by_key(|record| record.values);
        let engine = busiest.and_then(|record| record.engine.as_ref());
        let found = engine.map_or(Readings::NONE, |engine| engine.readings());
        let engines = records().flat_map(|(_, record)| &record.engine);
        let unit = context.values.as_told(1.0);

        let mut calibration = Calibration::default();
        calibration.smoothing = found.smoothing;
        calibration.curvature = found.curvature * unit;
        calibration.noise = found.noise * unit;
        calibration.noise_share = found.noise_share;
        calibration.deterministic = context.values.are_exact();
        calibration.step = found.step / unit;
        calibration.momentum = found.momentum;
        calibration.norm = found.norm;
        calibration.retreats = engines.map(|engine| engine.readings().retreats).sum();
        calibration.radius = context.sizes.typical();
        calibration.counting(records().map(|(id, record)| (id.name(), record.values)))
    }
}
