//! `ardfds run program`, on well and badly behaved programs.
#![cfg(unix)]

mod common;

use std::process::Command;

use common::*;

const SQUARES: &str =
    r#"awk '{ for (i = 2; i <= NF; i++) s += ($i - 1) ^ 2; printf "%.17g\n", s }'"#;

fn shell(options: &str, script: &str) -> Command {
    let mut command = ardfds(&format!("run program --json {options} -- sh -c"));
    command.arg(script);
    command
}

fn example(options: &str, interpreter: &str, name: &str) -> serde_json::Value {
    let path = format!("{}/../../examples/{name}", env!("CARGO_MANIFEST_DIR"));
    json_with_status(ardfds(&format!("run program --json {options} -- {interpreter}")).arg(path), 0)
}

#[test]
fn the_examples_are_solved() {
    let result = example("--dim 3 --budget 500", "sh", "objective.sh");
    assert!(result["value"].as_f64() < Some(1e-8) && result["gap"].is_null(), "{result}");

    let run = |workers| {
        example(
            &format!("--dim 20 --budget 5000 --width 2 --workers {workers}"),
            "python3",
            "objective.py",
        )
    };
    let (one, three) = (run(1), run(3));
    let (value, error) = (one["value"].as_f64().unwrap(), one["standard_error"].as_f64().unwrap());
    assert!(error > 0.0 && (value - 0.2).abs() < 0.02 + 4.0 * error, "{one}");
    assert_eq!((&one["x"], &one["value"]), (&three["x"], &three["value"]));
}

#[test]
fn requests_read_back_exactly_and_are_all_counted() {
    let folder = tempfile::tempdir().unwrap();
    let x0 = [0.1 + 0.2, -1e-300, 123456789.12345679];
    std::fs::write(folder.path().join("x0"), format!("{x0:?}")).unwrap();
    let script = "while read -r line; do echo \"$line\" >> log; echo 1; done";
    let result = json_with_status(shell("--x0 x0 --budget 30", script).current_dir(&folder), 0);
    let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
    let numbers =
        |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    assert_eq!(numbers(log.lines().next().unwrap())[1..], x0);
    assert!(log.lines().all(|line| numbers(line)[0] < 2f64.powi(31)));
    assert_eq!(result["evaluations"], log.lines().count());
}

#[test]
fn a_program_that_answers_once_is_started_again() {
    for script in [format!("head -n 1 | {SQUARES}"), format!("printf %s $(head -n 1 | {SQUARES})")]
    {
        let result = json_with_status(&mut shell("--dim 1 --budget 100", &script), 0);
        assert!(result["value"].as_f64() < Some(1e-3), "{result}");
    }
}

#[test]
fn a_request_longer_than_a_pipe_does_not_deadlock() {
    let script = "import sys\nfor line in sys.stdin: print(len(line.split()), flush=True)";
    let mut command = ardfds("run program --json --dim 1e5 --budget 10 --workers 2 -- python3 -c");
    assert_eq!(json_with_status(command.arg(script), 0)["value"], 100_001.0);
    assert_fails(&mut shell("--dim 1e5 --timeout 0.2", "sleep 30"), 1, &["timed out"]);
}

#[test]
fn each_fault_is_named_with_what_was_printed() {
    for (script, words) in [
        ("read -r _; echo broken >&2; exit 3", &["crashed", "3", "broken"][..]),
        ("read -r _; kill -SEGV $$", &["crashed", "SEGV"]),
        ("true", &["without printing an answer"]),
        ("read -r _; sleep 30", &["timed out", "0.5 s"]),
        ("while read -r _; do echo loss: 4; done", &["`loss: 4`", "not a number"]),
        ("while read -r _; do echo 1 2; done", &["`1 2`", "not a number"]),
        ("while read -r _; do printf '1\\n2\\n'; done", &["one line for each request"]),
        ("cat > /dev/null; echo 7.5", &["`7.5`", "flush"]),
        ("read -r _; printf 7.5; cat", &["`7.5`", "newline"]),
        ("while read -r _; do echo nan; done", &["NaN at the start"]),
    ] {
        assert_fails(&mut shell("--dim 2 --timeout 0.5 --workers 2", script), 1, words);
    }
    assert_fails(
        &mut ardfds("run program --dim 2 -- no-such-program"),
        2,
        &["no-such-program", "not found"],
    );
    assert_fails(&mut ardfds("run program -- true"), 2, &["--dim"]);
    assert_fails(&mut ardfds("run program --dim 2 --timeout 0 -- true"), 2, &["timeout"]);
    assert_fails(&mut ardfds("run program --dim 2 --method ardfds -- true"), 2, &["lipschitz"]);
}

#[test]
fn without_a_timeout_a_missing_flush_is_told_from_a_slow_start() {
    let slow = std::thread::spawn(|| {
        let folder = tempfile::tempdir().unwrap();
        let script = "[ -e warm ] || sleep 4; touch warm; while read -r _; do echo 5; done";
        json_with_status(shell("--dim 1 --budget 20", script).current_dir(&folder), 0)
    });
    assert_fails(&mut shell("--dim 1", "cat > /dev/null; echo 1"), 1, &["flush"]);
    assert_eq!(slow.join().unwrap()["value"], 5.0);
}

#[test]
fn a_crash_keeps_the_last_good_point_and_retries_get_past_it() {
    let script = |lives| {
        format!(
            "for i in $(seq {lives}); do read -r x || exit; echo \"$x\" | {SQUARES}; done; exit 9"
        )
    };
    let failed = json_with_status(&mut shell("--dim 2 --budget 200", &script(120)), 1);
    assert!(failed["stop"] == "failed" && failed["value"].as_f64() < Some(0.1), "{failed}");
    let retried = json_with_status(&mut shell("--dim 2 --budget 200 --retries 1", &script(50)), 0);
    let smooth = json_with_status(&mut shell("--dim 2 --budget 200", &script(999)), 0);
    assert_eq!((&retried["x"], &retried["evaluations"]), (&smooth["x"], &smooth["evaluations"]));
}

#[test]
fn no_process_is_left_behind() {
    // Each sleeper inherits the pipe that `output` reads to its end, so a survivor would hold this
    // test up, and then leave its mark.
    let folder = tempfile::tempdir().unwrap();
    let sleeper = "(sleep 8; touch survived) &";
    for (rest, status) in [("wait", 1), ("exit 1", 1), ("while read -r _; do echo 1; done", 0)] {
        let mut command =
            shell("--dim 2 --budget 9 --timeout 0.3 --workers 2", &format!("{sleeper} {rest}"));
        json_with_status(command.current_dir(&folder), status);
        assert!(!folder.path().join("survived").exists(), "{rest}");
    }
}
