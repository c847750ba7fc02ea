//! Who leads when no engine has a claim.

use super::Id::{self, Descent, Fit, Population, Sweep};
use crate::context::{Context, SPARSE_FROM};

/// Under noise Fit leads any run for this many values a dimension.
const OPENING: u64 = 30;

/// The engines, in the order in which they lead. Those that do not apply are passed over.
pub fn order(context: &Context) -> [Id; 4] {
    let turns = Sweep.turn(context).zip(Descent.turn(context));
    let is_wide = turns.is_some_and(|(sweep, descent)| sweep < descent);
    // Without a shared sample a sweep loses nothing by keeping one, and a long run pays for its metric.
    let learns = context.values.findings().unshared
        && context.dim() < SPARSE_FROM
        && !context.are_few(context.planned());
    match (is_late_in_noise(context), is_wide || learns) {
        // A model makes the most of few values, and learns the sizes fastest.
        (false, false) => [Fit, Descent, Sweep, Population],
        // Where a round holds most of a gradient, too, random directions save nothing.
        (false, true) => [Fit, Sweep, Descent, Population],
        // The others average better, and make more of a shared sample.
        (true, _) => [Descent, Sweep, Fit, Population],
    }
}

/// The first that applies.
pub fn first(context: &Context) -> Option<Id> {
    order(context).into_iter().find(|id| id.turn(context).is_some())
}

/// The engine that a point must survive to count as a minimum. Under noise the others stall in a curved valley.
pub fn polisher(context: &Context) -> Option<Id> {
    if context.values.are_exact() {
        first(context)
    } else {
        Population.turn(context).and(Some(Population))
    }
}

/// Whether it can go on while some of its values are out. A sweep needs all of its own.
pub fn takes_trials(id: Id) -> bool {
    id != Sweep
}

pub(super) fn is_late_in_noise(context: &Context) -> bool {
    !context.values.are_exact() && context.depth() >= OPENING * (context.dim() as u64 + 1)
}
