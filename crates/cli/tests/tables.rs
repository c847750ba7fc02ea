//! What a parameter table says reaches the run.
#![cfg(unix)]

mod common;

use std::path::Path;
use std::process::Command;

use common::*;
use serde_json::json;

/// The least is where both parameters are 3. Each request is kept in the file `asked`.
const BOWL: &str = r#"while read -r seed a b; do echo "$a $b" >> asked
    awk "BEGIN { printf \"%.17g\n\", ($a - 3) ^ 2 + ($b - 3) ^ 2 }"; done"#;

fn run(folder: &Path, table: &str, options: &str) -> Command {
    std::fs::write(folder.join("table"), table).unwrap();
    let arguments = format!("run program --parameters table --budget 80 --json {options} -- sh -c");
    let mut command = within(folder, &arguments);
    command.arg(BOWL);
    command
}

/// The points that were asked for.
fn asked(folder: &Path) -> Vec<Vec<f64>> {
    let point = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
    read(folder, "asked").lines().map(point).collect()
}

#[test]
fn a_fixed_parameter_stays_at_its_start_whichever_file_gives_that() {
    for (table, options, held) in [
        ("name,start,lower,upper,fixed\na,1,0,5,no\nb,2,0,20,yes", "", 2.0),
        ("name,value,vary\na,1,true\nb,-2,false", "--lower 0", -2.0),
        ("name,value,estimate\na,1,1\nb,2,0", "--x0 start", 7.0),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        std::fs::write(folder.join("start"), "# b,a\n7, 1").unwrap();
        let result = json_with_status(&mut run(folder, table, options), 0);
        assert!((result["x"][0].as_f64().unwrap() - 3.0).abs() < 0.1, "{table}: {result}");
        let asked = asked(folder);
        assert!(asked.len() > 3 && asked.iter().all(|x| x[1] == held), "{table}: {asked:?}");
    }
}

#[test]
fn a_table_without_starts_runs_from_the_middle_and_notes_its_other_columns() {
    let folder = tempfile::tempdir().unwrap();
    let table = "parameter,bounds,unit\na,[0, 4],mm\nb,[-2, 10],s";
    let result = json_with_status(&mut run(folder.path(), table, ""), 0);
    let first = &asked(folder.path())[0];
    assert!((first[0] - 2.0).hypot(first[1] - 4.0) < 1e-9, "{first:?}");
    assert_eq!(result["notes"][0], json!("table: the column \"unit\" was skipped"));
}

#[test]
fn a_kind_that_the_run_cannot_honour_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let table = "name,start,kind\na,1,real\nb,2,integer";
    assert_fails(&mut run(folder.path(), table, "--method rsgf --lipschitz 2"), 2, &["kinds"]);
}

#[test]
fn a_log_scale_from_zero_is_searched_with_an_open_side() {
    let folder = tempfile::tempdir().unwrap();
    let table = "parameterId,parameterScale,lowerBound,upperBound,nominalValue,estimate\n\
                 a,log10,0,100,0.5,1\nb,log10,1E-2,1E3,0,1";
    let result = json_with_status(&mut run(folder.path(), table, ""), 0);
    assert!(number(&result["value"]) < 1e-3, "{result}");
    assert!(asked(folder.path()).iter().all(|x| x[0] > 0.0 && x[1] >= 1e-2));
    assert!(result["notes"].to_string().contains("nominal value outside"), "{result}");
}

#[test]
fn a_log_integer_reaches_the_program_as_a_whole_number() {
    for (table, options) in [
        ("name,low,high,type,log\na,1,4096,int,true\nb,1,9,int,false", ""),
        ("name,low,high\na,1,4096\nb,1,9", "--kinds log-integer,integer"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let result = json_with_status(&mut run(folder.path(), table, options), 0);
        let asked = read(folder.path(), "asked");
        assert!(asked.starts_with("64 5\n") && !asked.contains('.'), "{asked}");
        assert_eq!(result["settings"]["kinds"], json!(["log-integer", "integer"]));
    }
}

#[test]
fn a_long_integer_is_passed_exactly_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let table = |long| format!("name,start,kind,fixed\na,{long},integer,yes\nb,2,real,no");
    assert_fails(&mut run(folder, &table("1234567890123456789"), ""), 2, &["\"a\"", "rounded"]);
    write(folder, "start", "1234567890123456789 2");
    assert_fails(&mut run(folder, &table("1"), "--x0 start"), 2, &["start: line 1", "rounded"]);

    let result = json_with_status(&mut run(folder, &table("1152921504606846976"), ""), 0);
    assert_eq!(result["x"][0], json!(1u64 << 60));
    assert!(read(folder, "asked").lines().all(|line| line.starts_with("1152921504606846976 ")));
    let result = json_with_status(&mut run(folder, &table("1.23457E+18"), ""), 0);
    assert!(result["notes"][0].as_str().unwrap().contains("`a` starts at exactly 12345"));

    let bounded = "run program --dim 2 --kinds integer --budget 4 --json --lower 9007199254740993 \
                   --upper 9007199254740995 -- sh -c";
    let result = json_with_status(within(folder, bounded).arg(BOWL), 0);
    assert_eq!(result["x"][0], json!(9007199254740994u64));
}
