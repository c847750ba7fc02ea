//! Kinds, restarts, patience, and a start that is left out.
#![cfg(unix)]

mod common;

use common::*;
use serde_json::{Value, json};

const TABLE: &str = "name,lower,upper,kind\nrate,1e-8,1,log\ncount,1,20,integer\ngain,0,2,real";
/// Python's `int` refuses `7.0`.
const MIXED: &str = "(log10(x[0]) + 6) ** 2 + (int(words[1]) - 7.2) ** 2 + (x[2] - 0.3) ** 2";
/// Its least is 0, at the origin. There is another minimum near each whole point.
const RIPPLED: &str = "sum(v * v + 10 - 10 * cos(2 * pi * v) for v in x)";

#[test]
fn the_program_the_log_and_the_result_have_the_users_own_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "table", TABLE);
    write(folder, "plain", "name,lower,upper\nrate,1e-8,1\ncount,1,20\ngain,0,2");
    write(folder, "kinds", "gain,real\nrate,log\ncount,integer");
    write(folder, "lower", "1e-8 1 0");
    write(folder, "upper", "1 20 2");
    let run = |options| {
        let options = format!("{options} --budget 150 --log log --overwrite");
        json_with_status(&mut python(folder, &options, MIXED), 0)
    };
    let result = run("--parameters table");
    assert!((number(&result["x"][0]) / 1e-6 - 1.0).abs() < 0.01, "{result}");
    assert_eq!(result["x"][1], json!(7));
    assert_eq!(result["settings"]["kinds"], json!(["log", "integer", "real"]));
    let log = read(folder, "log");
    let points: Vec<Vec<&str>> =
        log.lines().skip(1).map(|row| row.split(',').skip(4).collect()).collect();
    assert_eq!(points[0], ["0.0001", "10", "1.0"]);
    assert!(points.iter().all(|x| (1..=20).contains(&x[1].parse::<i32>().unwrap())));

    for options in
        ["--parameters plain --kinds kinds", "--kinds log,integer,real --lower lower --upper upper"]
    {
        assert_eq!(run(options)["x"], result["x"], "{options}");
    }
}

#[test]
fn a_log_integer_is_whole_everywhere_and_searched_by_ratios() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, ratio) = (folder.path(), "log(int(words[0]) / 24) ** 2");
    let options =
        "--dim 1 --kinds log-integer --lower 1 --upper 1e6 --budget 40 --log l --checkpoint c";
    let result = json_with_status(&mut python(folder, options, ratio), 0);
    assert_eq!(
        (&result["x"], &result["settings"]["kinds"]),
        (&json!([24]), &json!(["log-integer"]))
    );
    let whole = |row: &str| row.rsplit(',').next().unwrap().parse().unwrap();
    assert_eq!(read(folder, "l").lines().skip(1).map(whole).collect::<Vec<u32>>()[0], 1000);
    let resumed = json_with_status(&mut within(folder, "resume c --json"), 0);
    assert_eq!(timeless(resumed), timeless(result));
}

#[test]
fn what_does_not_fit_its_kind_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "half", "name,start,kind\na,1,real\nb,2.5,integer");
    write(folder, "zero", "name,start,lower,kind\na,1,-1,log");
    write(folder, "two", "1 2");
    for (options, words) in [
        ("--parameters half", &["`b`", "2.5", "whole"][..]),
        ("--parameters zero", &["`a`", "lower bound -1", "positive"]),
        ("--parameters half --kinds real", &["--kinds is also a column"]),
        ("--dim 2 --kinds real,whole", &["\"whole\" is not real, log, integer or log-integer"]),
        ("--dim 2 --kinds two", &["two must hold", "a name and then a kind"]),
        ("--dim 3 --kinds log,real --lower 1 --upper 2", &["2 kinds", "dimension is 3"]),
        ("--dim 3 --lower two --upper 9", &["2 bounds", "dimension is 3"]),
        ("--dim 3 --kinds log", &["needs a start", "--x0"]),
        ("--lower two", &["needs a start", "--x0"]),
    ] {
        assert_fails(&mut python(folder, options, "0"), 2, words);
    }
}

#[test]
fn restarts_find_a_lower_minimum_and_list_them_best_first() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "start", "4 -3");
    let run = |options: &str, sign: &str| {
        let options = format!("--x0 start --lower -5 --upper 5 --budget 4000 {options}");
        json_with_status(&mut python(folder, &options, &format!("{sign}{RIPPLED}")), 0)
    };
    let (once, many) = (run("--radius 0.01", ""), run("--restarts", ""));
    assert_eq!(once["minima"], json!([]));
    assert!(number(&many["value"]) < 2.0 && many["stop"] == "budget", "{many}");
    let values = |result: &Value| -> Vec<f64> {
        result["minima"].as_array().unwrap().iter().map(|found| number(&found["value"])).collect()
    };
    assert!(values(&many).len() > 1 && values(&many).is_sorted(), "{many}");
    assert_eq!(many["minima"][0], json!({ "x": many["x"], "value": many["value"] }));
    let engines = many["settings"]["engine_values"].as_object().unwrap();
    let spent: f64 = engines.values().map(number).sum();
    assert!((2000.0..=4000.0).contains(&spent), "{engines:?}");

    let mirrored: Vec<f64> =
        values(&run("--restarts --maximize", "-")).iter().map(|v| -v).collect();
    assert_eq!(mirrored, values(&many));

    // The points under `minima` must not be taken for the result's own.
    write(folder, "start", &many.to_string());
    let again = json_with_status(&mut python(folder, "--x0 start --budget 1", RIPPLED), 0);
    assert_eq!(again["x"], many["x"]);
}

#[test]
fn patience_ends_a_run_that_more_patience_or_budget_extends() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let options = "--dim 2 --lower -5 --upper 9 --restarts --patience 40 --checkpoint c";
    let first = json_with_status(&mut python(folder, options, RIPPLED), 0);
    assert!(first["stop"] == "stalled" && number(&first["evaluations"]) < 1000.0, "{first}");
    let resume =
        |options| json_with_status(&mut within(folder, &format!("resume c --json {options}")), 0);
    assert_eq!(timeless(resume("")), timeless(first.clone()));
    let second = resume("--patience 100");
    assert!(second["stop"] == "stalled" && second["settings"]["patience"] == 100);
    assert!(number(&second["evaluations"]) > number(&first["evaluations"]) + 40.0);
    assert_eq!(resume("--budget 2500")["stop"], "budget");
    assert_fails(&mut python(folder, "--dim 1 --patience 0", "0"), 2, &["patience"]);
}
