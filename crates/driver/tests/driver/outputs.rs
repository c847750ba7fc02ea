use ardfds_driver::*;

use crate::solver::{bowl, run};

#[test]
fn outputs_are_those_at_the_returned_point_and_change_nothing() {
    let limits = Limits::new().budget(50);
    let (mut plain, mut rich) = (run(limits, true, false), run(limits, true, false));
    plain.drive(from_fn(bowl), ()).unwrap();
    rich.drive(from_fn(|x| Evaluation::new(bowl(x)).with_outputs(x)), ()).unwrap();
    let (plain, rich) = (plain.outcome(), rich.outcome());
    assert_eq!((&rich.x, rich.value, rich.evaluations), (&plain.x, plain.value, plain.evaluations));
    assert_eq!(rich.outputs, rich.x);
}

#[test]
fn noisy_residuals_are_weighted_and_averaged_before_they_are_squared() {
    let mut run = run(Limits::new().budget(200), false, false).weighted(&[2.0]).unwrap();
    let mut sign = 1.0;
    let alternating = from_fn(|_| {
        sign = -sign;
        Evaluation::of_residuals([6.0 + 10.0 * sign])
    });
    run.drive(alternating, ()).unwrap();
    let outcome = run.outcome();
    assert!(
        (outcome.residuals[0] - 3.0).abs() < 1e-14 && (outcome.value.unwrap() - 9.0).abs() < 1e-13
    );
    assert!(outcome.standard_error.unwrap() > 9.0);
}

#[test]
fn a_length_that_changes_is_refused_and_a_failure_needs_none() {
    let mut run = run(Limits::new(), true, false);
    let mut tell = |last: Evaluation| {
        run.ask();
        let sound = Evaluation::of_residuals([1.0, 2.0]);
        run.tell_evaluations(&[Evaluation::failed(), sound.clone(), sound, last])
    };
    let changed = |what, expected, found| Err(Error::Changed { what, expected, found });
    assert_eq!(tell(Evaluation::failed()), Ok(()));
    assert_eq!(tell(Evaluation::of_residuals([1.0])), changed("residuals", 2, 1));
    assert_eq!(tell(Evaluation::new(1.0)), changed("residuals", 2, 0));
    assert_eq!(
        tell(Evaluation::of_residuals([0.0; 2]).with_outputs([1.0])),
        changed("outputs", 0, 1)
    );
    assert_eq!((run.evaluations(), run.outcome().residuals), (4, vec![1.0, 2.0]));
}

#[test]
fn constraints_and_sigmas_that_cannot_be_honoured_are_refused() {
    let fresh = || run(Limits::new(), true, false);
    let constrained = from_fn(|x| Evaluation::new(bowl(x)).with_constraints([1.0]));
    assert!(fresh().drive(constrained, ()).unwrap_err().to_string().contains("constraints"));
    assert!(fresh().weighted(&[1.0, 0.0]).unwrap_err().to_string().contains("sigma"));
    let error =
        fresh().weighted(&[1.0; 99]).unwrap().drive(from_fn(|x| Evaluation::of_residuals(x)), ());
    assert!(error.unwrap_err().to_string().contains("sigma"));
}
