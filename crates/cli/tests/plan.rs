//! `ardfds plan`.

mod common;

use common::*;

const PROBLEM: &str = "plan --method ardfds --norm 1 --dim 100 --lipschitz 10 --theta 5";

#[test]
fn the_default_is_the_papers_path_and_signs_are_cheaper() {
    let iterations = |options| {
        let plan = json(&format!("{PROBLEM} --sigma 0.1 --accuracy 0.01 {options}"));
        let number = |key: &str| plan[key].as_f64().unwrap();
        assert!(number("bound") <= 0.01);
        assert_eq!(number("evaluations"), 2.0 * number("iterations") * number("batch"));
        assert_eq!(number("smoothing"), 2.0 * (number("delta") / 10.0).sqrt());
        number("iterations")
    };
    let of_signs = (768.0 * 100.0 * 50.0 / 0.01_f64).sqrt();
    assert_eq!(iterations("--directions signs --exponent integer"), of_signs.ceil());
    assert_eq!(iterations(""), (of_signs * (16.0 * 100f64.ln() - 8.0).sqrt()).ceil());
}

#[test]
fn a_request_needs_exactly_one_possible_goal() {
    assert_eq!(json(&format!("{PROBLEM} --delta 1e-9"))["delta"], 1e-9);
    for (goal, word) in [
        ("", "--accuracy"),
        ("--accuracy 1 --delta 1", "cannot be used with"),
        ("--accuracy -1e-3", "accuracy must be positive"),
        ("--delta 1e30", "delta at most"),
    ] {
        assert_fails(&mut ardfds(&format!("{PROBLEM} {goal}")), 2, &[word]);
    }
}

#[test]
fn a_plan_in_stages_is_met_by_the_run_that_it_describes() {
    let method = "--method ardfds --norm 2 --lipschitz 10 --strong-convexity 0.01";
    let plan = json(&format!("plan {method} --dim 8 --theta 5 --accuracy 1e-4 --directions signs"));
    assert_eq!(plan["stages"], 10);
    let (iterations, smoothing) = (&plan["iterations"], &plan["smoothing"]);
    let run = json(&format!(
        "run nesterov --dim 8 {method} --iterations {iterations} --smoothing {smoothing}"
    ));
    assert!(run["gap"].as_f64().unwrap() < 1e-4 && run["settings"]["strong_convexity"] == 0.01);
}
