//! `cargo xtask bench`: speed, as ratios from one run.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use ardfds_geometry::kernels::{self, Vector, Width};
use ardfds_solvers::{Directions, Exponent, Method, Norm, Settings, from_fn};

/// The least time for one call of `job`, in seconds, over batches of about 10 ms.
fn fastest(mut job: impl FnMut()) -> f64 {
    let mut time = |calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| job());
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    let calls = (0.01 / time(3)).clamp(1.0, 1e6) as u32;
    (0..20).map(|_| time(calls)).fold(f64::INFINITY, f64::min)
}

fn pass(dim: usize) -> f64 {
    let (mut y, x) = (Vector::zeros(dim), Vector::from(&vec![1.0; dim][..]));
    fastest(|| kernels::axpy(black_box(&mut y), 0.5, black_box(&x)))
}

fn iteration(settings: &Settings, dim: usize) -> Result<f64> {
    let iterations = (20_000_000 / dim as u64).max(20);
    let mut least = f64::INFINITY;
    for _ in 0..10 {
        let mut run = settings.clone().iterations(iterations).start(&vec![1.0; dim])?;
        run.drive(from_fn(|x| x[0] * x[0] + 1e-3 * (1e9 * x[1]).fract()), ())?;
        least = least.min(run.seconds() / run.iterations() as f64);
    }
    Ok(least)
}

pub fn run() -> Result<()> {
    let tuned = Settings::new().method(Method::Ardfds).lipschitz(10.0);
    let paper = tuned.clone().directions(Directions::Sphere).exponent(Exponent::Paper);
    println!("Vector width: {:?}", Width::current());
    for (name, settings) in [
        ("auto", Settings::new()),
        ("tuned", tuned),
        ("paper", paper.clone()),
        ("2-norm", paper.norm(Norm::TWO)),
    ] {
        for dim in [1 << 10, 1 << 20] {
            let (pass, iteration) = (pass(dim), iteration(&settings, dim)?);
            let each = iteration * 1e9 / dim as f64;
            println!(
                "ARDFDS {name}, n = {dim}: {each:.2} ns a coordinate, {:.1} passes",
                iteration / pass
            );
        }
    }
    Ok(())
}
