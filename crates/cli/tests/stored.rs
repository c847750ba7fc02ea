//! Checkpoints written by released versions must open, whole, for good. Never rewrite a fixture: a
//! new format version gets new ones.
#![cfg(unix)]

mod common;

use std::fs;
use std::path::Path;

use common::*;
use serde_json::Value;
use tempfile::TempDir;

/// Everything that was reported then is reported now. Later releases may add keys.
fn assert_holds(now: &Value, then: &Value) {
    match (then.as_object(), now.as_f64().zip(then.as_f64())) {
        (Some(then), _) => then.iter().for_each(|(key, then)| assert_holds(&now[key], then)),
        // A logistic f* is computed anew, and its last digits depend on the processor.
        (_, Some((now, then))) => assert!((now - then).abs() <= 1e-12 * then.abs(), "{now} {then}"),
        _ => assert_eq!(now, then),
    }
}

/// A folder with a fixture's checkpoint `c` and its other files, and the result that goes with it.
fn released(name: &str) -> (TempDir, Value) {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let (folder, stored) = (tempfile::tempdir().unwrap(), fixtures.join(name));
    fs::copy(stored.with_extension("ckpt"), folder.path().join("c")).unwrap();
    fs::copy(fixtures.join("tiny.txt"), folder.path().join("tiny.txt")).unwrap();
    for end in ["log", "trace", "svg"].into_iter().filter(|end| stored.with_extension(end).exists())
    {
        fs::copy(stored.with_extension(end), folder.path().join(format!("run.{end}"))).unwrap();
    }
    (folder, serde_json::from_slice(&fs::read(stored.with_extension("json")).unwrap()).unwrap())
}

fn resume(folder: &Path, options: &str) -> Value {
    json_with_status(&mut within(folder, &format!("resume c --json {options}")), 0)
}

fn log_and_trace(folder: &Path) -> [String; 2] {
    ["run.log", "run.trace"].map(|name| read(folder, name))
}

#[test]
fn every_finished_run_opens_and_goes_on() {
    let first = ["v1-auto", "v1-ardfds", "v1-rdfds", "v1-rsgf", "v1-program"];
    let third = ["v3-program", "v3-noisy", "v3-search", "v3-ardfds"];
    for name in first.into_iter().chain(["v2-auto", "v2-program"]).chain(third) {
        let (folder, then) = released(name);
        let (folder, before) = (folder.path(), log_and_trace(folder.path()));
        assert_holds(&resume(folder, ""), &then);
        for (now, before) in log_and_trace(folder).iter().zip(&before) {
            assert!(before.is_empty() || now == before, "{name}");
        }
        // Under their noise it takes more values to show a gain.
        let later =
            resume(folder, if name.ends_with("auto") { "--budget 3000" } else { "--budget 1200" });
        assert!(number(&later["value"]) < number(&then["value"]), "{name}: {later}");
        for (now, before) in log_and_trace(folder).iter().zip(&before) {
            assert!(before.is_empty() || now.len() > before.len(), "{name}");
            assert!(now.starts_with(before), "{name}");
        }
    }
}

/// Resumes a run whose program notes each request in `asked`, and checks that it asks only for
/// what the log lacks.
fn resume_from_the_log(folder: &Path) -> Value {
    let (before, result) = (log_and_trace(folder), resume(folder, ""));
    let (logged, after) = (before[0].lines().count() - 1, log_and_trace(folder));
    assert_eq!(result["evaluations"], logged + read(folder, "asked").lines().count());
    assert_eq!(result["evaluations"], after[0].lines().count() - 1);
    assert!(after.iter().zip(&before).all(|(now, before)| now.starts_with(before)));
    result
}

#[test]
fn a_run_interrupted_in_mid_round_pays_for_no_value_twice() {
    let (folder, then) = released("v3-cut");
    let result = resume_from_the_log(folder.path());
    assert_eq!(result["settings"]["command"], then["settings"]["command"]);
    let mut best = [1.2, 2.2, 3.2, 4.2].into_iter().enumerate();
    assert!(best.all(|(i, x)| (number(&result["x"][i]) - x).abs() < 0.2), "{result}");
}

#[test]
fn a_killed_run_of_a_published_method_ends_as_its_release_ended_it() {
    let (folder, then) = released("v3-killed");
    assert_holds(&timeless(resume_from_the_log(folder.path())), &timeless(then));
}

#[test]
#[cfg(feature = "study")]
fn a_fit_and_a_constrained_run_open_and_go_on() {
    for (name, best) in [("v4-fit", [2.0, 3.0]), ("v4-constrained", [1.0, 2.0])] {
        let (folder, then) = released(name);
        let (now, before) = (resume(folder.path(), ""), read(folder.path(), "run.log"));
        for key in ["x", "value", "evaluations", "feasible", "outputs", "residuals"] {
            assert_holds(&now[key], &then[key]);
        }
        let later = resume(folder.path(), "--budget 100");
        assert!((0..2).all(|i| (number(&later["x"][i]) - best[i]).abs() < 1e-4), "{name}: {later}");
        let after = read(folder.path(), "run.log");
        assert!(after.len() > before.len() && after.starts_with(&before), "{name}");
    }
}
