//! Each claim as comparisons of numbers.

use super::{Check, Claim, Evidence};
use crate::reproduce::curve::Figure;
use crate::reproduce::experiment::Contender::{self, Ardfds1, Ardfds2, Rdfds1, Rdfds2};
use crate::reproduce::experiment::Setting::{self, Dimension, Noise, Sparsity, Variance};
use crate::reproduce::experiment::{Experiment, Level};

const DIMENSIONS: [usize; 3] = [100, 500, 1000];
/// The methods that the paper calls its own.
const PROPOSED: [Contender; 4] = [Ardfds2, Ardfds1, Rdfds2, Rdfds1];
/// A method in the 2-norm and in the 1-norm.
const NORMS: [[Contender; 2]; 2] = [[Ardfds2, Ardfds1], [Rdfds2, Rdfds1]];
/// Final gaps within this factor are "comparable".
const COMPARABLE: f64 = 3.0;
/// Relative gaps below this differ by the error of a finite difference, not by method.
const RESOLUTION: f64 = 1e-12;

type Checks = Vec<Option<Check>>;

const fn claim(
    experiment: Experiment,
    text: &'static str,
    checks: fn(&Evidence) -> Checks,
) -> Claim {
    Claim { experiment, text, checks }
}

#[rustfmt::skip]
pub const CLAIMS: &[Claim] = &[
    claim(Experiment::Sparsity, "With one shifted coordinate, the 1-norm reaches ε before the 2-norm",
        |e| DIMENSIONS.into_iter().flat_map(|n| one_norm_leads(e, sparse(n))).collect()),
    claim(Experiment::Sparsity, "That lead grows with n", lead_grows),
    claim(Experiment::Variance, "With small σ², m = 1 is enough to reach ε",
        |e| reach(e, DIMENSIONS.map(|n| single(n, false)), true)),
    claim(Experiment::Variance, "With small σ² and m = 1, the same method is first to ε as without noise",
        |e| DIMENSIONS.map(|n| is_first(e, single(n, false), first(e, e.whole(sparse(n))?)?)).into()),
    claim(Experiment::Variance, "With big σ² and m = 1, the methods do not reach ε",
        |e| reach(e, DIMENSIONS.map(|n| single(n, true)), false)),
    claim(Experiment::Variance, "Big σ² raises ARDFDS's final gap by a larger factor than RDFDS's",
        acceleration_is_sensitive),
    claim(Experiment::Variance, "With big σ², m = 10 and n ≥ 500, RDFDS in the 1-norm is first to ε",
        |e| [500, 1000].map(|n| is_first(e, Variance { n, big: true, m: 10 }, Rdfds1)).into()),
    claim(Experiment::Noise, "ARDFDS ends with a larger gap at large Δ than at small Δ", noise_hurts),
    claim(Experiment::Noise, "ARDFDS and RDFDS reach ε at every Δ",
        |e| reach(e, Experiment::Noise.panels().map(|panel| panel.setting), true)),
    claim(Experiment::LargeDimension, "At n = 5000 too, the 1-norm reaches ε before the 2-norm",
        |e| one_norm_leads(e, Dimension { n: 5000 }).into()),
    claim(Experiment::LogisticFullBatch, "A 1-norm method ends best, or within a factor of 3",
        |e| one_norm_is_comparable(e, Experiment::LogisticFullBatch)),
    claim(Experiment::LogisticMiniBatch, "A 1-norm method ends best, or within a factor of 3",
        |e| one_norm_is_comparable(e, Experiment::LogisticMiniBatch)),
];

fn sparse(n: usize) -> Setting {
    Sparsity { n, shifted: 1 }
}

fn single(n: usize, big: bool) -> Setting {
    Variance { n, big, m: 1 }
}

fn arrival(e: &Evidence, figure: &Figure, contender: Contender) -> String {
    match e.cost(figure, contender) {
        f64::INFINITY => format!("{} never reaches ε", contender.name()),
        values => format!("{} reaches ε after {values} values", contender.name()),
    }
}

fn one_norm_leads(e: &Evidence, setting: Setting) -> [Option<Check>; 2] {
    NORMS.map(|[two, one]| {
        let figure = e.whole(setting)?;
        let numbers =
            format!("{setting}: {}; {}", arrival(e, figure, one), arrival(e, figure, two));
        let costs = [one, two].map(|contender| e.cost(figure, contender));
        // If neither arrives, there is no order.
        (costs != [f64::INFINITY; 2]).then_some(Check { held: costs[0] < costs[1], numbers })
    })
}

fn lead_grows(e: &Evidence) -> Checks {
    let check = |[two, one]: [Contender; 2], [small, large]: [usize; 2]| {
        let lead = |n| e.whole(sparse(n)).map(|figure| e.cost(figure, two) / e.cost(figure, one));
        let (before, after) = (lead(small)?, lead(large)?);
        let numbers = format!(
            "{} leads by {before:.2}× at n={small} and {after:.2}× at n={large}",
            one.name()
        );
        (before.is_normal() && after.is_normal()).then_some(Check { held: after > before, numbers })
    };
    NORMS.into_iter().flat_map(|pair| [[100, 500], [500, 1000]].map(|n| check(pair, n))).collect()
}

fn reach(e: &Evidence, settings: impl IntoIterator<Item = Setting>, expected: bool) -> Checks {
    let check = |setting, contender| {
        let figure = e.whole(setting)?;
        let numbers = format!("{setting}: {}", arrival(e, figure, contender));
        Some(Check { held: e.cost(figure, contender).is_finite() == expected, numbers })
    };
    settings.into_iter().flat_map(|setting| PROPOSED.map(|method| check(setting, method))).collect()
}

/// The published method that reaches ε first, if any reaches it.
fn first(e: &Evidence, figure: &Figure) -> Option<Contender> {
    let arrived = Contender::PUBLISHED.into_iter().filter(|&c| e.cost(figure, c).is_finite());
    arrived.min_by(|&a, &b| e.cost(figure, a).total_cmp(&e.cost(figure, b)))
}

fn is_first(e: &Evidence, setting: Setting, expected: Contender) -> Option<Check> {
    let figure = e.whole(setting)?;
    let winner = first(e, figure);
    let mut numbers = format!("{setting}: {}", arrival(e, figure, expected));
    if let Some(other) = winner.filter(|&winner| winner != expected) {
        numbers = format!("{numbers}; {}", arrival(e, figure, other));
    }
    Some(Check { held: winner == Some(expected), numbers })
}

/// The factor by which the final gap grows from one panel to another.
fn growth(e: &Evidence, from: Setting, to: Setting, contender: Contender) -> Option<f64> {
    let gap = |setting| e.whole(setting).map(|figure| figure.curve(contender).last_gap());
    Some(gap(to)? / gap(from)?)
}

fn acceleration_is_sensitive(e: &Evidence) -> Checks {
    let check = |n, pair: [Contender; 2]| {
        let [fast, plain] = pair.map(|method| growth(e, single(n, false), single(n, true), method));
        let (fast, plain, names) = (fast?, plain?, pair.map(Contender::name));
        let numbers =
            format!("n={n} m=1: {fast:.1}× for {}, {plain:.1}× for {}", names[0], names[1]);
        Some(Check { held: fast > plain, numbers })
    };
    let pairs = [[Ardfds2, Rdfds2], [Ardfds1, Rdfds1]];
    DIMENSIONS.into_iter().flat_map(|n| pairs.map(|pair| check(n, pair))).collect()
}

fn noise_hurts(e: &Evidence) -> Checks {
    let check = |n, method: Contender| {
        let at = |level| Noise { n, level };
        let factor = growth(e, at(Level::Small), at(Level::Large), method)?;
        let numbers = format!("n={n}: {}'s gap is multiplied by {factor:.2}", method.name());
        Some(Check { held: factor > 1.0, numbers })
    };
    DIMENSIONS.into_iter().flat_map(|n| [Ardfds2, Ardfds1].map(|method| check(n, method))).collect()
}

fn one_norm_is_comparable(e: &Evidence, experiment: Experiment) -> Checks {
    let check = |setting| {
        let figure = e.whole(setting)?;
        let best = |methods: &[Contender]| {
            methods
                .iter()
                .map(|&method| figure.curve(method).last_gap())
                .fold(f64::INFINITY, f64::min)
        };
        let (one, rest) = (best(&[Ardfds1, Rdfds1]), best(&[Ardfds2, Rdfds2, Contender::Rsgf]));
        let numbers = format!("{setting}: {one:.1e} in the 1-norm, {rest:.1e} for the best other");
        Some(Check { held: one.is_finite() && one <= COMPARABLE * rest.max(RESOLUTION), numbers })
    };
    experiment.panels().map(|panel| check(panel.setting)).collect()
}
