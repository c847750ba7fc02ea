use std::collections::BTreeSet;

use ardfds_driver::support::Start;
use ardfds_driver::{Kind, Query, Scratch, Seeds, Solver, Stop};
use ciborium::Value;

use super::*;

type Objective = fn(&[f64], u64) -> f64;

fn kinked(x: &[f64], _: u64) -> f64 {
    x.iter().map(|x| (x - 0.7).abs()).fold(libm::sin(x[0]), f64::max)
}

fn noisy(x: &[f64], seed: u64) -> f64 {
    let luck = Seeds::new(seed ^ x[0].to_bits()).sample() as f64 * 1e-12;
    x.iter().zip(1..).map(|(x, i)| f64::from(i * i * i) * (x - 0.7).powi(2)).sum::<f64>() + luck
}

/// The open round's points and samples.
fn round(auto: &mut Auto, left: u64) -> Vec<(Vec<f64>, u64)> {
    let Some(batch) = auto.ask(left) else { return Vec::new() };
    let point = |&query: &Query| (batch.point(query, &mut Scratch::new()).to_vec(), query.sample);
    batch.queries().iter().map(point).collect()
}

/// Shows `look` runs with a round open, which between them pass through every part.
fn each_state(mut look: impl FnMut(&mut Auto, u64, Objective)) {
    let (lower, kinds) = (Some(&[-5.0; 3][..]), Some(&[Kind::Real, Kind::Integer, Kind::Real][..]));
    let mixed = Auto::at(Start { x0: &[0.0; 3], lower, kinds, ..Start::default() }).unwrap();
    let plain = |dim| Auto::new(&vec![0.0; dim]).unwrap();
    let runs: [(Auto, u64, Objective); 7] = [
        (plain(3), 300, |x, _| (x[1] - 0.7).abs()),
        (plain(2), 100, |_, _| 1.0),
        (mixed, 100, kinked),
        (plain(3).restarting(), 3000, kinked),
        (plain(3), 2000, noisy),
        (plain(70), 400, noisy),
        (plain(300).width(200).unwrap(), 150_000, kinked),
    ];
    for (mut auto, mut left, f) in runs {
        for rounds in 0.. {
            let values: Vec<f64> =
                round(&mut auto, left).iter().map(|(x, seed)| f(x, *seed)).collect();
            if values.is_empty() {
                break;
            } else if rounds < 4 || rounds % 13 == 0 {
                look(&mut auto, left, f);
            }
            auto.tell(&values).unwrap();
            left -= values.len() as u64;
        }
    }
}

fn gather_names(value: &Value, names: &mut BTreeSet<String>) {
    for (key, inner) in value.as_map().into_iter().flatten() {
        names.extend(key.as_text().map(String::from));
        gather_names(inner, names);
    }
    value.as_array().into_iter().flatten().for_each(|inner| gather_names(inner, names));
}

/// A state that was stored under other rules may mean something else, though its shape is the same.
#[test]
fn the_tag_changes_with_the_shape_of_the_state_and_with_the_rules() {
    let (mut names, mut digest) = (BTreeSet::new(), 0);
    let mut add = |bits: u64| digest = Seeds::new(digest ^ bits).draw();
    each_state(|auto, left, _| {
        gather_names(&Value::serialized(&auto.run.inner.search).unwrap(), &mut names);
        round(auto, left).iter().for_each(|(x, sample)| add(x[0].to_bits() ^ sample));
    });
    assert!(
        ["Descent", "Sweep", "Population", "Fit", "Scan"].iter().all(|name| names.contains(*name))
    );
    Vec::from_iter(names).join(" ").bytes().for_each(|byte| add(byte.into()));
    let tag = format!("/{:08x}", digest as u32);
    assert!(BUILD.ends_with(&tag), "the state or a rule has changed: end BUILD in {tag}");
}

#[test]
fn another_build_keeps_the_result_and_the_open_round_and_goes_on() {
    each_state(|auto, left, f| {
        let mut stored = Layers::of(&auto.run).unwrap();
        stored.0.build = "other".into();
        // The new build may itself be stopped at once.
        let stored = Layers::of(&stored.open().unwrap()).unwrap();
        let mut other = Auto::of(stored.open().unwrap());
        let result = |auto: &Auto| {
            let status = auto.status();
            let value =
                auto.level().map(|level| (level, status.knows_value, status.noise, status.start));
            let words = (auto.warning(), auto.notes(Stop::Budget, &[]));
            (auto.point(), value, auto.calibration(), auto.minima(), words)
        };
        assert_eq!(result(&other), result(auto));
        assert_eq!(round(&mut other, left), round(auto, left));
        for _ in 0..3 {
            let values: Vec<f64> =
                round(&mut other, 1000).iter().map(|(x, seed)| f(x, *seed)).collect();
            other.tell(&values).unwrap();
        }
    });
}
