//! Seeded runs, pinned to the bit, so that a change of structure can show that it changed no rule.
//!
//! A change of rule fails this test, which then prints the new digests.

use ardfds_solvers::*;

use crate::common::uniforms;

/// A point, its sample's luck and its own luck, each from 0 to 1. Only arithmetic is used, whose bits
/// are the same on every platform.
type Objective = fn(&[f64], f64, f64) -> f64;

fn bowl(x: &[f64]) -> f64 {
    (1..).zip(x).map(|(i, x)| f64::from(1 + i % 5) * (x - 0.7) * (x - 0.7)).sum()
}

fn valley(x: &[f64]) -> f64 {
    let term = |x: &[f64]| {
        let off = x[1] - x[0] * x[0];
        30.0 * off * off + (1.0 - x[0]) * (1.0 - x[0])
    };
    x.windows(2).map(term).sum()
}

fn kinked(x: &[f64]) -> f64 {
    x.windows(2).map(|x| (x[1] - 2.0 * x[0]).abs() + (x[0] - 0.3).abs()).fold(0.0, f64::max)
}

fn wells(x: &[f64]) -> f64 {
    x.iter().map(|x| (x * x - 4.0) * (x * x - 4.0) + x).sum()
}

struct Case {
    settings: Settings,
    dim: usize,
    objective: Objective,
    /// How many earlier values it is given, and by how much they are off.
    prior: Option<(usize, f64)>,
}

fn case(dim: usize, budget: u64, objective: Objective) -> Case {
    Case { settings: Settings::new().budget(budget).seed(7), dim, objective, prior: None }
}

impl Case {
    fn with(self, change: impl FnOnce(Settings) -> Settings) -> Self {
        Self { settings: change(self.settings), ..self }
    }

    fn boxed(self, lower: f64, upper: f64) -> Self {
        let dim = self.dim;
        self.with(|settings| settings.lower(vec![lower; dim]).upper(vec![upper; dim]))
    }

    fn warm(self, count: usize, offset: f64) -> Self {
        Self { prior: Some((count, offset)), ..self }
    }

    fn start(&self, mut luck: impl FnMut() -> f64) -> Run {
        let x0 = vec![2.0; self.dim];
        let Some((count, offset)) = self.prior else { return self.settings.start(&x0).unwrap() };
        let mut prior = self.settings.prior(self.dim);
        for _ in 0..count {
            let x: Vec<f64> = (0..self.dim).map(|_| 2.0 * luck()).collect();
            prior.push(&x, (self.objective)(&x, luck(), luck()) + offset).unwrap();
        }
        self.settings.start_with(&x0, prior).unwrap()
    }

    /// The digest of every point and sample that was asked, and of the result.
    fn trace(&self) -> (u64, Outcome) {
        let (mut digest, mut luck) = (0, uniforms(1));
        let mut add = |bits: u64| digest = Seeds::new(digest ^ bits).draw();
        let mut run = self.start(&mut luck);
        let objective = from_seeded_fn(|x, sample| {
            x.iter().map(|x| x.to_bits()).chain([sample]).for_each(&mut add);
            (self.objective)(x, uniforms(sample)(), luck())
        });
        run.drive(objective, ()).unwrap();
        let outcome = run.outcome();
        let minima = outcome.minima.iter().map(|found| found.value);
        let numbers = outcome.x.iter().copied().chain(outcome.value).chain(outcome.standard_error);
        numbers.chain(minima).map(f64::to_bits).for_each(&mut add);
        let counts = [outcome.iterations, outcome.stop as u64, run.notes().len() as u64];
        counts.into_iter().for_each(&mut add);
        (digest, outcome)
    }
}

#[rustfmt::skip]
fn cases() -> Vec<(&'static str, Case)> {
    let mixed = || vec![Kind::Integer, Kind::Log, Kind::Real, Kind::Integer];
    vec![
        ("few-values", case(5, 100, |x, _, _| valley(x))),
        ("few-values-wide", case(5, 200, |x, _, _| valley(x)).with(|s| s.width(4))),
        ("converges", case(6, 5000, |x, _, _| valley(x))),
        ("idle-parameter", case(3, 2000, |x, _, _| bowl(&x[..2]))),
        ("idle-parameter-cut-short", case(4, 60, |x, _, _| kinked(&x[..3]))),
        ("kinks", case(4, 4000, |x, _, _| kinked(x))),
        ("sparse-move", case(200, 3000, |x, _, _| bowl(&x[..3]))),
        ("dense-move", case(80, 3000, |x, _, _| bowl(x))),
        ("dense-move-wide", case(70, 6000, |x, _, _| bowl(x)).with(|s| s.width(40))),
        ("own-noise", case(4, 3000, |x, _, own| bowl(x) + own)),
        ("own-noise-wide", case(8, 3000, |x, _, own| bowl(x) + own).with(|s| s.width(8))),
        ("faint-noise", case(6, 3000, |x, _, own| valley(x) + 1e-7 * own)),
        ("shared-noise", case(10, 3000, |x, shared, _| bowl(x) + (shared - 0.5) * x[0])),
        ("noise-in-many-dimensions", case(100, 4000, |x, _, own| bowl(x) + own)),
        ("noise-away-from-the-start", case(3, 600, |x, _, own| bowl(x) + own * (x[0] - 2.0))),
        ("outliers", case(3, 1500, |x, _, own| bowl(x) + if own < 0.05 { 1e3 * own } else { 0.0 })),
        ("wins", case(3, 2000, |x, _, own| f64::from(own < bowl(x) / 20.0))),
        ("failures", case(3, 600, |x, _, own| if own < 0.1 || x[0] < 0.9 { f64::NAN } else { bowl(x) })),
        ("unbounded", case(2, 5000, |x, _, _| x[0] - x[1])),
        ("constant", case(2, 3000, |_, _, _| 1.0)),
        ("bounds", case(4, 800, |x, _, _| valley(x)).boxed(1.5, 3.0)),
        ("bounds-and-scale", case(2, 500, |x, _, own| bowl(x) + own).boxed(1.0, 3.0).with(|s| s.scale(vec![0.3, 2.0]))),
        ("kinds", case(4, 600, |x, _, _| bowl(x)).with(|s| s.kinds(mixed()))),
        ("kinds-and-noise", case(4, 600, |x, _, own| bowl(x) + own).with(|s| s.kinds(mixed()))),
        ("restarts", case(2, 4000, |x, _, _| wells(x)).boxed(-3.0, 3.0).with(|s| s.restarts(true))),
        ("restarts-and-noise", case(2, 4000, |x, _, own| wells(x) + own).with(|s| s.restarts(true))),
        ("prior", case(3, 30, |x, _, _| valley(x)).warm(40, 0.0)),
        ("prior-and-noise", case(3, 300, |x, _, own| bowl(x) + 0.1 * own).warm(40, 0.0)),
        ("stale-prior", case(3, 200, |x, _, _| bowl(x)).warm(10, -5.0)),
        ("patience", case(3, 9000, |x, _, own| bowl(x) + own).with(|s| s.patience(200))),
        ("target", case(3, 9000, |x, _, own| bowl(x) + own).with(|s| s.target(0.9))),
        ("rounds", case(6, 9000, |x, _, own| bowl(x) + own).with(|s| s.iterations(60).width(3))),
    ]
}

#[test]
fn seeded_runs_keep_their_bits() {
    let (mut digests, mut counts) = (String::new(), std::collections::BTreeMap::new());
    for (name, case) in cases() {
        let (digest, outcome) = case.trace();
        digests += &format!("{digest:016x} {name}\n");
        for (engine, count) in outcome.calibration.unwrap().engine_values.iter() {
            *counts.entry(engine).or_insert(0) += count;
        }
    }
    assert!(counts.values().all(|&count| count > 1000), "an engine is not covered: {counts:?}");
    let pinned = include_str!("traces.txt");
    let moved: Vec<_> = digests.lines().filter(|line| !pinned.contains(line)).collect();
    assert!(moved.is_empty(), "{moved:#?}\nIf a rule has changed, traces.txt becomes:\n{digests}");
}
