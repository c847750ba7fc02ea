//! The built-in methods under argmin's `Executor`.

use std::sync::{Arc, Mutex};

use ardfds_solvers::{Argmin, Method, Settings, from_fn};
use argmin::core::observers::{Observe, ObserverMode};
use argmin::core::{CostFunction, Error, Executor, KV, State, TerminationReason};
use ndarray::Array1;

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

/// It fails beyond this first coordinate.
struct Bowl(f64);

impl CostFunction for Bowl {
    type Param = Array1<f64>;
    type Output = f64;

    fn cost(&self, x: &Array1<f64>) -> Result<f64, Error> {
        if x[0] > self.0 { Err(std::fmt::Error.into()) } else { Ok(bowl(&x.to_vec())) }
    }
}

#[derive(Clone, Default)]
struct Counts(Arc<Mutex<Vec<u64>>>);

impl<I: State> Observe<I> for Counts {
    fn observe_iter(&mut self, _state: &I, kv: &KV) -> Result<(), Error> {
        self.0.lock().unwrap().extend(kv.get("evaluations").and_then(|count| count.get_uint()));
        Ok(())
    }
}

#[test]
fn every_method_gives_the_bits_of_its_own_driver_and_is_observed() {
    let published = [Method::Ardfds, Method::Rdfds, Method::Rsgf]
        .map(|method| Settings::new().method(method).lipschitz(2.0));
    for settings in published.into_iter().chain([Settings::new()]) {
        let own = settings.clone().iterations(200).minimize(from_fn(bowl), &[0.0; 6]).unwrap();
        let counts = Counts::default();
        let result = Executor::new(Bowl(f64::MAX), Argmin::new(settings))
            .configure(|state| state.param(Array1::zeros(6)).max_iters(200).counting(true))
            .add_observer(counts.clone(), ObserverMode::Always)
            .run()
            .unwrap();
        let (state, counts) = (&result.state, counts.0.lock().unwrap());
        assert_eq!(state.get_best_param().unwrap().to_vec(), own.x);
        assert_eq!(state.get_best_cost(), own.value.unwrap());
        assert_eq!((counts.len() as u64, counts.last()), (own.iterations, Some(&own.evaluations)));
        assert_eq!(state.get_func_counts()["cost_count"], own.evaluations);
        assert_eq!(result.solver.outcome().unwrap().stop, own.stop);
    }
}

#[test]
fn a_target_ends_the_run_and_errors_come_through() {
    let executor = |most| Executor::new(Bowl(most), Argmin::new(Settings::new()));
    let run = |most| executor(most).configure(|s| s.param(Array1::zeros(6)).target_cost(0.1)).run();
    let state = run(f64::MAX).unwrap().state;
    assert_eq!(state.get_termination_reason(), Some(&TerminationReason::TargetCostReached));
    assert!(run(0.5).err().unwrap().is::<std::fmt::Error>());
    assert!(executor(1.0).run().err().unwrap().to_string().contains("needs a start"));
}
