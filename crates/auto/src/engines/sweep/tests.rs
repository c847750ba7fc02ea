use super::*;
use crate::testing::{exact, noise, noisy, run};

/// A valley with a condition number of 10⁴, aslant the axes.
fn valley(x: &[f64]) -> f64 {
    (x[0] + x[1] - 1.0).powi(2) + 1e-4 * (x[0] - x[1] - 3.0).powi(2) + (x[2] - x[0]).powi(2)
}

/// Sweeps from the origin until a stall, and counts the values.
fn stall(mut context: Context, f: impl FnMut(&[f64]) -> f64) -> (Sweep, u64) {
    (run(&mut context, 100_000, f).0, context.budget.used)
}

#[test]
fn it_follows_a_valley_to_the_last_digits_and_then_stalls() {
    let (sweep, used) = stall(exact(3), valley);
    assert!(valley(&sweep.x) < 1e-25 && used < 1500, "{used} {:?}", &sweep.x);
}

#[test]
fn its_differences_lengthen_with_the_noise() {
    let lengths = [1e-11, 1e-7].map(|size| {
        let mut noise = noise(size, 0);
        let (sweep, _) = stall(noisy(3), |x| valley(x) + noise());
        assert!(valley(&sweep.x) < 10.0 * size, "{size}");
        sweep.t
    });
    assert!((30.0..300.0).contains(&(lengths[1] / lengths[0])), "{lengths:?}");
}
