//! The choice of engine.
//!
//! Without noise Sweep runs until it stalls. A check follows, and if that proves nothing Descent has a
//! turn. Under noise Descent leads and Sweep gets trials. A trial that gains is raced: Descent gets
//! about as many values from where it was, and stays in the lead only if it gains on Sweep's point.

use super::{Engine, Review, Stage, Turns};
use crate::auto::Context;
use crate::auto::check::{Check, Finding};
use crate::auto::descent::Descent;
use crate::auto::judge::{Judge, Verdict};
use crate::auto::radius::Knowledge;
use crate::auto::scan::Scan;
use crate::auto::sweep::Sweep;
use crate::{Norm, Stop};

/// From this dimension on a move may be sparse, so Descent goes first, in the 1-norm.
const SPARSE_FROM: usize = 64;
/// Above this dimension there are no sweeps, whose memory is some tens of vectors.
const MOST_SWEPT: usize = 1 << 17;

/// The values a dimension that must be left for sweeps to pay, without noise and with it.
const SWEEPS_PAY: (f64, f64) = (10.0, 60.0);
/// With this many values a dimension left, Sweep gets a first trial even in loud noise, and each of
/// many axes is scanned.
const AMPLE: u64 = 200;
/// A scan of a few axes needs this many values a dimension left, and any scan this many in all.
const SCAN_PAYS: (u64, u64) = (40, 200);

/// A trial of Sweep lasts so many values a dimension, and so many for each unit of width.
const TRIAL: (u64, u64) = (10, 50);
/// Descent's share of a trial's values in the race, which leaves out Sweep's setting up.
const RACE: f64 = 0.8;
/// Descent's first turn in values a dimension, without noise and with it.
const FIRST_TURN: (u64, u64) = (6, 30);
/// Its later turns, in values a dimension and in values besides: after a stall without noise, and
/// between trials.
const TURN_AFTER_STALL: (u64, u64) = (40, 100);
const TURN_BETWEEN_TRIALS: (f64, f64) = (14.0, 40.0);
/// The factors on the latter when Sweep loses a trial, and when it gains in one.
const PATIENCE: (f64, f64) = (1.3, 0.5);

/// Below this share of noise in the slopes, a dense move is Sweep's at once.
const CALM: f64 = 0.15;
/// Above this share, Sweep is not tried while the whole gain is less than `FAINT` times the noise.
const LOUD: f64 = 0.35;
const FAINT: f64 = 20.0;

/// After so many checks in a row have found what Sweep missed, Descent has a turn.
const MOST_OVERSIGHTS: u32 = 2;
/// Values that never change may hide a rare event, so this many are needed to call them constant.
const CONSTANT_AFTER: u64 = 2000;
/// A common radius in this range needs no metric to keep its squares in range.
const PLAIN_RADII: std::ops::Range<f64> = 1e-30..1e30;

impl Turns {
    /// Whether the values left are enough for sweeps to pay.
    pub(super) fn affords_sweeps(&self, judge: &Judge, context: &Context<'_>) -> bool {
        let dim = judge.start().len();
        let each = if context.values.are_exact() { SWEEPS_PAY.0 } else { SWEEPS_PAY.1 };
        dim <= MOST_SWEPT && self.left as f64 >= each * dim as f64
    }

    /// Starts the first engine.
    pub(super) fn choose(&mut self, judge: &Judge, context: &mut Context<'_>) {
        // Counts and scores often repeat by chance.
        let exact = context.values.are_exact() && context.values.grain() == 0.0;
        let sweeps =
            exact && judge.start().len() < SPARSE_FROM && self.affords_sweeps(judge, context);
        self.begin(if sweeps { Engine::Sweep } else { Engine::Descent }, judge, context);
    }

    /// Acts on a review of Descent's point.
    pub(super) fn after_descent(
        &mut self,
        review: Review,
        verdict: Verdict,
        judge: &Judge,
        context: &mut Context<'_>,
    ) {
        let Some(descent) = &mut self.descent else { return };
        if !self.racing {
            if descent.heed(verdict) {
                self.retreats += 1;
                descent.retreat(&clear_anchor(judge, context));
            }
        } else if let Verdict::Gain(_) = verdict {
            descent.heed(verdict);
            (self.racing, self.patience) = (false, self.patience * PATIENCE.0);
            return self.give(Engine::Descent, self.descents_turn(judge, context), judge);
        } else if review == Review::Turn || verdict == Verdict::Astray {
            (self.descent, self.racing) = (None, false);
            return self.begin(
                if self.stalled { Engine::Descent } else { Engine::Sweep },
                judge,
                context,
            );
        } else {
            // Being behind Sweep's point in mid-race is no fault.
            descent.heed(Verdict::Even);
        }

        let dense =
            descent.norm() == Norm::TWO && descent.noise_share() < CALM && self.sweep.is_none();
        if review == Review::Last || (review == Review::Routine && !dense) {
            return;
        }
        if review == Review::Turn && self.is_too_loud(judge, context) {
            self.ends = self.used + self.used / 2;
        } else if self.affords_sweeps(judge, context) {
            let quiet = context.values.are_exact() || context.values.findings().outliers;
            if dense || review == Review::Stalled || (self.stalled && quiet) {
                self.descent = None;
            }
            self.begin(Engine::Sweep, judge, context);
        } else {
            self.ends = u64::MAX;
        }
    }

    /// Whether a trial of Sweep would only measure noise.
    fn is_too_loud(&self, judge: &Judge, context: &Context<'_>) -> bool {
        let Some(descent) = self.descent.as_ref().filter(|_| !context.values.are_exact()) else {
            return false;
        };
        let dim = judge.start().len();
        if descent.is_paired() {
            // Sweep keeps one sample for a turn, and would fit that sample.
            return (judge.has_shown_gain() || dim >= SPARSE_FROM) && descent.noise_share() > CALM;
        }
        let short = self.sweep.is_none() && self.left < AMPLE * dim as u64;
        let faint = judge.gained() < FAINT * descent.noise_at_the_point();
        (short || faint) && descent.noise_share() > LOUD
    }

    /// Acts on a review of Sweep's point.
    pub(super) fn after_sweep(
        &mut self,
        review: Review,
        verdict: Verdict,
        judge: &Judge,
        context: &mut Context<'_>,
    ) {
        let (dim, exact) = (judge.start().len(), context.values.are_exact());
        let length = self.used - self.began;
        let gained =
            if exact { judge.gained() > self.gained } else { matches!(verdict, Verdict::Gain(_)) };
        self.stalled = review == Review::Stalled || !gained;
        if review == Review::Last {
            return;
        }
        if self.descent.is_some() && !gained {
            self.patience *= PATIENCE.0;
            self.give(Engine::Descent, self.descents_turn(judge, context), judge);
        } else if self.descent.is_some() {
            (self.racing, self.patience) = (true, (self.patience * PATIENCE.1).max(1.0));
            self.give(Engine::Descent, (RACE * length as f64) as u64, judge);
        } else if !self.stalled {
            self.give(Engine::Sweep, length.max(self.used / 2), judge);
            if let Some(sweep) = self.sweep.as_mut().filter(|_| !exact) {
                sweep.resume(None, context);
            }
        } else if exact && review == Review::Turn {
            self.give(Engine::Sweep, length, judge);
        } else if exact && self.left >= Check::cost(dim) {
            self.stage = Stage::Check(Check::new(dim, judge.value(), self.noise(), context).into());
        } else {
            self.begin(Engine::Descent, judge, context);
        }
    }

    /// Acts on a check, which means nothing if the values have meanwhile proved random.
    pub(super) fn conclude(
        &mut self,
        finding: Finding,
        judge: &mut Judge,
        context: &mut Context<'_>,
    ) -> Option<Stop> {
        let constant = !context.values.findings().changed && self.used >= CONSTANT_AFTER;
        match finding {
            _ if !context.values.are_exact() => {}
            Finding::Minimum => return Some(Stop::Converged),
            Finding::Flat if constant => return Some(Stop::Converged),
            Finding::Lower(point, value) => {
                judge.offer(&point, value);
                if self.oversights < MOST_OVERSIGHTS {
                    (self.sweep, self.oversights) = (None, self.oversights + 1);
                    self.begin(Engine::Sweep, judge, context);
                    return None;
                }
            }
            Finding::Flat | Finding::Rough => {}
        }
        self.oversights = 0;
        self.begin(Engine::Descent, judge, context);
        None
    }

    /// How long Descent runs before Sweep is tried again.
    fn descents_turn(&self, judge: &Judge, context: &Context<'_>) -> u64 {
        let dim = judge.start().len() as u64;
        match (self.sweep.is_some(), context.values.are_exact()) {
            (false, true) => FIRST_TURN.0 * dim,
            (false, false) => FIRST_TURN.1 * dim,
            (true, true) if self.stalled => {
                (TURN_AFTER_STALL.0 * dim + TURN_AFTER_STALL.1).max(self.used / 4)
            }
            (true, _) => {
                (self.patience * (TURN_BETWEEN_TRIALS.0 * dim as f64 + TURN_BETWEEN_TRIALS.1))
                    as u64
            }
        }
    }

    fn give(&mut self, engine: Engine, values: u64, judge: &Judge) {
        (self.stage, self.began, self.gained) = (Stage::Run(engine), self.used, judge.gained());
        self.ends = self.used.saturating_add(values);
    }

    /// Starts an engine at the anchor, after a scan if the radius is not known well enough.
    pub(super) fn begin(&mut self, engine: Engine, judge: &Judge, context: &mut Context<'_>) {
        let dim = judge.start().len();
        let each = match (dim < SPARSE_FROM, engine) {
            (true, Engine::Sweep) => true,
            (true, Engine::Descent) => self.left >= SCAN_PAYS.0 * dim as u64,
            (false, Engine::Sweep) => self.left >= AMPLE * dim as u64,
            (false, Engine::Descent) => false,
        };
        let overall = context.radius.common().is_some() && self.left >= SCAN_PAYS.1;
        let unknown = match context.radius.knowledge() {
            Knowledge::Blind | Knowledge::Guessed => each || overall,
            Knowledge::Overall => each,
            Knowledge::Each => false,
        };
        if unknown {
            self.stage = Stage::Scan(Scan::new(dim, each, self.left, context).into(), engine);
        } else if engine == Engine::Sweep {
            self.begin_sweep(judge, context);
        } else {
            self.begin_descent(judge, context);
        }
    }

    fn begin_sweep(&mut self, judge: &Judge, context: &mut Context<'_>) {
        let anchor = clear_anchor(judge, context);
        // A metric that stalled without noise to blame is wrong.
        let wrong =
            self.stalled && (context.values.are_exact() || context.values.findings().outliers);
        match &mut self.sweep {
            Some(sweep) if !wrong => sweep.resume(Some(&anchor), context),
            sweep => *sweep = Some(Sweep::new(&anchor, context).into()),
        }
        self.give(
            Engine::Sweep,
            TRIAL.0 * anchor.len() as u64 + TRIAL.1 * context.width as u64,
            judge,
        );
    }

    fn begin_descent(&mut self, judge: &Judge, context: &mut Context<'_>) {
        let dim = judge.start().len();
        let learnt =
            self.sweep.as_ref().filter(|sweep| judge.has_shown_gain() && sweep.is_telling(context));
        let (metric, radius) =
            match (learnt.map(|sweep| sweep.chart(context)), context.radius.common()) {
                (Some((metric, radius)), _) => (Some(metric), radius),
                (_, Some(radius)) if PLAIN_RADII.contains(&radius) => (None, radius),
                _ => (Some(context.radius.metric(dim)), 1.0),
            };
        let sparse = dim >= SPARSE_FROM && self.descent_values == 0;
        let norm = context.norm.unwrap_or(if sparse { Norm::ONE } else { Norm::TWO });
        let on_trial = (sparse && context.norm.is_none()).then_some(self.left);
        // The old one goes first, so that two are never in memory.
        (self.descent, self.vouched) = (None, false);
        let descent = Descent::new(&clear_anchor(judge, context), metric, radius, norm, on_trial);
        self.descent = descent.ok().map(Box::new);
        self.give(Engine::Descent, self.descents_turn(judge, context), judge);
    }
}

/// The anchor, moved off any bound that it lies on unless a gain has put it there.
fn clear_anchor(judge: &Judge, context: &Context<'_>) -> Vec<f64> {
    let mut x = judge.anchor().to_vec();
    if !judge.has_shown_gain() {
        context.frame.clear_of_bounds(&mut x);
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::auto::radius::Radius;
    use crate::auto::testing::Surroundings;

    /// The turns of a run in `dim` dimensions with a known radius, once the first engine is chosen.
    fn chosen(dim: usize, left: u64, around: &mut Surroundings) -> (Turns, Judge) {
        let (mut turns, judge) = (Turns { left, ..Turns::new(8) }, Judge::new(&vec![0.0; dim]));
        around.values.read(0.1);
        let mut context = around.context();
        *context.radius = Radius::new(vec![1.0], Knowledge::Each);
        turns.choose(&judge, &mut context);
        (turns, judge)
    }

    #[test]
    fn sweep_goes_first_only_without_noise_in_few_dimensions_and_with_values_enough() {
        let cases = [
            (10, 1000, Surroundings::new(), Engine::Sweep),
            (10, 50, Surroundings::new(), Engine::Descent),
            (10, 1000, Surroundings::noisy(), Engine::Descent),
            (100, 100_000, Surroundings::new(), Engine::Descent),
        ];
        for (dim, left, mut around, expected) in cases {
            let (turns, _) = chosen(dim, left, &mut around);
            assert!(
                matches!(turns.stage, Stage::Run(engine) if engine == expected),
                "{dim} {left}"
            );
        }
    }

    #[test]
    fn the_race_is_descents_only_if_it_gains_on_sweeps_point() {
        for (verdict, winner) in
            [(Verdict::Gain(1.0), Engine::Descent), (Verdict::Even, Engine::Sweep)]
        {
            let mut around = Surroundings::noisy();
            let (mut turns, judge) = chosen(4, 10_000, &mut around);
            turns.begin(Engine::Sweep, &judge, &mut around.context());
            turns.after_sweep(Review::Turn, Verdict::Gain(1.0), &judge, &mut around.context());
            assert!(turns.racing && matches!(turns.stage, Stage::Run(Engine::Descent)));
            turns.after_descent(Review::Turn, verdict, &judge, &mut around.context());
            assert!(!turns.racing && matches!(turns.stage, Stage::Run(engine) if engine == winner));
        }
    }

    #[test]
    fn only_a_smooth_minimum_of_exact_values_ends_the_run() {
        let cases = [
            (Surroundings::new(), Finding::Minimum, Some(Stop::Converged)),
            (Surroundings::new(), Finding::Rough, None),
            (Surroundings::new(), Finding::Flat, None),
            (Surroundings::noisy(), Finding::Minimum, None),
        ];
        for (mut around, finding, stop) in cases {
            let (mut turns, mut judge) = chosen(4, 10_000, &mut around);
            assert_eq!(turns.conclude(finding, &mut judge, &mut around.context()), stop);
        }
    }
}
