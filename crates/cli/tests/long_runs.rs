//! Checkpoints, signals, traces and plots.
#![cfg(unix)]

mod common;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::*;

/// Starts `script` as the program of a checkpointed run, and returns once it has made `ready`.
fn busy(folder: &Path, wrapper: &[&str], script: &str) -> Child {
    let words = [env!("CARGO_BIN_EXE_ardfds"), "run", "program", "--dim=1", "--checkpoint=c", "--"];
    let mut command = Command::new("env");
    command.args(wrapper).args(words).args(["sh", "-c", script]).current_dir(folder);
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    await_file(folder, "ready");
    child
}

#[test]
fn a_program_may_tidy_up_unless_the_signal_comes_twice() {
    let script = "trap 'touch asked; sleep 1.5; touch tidied; exit' TERM; read -r _; touch ready; sleep 30 & wait";
    for twice in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let mut child = busy(folder.path(), &[], script);
        signal(&child, "INT");
        await_file(folder.path(), "asked");
        if twice {
            std::thread::sleep(Duration::from_millis(50));
            signal(&child, "TERM");
        }
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(folder.path().join("tidied").exists(), !twice);
    }
}

#[test]
fn a_program_under_a_wrapper_may_tidy_up_too() {
    let folder = tempfile::tempdir().unwrap();
    let inner = "trap 'sleep 0.3; touch tidied; exit' TERM; touch ready; sleep 30 & wait";
    let mut child = busy(folder.path(), &[], &format!("read -r _; ({inner}) > out; cat out"));
    signal(&child, "TERM");
    child.wait().unwrap();
    assert!(folder.path().join("tidied").exists());
}

#[test]
fn a_live_run_is_locked_and_under_nohup_survives_a_hangup() {
    let folder = tempfile::tempdir().unwrap();
    let script = "[ -e ready ] && exec sed -u s/.*/1/; read -r _; touch ready; read -r _";
    let mut child = busy(folder.path(), &["nohup"], script);
    signal(&child, "HUP");
    std::thread::sleep(Duration::from_millis(200));
    for arguments in ["resume c", "run nesterov --dim 2 --checkpoint c --overwrite"] {
        assert_fails(&mut within(folder.path(), arguments), 2, &["in use by another process"]);
    }
    child.kill().and_then(|()| child.wait()).unwrap();

    let file = folder.path().join("c");
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    json_with_status(&mut within(folder.path(), "resume c --budget 20 --json"), 0);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn too_little_memory_is_a_clear_error() {
    let batch = "nesterov --dim 9 --method ardfds --batch 1e7";
    for problem in ["nesterov --dim 1e8", "quadratic --dim 3e7", batch, "program --dim 1e8 -- true"]
    {
        let script = format!("ulimit -v 1000000; exec \"$0\" run {problem}");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_ardfds")]);
        assert_fails(&mut command, 2, &["not enough memory"]);
    }
    // What no estimate foresees is no crash either.
    let table = "echo name,start; seq -f p%.0f,1 2000000";
    let script = format!(
        "({table}) | (ulimit -v 150000; \"$0\" run program --parameters /dev/stdin -- true)"
    );
    let mut command = Command::new("sh");
    assert_fails(command.args(["-c", &script, env!("CARGO_BIN_EXE_ardfds")]), 2, &["memory"]);
}

#[test]
fn a_budget_extends_a_finished_run() {
    let folder = tempfile::tempdir().unwrap();
    let result = |arguments: &str| {
        timeless(json_with_status(within(folder.path(), arguments).arg("--json"), 0))
    };
    let problem = "run nesterov --dim 30 --sigma 0.1 --method ardfds";
    let first = result(&format!("{problem} --budget 1001 --checkpoint c --trace t.csv"));
    assert_eq!(result("resume c"), first);
    assert_eq!(result("resume c --budget 5000"), result(&format!("{problem} --budget 5000")));
    assert_fails(&mut within(folder.path(), "resume c --budget 10"), 2, &["already used"]);

    let trace = read(folder.path(), "t.csv");
    let iteration = |line: &str| line.split(',').next().unwrap().parse::<u64>().unwrap();
    let iterations: Vec<u64> = trace.lines().skip(1).map(iteration).collect();
    assert!(iterations.is_sorted_by(|a, b| a < b) && iterations.len() < 450);
    assert_eq!((iterations[0], iterations.last()), (0, Some(&2500)));
}

#[test]
fn bad_files_are_refused_by_name_and_nothing_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let fails =
        |arguments, words: &[&str]| assert_fails(&mut within(folder.path(), arguments), 2, words);
    let write = |name, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("data.txt", b"1 1:1\n1 1:2\n0 1:1\n");
    let run = "run logistic data.txt --budget 99 --checkpoint saved";
    assert!(within(folder.path(), run).output().unwrap().status.success());
    let bytes = std::fs::read(folder.path().join("saved")).unwrap();

    fails(run, &["saved already exists", "--overwrite"]);
    fails("run logistic data.txt --trace ./data.txt", &["data.txt", "two purposes"]);
    for output in ["--checkpoint", "--trace", "--plot"] {
        let arguments = format!("run program --dim 1 {output} missing/f.svg -- sh -c");
        let mut command = within(folder.path(), &arguments);
        assert_fails(
            command.arg("read -r _ && touch evaluated"),
            2,
            &["cannot write", "missing/f.svg"],
        );
    }
    assert!(!folder.path().join("evaluated").exists());

    write("short", &bytes[..bytes.len() / 2]);
    fails("resume short", &["short", "damaged"]);
    write("future", &[&bytes[..8], &[9], &bytes[9..]].concat());
    fails("resume future", &["future", "version 9", "newer"]);
    fails("resume data.txt", &["data.txt", "not an ardfds checkpoint"]);
    write("data.txt", b"1 1:1\n1 1:3\n0 1:1\n");
    fails("resume saved", &["data.txt has changed"]);
    assert_eq!(std::fs::read(folder.path().join("saved")).unwrap(), bytes);
    assert!(within(folder.path(), run).arg("--overwrite").output().unwrap().status.success());
}

#[test]
fn a_plot_is_labelled_for_any_run() {
    let folder = tempfile::tempdir().unwrap();
    for (problem, label) in [
        ("nesterov --dim 9 --plot p.svg", "gap, f(x) − f* (log scale)"),
        ("quadratic --dim 1 --budget 1 --plot p.svg", "gap"),
        ("program --dim 1 --budget 20 --plot p.svg -- sed -u s/.*/-1/", "\n-1\n"),
    ] {
        assert!(
            within(folder.path(), &format!("run {problem}")).output().unwrap().status.success()
        );
        let svg = read(folder.path(), "p.svg");
        assert!([label, "evaluations", "</svg>"].iter().all(|part| svg.contains(part)));
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    for arguments in
        ["run nesterov --dim 1e5 --budget 20 --json --trace /dev/stdout", "completions zsh"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = ardfds(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
    }
}

#[test]
fn a_log_beyond_the_size_limit_costs_only_its_rows() {
    let folder = tempfile::tempdir().unwrap();
    let run = "run nesterov --dim 3 --method rdfds --budget 400 --json";
    let script = format!("ulimit -f 4; exec \"$0\" {run} --log l");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_ardfds")]).current_dir(&folder);
    let result = json_with_status(&mut command, 1);
    assert_eq!(timeless(result), timeless(json_with_status(&mut ardfds(run), 0)));
    let log = read(folder.path(), "l");
    assert!(log.ends_with('\n') && (2..400).contains(&log.lines().count()));
}
