//! Runs without a barrier: asks, arrivals and losses in any order.

use ardfds_solvers::*;
use proptest::prelude::*;

use crate::common::{median, normals, sphere, uniforms};

type Shape = fn(&[f64]) -> f64;

/// Smooth, kinked, with two minima, and walled.
const SHAPES: [Shape; 4] = [
    |x| sphere(x) + 0.1,
    |x| x.iter().map(|x| (x - 0.7).abs()).fold(0.1, f64::max),
    |x| x.iter().map(|x| (x * x - 1.9).powi(2) + 0.3 * x).sum(),
    |x| if x[0] > 0.5 { f64::NAN } else { sphere(x) + 0.1 },
];
const BOUND: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
struct Case {
    dim: usize,
    budget: u64,
    workers: usize,
    shape: usize,
    seed: u64,
    /// Whether there are bounds, integers, restarts, a prior, noise and losses.
    has: [bool; 6],
}

impl Case {
    fn value(&self, x: &[f64], sample: u64) -> f64 {
        // Odd seeds share their noise.
        let own = if self.seed % 2 == 1 { 0 } else { x[0].to_bits() };
        SHAPES[self.shape](x) + if self.has[4] { 0.05 * normals(sample ^ own)() } else { 0.0 }
    }

    fn start(&self) -> Run {
        let [bounded, integers, restarts, warm, ..] = self.has;
        let mut settings = Settings::new().budget(self.budget).seed(self.seed).restarts(restarts);
        if bounded {
            settings = settings.lower(vec![-BOUND; self.dim]).upper(vec![BOUND; self.dim]);
        }
        if integers {
            let kinds = [Kind::Integer, Kind::Real].into_iter().cycle();
            settings = settings.kinds(kinds.take(self.dim).collect::<Vec<_>>());
        }
        let (mut prior, mut uniform) = (settings.prior(self.dim), uniforms(self.seed));
        for sample in 0..if warm { 8 } else { 0 } {
            let x: Vec<f64> = (0..self.dim).map(|_| (4.0 * uniform() - 2.0).round()).collect();
            prior.push(&x, self.value(&x, sample)).unwrap();
        }
        settings.start_with(&vec![-1.0; self.dim], prior).unwrap()
    }

    /// Plays a random order to its end, and may go through a checkpoint at every so many events. Gives the
    /// trials, the least value told, and the outcome.
    fn play(&self, gap: Option<u64>) -> (Vec<Trial>, f64, Outcome) {
        let (mut run, mut uniform) = (self.start(), uniforms(!self.seed));
        let (mut asked, mut busy, mut least) = (Vec::new(), Vec::<Trial>::new(), f64::INFINITY);
        for event in 1.. {
            if gap.is_some_and(|gap| event % gap == 0) {
                let mut bytes = Vec::new();
                ciborium::into_writer(&run, &mut bytes).unwrap();
                run = ciborium::from_reader(&bytes[..]).unwrap();
            }
            let asks = busy.is_empty() || (busy.len() < self.workers && uniform() < 0.7);
            if asks && let Some(trial) = run.ask_one().unwrap() {
                asked.push(trial.clone());
                busy.push(trial);
            } else if busy.is_empty() {
                assert!(run.is_done(), "it waits for nothing");
                break;
            } else {
                let trial = busy.remove((uniform() * busy.len() as f64) as usize);
                // A start that never has a value is an error of its own.
                if self.has[5] && uniform() < 0.1 && trial.x != asked[0].x {
                    run.forget(trial.id).unwrap();
                } else {
                    let value = self.value(&trial.x, trial.seed);
                    least = least.min(value);
                    run.tell_one(trial.id, value).unwrap();
                }
            }
        }
        let mut outcome = run.outcome();
        outcome.seconds = 0.0;
        (asked, least, outcome)
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        cases: 120,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_order_keeps_the_limits_and_the_least_value_and_replays_through_checkpoints(
        dim in prop_oneof![6 => 1..5usize, 1 => 33..70usize],
        budget in prop_oneof![1..60u64, 60..900u64],
        (workers, shape, seed) in (1..20usize, 0..SHAPES.len(), any::<u64>()),
        has in any::<[bool; 6]>(),
    ) {
        let case = Case { dim, budget, workers, shape, seed, has };
        let (asked, least, outcome) = case.play(None);
        prop_assert!(asked.len() as u64 <= budget);
        let is_allowed = |(i, x): (usize, &f64)| {
            x.is_finite() && (!has[0] || x.abs() <= BOUND) && (!has[1] || i % 2 == 1 || x.fract() == 0.0)
        };
        let mut points = asked.iter().map(|trial| &trial.x).chain([&outcome.x]);
        prop_assert!(points.all(|x| x.iter().enumerate().all(is_allowed)));
        if outcome.stop == Stop::Budget {
            // Only what was held back for a last review may be left.
            prop_assert!(asked.len() as u64 + 20 + budget / 8 >= budget, "it ended after {}", asked.len());
        }
        if !has[4] {
            // A prior's exact value may be lower still, and is not paid for again.
            let returned = SHAPES[shape](&outcome.x);
            prop_assert!(returned == least || (has[3] && returned < least), "{least} {outcome:?}");
            prop_assert!(outcome.value.is_none_or(|value| value == returned), "{outcome:?}");
            prop_assert!(outcome.calibration.is_none_or(|found| found.deterministic));
        }
        let (again, _, replayed) = case.play(Some(1 + budget / 4 + seed % 7));
        prop_assert!(again == asked);
        prop_assert_eq!(format!("{replayed:?}"), format!("{outcome:?}"));
    }
}

/// A run on 16 workers, where `f` gives a trial's value and its mean time. Gives the share of the time that
/// they were busy, until the last trial began.
fn on_workers(
    settings: Settings,
    dim: usize,
    mut f: impl FnMut(&Trial) -> (f64, f64),
) -> (Outcome, f64) {
    let (mut run, mut normal) = (settings.start(&vec![0.0; dim]).unwrap(), normals(settings.seed));
    let (mut now, mut worked, mut share) = (0f64, 0.0, 0.0);
    let mut busy: Vec<(f64, u64, f64)> = Vec::new();
    while !run.is_done() {
        while busy.len() < 16
            && let Some(trial) = run.ask_one().unwrap()
        {
            let (value, time) = f(&trial);
            busy.push((now + time * (normal() - 0.5).exp(), trial.id, value));
            share = worked / now / 16.0;
        }
        busy.sort_by(|a, b| b.0.total_cmp(&a.0));
        if let Some(&(end, id, value)) = busy.last() {
            (now, worked) = (end, worked + (end - now) * busy.len() as f64);
            busy.pop();
            run.tell_one(id, value).unwrap();
        }
    }
    (run.outcome(), share)
}

#[test]
fn every_engine_gains_on_late_values_and_keeps_the_workers_busy() {
    let kinked = |x: &[f64]| x.iter().map(|x| (x - 1.0).abs()).fold(0.0, f64::max);
    let cases: [(&str, usize, u64, Shape, f64, f64); 4] = [
        ("fit", 5, 300, sphere, 0.0, 1e-8),
        ("sweep", 40, 3000, sphere, 0.0, 1e-8),
        ("population", 6, 8000, kinked, 0.0, 1e-4),
        ("descent", 100, 8000, sphere, 0.1, 0.5),
    ];
    for (engine, dim, budget, f, noise, wanted) in cases {
        let mut normal = normals(1);
        let value = |trial: &Trial| (f(&trial.x) + noise * normal(), 1.0);
        let (outcome, busy) = on_workers(Settings::new().budget(budget), dim, value);
        let used = outcome.calibration.unwrap().engine_values.of(engine);
        assert!(used > 50 && f(&outcome.x) < wanted && busy > 0.85, "{engine} {busy}: {outcome:?}");
    }
}

#[test]
fn a_minimum_in_the_slow_part_is_found() {
    let end = |seed: u64| {
        let mut normal = normals(!seed);
        let value = |trial: &Trial| {
            (sphere(&trial.x) + 0.05 * normal(), if trial.x[0] > 0.8 { 10.0 } else { 1.0 })
        };
        sphere(&on_workers(Settings::new().budget(1500).seed(seed), 3, value).0.x)
    };
    assert!(median(5, end) < 0.01, "{}", median(5, end));
}

#[test]
fn a_run_by_trials_converges_and_a_dead_objective_ends_it() {
    let (outcome, _) = on_workers(Settings::new(), 3, |trial| (sphere(&trial.x) + 0.1, 1.0));
    assert!(outcome.stop == Stop::Converged && sphere(&outcome.x) < 1e-12, "{outcome:?}");
    let mut normal = normals(0);
    let dies = |trial: &Trial| {
        (if trial.id < 400 { sphere(&trial.x) + 0.1 * normal() } else { f64::NAN }, 1.0)
    };
    let (outcome, _) = on_workers(Settings::new().budget(5000), 3, dies);
    assert!(outcome.stop.is_failure() && outcome.evaluations < 1500, "{outcome:?}");
}

#[test]
fn a_known_point_is_not_paid_for_again() {
    let (mut asked, settings) =
        (Vec::<Vec<i64>>::new(), Settings::new().kinds(vec![Kind::Integer; 3]));
    let (outcome, _) = on_workers(settings.budget(300), 3, |trial| {
        asked.push(trial.x.iter().map(|&x| x as i64).collect::<Vec<_>>());
        (off_the_grid(&trial.x), 1.0)
    });
    let distinct = std::collections::BTreeSet::from_iter(&asked).len();
    assert!(outcome.x == [7.0; 3] && 4 * distinct > 3 * asked.len(), "{distinct} {outcome:?}");
}

fn off_the_grid(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 7.2).powi(2)).sum()
}
