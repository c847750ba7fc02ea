//! Warm starts from the values of earlier runs.
#![cfg(unix)]

mod common;

use std::fmt::Write;
use std::path::Path;

use common::*;
use serde_json::Value;

const TABLE: &str = "name,start,lower,upper\na,3,-4,4\nb,-3,-4,4\nc,2,-4,4\nd,-2,-4,4\ne,3,-4,4";
const VALLEY: &str =
    "sum((v - 1) ** 2 + (v - w) ** 4 / 9 + 4 * (v - w) ** 2 for v, w in zip(x, x[1:] + x))";

fn run(folder: &Path, options: &str, expression: &str) -> Value {
    json_with_status(&mut python(folder, &format!("--parameters table {options}"), expression), 0)
}

fn has_note(result: &Value, words: &str) -> bool {
    result["notes"].to_string().contains(words)
}

#[test]
fn fifty_old_values_and_25_new_ones_do_far_better_than_25_alone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "table", TABLE);
    let old = run(folder, "--budget 50 --log old", VALLEY);
    let cold = run(folder, "--budget 25", VALLEY);
    let warm = run(folder, "--budget 25 --prior old --log new", VALLEY);
    assert!(number(&warm["value"]) < 0.1 * number(&cold["value"]), "{warm} {cold}");
    assert!(number(&warm["value"]) < number(&old["value"]) && !has_note(&warm, "prior"));
    assert_eq!(warm["evaluations"], read(folder, "new").lines().count() - 1);

    // The same values in two files, one of them a table with its columns in another order.
    let log = read(folder, "old");
    let rows: Vec<&str> = log.lines().collect();
    let turned = |row: &&str| {
        let cells: Vec<&str> = row.split(',').collect();
        [8, 2, 4, 7, 5, 6].map(|at| cells[at]).join(";") + "\n"
    };
    write(folder, "first", &(rows[..20].join("\n") + "\n"));
    write(folder, "rest", &rows[..1].iter().chain(&rows[20..]).map(turned).collect::<String>());
    assert_eq!(run(folder, "--budget 25 --prior first --prior rest", VALLEY)["x"], warm["x"]);

    let changed = run(folder, "--budget 25 --prior old", &format!("100 + {VALLEY}"));
    assert!(number(&changed["value"]) >= 100.0 && has_note(&changed, "dropped"), "{changed}");
}

#[test]
fn rows_that_todays_bounds_or_kinds_forbid_are_never_returned() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "table", "name,start,upper,kind\na,0,1,real\nn,0,,integer");
    write(folder, "old", "n,a,value\n2,3,0.25\n2.5,1,4\n2,0,nan");
    let result = run(folder, "--budget 4 --prior old", "(x[0] - 3) ** 2 + (x[1] - 2.5) ** 2");
    assert!(number(&result["x"][0]) <= 1.0 && result["x"][1].is_i64(), "{result}");
    assert!(has_note(&result, "the prior was of no use"), "{result}");
}

#[test]
fn a_study_keeps_its_sound_trials_and_the_result_counts_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "table", "name,start\na,-9\nb,9");
    let study = "number,loss,params_a,params_b,state\n0,0,3,1,COMPLETE\n1,-5,8,8,PRUNED\n\
                 2,,1,1,FAIL\n3,-7,2,,COMPLETE\n";
    write(folder, "old", study);
    let result = run(folder, "--budget 10 --prior old", "(x[0] - 3) ** 2 + (x[1] - 1) ** 2");
    assert_eq!(number(&result["value"]), 0.0);
    for words in ["3 of its 4 rows were left out", "PRUNED", "params_b", "from the column"] {
        assert!(has_note(&result, words), "{result}");
    }
}

#[test]
fn a_prior_that_cannot_serve_is_refused_before_any_value() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "old", "x1,value\n1,2\n");
    write(folder, "other", "rate,value\n1,2\n");
    for (options, words) in [
        ("--prior missing", "cannot read the prior missing"),
        ("--prior other", "no column is named \"x1\""),
        ("--prior old --log old --overwrite", "two purposes"),
        ("--prior old --method rsgf --lipschitz 1", "cannot honour the setting prior"),
    ] {
        assert_fails(&mut python(folder, &format!("--dim 1 {options}"), "1 / 0"), 2, &[words]);
    }
    assert_eq!(read(folder, "old"), "x1,value\n1,2\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_million_rows_need_little_memory() {
    let folder = tempfile::tempdir().unwrap();
    // Each is better than the last, so none can be passed over. The last is the minimum.
    let mut rows = String::from("x1,x2,value\n");
    for left in (0..1_000_000).rev() {
        let x = f64::from(left) / 1024.0;
        writeln!(rows, "{},0,{}", 1.0 + x, x * x / 2.0).unwrap();
    }
    write(folder.path(), "old", &rows);
    // Less than the text, and less than the rows would take as numbers.
    let script = "ulimit -d 20000; exec \"$0\" run quadratic --dim 2 --budget 6 --prior old --json";
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_ardfds")]).current_dir(&folder);
    let result = json_with_status(&mut command, 0);
    assert!(result["gap"] == 0.0 && !has_note(&result, "prior"), "{result}");
}
