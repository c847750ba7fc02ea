use super::super::testing::{Surroundings, evaluate, noise};
use super::*;

/// A valley with a condition number of 10⁴, aslant the axes.
fn valley(x: &[f64]) -> f64 {
    (x[0] + x[1] - 1.0).powi(2) + 1e-4 * (x[0] - x[1] - 3.0).powi(2) + (x[2] - x[0]).powi(2)
}

/// Sweeps from the origin until a stall, and counts the values.
fn stall(mut around: Surroundings, mut f: impl FnMut(&[f64]) -> f64) -> (Sweep, usize) {
    around.values.read(0.1);
    let (mut sweep, mut used) = (Sweep::new(&[0.0; 3], &mut around.context()), 0);
    loop {
        let mut queries = Vec::new();
        sweep.ask(2, &mut queries);
        let read = evaluate(sweep.batch(&queries), &mut f);
        used += read.len();
        if sweep.tell(&read, &mut around.context()) == Status::Stalled {
            return (sweep, used);
        }
    }
}

#[test]
fn it_follows_a_valley_to_the_last_digits_and_then_stalls() {
    let (sweep, used) = stall(Surroundings::new(), valley);
    assert!(valley(sweep.point()) < 1e-25 && used < 1500, "{used} {:?}", sweep.point());
}

#[test]
fn its_differences_lengthen_with_the_noise() {
    let lengths = [1e-11, 1e-7].map(|size| {
        let mut noise = noise(size, 0);
        let (sweep, _) = stall(Surroundings::noisy(), |x| valley(x) + noise());
        assert!(valley(sweep.point()) < 10.0 * size, "{size}");
        sweep.t
    });
    assert!((30.0..300.0).contains(&(lengths[1] / lengths[0])), "{lengths:?}");
}
