//! The fused solvers against the paper's listings, written out plainly.

mod common;

use ardfds_prox::Mirror;
use ardfds_solvers::*;
use common::tilted;

const N: usize = 13;
const X0: [f64; N] = [0.5; N];
const L: f64 = 1.5;
const T: f64 = 0.01;

/// Runs one round of `solver`, and returns the paper's estimate at `x` for the same e and ξ.
fn round(solver: &mut impl Solver, law: Directions, x: &[f64], t: f64) -> Vec<f64> {
    let batch = solver.ask(u64::MAX).unwrap();
    let queries = batch.queries().to_vec();
    let value = |&query: &Query| tilted(batch.point(query, &mut Scratch::new()), query.sample);
    let values: Vec<f64> = queries.iter().map(value).collect();
    assert_eq!(solver.tell(&values), Ok(None));

    let mut e = Direction::new(N);
    law.sample(queries[0].direction, &mut e);
    let probe = combine(1.0, x, t, &e.to_vec());
    let rise = |pair: &[Query]| tilted(&probe, pair[0].sample) - tilted(x, pair[0].sample);
    let slope = queries.chunks(2).map(rise).sum::<f64>() / (3.0 * t);
    e.to_vec().iter().map(|e| slope * e).collect()
}

fn combine(a: f64, x: &[f64], b: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert!(Norm::MAX.of(&combine(1.0, found, -1.0, expected)) < 1e-10, "{found:?} {expected:?}");
}

fn variants() -> [(Setup, Directions, f64); 3] {
    let n = N as f64;
    let paper = Setup::one_norm(&[0.0; N], Exponent::Paper).unwrap();
    [
        (Setup::one_norm(&X0, Exponent::Integer).unwrap(), Directions::Signs, 1.0 / n),
        (paper, Directions::Sphere, (16.0 * n.ln() - 8.0) / n),
        (Setup::euclidean(&X0).unwrap(), Directions::Sphere, 1.0),
    ]
}

#[test]
fn ardfds_is_algorithm_1() {
    for (prox, law, rho) in variants() {
        let estimator = Difference::forward(T, 3).unwrap();
        let solver = Ardfds::new(&X0, L, prox.clone(), law, estimator).unwrap();
        let mut solver = solver.step_scale(5.0).unwrap();
        let (n, mut y, mut z) = (N as f64, X0.to_vec(), Mirror::new(prox, &X0).unwrap());
        for k in (0..100).map(f64::from) {
            let tau = 2.0 / (k + 2.0);
            let x = combine(tau, &z.point(), 1.0 - tau, &y);
            solver.ask(u64::MAX);
            assert_close(&solver.point(), &y);
            let g = round(&mut solver, law, &x, T);
            y = combine(1.0, &x, -1.0 / (2.0 * L), &g);
            z.step(5.0 * (k + 2.0) / (96.0 * n * n * rho * L) * n, &g).unwrap();
            assert_close(&solver.point(), &y);
        }
    }
}

#[test]
fn rdfds_is_algorithm_2() {
    for (prox, law, rho) in variants() {
        let estimator = Difference::forward(T, 3).unwrap();
        let mut solver = Rdfds::new(&X0, L, prox.clone(), law, estimator).unwrap();
        let (n, mut sum, mut x) = (N as f64, vec![0.0; N], Mirror::new(prox, &X0).unwrap());
        for _ in 0..100 {
            sum = combine(1.0, &sum, 0.01, &x.point());
            let g = round(&mut solver, law, &x.point(), T);
            x.step(1.0 / (48.0 * n * rho * L) * n, &g).unwrap();
        }
        assert_close(&solver.point(), &sum);
        assert_close(&solver.iterate(Iterate::Last).point(), &x.point());
    }
}

#[test]
fn rsgf_takes_its_published_step_and_returns_a_uniform_iterate() {
    let (n, law) = (N as f64, Directions::Gaussian);
    let mut returned = [0; 4];
    for seed in 0..400 {
        let horizon = if seed % 2 == 0 { 4 } else { 40_000 };
        let root = (n + 4.0).sqrt();
        let h = (1.0 / (4.0 * L * root)).min(1.0 / (horizon as f64).sqrt()) / root;
        let solver = Rsgf::new(&X0, L, law, Difference::forward(T * n.sqrt(), 3).unwrap()).unwrap();
        let mut solver = solver.seed(seed).horizon(horizon, 1.0).unwrap();
        let mut path = vec![X0.to_vec()];
        for k in 0..4 {
            let g = round(&mut solver, law, &path[k], T * n.sqrt());
            path.push(combine(1.0, &path[k], -h * n, &g));
        }
        let drawn = solver.point();
        let is_drawn = |x: &Vec<f64>| Norm::MAX.of(&combine(1.0, x, -1.0, &drawn)) < 1e-12;
        returned[path.iter().position(is_drawn).unwrap()] += 1;
        assert_close(&solver.iterate(Iterate::Last).point(), &path[4]);
    }
    assert!(returned.iter().all(|count| (65..135).contains(count)), "{returned:?}");
}
