//! `ardfds run` on the built-in problems.

mod common;

use common::*;

/// Median relative gaps of the authors' own program on Nesterov's function, n = 100.
#[test]
fn the_papers_path_matches_the_authors_results() {
    let table = [
        ("ardfds --norm 2 --step-scale 16", [1.7e-2, 5.1e-5, 4.3e-7]),
        ("ardfds --norm 1 --step-scale 2000", [8.4e-4, 1.5e-5, 5.1e-6]),
        ("rdfds --norm 1 --step-scale 10000 --iterate last", [1.3e-3, 7.3e-5, 1.5e-5]),
    ];
    for (method, gaps) in table {
        for (iterations, theirs) in [1000, 5000, 20000].into_iter().zip(gaps) {
            let gap = |seed| {
                relative_gap(&json(&format!(
                    "run nesterov --dim 100 --directions sphere --exponent paper --center origin \
                     --method {method} --iterations {iterations} --seed {seed}"
                )))
            };
            let mut ours: Vec<f64> = (0..9).map(gap).collect();
            ours.sort_by(f64::total_cmp);
            println!("{method}, {iterations}: {:.1e} against {theirs:e}", ours[4]);
            assert!((0.5..=2.0).contains(&(ours[4] / theirs)), "{method}, {iterations}: {ours:?}");
        }
    }
}

#[test]
fn every_problem_and_method_improves_within_its_budget() {
    for problem in ["nesterov --sigma 0.1 --delta 1e-9", "quadratic", "regression"] {
        for method in ["ardfds --batch 50", "rdfds", "rsgf --iterate last"] {
            let result = json(&format!("run {problem} --dim 10 --method {method} --budget 2e4"));
            assert!(relative_gap(&result) < 0.9, "{result}");
            assert_eq!(
                (&result["evaluations"], &result["stop"]),
                (&20000.into(), &"budget".into())
            );
            assert_eq!(result["x"].as_array().unwrap().len(), 10);
        }
    }
}

#[test]
fn the_defaults_are_the_fast_path() {
    let result = json("run nesterov --dim 5 --method ardfds --iterations 1");
    let expected = serde_json::json!({
        "problem": "nesterov", "dim": 5, "shifted": 1, "sigma": 0.0, "delta": 0.0, "jitter": 0.0,
        "method": "ardfds", "seed": 0, "iterations": 1, "norm": 1.0, "directions": "signs",
        "exponent": "integer", "center": "start", "lipschitz": 10.0, "smoothing": 1e-8, "batch": 1,
        "step_scale": 1.0, "iterate": "output", "workers": 1,
    });
    assert_eq!(result["settings"], expected);
}

#[test]
fn a_target_stops_on_the_exact_value() {
    let result = json("run nesterov --dim 20 --method ardfds --target -1.1 --budget 1e6");
    assert_eq!(result["stop"], "target");
    assert!((-1.19..=-1.1).contains(&result["value"].as_f64().unwrap()));
}

#[test]
fn workers_do_not_change_the_result() {
    let x = |workers| {
        let problem = "regression --dim 20000 --method ardfds --batch 32 --iterations 20";
        json(&format!("run {problem} --workers {workers}"))["x"].take()
    };
    assert_eq!(x(1), x(3));
}

#[test]
fn a_diverging_run_fails_and_prints_its_last_good_point() {
    let command = "run nesterov --dim 50 --method ardfds --lipschitz 1e-3 --json";
    let result = json_with_status(&mut ardfds(command), 1);
    assert_eq!(result["stop"], "diverged");
    assert!(relative_gap(&result) <= 1.0);
}

#[test]
fn bad_arguments_name_their_cause() {
    for (arguments, word) in [
        ("nesterov --dim 0", "dimension"),
        ("nesterov --dim 4e9", "dimension"),
        ("nesterov --dim 3 --sigma -1", "sigma"),
        ("nesterov --dim 3 --budget 0", "budget"),
        ("nesterov --dim 3 --target nan", "target"),
        ("nesterov --dim 3 --method ardfds --lipschitz -1e-3", "lipschitz"),
        ("nesterov --dim 3 --method ardfds --smoothing 0", "smoothing"),
        ("nesterov --dim 3 --method ardfds --batch 0", "batch"),
        ("nesterov --dim 3 --method rsgf --norm 1", "norm"),
        ("nesterov --dim 3 --x0 no-such-file", "no-such-file"),
        ("logistic no-such-file", "no-such-file"),
    ] {
        assert_fails(&mut ardfds(&format!("run {arguments}")), 2, &[word]);
    }
}

#[test]
#[ignore = "needs the data sets in the folder that ARDFDS_DATA names"]
fn ardfds_improves_on_a9a() {
    let data = std::env::var_os("ARDFDS_DATA").expect("ARDFDS_DATA is not set");
    let mut command = ardfds("run logistic a9a --method ardfds --rows 16 --budget 100000 --json");
    assert!(relative_gap(&json_with_status(command.current_dir(data), 0)) < 0.5);
}

#[test]
fn auto_is_the_default_and_reports_what_it_found() {
    let result = json("run nesterov --dim 200 --sigma 0.5 --budget 20000 --workers 4");
    let settings = &result["settings"];
    assert!(relative_gap(&result) < 1e-5 && number(&result["evaluations"]) <= 20_000.0);
    assert_eq!((&settings["method"], &settings["width"]), (&"auto".into(), &2.into()));
    assert!((settings["curvature"].as_f64().unwrap() - 5.0).abs() < 0.5, "{settings}");
    assert_fails(&mut ardfds("run nesterov --dim 3 --step-scale 2"), 2, &["auto cannot honour"]);
}

#[test]
fn bounds_hold_and_a_run_without_a_gain_says_so() {
    let boxed = json("run quadratic --dim 3 --nonzeros 3 --lower -0.5 --upper 0.25");
    let on_a_face = |x: &serde_json::Value| {
        [-0.5, 0.25].iter().any(|face| (x.as_f64().unwrap() - face).abs() < 1e-9)
    };
    assert!(boxed["x"].as_array().unwrap().iter().all(on_a_face), "{boxed}");
    assert_fails(
        &mut ardfds("run nesterov --dim 3 --method rdfds --lower 0"),
        2,
        &["honour bounds"],
    );

    let stuck = json("run nesterov --dim 50 --budget 2");
    assert!(
        [&stuck["notes"][0], &stuck["message"]]
            .iter()
            .all(|text| text.to_string().contains("no gain"))
    );
    let idle = json("run nesterov --dim 9 --method ardfds --norm 2 --exponent paper --budget 9");
    assert_eq!(idle["notes"][0], "the exponent has no effect in the 2-norm");
}

#[test]
fn the_default_width_leaves_the_budget_enough_rounds() {
    for (options, width) in [("--budget 3000", 30), ("--budget 90", 16), ("--iterations 1", 40)] {
        let result = json(&format!("run quadratic --dim 3 --workers 80 {options}"));
        assert_eq!(result["settings"]["width"], width);
    }
}
