//! The theorems' bounds, and the plans against the paper's tables.

use ardfds_solvers::Method::{Ardfds, Rdfds};
use ardfds_solvers::*;

const ONE: Norm = Norm::ONE;
const TWO: Norm = Norm::TWO;

#[test]
fn bounds_match_terms_worked_out_by_hand() {
    // n = 8, ρ = 1, L = 2, Θ = 4, σ = 3, N = 10, m = 6, t = ½, Δ = ¼: so A = 3/2 and B = 5.
    let terms = |method| {
        let theorem = Theorem::new(method, TWO, Directions::Sphere, 8, 2.0, 4.0).unwrap();
        let b = theorem.sigma(3.0).unwrap().bound(10, 6, 0.5, 0.25).unwrap();
        [b.distance, b.variance, b.bias, b.step_error, b.drift]
    };
    assert_eq!(terms(Ardfds), [1966.08, 360.0, 1.44, 150.0, 500.0 / 384.0]);
    assert_eq!(terms(Rdfds), [2457.6, 1.5, 9.6, 40.0 / 24.0, 50.0 / 12.0]);
}

#[test]
fn plans_meet_their_accuracy_with_the_largest_delta_and_the_best_length() {
    let mut seeds = Seeds::new(4);
    let mut between = |low: f64, high: f64| low * (high / low).powf(seeds.draw() as f64 / 2e19);
    for case in 0..400 {
        let (method, norm) = ([Ardfds, Rdfds][case % 2], [ONE, TWO][case / 2 % 2]);
        let law = [Directions::Signs, Directions::Sphere][case / 4 % 2];
        let (dim, l, theta) = (between(8.0, 1e5) as usize, between(0.1, 1e2), between(0.1, 1e2));
        let theorem = Theorem::new(method, norm, law, dim, l, theta).unwrap();
        let theorem = theorem.sigma(between(1e-6, 1.0)).unwrap();
        let accuracy = l * theta * between(1e-4, 0.5);
        let total = |p: Plan, steps, delta: f64| {
            theorem.bound(steps, p.batch, 2.0 * (delta / l).sqrt(), delta).unwrap().total()
        };

        let plan = theorem.plan_for_accuracy(accuracy).unwrap();
        assert_eq!(plan.bound.total(), total(plan, plan.iterations, plan.delta));
        assert!(plan.bound.total() <= accuracy);
        assert!(total(plan, plan.iterations, plan.delta * 1.001) > accuracy);

        let best = theorem.plan_for_noise(plan.delta).unwrap();
        let floor = best.bound.total() - best.bound.variance;
        assert!(floor <= accuracy && best.bound.variance <= 0.101 * floor);
        for steps in [best.iterations * 99 / 100, best.iterations * 101 / 100] {
            assert!(total(best, steps, plan.delta) >= floor);
        }
    }
}

/// Checks the powers of (n, ε or Δ) in N, m, t and then Δ or ε. Signs leave no logarithms.
fn check(method: Method, norm: Norm, at: (f64, f64), by_noise: bool, powers: [(f64, f64); 4]) {
    let plan = |n: f64, x: f64| {
        let theorem = Theorem::new(method, norm, Directions::Signs, n as usize, 1.0, 1.0).unwrap();
        let theorem = theorem.sigma(if at.0 > 1e6 { 1e4 } else { 1.0 }).unwrap();
        let plan = if by_noise { theorem.plan_for_noise(x) } else { theorem.plan_for_accuracy(x) };
        let plan = plan.unwrap();
        let last = if by_noise { plan.bound.total() } else { plan.delta };
        [plan.iterations as f64, plan.batch as f64, plan.smoothing, last]
    };
    let (base, wider, looser) = (plan(at.0, at.1), plan(2.0 * at.0, at.1), plan(at.0, 2.0 * at.1));
    for (i, (in_n, in_x)) in powers.into_iter().enumerate() {
        let found = ((wider[i] / base[i]).log2(), (looser[i] / base[i]).log2());
        let close = (found.0 - in_n).abs() < 0.03 && (found.1 - in_x).abs() < 0.03;
        assert!(close, "{method} {norm:?} at {at:?}, quantity {i}: {found:?}");
    }
}

#[test]
fn plans_for_an_accuracy_scale_as_the_tables_say() {
    let small = (100.0, 1e-6);
    check(Ardfds, ONE, small, false, [(0.5, -0.5), (-0.5, -1.5), (-0.5, 1.0), (-1.0, 2.0)]);
    check(Ardfds, TWO, small, false, [(1.0, -0.5), (0.0, -1.5), (-0.5, 1.0), (-1.0, 2.0)]);
    check(Rdfds, ONE, small, false, [(0.0, -1.0), (0.0, -1.0), (-0.5, 1.0), (-1.0, 2.0)]);
    check(Rdfds, TWO, small, false, [(1.0, -1.0), (0.0, -1.0), (-0.5, 1.0), (-1.0, 2.0)]);
    // The other branch of the minimum.
    check(Ardfds, TWO, (1e7, 10.0), false, [(1.0, -0.5), (0.0, -1.5), (-0.5, 0.75), (-1.0, 1.5)]);
}

#[test]
fn plans_for_a_noise_scale_as_the_tables_say() {
    let small = (100.0, 1e-18);
    // The paper's table has m ∝ 1/n here, which its own row for Nm contradicts.
    check(Ardfds, ONE, small, true, [(0.25, -0.25), (-1.25, -0.75), (0.0, 0.5), (0.5, 0.5)]);
    check(Ardfds, TWO, small, true, [(0.75, -0.25), (-0.75, -0.75), (0.0, 0.5), (0.5, 0.5)]);
    check(Rdfds, ONE, small, true, [(-0.5, -0.5), (-0.5, -0.5), (0.0, 0.5), (0.5, 0.5)]);
    check(Rdfds, TWO, small, true, [(0.5, -0.5), (-0.5, -0.5), (0.0, 0.5), (0.5, 0.5)]);
    let (third, two_thirds) = (1.0 / 3.0, 2.0 / 3.0);
    let other_branch = [(two_thirds, -third), (-1.0, -1.0), (0.0, 0.5), (two_thirds, two_thirds)];
    check(Ardfds, TWO, (1e7, 1e-4), true, other_branch);
}

#[test]
fn an_impossible_request_gets_its_reason() {
    let theorem = |method, dim| Theorem::new(method, ONE, Directions::Sphere, dim, 1.0, 1.0);
    let plain = theorem(Rdfds, 100).unwrap();
    for (error, words) in [
        (theorem(Ardfds, 7).unwrap_err(), "8 dimensions"),
        (theorem(Method::Rsgf, 100).unwrap_err(), "not rsgf"),
        (plain.plan_for_accuracy(0.0).unwrap_err(), "accuracy must be positive"),
        (plain.plan_for_accuracy(1e-300).unwrap_err(), "2^63 iterations"),
        (plain.sigma(1e200).unwrap().plan_for_accuracy(1.0).unwrap_err(), "2^63 samples"),
        (plain.plan_for_noise(0.0).unwrap_err(), "every accuracy"),
        (plain.plan_for_noise(1e3).unwrap_err(), "delta at most"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
}
