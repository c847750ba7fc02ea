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
    assert!(number(&result["value"]) < 1e-8 && result["gap"].is_null(), "{result}");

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
        assert!(number(&result["value"]) < 1e-3, "{result}");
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
        ("cat > /dev/null; echo 7.5", &["timed out", "`7.5`", "flush"]),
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
fn a_slow_start_gets_a_hint_and_comes_to_no_harm() {
    // It would fail if its input were closed.
    let script = "import time\ntime.sleep(3.3)\nwhile True: input(); print(5, flush=True)";
    let mut command = ardfds("run program --json --dim 1 --budget 20 -- python3 -c");
    let output = command.arg(script).output().unwrap();
    assert!(output.status.success() && stderr(&output).contains("flush"), "{}", stderr(&output));
}

#[test]
fn a_late_answer_is_not_blamed_on_flushing() {
    let script = "while read -r _; do sleep 0.4; echo 1; done";
    let message = stderr(&shell("--dim 1 --timeout 0.3", script).output().unwrap());
    assert!(message.contains("timed out") && !message.contains("flush"), "{message}");
}

#[test]
fn a_stray_number_is_noticed_early_or_at_the_end() {
    let answer = format!("sleep 0.03; echo \"$x\" | {SQUARES}");
    let banner = format!("echo 3; while read -r x; do {answer}; done");
    let early = json_with_status(&mut shell("--dim 2 --budget 100", &banner), 1);
    assert!(
        early["evaluations"] == 0 && early["message"].to_string().contains("one line for each")
    );
    let stray = format!("i=0; while read -r x; do [ $((i += 1)) = 35 ] && echo 3; {answer}; done");
    assert_fails(&mut shell("--dim 2 --budget 45", &stray), 1, &["one line for each request"]);
    let polite = "while read -r _; do echo 1; done; echo goodbye";
    json_with_status(&mut shell("--dim 2 --budget 9", polite), 0);
}

#[test]
fn a_stray_number_is_noticed_in_a_program_that_answers_once() {
    for budget in [20, 21] {
        let script = "echo 3; read -r _; sleep 0.15; echo 1";
        assert_fails(
            &mut shell(&format!("--dim 2 --budget {budget}"), script),
            1,
            &["one line for each"],
        );
    }
}

#[test]
fn a_shifted_run_is_not_resumed_as_a_sound_one() {
    let folder = tempfile::tempdir().unwrap();
    let script = "while read -r _; do echo 1; done; [ -e mended ] || echo 1";
    json_with_status(shell("--dim 2 --budget 9 --checkpoint c", script).current_dir(&folder), 1);
    std::fs::write(folder.path().join("mended"), "").unwrap();
    assert_fails(&mut within(folder.path(), "resume c"), 2, &["belong to other points"]);
    let result = json_with_status(&mut within(folder.path(), "resume c --budget 20 --json"), 0);
    assert!(result["notes"].to_string().contains("belong to other points"));
}

#[test]
fn a_chattering_child_does_not_hold_up_the_end() {
    // The run waits half a second for it, and its chatter takes at least six.
    let folder = tempfile::tempdir().unwrap();
    let chatter = "touch began; for i in $(seq 120); do echo tick; sleep 0.05; done; touch ended";
    let script = format!("sed -u s/.*/1/; ({chatter}) &");
    json_with_status(shell("--dim 2 --budget 9", &script).current_dir(&folder), 0);
    assert!(folder.path().join("began").exists() && !folder.path().join("ended").exists());
}

#[test]
fn only_a_crash_on_a_point_that_was_read_counts_as_nan() {
    let non_finite = |script| {
        let mut command = shell("--dim 1 --budget 20 --on-failure nan", script);
        json_with_status(&mut command, 0)["non_finite"].as_u64().unwrap()
    };
    assert_eq!(non_finite("read -r _; echo 1; exit 1"), 0);
    assert_ne!(
        non_finite(
            "for i in $(seq 15); do read -r _ && echo 1; done; read -r _ || exit 0; echo Error; sleep 0.1; exit 1"
        ),
        0
    );
}

#[test]
fn resume_takes_new_rules_for_failures() {
    let folder = tempfile::tempdir().unwrap();
    let mut run =
        shell("--dim 1 --budget 9 --timeout 0.05 --checkpoint c", "sleep 0.2; sed -u s/.*/1/");
    json_with_status(run.current_dir(&folder), 1);
    let mut resume = within(folder.path(), "resume c --json --timeout 20 --retries 2");
    let settings = json_with_status(&mut resume, 0)["settings"].take();
    assert!(settings["timeout"] == 20.0 && settings["retries"] == 2);
}

#[test]
fn the_logged_seconds_leave_out_the_listening() {
    let folder = tempfile::tempdir().unwrap();
    json_with_status(
        shell("--dim 1 --budget 9 --log l", "exec sed -u s/.*/1/").current_dir(&folder),
        0,
    );
    // The second and third values each follow a tenth of a second of it.
    let seconds = |row: &str| row.split(',').nth(3).unwrap().parse::<f64>().unwrap();
    assert!(read(folder.path(), "l").lines().skip(2).take(2).any(|row| seconds(row) < 0.1));
}

#[test]
fn answers_may_have_a_byte_order_mark_and_other_languages_spelling() {
    let script = r"printf '\357\273\277'; while read -r _; do echo '[1] 2.5D+00'; done";
    assert_eq!(json_with_status(&mut shell("--dim 1 --budget 9", script), 0)["value"], 2.5);
}

#[test]
fn a_crash_or_a_timeout_in_a_bad_region_may_count_as_nan() {
    for fault in ["os._exit(3)", "time.sleep(30)"] {
        let script = format!(
            "import os, sys, time\nfor line in sys.stdin:\n x = float(line.split()[1])\n \
             if x < -0.2: {fault}\n print((x - 1) ** 2, flush=True)"
        );
        let run = |rule, status| {
            let options = format!("--dim 1 --budget 50 --timeout 1 --on-failure {rule}");
            let mut command = ardfds(&format!("run program --json {options} -- python3 -c"));
            json_with_status(command.arg(&script), status)
        };
        let excused = run("nan", 0);
        assert!(
            number(&excused["value"]) < 1e-6 && number(&excused["non_finite"]) > 0.0,
            "{excused}"
        );
        assert_eq!(run("stop", 1)["stop"], "failed");
    }
}

#[test]
fn the_time_limit_stops_between_values_and_counts_them_all() {
    let folder = tempfile::tempdir().unwrap();
    let script = "while read -r _; do sleep 0.3; echo 1; done";
    let mut command = shell("--dim 3 --budget 9999 --max-seconds 0.5 --log log", script);
    let result = json_with_status(command.current_dir(&folder), 0);
    let rows = std::fs::read_to_string(folder.path().join("log")).unwrap().lines().count() - 1;
    assert!(result["stop"] == "time" && result["evaluations"] == rows && rows <= 4, "{result}");
}

#[test]
fn a_program_that_waits_for_the_terminal_is_reported() {
    // It sends itself the signal that the terminal would.
    let script = "import os, signal\nsignal.signal(signal.SIGTTIN, signal.SIG_DFL)\n\
                  input(); os.kill(os.getpid(), signal.SIGTTIN)";
    assert_fails(ardfds("run program --dim 1 -- python3 -c").arg(script), 1, &["terminal"]);
}

#[test]
fn workers_are_dismissed_together() {
    // Each can finish only once all have been told to.
    let folder = tempfile::tempdir().unwrap();
    let script = "while read -r _; do echo 1; done; touch left$$; \
                  while [ $(ls left* | wc -l) -lt 4 ]; do sleep 0.01; done; touch met$$";
    json_with_status(shell("--dim 2 --budget 20 --workers 4", script).current_dir(&folder), 0);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 8);
}

#[test]
fn a_parameter_table_gives_bounds_and_names() {
    let folder = tempfile::tempdir().unwrap();
    let run = |table: &str, options: &str| {
        std::fs::write(folder.path().join("p.csv"), table).unwrap();
        let script = format!("while read -r x; do printf -- -; echo \"$x\" | {SQUARES}; done");
        let mut command =
            ardfds(&format!("run program --parameters p.csv --maximize {options} -- sh -c"));
        command.arg(script).current_dir(&folder);
        command
    };
    let table = "Name,Start,Lower,Upper\n=rate,0,0,0.5\n\"a, b\",3,3,3\ngain,2,,";
    let result =
        json_with_status(&mut run(table, "--budget 150 --json --log log --checkpoint c"), 0);
    let x: Vec<f64> = serde_json::from_value(result["x"].clone()).unwrap();
    assert!((x[0] - 0.5).abs() < 1e-9 && x[1] == 3.0 && (x[2] - 1.0).abs() < 1e-6, "{result}");
    assert!((result["value"].as_f64().unwrap() + 4.25).abs() < 1e-9);
    let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
    assert!(log.starts_with("number,seed,value,seconds,'=rate,\"a, b\",gain\n1,"), "{log}");
    let resumed = json_with_status(ardfds("resume c --json").current_dir(&folder), 0);
    assert!(resumed["names"][1] == "a, b" && resumed["settings"] == result["settings"]);

    let printed = run(table, "--budget 9").output().unwrap().stdout;
    assert!(String::from_utf8_lossy(&printed).contains("a, b   3\n"));
    assert_fails(&mut run("name,start,upper\nk,2,1", ""), 2, &["`k`", "outside its bounds"]);
    assert_fails(&mut run(table, "--lower 0"), 2, &["--lower is also a column"]);
    std::fs::write(folder.path().join("low"), "k,nan\nj,0").unwrap();
    assert_fails(&mut run("name,start\nj,1\nk,2", "--lower low"), 2, &["`k`", "NaN"]);
}

#[test]
fn a_crash_keeps_the_last_good_point_and_retries_get_past_it() {
    let script = |lives| {
        format!(
            "for i in $(seq {lives}); do read -r x || exit; echo \"$x\" | {SQUARES}; done; exit 9"
        )
    };
    let failed = json_with_status(&mut shell("--dim 2 --budget 200", &script(120)), 1);
    assert!(failed["stop"] == "failed" && number(&failed["value"]) < 0.1, "{failed}");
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
