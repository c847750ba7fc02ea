//! `--constraint`.

use tempfile::tempdir;

use crate::common::*;
use crate::{assert_near, column, program, stdout};

/// The value is least at (2, 2), and the load is x1 + x2.
const DESIGN: &str = "print((x[0] - 2) ** 2 + (x[1] - 2) ** 2, x[0] + x[1])";
const OPTIONS: &str = "--dim 2 --outputs cost,load";

fn logged(log: &str, title: &str) -> Vec<f64> {
    column(log, title).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn known_constraints_hold_at_every_evaluation_also_after_a_resume() {
    for option in ["", "--asynchronous --workers 3"] {
        let folder = tempdir().unwrap();
        let constraints =
            "--constraint x1^2+x2^2<=5 --constraint x2/2-x1+3==3 --constraint -x1<=-0.5";
        let options = format!(
            "--json {OPTIONS} {constraints} --budget 5 --log log --checkpoint saved {option}"
        );
        json_with_status(&mut program(folder.path(), &options, DESIGN), 0);
        let result =
            json_with_status(&mut within(folder.path(), "resume saved --json --budget 200"), 0);
        assert_near(&result["x"], &[1.0, 2.0], 1e-6);
        let binds = [0, 1, 2].map(|at| result["known_constraints"][at]["binds"].as_bool().unwrap());
        assert_eq!(
            (binds, &result["settings"]["constraints"][2]),
            ([true, true, false], &"-x1<=-0.5".into())
        );
        let log = read(folder.path(), "log");
        for (a, b) in logged(&log, "x1").into_iter().zip(logged(&log, "x2")) {
            assert!(
                a * a + b * b <= 5.0 + 1e-9 && (b - 2.0 * a).abs() <= 1e-9 && a >= 0.5 - 1e-9,
                "{a} {b}"
            );
        }
    }
}

#[test]
fn measured_constraints_hold_at_the_result_and_show_which_bind() {
    let folder = tempdir().unwrap();
    let options = format!("{OPTIONS} --constraint 1<=load<=3 --constraint x1<=x2-0.5");
    for option in ["--log log", "--asynchronous --workers 3"] {
        let result = json_with_status(
            &mut program(folder.path(), &format!("{options} --json {option}"), DESIGN),
            0,
        );
        assert_near(&result["x"], &[1.25, 1.75], 1e-4);
        let [low, high] = [0, 1].map(|at| &result["constraints"][at]);
        assert!(
            result["feasible"] == true && number(&result["outputs"]["load"]) <= 3.0,
            "{result}"
        );
        assert!(
            low["name"] == "1<=load" && low["binds"] == false && high["binds"] == true,
            "{result}"
        );
    }
    let text = stdout(&mut program(folder.path(), &options, DESIGN));
    assert!(text.contains("limits   1<=load     holds by 2\n         load<=3     binds"), "{text}");

    // The old log's levels are of another limit.
    let tighter = format!("--json {OPTIONS} --constraint load<=2 --prior log");
    assert_near(
        &json_with_status(&mut program(folder.path(), &tighter, DESIGN), 0)["x"],
        &[1.0, 1.0],
        1e-4,
    );
}

#[test]
fn an_infeasible_result_says_so_first_and_fails() {
    let folder = tempdir().unwrap();
    let options = format!("{OPTIONS} --constraint cost<=-1 --budget 100");
    let output = program(folder.path(), &options, DESIGN).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        text.starts_with("result   infeasible") && text.contains("cost<=-1  is broken by 1"),
        "{text}"
    );
    assert_eq!(output.status.code(), Some(1));
    let mut crash =
        program(folder.path(), &format!("--json {OPTIONS} --constraint load<=9"), "break");
    assert_eq!(json_with_status(&mut crash, 1)["feasible"], false);
    assert_eq!(
        json_with_status(&mut program(folder.path(), &format!("--json {options}"), DESIGN), 1)["feasible"],
        false
    );
}

#[test]
fn a_bad_constraint_costs_no_evaluation() {
    let folder = tempdir().unwrap();
    for (options, cause) in [
        ("--constraint lode<=3", "`lode` is not a known name: there are x1, x2, cost, load"),
        ("--constraint load==3", "only parameters can be held with =="),
        ("--constraint x1<3", "<=, >= or == at `<3`"),
        ("--constraint x1>=2 --upper 1", "`x1>=2`"),
        ("--constraint x1<=3 --method rdfds --lipschitz 1", "constraints"),
        ("--constraint load<=3 --method rdfds --lipschitz 1", "constraints"),
    ] {
        assert_fails(
            &mut program(
                folder.path(),
                &format!("{OPTIONS} {options} --log log"),
                "open('paid', 'w')",
            ),
            2,
            &[cause],
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn fits_and_built_in_problems_take_known_constraints() {
    let options = "--json --dim 2 --residuals --constraint x1+x2==1";
    let fit = json_with_status(
        &mut program(tempdir().unwrap().path(), options, "print(x[0] - 3, x[1], 1)"),
        0,
    );
    assert_near(&fit["x"], &[2.0, -1.0], 1e-6);
    let sum: Vec<_> = (1..=2000).map(|at| format!("x{at}")).collect();
    let result = json(&format!(
        "run quadratic --dim 2000 --lower 0 --budget 300 --constraint {}==1",
        sum.join("+")
    ));
    assert!((result["x"].as_array().unwrap().iter().map(number).sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn the_example_finds_the_lightest_beam() {
    let (folder, study) =
        (tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/beam/beam.toml"));
    let result =
        json_with_status(within(folder.path(), "run study --json --budget 60").arg(study), 0);
    // The sag 4FL³/(Ewh³) is 8 where h = 4w.
    let width = (4.0 * 8000.0 * 1500f64.powi(3) / (210e3 * 64.0 * 8.0)).powf(0.25);
    assert_near(&result["x"], &[width, 4.0 * width], 0.05);
    assert!(number(&result["outputs"]["sag"]) <= 8.0, "{result}");
}
