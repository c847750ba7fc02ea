//! What schedulers and terminals do to a run, and failures that are no point's fault.
#![cfg(unix)]

mod common;

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use common::*;

fn shell(folder: &Path, options: &str, script: &str) -> Command {
    let run = "run program --dim 2 --json --log l --checkpoint c";
    let mut command = within(folder, &format!("{run} {options} -- sh -c"));
    command.arg(script);
    command
}

/// Starts a run whose program answers 20 requests, and returns once it is in `rest` with the next.
fn in_mid_value(folder: &Path, options: &str, rest: &str) -> Child {
    let script = format!(
        "[ -e ready ] && exec sed -u s/.*/1/; echo $$ > id; \
         for i in $(seq 20); do read -r _; echo $i; done; read -r _; {rest}"
    );
    let mut command = shell(folder, options, &script);
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    await_file(folder, "ready");
    child
}

fn signal_program(folder: &Path, name: &str) {
    let group = format!("-{}", read(folder, "id").trim());
    assert!(Command::new("kill").args(["-s", name, "--", &group]).status().unwrap().success());
}

#[test]
fn a_signal_that_reaches_the_program_first_leaves_no_nan() {
    for rule in ["nan", "stop"] {
        for rest in ["touch ready; sleep 30", "trap 'exit 143' TERM; touch ready; sleep 30"] {
            let folder = tempfile::tempdir().unwrap();
            let mut child = in_mid_value(folder.path(), &format!("--on-failure {rule}"), rest);
            signal_program(folder.path(), "TERM");
            sleep(Duration::from_millis(150));
            signal(&child, "TERM");
            assert_eq!(child.wait().unwrap().code(), Some(130));
            let log = read(folder.path(), "l");
            assert!(log.lines().count() == 21 && !log.contains("NaN"), "{log}");
        }
    }
}

#[test]
fn time_spent_suspended_is_not_the_programs() {
    let check = |run: bool, program: bool| {
        let folder = tempfile::tempdir().unwrap();
        let rest = "touch ready; until [ -e go ]; do sleep 0.02; done; echo 1; exec sed -u s/.*/1/";
        let child = in_mid_value(folder.path(), "--timeout 2 --budget 60", rest);
        for (name, seconds) in [("STOP", 2.5), ("CONT", 0.2)] {
            run.then(|| signal(&child, name));
            program.then(|| signal_program(folder.path(), name));
            sleep(Duration::from_secs_f64(seconds));
        }
        std::fs::write(folder.path().join("go"), "").unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", stderr(&output));
        let log = read(folder.path(), "l");
        let seconds = log.lines().nth(21).and_then(|row| row.split(',').nth(3)).unwrap();
        assert!(seconds.parse::<f64>().unwrap() < 2.5 || !run, "{seconds}");
    };
    std::thread::scope(|scope| {
        for (run, program) in [(true, false), (true, true), (false, true)] {
            scope.spawn(move || check(run, program));
        }
    });
}

#[test]
fn a_stopped_program_behind_a_wrapper_does_not_time_out() {
    let folder = tempfile::tempdir().unwrap();
    let inner = "read -r _; (sleep 1.5; kill -CONT $$) & kill -STOP $$; echo 1; sed -u s/.*/1/";
    let mut run = shell(folder.path(), "--budget 9 --timeout 1", &format!("sh -c '{inner}'; :"));
    json_with_status(&mut run, 0);
}

#[test]
fn no_signal_that_can_be_caught_leaves_the_programs_running() {
    for name in ["QUIT", "USR1", "USR2", "XCPU"] {
        let folder = tempfile::tempdir().unwrap();
        let child = in_mid_value(folder.path(), "", "touch ready; sleep 8; touch survived");
        signal(&child, name);
        // The program holds the pipe of standard error, which this reads to its end.
        let output = child.wait_with_output().unwrap();
        assert!(output.status.code() == Some(130) && !folder.path().join("survived").exists());
        assert_eq!(stderr(&output).contains("ardfds resume"), name != "QUIT");
    }
}

#[test]
fn a_program_that_is_dead_for_good_fails_the_run() {
    for (death, words, most_nan) in [
        ("exit 1", "before it reads a request", 0),
        ("echo no licence; exit 1", "before it reads a request", 0),
        ("{ read -r _; exit 1; }", "now also on a good one", 9),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let script = format!(
            "if [ -e dead ]; then {death}; fi; \
             for i in $(seq 20); do read -r _; echo $i; done; touch dead; exit 1"
        );
        let mut run = shell(folder.path(), "--budget 500 --on-failure nan", &script);
        assert_fails(&mut run, 1, &[words]);
        assert_eq!(read(folder.path(), "l").matches("NaN").count(), most_nan);
        assert_fails(&mut within(folder.path(), "resume c"), 1, &[words]);
    }
}

#[test]
fn a_long_row_of_bad_points_is_not_death() {
    let folder = tempfile::tempdir().unwrap();
    // From its 21st request to its 36th it fails on any that it has not answered before.
    let script = "while read -r x; do echo >> asked; n=$(wc -l < asked); \
        if [ $n -gt 20 ] && [ $n -le 36 ] && ! grep -qxF \"$x\" good; then exit 1; fi; \
        echo \"$x\" >> good; echo $n; done";
    let result =
        json_with_status(&mut shell(folder.path(), "--budget 99 --on-failure nan", script), 0);
    assert!(number(&result["non_finite"]) > 10.0, "{result}");
}
