//! Integers and log scales.

use ardfds_solvers::*;

use crate::common::{median, normals, uniforms};

fn shifts(x: &[f64]) -> f64 {
    (x[0] - 11.0).powi(2) / 9.0 + 2.0 * (x[1] - 0.3 * x[0]).powi(2) + (x[2] - x[0] + 4.0).powi(2)
}

fn mixed() -> Settings {
    let kinds = vec![Kind::Integer, Kind::Real, Kind::Integer];
    Settings::new().kinds(kinds).lower(vec![0.0; 3]).upper(vec![30.0; 3])
}

#[test]
fn integers_are_whole_are_seldom_paid_for_twice_and_reach_their_best() {
    for (budget, width) in [(150, 1), (300, 3), (4000, 1)] {
        let mut asked = Vec::new();
        let f = from_fn(|x| {
            assert!(x[0].fract() == 0.0 && x[2].fract() == 0.0, "{x:?}");
            asked.push(x.to_vec());
            shifts(x)
        });
        let outcome = mixed().budget(budget).width(width).minimize(f, &[2.0, 5.0, 20.0]).unwrap();
        assert!(outcome.value.unwrap() < 1e-6, "{outcome:?}");
        let repeats = (0..asked.len()).filter(|&i| asked[..i].contains(&asked[i])).count();
        assert!(repeats <= 6 + asked.len() / 20, "{repeats} of {}", asked.len());
    }
}

#[test]
fn converged_needs_the_neighbouring_integers() {
    let mut asked = Vec::new();
    let f = from_fn(|x| {
        asked.push(x.to_vec());
        (x[0] - 3.2).powi(2) + (x[1] + 6.9).powi(2)
    });
    let outcome = Settings::new().kinds(vec![Kind::Integer; 2]).minimize(f, &[0.0; 2]).unwrap();
    assert_eq!((outcome.stop, &outcome.x[..]), (Stop::Converged, &[3.0, -7.0][..]));
    assert!(outcome.evaluations < 300, "{outcome:?}");
    let neighbours = [[2.0, -7.0], [4.0, -7.0], [3.0, -6.0], [3.0, -8.0]];
    assert!(neighbours.iter().all(|x| asked.contains(&x.to_vec())));
}

#[test]
fn noise_does_not_freeze_an_integer() {
    let gap = |x: &[f64]| x.iter().map(|x| (x - 4.0).powi(2)).sum::<f64>();
    let end = |seed| {
        let (settings, mut normal) = (Settings::new().kinds(vec![Kind::Integer; 5]), normals(seed));
        let f = from_fn(|x| gap(x) + normal());
        gap(&settings.budget(3000).seed(seed).minimize(f, &[0.0; 5]).unwrap().x)
    };
    assert_eq!(median(9, end), 0.0);
}

#[test]
fn a_log_scale_crosses_decades_from_the_middle_of_its_box() {
    let settings = Settings::new().kinds(vec![Kind::Log]).lower(vec![1e-9]).upper(vec![1e3]);
    let x0 = settings.middle().unwrap();
    assert!((x0[0] / 1e-3 - 1.0).abs() < 1e-12 && mixed().middle().unwrap() == [15.0; 3]);
    let outcome = settings.budget(30).minimize(from_fn(|x| (x[0] / 3e-8).ln().powi(2)), &x0);
    assert!((outcome.unwrap().x[0] / 3e-8 - 1.0).abs() < 1e-6);
}

#[test]
fn a_start_or_bound_that_does_not_fit_its_kind_is_named() {
    let named = |kind| Settings::new().kinds(vec![kind]).names(vec!["rate".into()]);
    let cases = [
        (named(Kind::Integer), 1.5),
        (named(Kind::Integer).upper(vec![2.5]), 1.0),
        (named(Kind::Log), 0.0),
        (named(Kind::Log).lower(vec![-1.0]), 1.0),
    ];
    for (settings, start) in cases {
        let message = settings.start(&[start]).unwrap_err().to_string();
        assert!(message.contains("`rate`") && message.contains("needs"), "{message}");
    }
}

#[test]
fn a_log_integer_is_whole_and_is_searched_by_its_ratios() {
    let miss = |x: &[f64]| (x[0] / 3.0).ln().powi(2) + (x[1] / 700.0).ln().powi(2);
    let counts = Settings::new().kinds(vec![Kind::LogInteger; 2]);
    let boxed = counts.clone().lower(vec![1.0, 10.0]).upper(vec![8192.0, 1e5]);
    assert_eq!(boxed.middle().unwrap(), [91.0, 1000.0]);
    for settings in [counts, boxed] {
        let f = from_fn(|x| {
            assert!(x.iter().all(|x| x.fract() == 0.0 && *x >= 1.0), "{x:?}");
            miss(x)
        });
        let short = settings.clone().budget(40).minimize(f, &[91.0, 20_000.0]).unwrap();
        assert!(miss(&short.x) < 0.01, "{short:?}");
        let long = settings.minimize(f, &[1.0, 10.0]).unwrap();
        assert_eq!((long.x, long.stop), (vec![3.0, 700.0], Stop::Converged));
    }
}

#[test]
fn only_the_integer_at_a_bound_is_said_to_be_on_it() {
    for kind in [Kind::Integer, Kind::LogInteger] {
        for (best, on_a_bound) in [(1.0, true), (2.0, false), (39.0, false), (40.0, true)] {
            let settings = Settings::new().kinds(vec![kind]).lower(vec![1.0]).upper(vec![40.0]);
            let mut run = settings.start(&[9.0]).unwrap();
            run.drive(from_fn(|x| (x[0] - best).powi(2)), ()).unwrap();
            let noted = run.notes().iter().any(|note| note.contains("on a bound"));
            assert_eq!((run.point()[0], noted), (best, on_a_bound), "{kind:?}");
        }
    }
}

#[test]
fn a_round_bowl_with_integers_is_solved_in_any_dimension() {
    for (dim, budget) in [(2, 600), (4, 1000), (8, 1500), (40, 2000), (70, 4000)] {
        for seed in 0..4 {
            let mut next = uniforms(seed);
            let upper: Vec<f64> =
                (0..dim).map(|i| [5.0, 20.0, 100.0][(i + seed as usize) % 3]).collect();
            let centre: Vec<f64> = upper.iter().map(|upper| upper * (0.1 + 1.2 * next())).collect();
            let x0: Vec<f64> = upper.iter().map(|upper| (0.4 * upper * next()).round()).collect();
            let kinds: Vec<Kind> = (0..dim).map(|i| [Kind::Real, Kind::Integer][i % 2]).collect();
            let f = |x: &[f64]| x.iter().zip(&centre).map(|(x, c)| (x - c).powi(2)).sum::<f64>();
            let inside = |i: usize| centre[i].min(upper[i]);
            let best: Vec<f64> = (0..dim).map(|i| [inside(i), inside(i).round()][i % 2]).collect();
            let settings = Settings::new().kinds(kinds).lower(vec![0.0; dim]).upper(upper.clone());
            let outcome = settings.budget(budget).seed(seed).minimize(from_fn(f), &x0).unwrap();
            assert!(f(&outcome.x) < f(&best) + 1e-6, "{dim} {seed}: {outcome:?}");
        }
    }
}

#[test]
fn converged_needs_the_true_neighbours_of_a_log_integer() {
    for (seed, best) in (0..).zip([1.0, 2.0, 3.0, 17.0, 4000.0]) {
        let mut asked = Vec::new();
        let f = from_fn(|x| {
            asked.push(x[0]);
            (x[0] / best).ln().powi(2)
        });
        let settings = Settings::new().kinds(vec![Kind::LogInteger]).seed(seed);
        let outcome = settings.minimize(f, &[50.0]).unwrap();
        assert_eq!((outcome.stop, outcome.x[0]), (Stop::Converged, best));
        assert!(asked.contains(&(best + 1.0)) && asked.contains(&(best - 1.0).max(1.0)));
    }
}
