//! Answers of several numbers: `--residuals` and `--outputs`.

use tempfile::tempdir;

use crate::common::{assert_fails, json_with_status, number, read, stderr, within, write};
use crate::{assert_near, column, program, stdout};

/// A line through four points: its intercept is 1.1 and its slope 1.1, and the squares sum to 2.7.
const LINE: &str = "r = [x[0] + x[1] * t - y for t, y in enumerate([1, 3, 2, 5])]\n";

#[test]
fn a_fit_has_the_errors_of_the_textbook() {
    let folder = tempdir().unwrap();
    write(folder.path(), "errors", "2\n2\n2\n2\n");
    let body = format!("{LINE}print(r)");
    for (sigma, variance) in [("", 1.35), ("--sigma 2", 4.0), ("--sigma errors --workers 3", 4.0)] {
        let options = format!("--json --dim 2 --residuals {sigma}");
        let result = json_with_status(&mut program(folder.path(), &options, &body), 0);
        assert_near(&result["x"], &[1.1, 1.1], 1e-6);
        assert_near(&result["x_error"], &[0.7, 0.2].map(|c: f64| (c * variance).sqrt()), 1e-4);
        assert_near(&result["covariance"][0], &[0.7 * variance, -0.3 * variance], 1e-4);
    }
    write(folder.path(), "table.csv", "name,start\nlevel,0\nslope,0\nidle,1\n");
    let text =
        stdout(&mut program(folder.path(), "--parameters table.csv --residuals --sigma 2", &body));
    assert!(text.contains("x        level  1.1 ± 1.7\n         slope  1.1 ± 0.89\n"), "{text}");
    assert!(text.contains(" ± inf\n"), "{text}");
}

#[test]
fn an_answer_may_be_of_any_length() {
    let folder = tempdir().unwrap();
    let body = "print(*[x[0] - i for i in range(20001)])";
    let result = json_with_status(
        &mut program(folder.path(), "--json --dim 1 --residuals --budget 40", body),
        0,
    );
    assert_near(&result["x"], &[1e4], 1e-3);
    assert_eq!(result["residuals"].as_array().unwrap().len(), 20001);
}

#[test]
fn a_bad_answer_names_its_cause_and_keeps_the_result_so_far() {
    let folder = tempdir().unwrap();
    for (answer, cause) in [
        ("*r[1:]", "of length 3, but the earlier ones had 4"),
        ("", "at least one residual"),
        ("[]", "at least one residual"),
        ("*r[1:], 2j", "`2j`, which is not a number"),
        ("[r[:3], r[3:]]", "which is not a number"),
    ] {
        let body = format!("{LINE}print(*r) if n < 5 else print({answer})");
        let result =
            json_with_status(&mut program(folder.path(), "--json --dim 2 --residuals", &body), 1);
        assert!(result["message"].as_str().unwrap().contains(cause), "{result}");
        assert!(number(&result["evaluations"]) > 0.0 && result["x"][1].is_number());
    }
    for (options, status, cause) in [
        ("--residuals --sigma 1,2", 1, "of length 4, but --sigma has 2"),
        ("--residuals --sigma 1,0,1,1", 2, "sigma"),
        ("--residuals --maximize", 2, "maximize"),
        ("--sigma 1", 2, "--residuals"),
        ("--outputs a,b", 1, "of length 4, but --outputs names 2"),
        ("--outputs a,b,a,c", 2, "two outputs are named `a`"),
        ("--outputs a,b,c,x2", 2, "both a parameter and an output"),
    ] {
        let mut run =
            program(folder.path(), &format!("--dim 2 {options}"), &format!("{LINE}print(*r)"));
        assert_fails(&mut run, status, &[cause]);
    }
}

#[test]
fn failures_are_retried_or_count_as_nan() {
    let folder = tempdir().unwrap();
    for (options, failure, are_lost) in [
        ("--retries 1", "print(r[0])", false),
        ("--on-failure nan", "print(r[0], end=''); os._exit(3)", true),
        ("", "print('nan'); continue", true),
    ] {
        let body = format!(
            "{LINE}if n == 4 and not os.path.exists('once'): open('once', 'w'); {failure}\nelse: print(*r)"
        );
        let options = format!("--json --dim 2 --residuals {options}");
        let result = json_with_status(&mut program(folder.path(), &options, &body), 0);
        assert_near(&result["x"], &[1.1, 1.1], 1e-6);
        assert_eq!(result["non_finite"], u64::from(are_lost), "{options}");
        std::fs::remove_file(folder.path().join("once")).unwrap();
    }
}

#[test]
fn a_list_at_the_start_is_a_shift() {
    let folder = tempdir().unwrap();
    let body = format!("{LINE}if n == 1: print(0, 0, 0, 0)\nprint(*r)");
    assert_fails(
        &mut program(folder.path(), "--dim 2 --residuals", &body),
        1,
        &["after its answer"],
    );
}

#[test]
fn a_fit_is_resumed_from_its_log_and_warms_another() {
    let folder = tempdir().unwrap();
    let body = format!(
        "{LINE}r[0] += x[0] ** 2\nif n == 6 and os.path.exists('fail'): os.remove('fail'); os.kill(os.getppid(), 9); break\nprint(seed, file=open('paid', 'a')); print(*r)"
    );
    let options = "--json --dim 2 --residuals --sigma 1,2,3,4 --budget 60";
    let whole = json_with_status(&mut program(folder.path(), options, &body), 0);
    let paid = read(folder.path(), "paid");
    write(folder.path(), "fail", "");
    let killed = program(folder.path(), &format!("{options} --log log --checkpoint saved"), &body)
        .output()
        .unwrap();
    assert_eq!(killed.status.code(), None, "{}", stderr(&killed));
    let resumed = json_with_status(&mut within(folder.path(), "resume saved --json"), 0);
    assert_eq!([&resumed["x"], &resumed["x_error"]], [&whole["x"], &whole["x_error"]]);
    assert_eq!(read(folder.path(), "paid"), paid.repeat(2));
    assert_eq!(column(&read(folder.path(), "log"), "residual:4")[0], "-5.0");

    let warm = json_with_status(
        &mut program(folder.path(), &options.replace("60", "6 --prior log"), &body),
        0,
    );
    assert_near(&warm["x"], &[0, 1].map(|at| number(&whole["x"][at])), 1e-4);
}

#[test]
fn outputs_are_logged_and_reported_by_name() {
    let folder = tempdir().unwrap();
    let body = "print((x[0] - 2) ** 2, 3 * x[0], (x[0] + 7) ** 2)";
    let options = "--json --dim 1 --outputs cost,triple,other --log log";
    let result = json_with_status(&mut program(folder.path(), options, body), 0);
    assert_near(&result["x"], &[2.0], 1e-5);
    assert_eq!(result["outputs"]["cost"], result["value"]);
    assert_eq!(number(&result["outputs"]["triple"]), 3.0 * number(&result["x"][0]));
    assert_eq!(column(&read(folder.path(), "log"), "output:other")[0], "49.0");

    // The log's outputs serve a run that seeks another of them.
    let other = "print((x[0] + 7) ** 2, (x[0] - 2) ** 2)";
    let options = "--json --dim 1 --outputs other,cost --prior log --budget 6";
    let warm = json_with_status(&mut program(folder.path(), options, other), 0);
    let least = column(&read(folder.path(), "log"), "output:other")
        .iter()
        .map(|y| y.parse().unwrap())
        .fold(49.0, f64::min);
    assert!(number(&warm["value"]) <= least && !crate::has_note(&warm, "dropped"), "{warm}");
}
