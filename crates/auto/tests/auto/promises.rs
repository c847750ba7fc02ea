//! What `auto` promises, whatever the objective.

use ardfds_solvers::*;

use crate::common::{bowl, tilted};

fn jittery(x: &[f64], seed: u64) -> f64 {
    let own = x.iter().fold(seed, |seed, x| Seeds::new(seed ^ x.to_bits()).draw());
    bowl(x) + (own % 2001) as f64 / 1e4 - 0.1
}

const OBJECTIVES: [fn(&[f64], u64) -> f64; 3] = [|x, _| bowl(x), tilted, jittery];

#[test]
fn the_budget_is_never_exceeded_and_the_start_never_lost() {
    for f in OBJECTIVES {
        for (budget, width) in (1..150).flat_map(|budget| [(budget, 1), (budget, 7)]) {
            let mut calls = 0;
            let counted = from_seeded_fn(|x, seed| {
                calls += 1;
                f(x, seed)
            });
            let settings = Settings::new().budget(budget).width(width).seed(budget);
            let outcome = settings.minimize(counted, &[0.0; 5]).unwrap();
            assert!(outcome.evaluations == calls && calls <= budget && outcome.value.is_some());
            assert_eq!(outcome.stop, Stop::Budget);
            assert!(bowl(&outcome.x) <= bowl(&[0.0; 5]), "{budget} {width}");
        }
    }
}

#[test]
fn a_solved_problem_stops_early_and_a_noisy_one_never_claims_to() {
    let solved = Settings::new().minimize(from_fn(bowl), &[0.0; 10]).unwrap();
    assert!(solved.stop == Stop::Converged && solved.evaluations < 5000 && bowl(&solved.x) < 1e-20);
    for f in [tilted, jittery] {
        let noisy = Settings::new().minimize(from_seeded_fn(f), &[0.0; 10]).unwrap();
        assert!(noisy.stop == Stop::Budget && (9990..=10_000).contains(&noisy.evaluations));
    }
}

#[test]
fn a_start_at_the_optimum_and_a_constant_stay_put() {
    let lopsided: fn(&[f64]) -> f64 = |x| x.iter().map(|x| (x - 1.0).exp() - x).sum();
    for f in [bowl, lopsided, |_: &[f64]| 0.0, |_: &[f64]| 3.5] {
        for dim in [1, 2, 40] {
            let outcome = minimize(f, &vec![1.0; dim], 20_000).unwrap();
            assert_eq!((outcome.stop, &outcome.x), (Stop::Converged, &vec![1.0; dim]));
            assert!(outcome.evaluations < 5000, "{outcome:?}");
            let constant = f(&[0.0]) == f(&[1.0]);
            assert_eq!(
                outcome.warning,
                Some(if constant { Warning::NoChange } else { Warning::NoGain })
            );
        }
    }
    for (f, seed) in [tilted, jittery].into_iter().flat_map(|f| (0..10).map(move |seed| (f, seed)))
    {
        let outcome = Settings::new().seed(seed).minimize(from_seeded_fn(f), &[1.0; 10]).unwrap();
        assert!(bowl(&outcome.x) < 1e-3, "{outcome:?}");
    }
}

#[test]
fn the_value_is_a_fresh_estimate_with_an_honest_error() {
    let score = |seed| {
        let settings = Settings::new().budget(3000).seed(seed);
        let outcome = settings.minimize(from_seeded_fn(jittery), &[0.0; 4]).unwrap();
        (outcome.value.unwrap() - bowl(&outcome.x)) / outcome.standard_error.unwrap()
    };
    let scores: Vec<f64> = (0..200).map(score).collect();
    let (mean, square) =
        (scores.iter().sum::<f64>() / 200.0, Norm::TWO.of(&scores).powi(2) / 200.0);
    assert!(mean.abs() < 0.25 && (0.7..1.4).contains(&square), "{mean} {square}");
}

#[test]
fn the_calibration_can_be_read_back() {
    let found =
        |f| Settings::new().minimize(from_seeded_fn(f), &[0.0; 30]).unwrap().calibration.unwrap();
    let [exact, paired, unpaired] = OBJECTIVES.map(found);
    assert!(exact.deterministic && exact.norm == Norm::TWO);
    assert!((paired.curvature - 11.0 / 18.0).abs() < 0.04 && paired.noise < 1e-12, "{paired:?}");
    assert!(
        !paired.deterministic && paired.noise_share > 0.45 && paired.momentum < 30.0,
        "{paired:?}"
    );
    assert!((0.02..0.1).contains(&unpaired.noise), "{unpaired:?}");

    let one_matters = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>() - 2.0 * x[7];
    let sparse = minimize(one_matters, &[0.0; 5000], 2000).unwrap();
    assert!(sparse.calibration.unwrap().norm == Norm::ONE && (sparse.x[7] - 1.0).abs() < 1e-3);
}

#[test]
fn values_that_are_not_finite_are_counted_or_refused() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let mut seen = 0;
        let fenced = |x: &[f64]| {
            let outside = x.iter().any(|&x| x > 1.05);
            seen += u64::from(outside);
            if outside { bad } else { bowl(x) }
        };
        let outcome = minimize(fenced, &[0.0; 10], 4000).unwrap();
        assert!(
            seen > 0 && outcome.non_finite == seen && outcome.value.unwrap() < 1e-10,
            "{outcome:?}"
        );

        for budget in [1, 1000] {
            let failure = minimize(|_| bad, &[0.0; 3], budget).unwrap_err();
            assert!(matches!(failure.error, RunError::Input(Error::ValueAtStart(_))));
        }
        let lonely = minimize(|x| if x == [0.0; 3] { 1.0 } else { bad }, &[0.0; 3], 9000).unwrap();
        assert_eq!((lonely.stop, lonely.value, lonely.x), (Stop::Blocked, Some(1.0), vec![0.0; 3]));
    }
}

#[test]
fn an_unbounded_objective_ends_with_that_reason() {
    let falling: [fn(&[f64]) -> f64; 5] = [
        |x| x.iter().sum(),
        |x| x[0],
        |x| -bowl(x),
        |x| -x.iter().map(|x| x.exp()).sum::<f64>(),
        |x| x.iter().map(|x| x.powi(3) + x).sum(),
    ];
    for (i, f) in falling.into_iter().enumerate() {
        for dim in [1, 3, 50] {
            let outcome = Settings::new().minimize(from_fn(f), &vec![0.0; dim]).unwrap();
            assert_eq!(outcome.stop, Stop::Unbounded, "function {i} in {dim}: {outcome:?}");
            assert!(outcome.value.is_some_and(f64::is_finite));
        }
    }
}

#[test]
fn a_scale_makes_units_irrelevant() {
    let scale: Vec<f64> = (0..12).map(|i| 16f64.powi(i - 6)).collect();
    let unscale = |x: &[f64]| x.iter().zip(&scale).map(|(x, size)| x / size).collect::<Vec<_>>();
    let settings = Settings::new().budget(600);
    let plain = settings.clone().scale(vec![1.0; 12]).minimize(from_fn(bowl), &[3.0; 12]).unwrap();
    let x0: Vec<f64> = scale.iter().map(|size| 3.0 * size).collect();
    let scaled = settings
        .clone()
        .scale(scale.clone())
        .minimize(from_fn(|x| bowl(&unscale(x))), &x0)
        .unwrap();
    assert_eq!((unscale(&scaled.x), scaled.value), (plain.x, plain.value));

    assert!(matches!(settings.clone().scale(scale).start(&[0.0]), Err(Error::Length { .. })));
    assert!(matches!(settings.scale(vec![0.0]).start(&[0.0]), Err(Error::Setting { .. })));
}

#[test]
fn settings_of_the_published_methods_are_refused() {
    let refused = |settings: Settings| settings.start(&[0.0]).unwrap_err().to_string();
    assert!(
        refused(Settings::new().lipschitz(1.0))
            .contains("auto cannot honour the setting lipschitz")
    );
    assert!(refused(Settings::new().directions(Directions::Sphere)).contains("directions"));
    assert!(refused(Settings::new().method(Method::Rdfds).width(2)).contains("width"));
    assert!(refused(Settings::new().width(0)).contains("width must be"));
}

#[test]
fn wild_values_and_starts_cause_no_panic() {
    let mut seeds = Seeds::new(5);
    for case in 0..300 {
        let wild = [0.0, -1.0, 1e-320, 1e-200, 1e200, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
        let x0 = vec![wild[case % 7]; 1 + case % 11];
        let (mut first, rarity) = (true, 1 + case as u64 % 40);
        let f = from_fn(|x| match seeds.draw() {
            _ if std::mem::take(&mut first) => 1.0,
            draw if draw % rarity == 0 => wild[(draw >> 32) as usize % 9],
            _ => bowl(x),
        });
        let outcome = Settings::new().budget(1500).width(1 + case % 5).minimize(f, &x0).unwrap();
        assert!(outcome.evaluations <= 1500 && outcome.x.iter().all(|x| x.is_finite()), "{case}");
    }
}

#[test]
fn a_gain_that_one_value_cannot_show_is_still_returned() {
    let stayed = (0..20).filter(|&seed| {
        // Noise of up to twice the whole gap, which no pair shares.
        let mut luck = Seeds::new(seed);
        let loud = from_fn(|x| bowl(x) + 2.0 * luck.draw() as i64 as f64 / i64::MAX as f64);
        bowl(&Settings::new().budget(2000).seed(seed).minimize(loud, &[0.0; 3]).unwrap().x) > 0.1
    });
    let count = stayed.count();
    assert!(count <= 2, "{count} of 20");
}

#[test]
fn more_directions_than_dimensions_do_no_harm() {
    for (dim, width) in [(3, 32), (3, 316), (100, 316)] {
        let wide = Settings::new().width(width);
        let outcome = wide.clone().iterations(60).minimize(from_fn(bowl), &vec![0.0; dim]).unwrap();
        assert!(bowl(&outcome.x) < 1e-6 * dim as f64, "{dim}, {width}: {:?}", outcome.value);
        assert!(wide.start(&[0.0]).unwrap().limits().budget.unwrap() >= 400 * width as u64);
    }
}

#[test]
fn sweeps_fill_their_rounds_and_stop_once_the_point_has_settled() {
    let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    let valley = from_fn(|x| x.windows(2).map(term).sum::<f64>());
    let outcome = Settings::new().width(4).minimize(valley, &[0.0; 10]).unwrap();
    assert!(outcome.stop == Stop::Converged && outcome.value.unwrap() < 1e-18, "{outcome:?}");
    assert!(outcome.calibration.unwrap().sweep_values > outcome.evaluations / 2);
    assert!((7 * outcome.iterations..4000).contains(&outcome.evaluations), "{outcome:?}");
}
