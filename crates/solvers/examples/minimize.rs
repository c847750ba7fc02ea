//! 1. A function, a start and a budget.

use std::error::Error;

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let outcome = ardfds_solvers::minimize(rosenbrock, &[0.0; 10], 10_000)?;
    println!("{:.4?} after {} evaluations: {}", outcome.x, outcome.evaluations, outcome.message());
    assert!(rosenbrock(&outcome.x) < 1e-8);
    Ok(())
}
