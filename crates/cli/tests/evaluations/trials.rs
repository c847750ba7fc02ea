//! `--asynchronous`.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Duration;

use ardfds_solvers::Seeds;
use tempfile::tempdir;

use crate::common::*;
use crate::{assert_near, column, has_note, program};

const BOWL: &str = "print((x[0] - 1) ** 2 + (x[1] + 2) ** 2)";
/// The first copy to get its third request never answers it.
const HANG: &str = "if n == 3 and os.system('mkdir hung 2>&-') == 0: time.sleep(600)\n";

#[test]
fn a_value_that_hangs_holds_up_no_other() {
    let limited =
        ("--outputs f,g --constraint g<=1", "print((x[0] - 2) ** 2 + (x[1] + 2) ** 2, x[0])");
    let kinds = [("", BOWL), ("--residuals", "print(x[0] - 1, x[1] + 2, 1)")];
    for (options, answer) in kinds.into_iter().chain(cfg!(feature = "study").then_some(limited)) {
        let folder = tempdir().unwrap();
        let options = format!(
            "--json --dim 2 --asynchronous --workers 4 --max-seconds 30 --log log {options}"
        );
        let result =
            json_with_status(&mut program(folder.path(), &options, &format!("{HANG}{answer}")), 0);
        assert!(folder.path().join("hung").exists());
        assert_near(&result["x"], &[1.0, -2.0], 1e-3);
        let workers: BTreeSet<_> =
            column(&read(folder.path(), "log"), "worker").into_iter().collect();
        assert!(workers.len() > 1, "{workers:?}");
    }
}

#[test]
fn a_time_limit_ends_a_run_whose_evaluations_all_hang() {
    let (options, body) = (
        "--json --dim 2 --asynchronous --workers 2 --max-seconds 0.5",
        format!("if n == 3: time.sleep(600)\n{BOWL}"),
    );
    let result = json_with_status(&mut program(tempdir().unwrap().path(), options, &body), 0);
    assert!(result["stop"] == "time" && number(&result["seconds"]) < 300.0, "{result}");
}

#[test]
fn built_in_problems_take_it_and_the_published_methods_refuse() {
    let result = json("run quadratic --dim 5 --asynchronous --workers 3 --target 1e-6");
    assert_eq!(
        (&result["stop"], &result["settings"]["asynchronous"]),
        (&"target".into(), &true.into())
    );
    let folder = tempdir().unwrap();
    let mut published =
        within(folder.path(), "run quadratic --dim 5 --method ardfds --asynchronous --log log");
    assert_fails(&mut published, 2, &["ardfds"]);
    assert!(!folder.path().join("log").exists());
}

#[test]
fn a_signal_or_a_failure_pauses_the_run_with_its_trials() {
    let folder = tempdir().unwrap();
    let body = format!("{HANG}if os.path.exists('broken'): sys.exit(4)\ntime.sleep(0.002); {BOWL}");
    let options =
        "--json --dim 2 --asynchronous --workers 3 --budget 300 --checkpoint saved --log log";
    let run = program(folder.path(), options, &body)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    await_file(folder.path(), "hung");
    signal(&run, "TERM");
    assert_eq!(run.wait_with_output().unwrap().status.code(), Some(130));
    write(folder.path(), "broken", "");
    assert_fails(&mut within(folder.path(), "resume saved"), 1, &["crashed", "to go on"]);
    std::fs::remove_file(folder.path().join("broken")).unwrap();
    let result = json_with_status(&mut within(folder.path(), "resume saved --json --workers 2"), 0);
    assert_near(&result["x"], &[1.0, -2.0], 1e-4);
    assert_eq!(result["evaluations"], column(&read(folder.path(), "log"), "trial").len());
}

#[test]
fn kills_at_random_moments_cost_only_the_trials_under_way() {
    const WORKERS: usize = 3;
    let (folder, mut seeds) = (tempdir().unwrap(), Seeds::new(30));
    let body = "print(seed, file=open('paid', 'a')); time.sleep(hash(x[0]) % 7 / 1e3)\n\
                print((x[0] - 1) ** 2 + (x[1] + 2) ** 2 + hash((seed, x[1])) % 101 / 1e4)";
    let options = format!(
        "--dim 2 --asynchronous --workers {WORKERS} --budget 500 --checkpoint saved --log log"
    );
    let count = |name| read(folder.path(), name).lines().count();
    let mut command = program(folder.path(), &options, body);
    for kills in 1..=6 {
        let moment = count("log") + 2 + seeds.draw() as usize % 60;
        let mut run = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while count("log") < moment {
            assert!(run.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_micros(seeds.draw() % 3000));
        }
        run.kill().unwrap();
        run.wait().unwrap();
        assert!(count("paid") < count("log") + kills * WORKERS + 1);
        command = within(folder.path(), "resume saved --json");
    }
    let result = json_with_status(&mut command, 0);
    let trials = column(&read(folder.path(), "log"), "trial");
    assert_eq!(result["evaluations"], trials.len());
    assert_eq!(trials.iter().collect::<BTreeSet<_>>().len(), trials.len());
    assert!((480..=500).contains(&trials.len()) && count("paid") <= 500 + 6 * WORKERS);
    assert_near(&result["x"], &[1.0, -2.0], 0.2);
}

#[test]
fn rounds_that_leave_workers_idle_name_the_option() {
    let folder = tempdir().unwrap();
    let body = format!(
        "time.sleep(0.05 if n > 2 and hash((seed, *x)) % 5 == 0 else 0.002); x[0] += seed % 9 / 99; {BOWL}"
    );
    let options = "--json --dim 2 --workers 6 --budget 200 --checkpoint saved";
    let rounds = json_with_status(&mut program(folder.path(), options, &body), 0);
    assert!(has_note(&rounds, "with --asynchronous"), "{rounds}");
    let trials = json_with_status(
        &mut within(folder.path(), "resume saved --json --budget 220 --asynchronous"),
        0,
    );
    assert!(!has_note(&trials, "idle") && trials["settings"]["asynchronous"] == true, "{trials}");
}

#[test]
fn shifted_answers_are_noticed() {
    let folder = tempdir().unwrap();
    let body = format!("if n == 1: print(7)\n{BOWL}");
    assert_fails(
        &mut program(folder.path(), "--dim 2 --asynchronous --workers 4", &body),
        1,
        &["after its answer"],
    );
}
