//! Saving and resuming.
#![cfg(feature = "serde")]

mod common;

use ardfds_solvers::checkpoint::{self, Error, decode, encode};
use ardfds_solvers::*;
use common::{published, tilted};

fn every_method() -> impl Iterator<Item = Settings> {
    let auto = [Settings::new(), Settings::new().width(3).scale(vec![2.0; 9]).target(-1e-2)];
    published().into_iter().chain(auto).map(|settings| settings.budget(600).seed(8))
}

fn finished(mut run: Run) -> Outcome {
    run.drive(from_seeded_fn(tilted), ()).unwrap();
    let mut outcome = run.outcome();
    outcome.seconds = 0.0;
    outcome
}

#[test]
fn a_run_saved_around_every_ask_keeps_its_bits() {
    let reload = |run: &Run| decode::<Run>(&encode(run).unwrap()).unwrap();
    for settings in every_method() {
        let mut run = settings.start(&[0.0; 9]).unwrap();
        let unbroken = finished(run.clone());
        while let Some(batch) = run.ask() {
            let value =
                |&query: &Query| tilted(batch.point(query, &mut Scratch::new()), query.sample);
            let values: Vec<f64> = batch.queries().iter().map(value).collect();
            run = reload(&run);
            run.tell(&values).unwrap();
            run = reload(&run);
        }
        assert_eq!(finished(run), unbroken, "{settings:?}");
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
            8..12 => Error::Newer(2 ^ (0x10 << (8 * (i - 8)))),
            _ => Error::Damaged,
        };
        assert_eq!(decode::<Run>(&flipped).unwrap_err(), expected);
        assert!(matches!(decode::<Run>(&bytes[..i]), Err(Error::Foreign | Error::Damaged)));
    }
    assert!(matches!(decode::<Run>(&encode(&"text").unwrap()), Err(checkpoint::Error::Content(_))));
}
