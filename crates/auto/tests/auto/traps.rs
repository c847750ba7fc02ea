//! `auto` on the kinds of objective that trip optimisers up.

use ardfds_solvers::*;

/// What a call returns, given the true value and a source of uniform numbers.
type View = fn(f64, &mut dyn FnMut() -> f64) -> f64;
const PLAIN: View = |f, _| f;

fn normal(uniform: &mut dyn FnMut() -> f64) -> f64 {
    (-2.0 * (1.0 - uniform()).ln()).sqrt() * (std::f64::consts::TAU * uniform()).cos()
}

/// A bowl that is least at (0.8, 1.1, 1.4, 0.8, …).
fn cup(x: &[f64]) -> f64 {
    x.iter().enumerate().map(|(i, x)| (x - 0.8 - 0.3 * (i % 3) as f64).powi(2)).sum()
}

fn run(settings: Settings, f: fn(&[f64]) -> f64, view: View, x0: &[f64]) -> Outcome {
    let mut seeds = Seeds::new(!settings.seed);
    let mut uniform = move || (seeds.draw() >> 11) as f64 / (1u64 << 53) as f64;
    let seen = from_fn(|x| view(f(x), &mut uniform));
    settings.minimize(seen, x0).unwrap_or_else(|failure| *failure.outcome.unwrap())
}

/// Checks that 17 of 20 seeds reach the value `wanted`, that none ends above its start, and that
/// none which misses claims to have converged.
#[track_caller]
fn check(f: fn(&[f64]) -> f64, view: View, x0: &[f64], budget: u64, wanted: f64) {
    let end = |seed| {
        let outcome = run(Settings::new().budget(budget).seed(seed), f, view, x0);
        let end = f(&outcome.x);
        assert!(end <= f(x0) && (end <= wanted || outcome.stop != Stop::Converged), "{outcome:?}");
        end
    };
    let misses: Vec<f64> = (0..20).map(end).filter(|&end| end > wanted).collect();
    assert!(misses.len() <= 3, "{misses:?}");
}

#[test]
fn outcomes_that_are_won_lost_or_rare() {
    let coin: View = |f, uniform| f64::from(uniform() < f);
    check(|x| 0.95 - 0.8 / (1.0 + cup(x) / 2.0), coin, &[0.0; 3], 10_000, 0.18);
    check(|x| (0.015 + 0.02 * cup(x)).min(1.0), coin, &[0.0; 2], 20_000, 0.025);
}

#[test]
fn bounded_and_periodic_values_under_noise() {
    check(|x| (cup(x) / 5.0).tanh(), |f, u| f + 0.25 * normal(u), &[0.0; 3], 10_000, 0.02);
    let angles = |x: &[f64]| {
        let term = |(i, x): (usize, &f64)| ((x - 0.4 * (i + 1) as f64) / 2.0).sin().powi(2);
        x.iter().enumerate().map(term).sum::<f64>() / 6.0
    };
    let shots: View = |f, uniform| (0..64).filter(|_| uniform() < f).count() as f64 / 64.0;
    check(angles, shots, &[0.0; 6], 4000, 2e-3);
}

#[test]
fn parameters_in_different_units() {
    let plant = |x: &[f64]| cup(&[x[0] / 4e4, x[1] / 7e-7, x[2]]);
    check(plant, PLAIN, &[1e4, 3e-7, 2.0], 600, 1e-12);
    check(plant, PLAIN, &[0.0; 3], 1000, 1e-12);
}

#[test]
fn penalties_outliers_and_failures() {
    check(
        |x| if x.iter().any(|&x| x > 1.15) { 1e12 } else { cup(x) },
        PLAIN,
        &[0.3; 2],
        1000,
        1e-10,
    );
    check(cup, |f, u| if u() < 0.02 { 1e9 } else { f }, &[0.0; 8], 4000, 1e-8);
    check(cup, |f, u| if u() < 0.04 { f + 30.0 * normal(u) } else { f }, &[0.0; 8], 4000, 1e-8);
    check(
        cup,
        |f, u| if u() < 0.08 { f64::NAN } else { f + 0.1 * normal(u) },
        &[0.0; 8],
        4000,
        5e-3,
    );
}

#[test]
fn a_start_on_the_edge_of_the_domain() {
    check(|x| cup(x) + 0.0 * x[1].sqrt(), PLAIN, &[0.0; 3], 1000, 1e-10);
    check(|x| if x.iter().any(|&x| x > 2.0) { 1e20 } else { cup(x) }, PLAIN, &[2.0; 8], 4000, 1e-8);
}

#[test]
fn very_few_values() {
    check(cup, PLAIN, &[0.0; 3], 70, 1e-6);
    check(cup, |f, u| f + 0.08 * normal(u), &[0.0; 2], 120, 0.05);
}

#[test]
fn a_start_at_a_maximum_or_a_saddle() {
    check(|x| (x[0] * x[0] - 2.0).powi(2), PLAIN, &[0.0], 500, 1e-10);
    check(|x| (x[0] * x[1] - 1.0).powi(2), PLAIN, &[0.0; 2], 1000, 1e-10);
}

#[test]
fn a_kink_between_every_pair_of_coordinates() {
    let worst =
        |x: &[f64]| x.iter().zip(1..).map(|(x, i)| (x + f64::from(i)).abs()).fold(0.0, f64::max);
    check(worst, PLAIN, &[0.0; 8], 10_000, 0.03);
}

#[test]
fn noise_that_follows_the_value_or_begins_late() {
    let valley = |x: &[f64]| 50.0 * (x[1] - x[0].sin()).powi(2) + (x[0] - 2.0).powi(2);
    check(valley, |f, u| f * (1.0 + 0.05 * normal(u)), &[-1.0, 1.0], 4000, 1e-3);
    check(cup, |f, u| if f < 2.0 { f + 0.1 * normal(u) } else { f }, &[0.0; 5], 4000, 0.03);
}

#[test]
fn values_of_any_size_or_with_few_digits() {
    check(cup, |f, _| f * 1e170, &[0.0; 4], 1000, 1e-12);
    check(cup, |f, _| f * 1e-170, &[0.0; 4], 1000, 1e-12);
    let valley = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + cup(&x[..1]) + cup(&x[2..]);
    check(valley, |f, _| (f * 1e3).round() * 0.37, &[0.0; 5], 3000, 2e-3);
}

#[test]
fn parameters_without_effect_stay_within_a_few_radii() {
    let views: [(View, f64); 2] = [(PLAIN, 1e-6), (|f, u| f + 1e-3 * normal(u), 5.0)];
    for ((view, most), seed) in views.into_iter().flat_map(|view| (0..5).map(move |s| (view, s))) {
        let x = run(Settings::new().seed(seed), |x| cup(&x[..2]), view, &[0.0; 7]).x;
        assert!(cup(&x[..2]) < 1e-3 && x[2..].iter().all(|x| x.abs() < most), "{x:?}");
    }
}

#[test]
fn a_run_without_a_gain_says_so() {
    let warned = |seed: &u64| {
        let outcome = run(Settings::new().budget(2000).seed(*seed), |_| 0.0, |_, u| u(), &[0.0; 4]);
        outcome.warning == Some(Warning::NoGain) && outcome.message().contains("try a larger")
    };
    let count = (0..100).filter(warned).count();
    assert!(count >= 85, "{count}");
    assert_eq!(run(Settings::new(), cup, PLAIN, &[0.0; 4]).warning, None);
}

#[test]
fn a_radius_sets_the_first_moves_and_does_not_confine_the_run() {
    let mut points = Vec::new();
    let watched = from_fn(|x| {
        points.push(Norm::MAX.of(x));
        cup(x)
    });
    let outcome = Settings::new().radius(1e-3).minimize(watched, &[0.0; 4]).unwrap();
    assert!(Norm::MAX.of(&points[..10]) <= 2e-3 && cup(&outcome.x) < 1e-12);
    assert!(Settings::new().radius(0.0).start(&[0.0]).is_err());
}

#[test]
fn an_extended_run_and_one_without_a_budget_do_about_as_well_as_a_planned_one() {
    let total = |limited: fn(Settings) -> Settings, extend: bool| -> f64 {
        let end = |seed| {
            let mut seeds = Seeds::new(seed);
            let mut noisy = from_fn(|x| cup(x) + seeds.sample() as f64 / 2f64.powi(31));
            let mut run = limited(Settings::new().seed(seed)).start(&[0.0; 10]).unwrap();
            run.drive(&mut noisy, ()).unwrap();
            if extend {
                run.extend(10_000).unwrap();
                run.drive(&mut noisy, ()).unwrap();
            }
            cup(&run.point())
        };
        (0..20).map(end).sum()
    };
    let planned = total(|settings| settings.budget(10_000), false);
    let extended = total(|settings| settings.budget(300), true);
    let open = total(|settings| settings.iterations(4500), false);
    assert!(extended < 3.0 * planned && open < 3.0 * planned, "{planned} {extended} {open}");
}
