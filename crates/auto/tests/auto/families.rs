//! `auto` on kinds of problem that are not in the suite, in many sizes and units. Run with `--nocapture` to see the gaps.

use std::rc::Rc;

use ardfds_solvers::*;

type Function = Rc<dyn Fn(&[f64]) -> f64>;
type Observed = Box<dyn Fn(&[f64], u64) -> f64>;

/// A function of d = x − x*, least at d = 0, where it is 0, and the view of it that `auto` gets.
struct Case {
    name: String,
    gap: Function,
    observed: Observed,
    x0: Vec<f64>,
    budget: u64,
}

fn uniform(seed: u64) -> f64 {
    (Seeds::new(seed).draw() >> 11) as f64 / (1u64 << 53) as f64
}

fn normal(seed: u64) -> f64 {
    (-2.0 * (1.0 - uniform(seed)).ln()).sqrt() * (std::f64::consts::TAU * uniform(!seed)).cos()
}

/// A seed that no other point shares.
fn own_seed(x: &[f64], seed: u64) -> u64 {
    x.iter().fold(seed, |seed, x| Seeds::new(seed ^ x.to_bits()).draw())
}

fn solution(i: usize) -> f64 {
    (1.0 + 2.0 * i as f64).sin() + 0.3
}

fn offsets(x: &[f64]) -> impl Iterator<Item = f64> {
    x.iter().enumerate().map(|(i, x)| x - solution(i))
}

fn case(name: &str, dim: usize, gap: impl Fn(&[f64]) -> f64 + 'static) -> Case {
    let gap: Function = Rc::new(gap);
    let exact = gap.clone();
    let (name, budget) = (format!("{name}, n = {dim}"), (200 * dim as u64).max(2000));
    Case { name, gap, observed: Box::new(move |x, _| exact(x)), x0: vec![0.0; dim], budget }
}

/// Σ wᵢ·loss(dᵢ), with weights from 1 to 4.
fn separable(name: &str, dim: usize, loss: fn(f64) -> f64) -> Case {
    case(name, dim, move |x| {
        offsets(x).enumerate().map(|(i, d)| (1 + i % 4) as f64 * loss(d)).sum()
    })
}

fn log_cosh(d: f64) -> f64 {
    if d.abs() > 20.0 { d.abs() - 2f64.ln() } else { (2.0 * (d / 2.0).sinh().powi(2)).ln_1p() }
}

fn huber(d: f64) -> f64 {
    if d.abs() < 0.1 { d * d / 2.0 } else { 0.1 * (d.abs() - 0.05) }
}

/// ln Σ (exp(dᵢ) + exp(−dᵢ/2)·2), less its least value: coupled, and not symmetric.
fn softmax(dim: usize) -> Case {
    case("softmax", dim, |x| {
        let top = offsets(x).fold(0.0, |top, d| d.max(-d / 2.0).max(top));
        let sum: f64 = offsets(x).map(|d| (d - top).exp() + 2.0 * (-d / 2.0 - top).exp()).sum();
        top + (sum / (3 * x.len()) as f64).ln()
    })
}

fn smooth(dim: usize) -> [Case; 5] {
    [
        separable("quadratic", dim, |d| d * d),
        separable("log-cosh", dim, log_cosh),
        separable("Huber", dim, huber),
        separable("exponential", dim, |d| d.exp_m1() - d),
        softmax(dim),
    ]
}

impl Case {
    fn seen(self, name: &str, view: impl Fn(f64, &[f64], u64) -> f64 + 'static) -> Self {
        let inner = self.observed;
        let observed = Box::new(move |x: &[f64], seed| view(inner(x, seed), x, seed));
        Self { name: format!("{}, {name}", self.name), observed, ..self }
    }

    fn in_units(self, unit: f64) -> Self {
        let convert = move |x: &[f64]| x.iter().map(|x| x / unit).collect::<Vec<_>>();
        let Self { name, gap, observed, x0, budget } = self;
        Self {
            name: format!("{name}, x in units of {unit:e}"),
            gap: Rc::new(move |x| gap(&convert(x))),
            observed: Box::new(move |x, seed| observed(&convert(x), seed)),
            x0: x0.iter().map(|x| x * unit).collect(),
            budget,
        }
    }

    fn from(self, start: impl Fn(usize) -> f64) -> Self {
        let x0: Vec<f64> = (0..self.x0.len()).map(start).collect();
        Self { name: format!("{}, from {:.1e}", self.name, x0[0]), x0, ..self }
    }

    fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }
}

/// Checks that for each case the median relative gap of 5 seeds is at most its bound, and that no
/// seed ends worse than it began.
fn check(cases: impl IntoIterator<Item = (Case, f64)>) {
    let mut missed = Vec::new();
    for (case, bound) in cases {
        let run = |seed| {
            let settings = Settings::new().budget(case.budget).seed(seed);
            let outcome = settings.minimize(from_seeded_fn(&case.observed), &case.x0).unwrap();
            ((case.gap)(&outcome.x) / (case.gap)(&case.x0), outcome.stop, outcome.evaluations)
        };
        let mut runs: Vec<_> = (0..5).map(run).collect();
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ((median, stop, used), worst) = (runs[2], runs[4].0);
        let line = format!("{}: {median:.0e} (worst {worst:.0e}), {stop:?} at {used}", case.name);
        println!("{line}");
        if !(median <= bound && worst <= 1.0) || runs.iter().any(|run| run.1.is_failure()) {
            missed.push(format!("{line}, against {bound:e}"));
        }
    }
    assert!(missed.is_empty(), "\n{}", missed.join("\n"));
}

#[test]
fn smooth_losses_in_any_dimension() {
    check([1, 2, 10, 100].into_iter().flat_map(smooth).map(|case| (case, 1e-6)));
}

#[test]
fn any_units() {
    for dim in [1, 2, 30] {
        for size in [1e-8, 1e8] {
            check(smooth(dim).map(|case| {
                (case.seen(&format!("times {size:e}"), move |f, _, _| f * size), 1e-6)
            }));
        }
        for unit in [1e-4, 1e4] {
            check(smooth(dim).map(|case| (case.in_units(unit), 1e-6)));
            check(smooth(dim).map(|case| (case.from(|_| -1.0).in_units(unit), 1e-6)));
        }
    }
}

#[test]
fn coarse_values() {
    let single = |f: f64| f64::from(f as f32);
    for dim in [1, 2, 30] {
        check(smooth(dim).map(|case| (case.seen("plus 1e6", |f, _, _| f + 1e6), 1e-6)));
        check(smooth(dim).map(|case| (case.seen("float32", move |f, _, _| single(f)), 1e-6)));
        check(
            smooth(dim)
                .map(|case| (case.seen("float32 plus 1", move |f, _, _| single(f + 1.0)), 1e-5)),
        );
        check(
            smooth(dim)
                .map(|case| (case.seen("4 decimals", |f, _, _| (f * 1e4).round() / 1e4), 2e-3)),
        );
    }
}

#[test]
fn a_start_far_out_where_the_curvature_is_nearly_zero() {
    for dim in [1, 2, 10, 100] {
        let linear_tails =
            || [separable("log-cosh", dim, log_cosh), separable("Huber", dim, huber), softmax(dim)];
        check(linear_tails().map(|case| (case.from(|_| 50.0), 1e-6)));
        // From 10⁴ away the losses are all kinks, which in many dimensions costs two digits.
        let bound = if dim < 100 { 1e-6 } else { 1e-4 };
        // That far out, softmax is the largest coordinate alone, which is neither smooth nor well conditioned.
        let scattered = |case: Case| (case.from(|i| 1e4 * (uniform(i as u64) - 0.4)), bound);
        check(linear_tails().into_iter().take(2).map(scattered));
    }
}

#[test]
fn harder_shapes() {
    let rosenbrock = |dim| {
        let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
        case("Rosenbrock", dim, move |x| x.windows(2).map(term).sum()).budget(20_000)
    };
    let stiff = |x: &[f64]| {
        offsets(x).enumerate().map(|(i, d)| if i == 0 { 1e3 * d * d } else { d * d }).sum()
    };
    let ridge =
        |x: &[f64]| 10.0 * offsets(x).sum::<f64>().powi(2) + offsets(x).map(|d| d * d).sum::<f64>();
    let well = |x: &[f64]| -(-offsets(x).map(|d| d * d / 4.0).sum::<f64>()).exp_m1();
    check([
        (rosenbrock(2).from(|i| [-1.2, 1.0][i]), 1e-6),
        (rosenbrock(10), 1e-4),
        (case("one stiff axis", 50, stiff), 1e-6),
        (case("ridge", 50, ridge), 1e-4),
        (case("bounded well", 2, well), 1e-6),
        (case("bounded well", 10, well), 1e-6),
        (case("bounded well", 20, well), 1e-6),
        (separable("quartic", 20, |d| d.powi(4)), 1e-6),
        (separable("kinked", 20, f64::abs), 1e-2),
        (separable("steep", 20, |d| (3.0 * d).cosh() - 1.0).from(|_| 5.0), 1e-6),
        (separable("quadratic", 20_000, |d| d * d).budget(6000), 0.95),
    ]);
}

#[test]
fn holes_and_walls() {
    let barrier = |d: f64| d - d.ln_1p();
    for dim in [1, 3, 30] {
        let fenced =
            |f, x: &[f64], _| if offsets(x).any(|d| d.abs() > 1.4) { f64::INFINITY } else { f };
        let walled = |f, x: &[f64], _| if offsets(x).any(|d| d > 0.05) { f64::NAN } else { f };
        let flaky = |f, x: &[f64], seed| {
            if uniform(own_seed(x, seed)) < 0.03 && x[0] != 0.0 { f64::NAN } else { f }
        };
        check([
            (separable("barrier", dim, barrier).from(|i| solution(i) + 8.0), 1e-6),
            (separable("log-cosh", dim, log_cosh).seen("fenced", fenced), 1e-6),
            (
                separable("quadratic", dim, |d| d * d)
                    .from(|i| solution(i) - 1.0)
                    .seen("wall at 0.05", walled),
                1e-4,
            ),
            (separable("log-cosh", dim, log_cosh).seen("3% NaN", flaky), 1e-6),
        ]);
    }
}

#[test]
fn noise_of_every_kind() {
    for dim in [2, 10, 100] {
        let some = || {
            let [quadratic, log_cosh, _, exponential, _] = smooth(dim);
            [quadratic, log_cosh, exponential].map(|case| case.budget(20_000))
        };
        let tilt = |f, x: &[f64], seed| {
            f + 5.0 * normal(seed)
                + x.iter().zip(1..).map(|(x, i)| x * normal(seed ^ i << 32)).sum::<f64>() * 0.3
        };
        let jitter = |size: f64| move |f, x: &[f64], seed| f + size * normal(own_seed(x, seed));
        let relative = |f, x: &[f64], seed| f * (1.0 + 0.1 * normal(own_seed(x, seed)));
        let n = dim as f64;
        check(some().map(|case| (case.seen("tilted", tilt), 1e-4 * n)));
        // Jitter needs a long t, which biases a lopsided function, and most in few dimensions.
        let bound = |case: &Case, size: f64| {
            if case.name.starts_with("exp") { 3.0 * size / n } else { 1e-3 * size }
        };
        for size in [1e-3, 0.3] {
            check(
                some().map(|case| (bound(&case, size), case)).map(|(bound, case)| {
                    (case.seen(&format!("jitter {size}"), jitter(size)), bound)
                }),
            );
        }
        check(some().map(|case| (case.seen("10% jitter", relative), 5e-3)));
        check(some().map(|case| (case.seen("tilted", tilt).from(|_| 20.0), 1e-3)));
    }
}

/// Simulators round, count and branch. A short t sees only those jumps.
#[test]
fn jumps_and_ripples() {
    for dim in [3, 30, 200] {
        let quadratic =
            || separable("quadratic", dim, |d| d * d).budget(5000.max(300 * dim as u64));
        let luck = |seed: u64, i: u64| uniform(seed ^ i << 32);
        let sawtooth = move |f, x: &[f64], seed| {
            let tooth = |(x, i): (&f64, u64)| (x + 0.03 * luck(seed, i)).rem_euclid(0.03);
            f + x.iter().zip(1..).map(tooth).sum::<f64>()
        };
        let ripples = |f, x: &[f64], _| f + 0.01 * x.iter().map(|x| (200.0 * x).sin()).sum::<f64>();
        // Each stock that falls short of its demand costs 1. Only the mean of that has a slope.
        let shortage = |d: f64| d * d / 2.0 + (0.5 - d / 2.0).clamp(0.0, 1.0) - 0.375;
        let cost =
            move |(d, i): (f64, u64), seed| d * d / 2.0 + f64::from(d < 2.0 * luck(seed, i) - 1.0);
        let stocks = Case {
            observed: Box::new(move |x, seed| offsets(x).zip(1..).map(|d| cost(d, seed)).sum()),
            ..case("stocks", dim, move |x| offsets(x).map(shortage).sum())
        };
        check([
            (quadratic().seen("sawtooth", sawtooth), 5e-4),
            // The run may settle in a ripple, but one within their own height of the lowest.
            (quadratic().seen("ripples", ripples), 3e-3),
            (stocks.budget(quadratic().budget), 3e-2),
        ]);
    }
}

/// A long t can strand a seed on these, which a median would hide.
#[test]
fn hardly_a_seed_is_stranded() {
    let well = |x: &[f64]| -(-offsets(x).map(|d| d * d / 4.0).sum::<f64>()).exp_m1();
    for case in [softmax(2), case("bounded well", 2, well), case("bounded well", 20, well)] {
        let stranded = (0..200).filter(|&seed| {
            let settings = Settings::new().budget(case.budget).seed(seed);
            let outcome = settings.minimize(from_seeded_fn(&case.observed), &case.x0).unwrap();
            (case.gap)(&outcome.x) > 1e-4 * (case.gap)(&case.x0)
        });
        let count = stranded.count();
        println!("{}: {count} of 200 stranded", case.name);
        assert!(count <= 3, "{}: {count}", case.name);
    }
}
