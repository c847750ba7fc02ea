//! 4. A constraint that is measured with the value: the tin of a litre that takes the least metal.

use std::error::Error;
use std::f64::consts::TAU;

use ardfds_solvers::{Evaluation, Settings, from_fn};

fn tin(x: &[f64]) -> Evaluation {
    let (radius, height) = (x[0], x[1]);
    let volume = TAU / 2.0 * radius * radius * height;
    Evaluation::new(TAU * radius * (radius + height)).with_constraints([1000.0 - volume])
}

fn main() -> Result<(), Box<dyn Error>> {
    let outcome = Settings::new().lower(vec![1.0; 2]).minimize(from_fn(tin), &[4.0, 25.0])?;
    println!("radius and height {:.2?} cm, after {} evaluations", outcome.x, outcome.evaluations);
    assert!(outcome.feasible && (outcome.x[1] / outcome.x[0] - 2.0).abs() < 1e-3);
    Ok(())
}
