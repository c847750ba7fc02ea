//! 2. A random simulation, with bounds: how much of three goods should a shop order?

use std::error::Error;

use ardfds_solvers::{SampleRng, Settings, from_rng_fn};
use rand::RngExt;

const PRICES: [f64; 3] = [2.0, 4.0, 5.0];

/// Each unit costs 1, and the day's demand is uniform from 0 to 100.
fn profit(orders: &[f64], rng: &mut SampleRng) -> f64 {
    let each =
        |(order, price): (&f64, f64)| price * order.min(rng.random_range(0.0..100.0)) - order;
    orders.iter().zip(PRICES).map(each).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    // The points that are compared get the same `rng`, so most of the noise cancels.
    let settings = Settings::new().lower(vec![0.0; 3]).maximize(true).budget(20_000);
    let outcome = settings.minimize(from_rng_fn(profit), &[20.0; 3])?;
    let (mean, error) = outcome.value.zip(outcome.standard_error).ok_or("no estimate")?;
    println!("order {:.0?} for a mean profit of {mean:.0} ± {error:.0}", outcome.x);
    for (order, price) in outcome.x.iter().zip(PRICES) {
        assert!((order - 100.0 * (1.0 - 1.0 / price)).abs() < 6.0);
    }
    Ok(())
}
