//! Known constraints.

use ardfds_solvers::{Constraint, Error, Evaluation, Kind, Method, Run, RunError, Settings, Stop};
use ardfds_solvers::{checkpoint, from_fn};

use crate::common::{assert_near, fit, line, normals, settings, squared_distance};

const OPEN: f64 = f64::INFINITY;

fn total(dim: usize, sum: f64) -> Constraint {
    Constraint::linear(vec![vec![1.0; dim]], vec![sum], vec![sum])
}

fn ball(lower: f64, upper: f64) -> Constraint {
    Constraint::function(|x| vec![x.iter().map(|x| x * x).sum()], vec![lower], vec![upper])
}

#[test]
fn a_start_outside_is_moved_and_no_point_leaves_a_ball_or_its_surface() {
    for (lower, x0) in [(-OPEN, [5.0; 4]), (1.0, [5.0; 4]), (1.0, [0.0; 4])] {
        let mut run =
            Settings::new().constraints(vec![ball(lower, 1.0).named("unit")]).start(&x0).unwrap();
        let f = from_fn(|x| {
            let square = squared_distance(x, &[0.0; 4]);
            assert!(
                if lower < 0.0 { square <= 1.0 } else { (square - 1.0).abs() < 1e-12 },
                "{x:?}"
            );
            squared_distance(x, &[2.0, -4.0, 0.0, 4.0])
        });
        assert_eq!(run.drive(f, ()), Ok(Stop::Converged));
        assert!(
            run.outcome().value.unwrap() < 25.0 + 1e-8 && run.evaluations() < 120,
            "{:?}",
            run.outcome()
        );
        let notes = run.notes().join("; ");
        assert!(
            notes.contains("was moved") && notes.ends_with("`unit`") == (lower < 0.0),
            "{notes}"
        );
    }
}

#[test]
fn weights_on_a_simplex_improve_under_noise_in_any_dimension() {
    for (dim, budget, share) in [(8, 800, 0.02), (100, 4000, 0.1), (10_000, 2000, 0.95)] {
        let (n, mut normal) = (dim as f64, normals(1));
        let best: Vec<f64> = (0..dim).map(|i| 2.0 / n * (i % 2) as f64).collect();
        let f = from_fn(|x| {
            assert!((x.iter().sum::<f64>() - 1.0).abs() < 1e-11 && x.iter().all(|&x| x >= 0.0));
            n * squared_distance(x, &best) + 0.05 / n * normal()
        });
        let simplex = Settings::new().lower(vec![0.0; dim]).constraints(vec![total(dim, 1.0)]);
        let outcome = simplex.budget(budget).minimize(f, &vec![1.0 / n; dim]).unwrap();
        assert!(n * squared_distance(&outcome.x, &best) < share, "{dim}: {:?}", outcome.value);
    }
}

#[test]
fn integers_and_logarithms_keep_a_total() {
    let kinds = vec![Kind::Integer, Kind::Integer, Kind::Log];
    let f = from_fn(|x| {
        assert!((x[0] + x[1] + x[2] - 10.5).abs() < 1e-11 && x[0].fract() + x[1].fract() == 0.0);
        squared_distance(x, &[6.2, 4.1, 0.0])
    });
    let settings = Settings::new().kinds(kinds).constraints(vec![total(3, 10.5)]);
    assert_near(&settings.minimize(f, &[1.0; 3]).unwrap().x, &[6.0, 4.0, 0.5], 1e-9);

    let whole = Settings::new().kinds(vec![Kind::Integer; 3]).constraints(vec![total(3, 10.0)]);
    let outcome = whole.minimize(from_fn(|x| squared_distance(x, &[7.0, 5.0, 1.0])), &[0.0; 3]);
    assert_eq!(outcome.unwrap().x, [6.0, 4.0, 0.0]);
}

#[test]
fn a_fit_under_an_equality_has_the_errors_of_the_free_direction() {
    let outcome = fit(settings().constraints(vec![total(2, 3.0)]), line, &[0.0; 2]);
    let alone = fit(settings(), |x| line(&[x[0], 3.0 - x[0]]), &[0.0]);
    assert_near(&outcome.x, &[alone.x[0], 3.0 - alone.x[0]], 1e-6);
    assert_near(&outcome.fit.unwrap().x_error, &[alone.fit.unwrap().x_error[0]; 2], 1e-5);
}

#[test]
fn restarts_keep_to_the_constraints() {
    let settings = Settings::new().lower(vec![-3.0; 2]).upper(vec![3.0; 2]).restarts(true);
    let f = from_fn(|x| (x[0] * x[0] - 4.0).powi(2) + x[0]);
    let outcome =
        settings.constraints(vec![total(2, 0.0)]).budget(3000).minimize(f, &[2.0, -2.0]).unwrap();
    assert!(
        outcome.x[0] < -2.0
            && outcome.minima.iter().all(|each| (each.x[0] + each.x[1]).abs() < 1e-12)
    );
}

#[test]
fn bad_constraints_are_refused_before_any_evaluation() {
    let linear = |rows: &[&[f64]], lower: &[f64], upper: &[f64]| {
        Constraint::linear(
            rows.iter().map(|row| row.to_vec()).collect(),
            lower.into(),
            upper.into(),
        )
    };
    let cases = [
        (vec![linear(&[&[1.0; 3]], &[0.0], &[1.0])], "3 columns, for 2 parameters"),
        (vec![linear(&[&[1.0; 2]], &[0.0; 2], &[1.0; 2])], "1 rows, but 2 lower"),
        (vec![linear(&[&[1.0; 2]], &[2.0], &[1.0])], "lower side 2, above its upper 1"),
        (vec![linear(&[&[1.0, f64::NAN]], &[0.0], &[1.0])], "NaN in its matrix"),
        (vec![Constraint::sparse(vec![vec![(2, 1.0)]], vec![0.0], vec![1.0])], "column 2"),
        (vec![ball(0.0, 1.0).with_jacobian(|_| vec![1.0])], "Jacobian of 1 entries"),
        (vec![total(2, 1.0), total(2, 2.0).named("two")], "breaks constraint 0, `two`"),
        (vec![ball(0.0, 1.0), total(2, 2.0)], "no point was found"),
    ];
    for (constraints, words) in cases {
        let message =
            Settings::new().constraints(constraints).start(&[0.0; 2]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let published = Settings::new().method(Method::Ardfds).lipschitz(1.0);
    let error = published.constraints(vec![total(2, 1.0)]).start(&[0.0; 2]).unwrap_err();
    assert_eq!(error, Error::Unsupported { method: Method::Ardfds, name: "constraints" });
}

#[test]
fn a_stored_run_takes_back_its_own_functions_and_no_others() {
    let f = from_fn(|x| Evaluation::new(x[0] + 2.0 * x[1]));
    let settings = Settings::new().constraints(vec![ball(0.0, 1.0)]);
    let bytes = checkpoint::encode(&settings.start(&[0.1, 0.2]).unwrap()).unwrap();
    let stored = || checkpoint::decode::<Run>(&bytes).unwrap();
    assert_eq!(stored().drive(f, ()), Err(RunError::Input(Error::Detached)));

    let mut run = stored();
    let shifted = Constraint::function(|x| vec![x[0]], vec![0.0], vec![1.0]);
    for others in [vec![], vec![ball(0.0, 2.0)], vec![shifted], vec![total(2, 0.3)]] {
        assert_eq!(run.reattach(&others), Err(Error::OtherConstraints));
    }
    run.reattach(&settings.constraints).unwrap();
    run.drive(f, ()).unwrap();
    assert_eq!(run.point(), settings.minimize(f, &[0.1, 0.2]).unwrap().x);
}
