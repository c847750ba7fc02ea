//! Measured constraints.

use ardfds_solvers::{
    Constraint, Evaluation, Kind, Outcome, Seeds, Settings, Stop, Warning, from_fn,
};

use crate::common::{assert_near, normals, squared_distance};

/// The least sum of four positive numbers whose product is 16 or more, and the first of which is at most 9.
/// It is 8, with each at 2.
fn design(x: &[f64]) -> Evaluation {
    Evaluation::new(x.iter().sum())
        .with_constraints([1.0 - x.iter().product::<f64>() / 16.0, x[0] - 9.0])
}

fn positive(dim: usize) -> Settings {
    Settings::new().lower(vec![0.1; dim])
}

fn solve(settings: Settings, f: impl FnMut(&[f64]) -> Evaluation, x0: &[f64]) -> Outcome {
    settings.minimize(from_fn(f), x0).unwrap()
}

#[test]
fn an_exact_design_ends_feasible_at_its_optimum_from_either_side() {
    for (x0, width) in [([5.0, 3.0, 4.0, 1.0], 1), ([0.5, 1.0, 0.3, 1.0], 1), ([5.0; 4], 4)] {
        let outcome = solve(positive(4).width(width), design, &x0);
        assert_eq!(
            (outcome.stop, outcome.feasible, &outcome.binding[..]),
            (Stop::Converged, true, &[0][..])
        );
        assert!(
            outcome.constraints == design(&outcome.x).constraints && outcome.constraints[0] <= 0.0
        );
        assert!(outcome.value.unwrap() < 8.0 + 1e-6 && outcome.iterations < 120, "{outcome:?}");
    }
}

#[test]
fn a_kink_in_a_constraint_does_not_stop_it() {
    let peak = |x: &[f64]| (x[0] * x[0] + 2.0 * x[1]).max(3.0 * x[0] + x[1] * x[1] - 1.0) - 3.0;
    let f = |x: &[f64]| Evaluation::new(x[0] + x[1]).with_constraints([peak(x)]);
    let outcome = solve(Settings::new().maximize(true), f, &[0.3, 0.1]);
    assert!(outcome.feasible && outcome.value.unwrap() > 2.0 - 1e-6, "{outcome:?}");
}

#[test]
fn under_noise_or_roughness_the_point_holds_in_truth() {
    for is_rough in [false, true] {
        let ends = (0..40).map(|seed| {
            let mut normal = normals(seed);
            let f = |x: &[f64]| {
                let own = x.iter().fold(seed, |own, x| Seeds::new(own ^ x.to_bits()).draw());
                let mut told = design(x);
                told.constraints[0] += 0.1 * if is_rough { normals(own)() } else { normal() };
                told
            };
            let outcome = solve(positive(4).budget(600).seed(seed), f, &[5.0, 3.0, 4.0, 1.0]);
            let truth = design(&outcome.x);
            let is_covered = (outcome.constraints[0] - truth.constraints[0]).abs()
                < 2.0 * outcome.constraint_errors[0];
            [outcome.feasible, truth.constraints[0] <= 0.0, truth.value < 8.15, is_covered]
        });
        let counts =
            ends.fold([0; 4], |counts, end| std::array::from_fn(|i| counts[i] + u32::from(end[i])));
        assert!(
            counts[..2].iter().all(|&count| count >= 38)
                && counts[2..].iter().all(|&count| count >= 34),
            "{counts:?}"
        );
    }
}

#[test]
fn noise_that_hides_at_the_start_still_gets_its_margin() {
    let late = |x: f64| (-3.0 * x).exp();
    let inside = (0..20).filter(|&seed| {
        let mut seeds = Seeds::new(seed);
        let f = |x: &[f64]| {
            let count =
                (0..100).filter(|_| (seeds.draw() as f64) < late(x[0]) * u64::MAX as f64).count();
            Evaluation::new(x[0] + (x[1] - 1.0).powi(2))
                .with_constraints([count as f64 / 100.0 - 0.05])
        };
        let outcome = solve(positive(2).budget(600).seed(seed), f, &[5.0, 2.0]);
        (0.035..=0.05).contains(&late(outcome.x[0]))
    });
    assert!(inside.count() >= 19);
}

#[test]
fn without_a_feasible_point_it_returns_the_least_violating_and_says_so_first() {
    let mut run = Settings::new().target(100.0).start(&[3.0, 3.0]).unwrap();
    let f =
        from_fn(|x| Evaluation::new(x[0]).with_constraints([squared_distance(x, &[1.0; 2]) + 0.5]));
    assert_eq!(run.drive(f, ()), Ok(Stop::Stalled));
    let outcome = run.outcome();
    assert_eq!((outcome.feasible, outcome.warning), (false, Some(Warning::Infeasible)));
    assert!(
        outcome.message().starts_with("no feasible") && run.notes()[0].starts_with("no feasible")
    );
    assert_near(&outcome.constraints, &[0.5], 1e-6);
}

#[test]
fn a_target_counts_feasible_points_only() {
    let outcome = solve(positive(4).target(9.0), design, &[0.5; 4]);
    assert!(outcome.stop == Stop::Target && outcome.feasible && outcome.value.unwrap() <= 9.0);
}

#[test]
fn it_takes_known_constraints_kinds_failures_and_a_prior_at_once() {
    let ordered =
        Constraint::linear(vec![vec![1.0, -1.0, 0.0, 0.0]], vec![3.0], vec![f64::INFINITY]);
    let kinds = vec![Kind::Integer, Kind::Real, Kind::Log, Kind::Log];
    let settings =
        Settings::new().lower(vec![1.0, 0.1, 0.1, 0.1]).kinds(kinds).constraints(vec![ordered]);
    let f = |x: &[f64]| {
        assert!(x[0] - x[1] > 3.0 - 1e-11 && x[0].fract() == 0.0);
        if x[2] < 1.5 { Evaluation::failed() } else { design(x) }
    };
    assert_near(&solve(settings.clone(), f, &[8.0, 3.0, 4.0, 1.0]).x, &[4.0, 1.0, 2.0, 2.0], 1e-3);

    for settings in [settings, positive(4)] {
        let (settings, good) = (settings.budget(8), [4.0, 1.0, 2.0, 2.1]);
        let mut prior = settings.prior(4);
        for x in [good, [4.0, 0.5, 2.0, 0.5]] {
            prior.push_evaluation(&x, design(&x)).unwrap();
        }
        let mut run = settings.start_with(&[8.0, 3.0, 4.0, 9.0], prior).unwrap();
        run.drive(from_fn(design), ()).unwrap();
        assert_near(&run.point(), &good, 1e-12);
    }
}

#[test]
fn staff_are_whole_and_enough_under_noise() {
    let served = |x: &[f64]| 3.0 * x[0].sqrt() + 2.0 * x[1].sqrt();
    let good = (0..10).filter(|&seed| {
        let mut normal = normals(seed);
        let f = |x: &[f64]| {
            Evaluation::new(x[0] + x[1]).with_constraints([12.5 - served(x) + 0.3 * normal()])
        };
        let whole = Settings::new().lower(vec![1.0; 2]).kinds(vec![Kind::Integer; 2]);
        let x = solve(whole.budget(400).seed(seed), f, &[20.0, 20.0]).x;
        served(&x) >= 12.5 && x[0] + x[1] == 13.0
    });
    assert!(good.count() >= 9);
}

#[test]
fn a_hundred_parameters_are_served_and_too_many_refused() {
    let f = |x: &[f64]| {
        Evaluation::new(x.iter().sum()).with_constraints([squared_distance(x, &[0.0; 300]) - 100.0])
    };
    let outcome = solve(Settings::new().budget(400), f, &[0.5; 100]);
    assert!(outcome.feasible && outcome.value.unwrap() < -99.0, "{:?}", outcome.value);
    let failure = Settings::new().minimize(from_fn(f), &[0.5; 201]).unwrap_err();
    assert!(failure.to_string().ends_with("must be at most 200, not 201"), "{failure}");
}
