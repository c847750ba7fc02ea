//! A solver outside the workspace can wrap `auto` and lose nothing.

use ardfds_solvers::*;

use crate::common::{normals, sphere};

/// Counts the values that its solver is told.
struct Counting<S> {
    inner: S,
    told: usize,
}

impl<S: Solver> Solver for Counting<S> {
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.inner.ask(allowance)
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        self.told += values.len();
        self.inner.tell(values)
    }

    fn write_point(&self, x: &mut [f64]) {
        self.inner.write_point(x);
    }

    fn level(&self) -> Option<f64> {
        self.inner.level()
    }

    fn calibration(&self) -> Option<Calibration> {
        self.inner.calibration()
    }

    fn warning(&self) -> Option<Warning> {
        self.inner.warning()
    }

    fn plan(&mut self, horizon: Horizon) {
        self.inner.plan(horizon);
    }

    fn status(&self) -> Status {
        self.inner.status()
    }
}

fn outcome<S: Solver>(run: &mut Run<S>, noise: f64) -> Outcome {
    let mut normal = normals(0);
    run.drive(from_fn(|x| sphere(x) + noise * normal()), ()).unwrap();
    let mut outcome = run.outcome();
    outcome.seconds = 0.0;
    outcome
}

#[test]
fn a_wrapped_auto_has_the_same_bits_patience_and_standard_error() {
    let cases = [
        (Limits::new().patience(100), 0.3, Stop::Stalled),
        (Limits::new().iterations(80), 0.3, Stop::Iterations),
        (Limits::new().budget(100), 0.3, Stop::Budget),
        (Limits::new(), 0.0, Stop::Converged),
    ];
    for (limits, noise, stop) in cases {
        let auto = || Auto::new(&[0.0; 4]).unwrap().seed(3);
        let plain = outcome(&mut Run::new(auto(), limits).unwrap(), noise);
        let mut wrapped = Run::new(Counting { inner: auto(), told: 0 }, limits).unwrap();
        assert_eq!(outcome(&mut wrapped, noise), plain);
        assert_eq!((plain.stop, plain.standard_error.unwrap() > 0.0), (stop, noise > 0.0));
        assert!(wrapped.solver().told > 50);
    }
}
