//! Saving and resuming.
#![cfg(feature = "serde")]

mod common;

use ardfds_solvers::checkpoint::{self, Error, decode, encode};
use ardfds_solvers::*;
use common::{bowl, published, tilted};

fn every_method() -> impl Iterator<Item = Settings> {
    let boxed = Settings::new().lower(vec![0.0; 9]).upper(vec![f64::INFINITY; 9]).radius(0.5);
    let auto = [Settings::new(), Settings::new().width(3).scale(vec![2.0; 9]).target(-1e-2), boxed];
    published().into_iter().chain(auto).map(|settings| settings.budget(600).seed(8))
}

type Objective = fn(&[f64], u64) -> f64;

fn finished(mut run: Run, f: Objective) -> Outcome {
    run.drive(from_seeded_fn(f), ()).unwrap();
    let mut outcome = run.outcome();
    outcome.seconds = 0.0;
    outcome
}

/// Checks that a run which goes through `reload` around every ask ends as an unbroken one does.
fn check(mut run: Run, f: Objective, reload: fn(&Run) -> Run) {
    let unbroken = finished(run.clone(), f);
    while let Some(batch) = run.ask() {
        let value = |&query: &Query| f(batch.point(query, &mut Scratch::new()), query.sample);
        let values: Vec<f64> = batch.queries().iter().map(value).collect();
        run = reload(&run);
        run.tell(&values).unwrap();
        run = reload(&run);
    }
    assert_eq!(finished(run, f), unbroken);
}

#[test]
fn a_run_saved_around_every_ask_keeps_its_bits() {
    for settings in every_method() {
        check(settings.start(&[0.0; 9]).unwrap(), tilted, |run| {
            decode(&encode(run).unwrap()).unwrap()
        });
    }
}

#[test]
fn every_part_of_auto_survives_json_too() {
    let through_json =
        |run: &Run| serde_json::from_slice(&serde_json::to_vec(run).unwrap()).unwrap();
    let walled = |x: &[f64], _| if x[0] > 1.2 { f64::NAN } else { -bowl(x) };
    let kinked = |x: &[f64], _| -bowl(x).sqrt() - (x[0] - x[1]).abs();
    let jittery =
        |x: &[f64], seed| -bowl(x) + (Seeds::new(seed ^ x[0].to_bits()).sample() as f64) * 1e-12;
    let settings = Settings::new().budget(900).maximize(true).upper(vec![2.0, 3.0, f64::INFINITY]);
    for f in [walled, kinked, jittery] {
        check(settings.start(&[0.0; 3]).unwrap(), f, through_json);
    }
}

#[test]
fn any_damage_is_refused() {
    let bytes = encode(&Settings::new().start(&[1.0]).unwrap()).unwrap();
    for i in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[i] ^= 0x10;
        let expected = match i {
            0..8 => Error::Foreign,
            8..12 => Error::Newer(4 ^ (0x10 << (8 * (i - 8)))),
            _ => Error::Damaged,
        };
        assert_eq!(decode::<Run>(&flipped).unwrap_err(), expected);
        assert!(matches!(decode::<Run>(&bytes[..i]), Err(Error::Foreign | Error::Damaged)));
    }
    assert!(matches!(decode::<Run>(&encode(&"text").unwrap()), Err(checkpoint::Error::Content(_))));
}
