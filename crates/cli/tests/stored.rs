//! Checkpoints written by released versions must open, whole, for good. Never rewrite a fixture: a
//! new format version gets new ones.
#![cfg(unix)]

mod common;

use std::path::Path;

use common::*;
use serde_json::Value;

/// Everything that was reported then is reported now. Later releases may add keys.
fn assert_holds(now: &Value, then: &Value) {
    match (then.as_object(), now.as_f64().zip(then.as_f64())) {
        (Some(then), _) => then.iter().for_each(|(key, then)| assert_holds(&now[key], then)),
        // A logistic f* is computed anew, and its last digits depend on the processor.
        (_, Some((now, then))) => assert!((now - then).abs() <= 1e-12 * then.abs(), "{now} {then}"),
        _ => assert_eq!(now, then),
    }
}

#[test]
fn every_stored_checkpoint_opens_and_goes_on() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let first = ["v1-auto", "v1-ardfds", "v1-rdfds", "v1-rsgf", "v1-program"];
    for name in first.into_iter().chain(["v2-auto", "v2-program", "v3-program"]) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(fixtures.join(format!("{name}.ckpt")), folder.path().join("c")).unwrap();
        std::fs::copy(fixtures.join("tiny.txt"), folder.path().join("tiny.txt")).unwrap();
        let resume = |options| {
            json_with_status(ardfds(&format!("resume c --json {options}")).current_dir(&folder), 0)
        };
        let then = std::fs::read(fixtures.join(format!("{name}.json"))).unwrap();
        let then: Value = serde_json::from_slice(&then).unwrap();
        assert_holds(&resume(""), &then);
        let later = resume(if name.ends_with("auto") { "--budget 5000" } else { "--budget 1200" });
        assert!(later["value"].as_f64() < then["value"].as_f64(), "{name}: {later}");
    }
}
