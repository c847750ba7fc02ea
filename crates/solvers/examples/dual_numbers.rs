//! 6. The paper's method on exact directional derivatives, from dual numbers.

use std::error::Error;

use ardfds_solvers::{Method, Settings};
use num_dual::{Dual64, DualNum};

/// Its curvature lies between 1 and 2.
fn f(x: impl Iterator<Item = Dual64>) -> Dual64 {
    x.map(|x| (x - 1.0).cosh().ln() + (x - 1.0).powi(2) / 2.0).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let along = |x: &[f64], e: &[f64], _seed| {
        let found = f(x.iter().zip(e).map(|(&x, &e)| Dual64::new(x, e)));
        (found.re, found.eps)
    };
    let settings = Settings::new().method(Method::Ardfds).lipschitz(2.0).strong_convexity(1.0);
    let outcome = settings.budget(20_000).minimize_directional(along, &[0.0; 20])?;
    let error = outcome.x.iter().map(|x| (x - 1.0).abs()).fold(0.0, f64::max);
    println!("within {error:.1e} of the minimum after {} calls", outcome.evaluations);
    assert!(error < 1e-12);
    Ok(())
}
