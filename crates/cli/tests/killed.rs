//! A run that is killed and resumed at random moments ends as an unbroken one.
#![cfg(unix)]

mod common;

use std::path::Path;
use std::process::Command;

use common::*;
use serde_json::Value;

/// At the request numbered `AT` it sends the run `SIGNAL`, and carries on.
const PROGRAM: &str = "\
import math, os, sys, zlib
noise = lambda text: zlib.crc32(text.encode()) / 2**32
for count, line in enumerate(sys.stdin):
    seed, *x = line.split()
    x = [float(v) for v in x]
    if count == int(os.environ['AT']):
        try:
            os.close(os.open('signalled', os.O_CREAT | os.O_EXCL))
            os.kill(os.getppid(), int(os.environ['SIGNAL']))
        except FileExistsError:
            pass
    print(sum((v - 1) ** 2 for v in x) + eval(sys.argv[1]), flush=True)";

const PAIRED: &str = "x[0] * noise(seed)";
const ROUGH: &str = "9 * sum(1 - math.cos(6 * v - 3) for v in x)";

/// The options, a term of the objective, and the engine of `auto` that must get values.
type Case = (&'static str, &'static str, Option<&'static str>);

const CASES: [Case; 10] = [
    ("--dim 6 --budget 120", ROUGH, Some("fit")),
    ("--dim 12 --budget 1500", "9 * abs(x[0] - x[1] - 0.1)", Some("sweep")),
    ("--dim 3 --budget 1500 --lower -3 --upper 3 --restarts", ROUGH, Some("population")),
    ("--dim 300 --budget 600", PAIRED, Some("descent")),
    ("--budget 100 --kinds log,integer,real --lower 1 --upper 30 --prior old", ROUGH, None),
    ("--dim 3 --budget 1500", "noise(line)", None),
    ("--dim 9 --budget 900 --workers 2 --width 3", PAIRED, None),
    ("--dim 9 --budget 600 --lipschitz 2 --method ardfds --batch 2", PAIRED, None),
    ("--dim 9 --budget 600 --lipschitz 2 --method rdfds", PAIRED, None),
    ("--dim 9 --budget 600 --lipschitz 2 --method rsgf", PAIRED, None),
];

fn start(folder: &Path, (options, term, _): Case) -> Command {
    write(folder, "old", "x1,x2,x3,value\n2,2,2,3.2\n3,2,2,6.2\n");
    let files = "--json --trace t --log l --checkpoint c";
    let mut command = within(folder, &format!("run program {options} {files} --"));
    command.args(["python3", "-S", "-c", PROGRAM, term]).env("AT", "-1");
    command
}

/// The rows without their numbers, which must count up, and without their seconds.
fn values(folder: &Path, in_order: bool) -> Vec<String> {
    let strip = |(i, row): (usize, &str)| {
        let cells: Vec<&str> = row.splitn(5, ',').collect();
        assert_eq!(cells[0], i.to_string());
        [cells[1], cells[2], cells[4]].join(",")
    };
    let mut rows: Vec<String> = read(folder, "l").lines().enumerate().skip(1).map(strip).collect();
    if !in_order {
        rows.sort();
    }
    rows
}

fn check(case: Case, seed: u64) {
    let (whole, broken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (whole, broken) = (whole.path(), broken.path());
    let expected = timeless(json_with_status(&mut start(whole, case), 0));
    let evaluations = expected["evaluations"].as_u64().unwrap();
    let spent = |engine| number(&expected["settings"]["engine_values"][engine]);
    assert!(case.2.is_none_or(|engine| spent(engine) > evaluations as f64 / 10.0), "{expected}");

    let (mut command, mut deaths) = (start(broken, case), 0);
    for life in 0..8 {
        let draw = u64::from(crc32fast::hash(format!("{life} of {seed}").as_bytes()));
        // SIGHUP, SIGINT and SIGTERM are answered with a save. SIGQUIT and SIGKILL are not.
        // A background job ignores the last three and runs to its end, so they come late.
        let signal = [15, 9, 9, 1, 2, 3][draw as usize % if life < 2 { 3 } else { 6 }];
        let at = draw / 6 % if life == 0 { 3 } else { evaluations / 6 };
        let _ = std::fs::remove_file(broken.join("signalled"));
        let output = command.env("AT", at.to_string()).env("SIGNAL", signal.to_string()).output();
        let output = output.unwrap();
        assert!(matches!(output.status.code(), None | Some(0 | 130)), "{}", stderr(&output));
        if signal % 3 != 0 && !output.status.success() {
            let result: Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(result["stop"], "interrupted");
        }
        deaths += u32::from(!output.status.success());
        command = within(broken, "resume c --json");
    }
    assert_eq!(timeless(json_with_status(command.env("AT", "-1"), 0)), expected, "{case:?}");
    assert_eq!(read(broken, "t"), read(whole, "t"), "{case:?}");
    // Workers finish in any order.
    let [ours, theirs] = [broken, whole].map(|folder| values(folder, !case.0.contains("workers")));
    assert!(ours == theirs && ours.len() as u64 == evaluations && deaths > 1, "{case:?}");
}

#[test]
fn killed_at_random_moments_a_run_ends_as_an_unbroken_one() {
    std::thread::scope(|scope| {
        for (case, seed) in CASES.into_iter().zip(0..) {
            scope.spawn(move || check(case, seed));
        }
    });
}
