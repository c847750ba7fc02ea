//! A study's `[fit]`.

use tempfile::{TempDir, tempdir};

use crate::common::*;
use crate::studies::edit;
use crate::{assert_near, has_note};

/// A line at the times 0, 0.1, … 0.4, against these observations.
fn line(observed: &str) -> TempDir {
    let folder = tempdir().unwrap();
    let study = "command = ['cat', 'in']\ntemplates = { in = 'model' }\nparameters = 'table.csv'\n[fit]\n\
                 simulated = { column = 'y' }\nobserved = { file = 'seen.csv', column = 'y', sigma = 'e' }\nby = 't'\n";
    write(folder.path(), "s.toml", study);
    write(folder.path(), "table.csv", "name,start\na,0\nb,0\n");
    write(
        folder.path(),
        "model",
        "Results\n  t  y\n{% for i in range(5) %}  {{ i * 0.1 }}  {{ a + b * i }}\n{% endfor %}",
    );
    write(folder.path(), "seen.csv", observed);
    folder
}

#[test]
fn rows_match_by_key_or_by_order_and_missing_ones_are_skipped() {
    for (observed, by) in [
        ("Gauge 7\r\nt;y;e\r\n0,30;5;2\r\n0;1;2\r\n0,4;;\r\n0,2;2,0;2\r\n0,1;3;2\r\n", "by = 't'"),
        ("y,e\n1,2\n3,2\n2,2\n5,2\nNA,2\n", ""),
    ] {
        let folder = line(observed);
        edit(folder.path(), "s.toml", "by = 't'", by);
        let result = json_with_status(&mut within(folder.path(), "run study s.toml --json"), 0);
        assert_near(&result["x"], &[1.1, 1.1], 1e-6);
        assert_near(&result["x_error"], &[2.8f64.sqrt(), 0.8f64.sqrt()], 1e-4);
        assert!(has_note(&result, "is missing, and was skipped"), "{result}");
    }
}

#[test]
fn what_cannot_be_matched_is_an_error() {
    for (observed, (name, old, new), status, cause) in [
        (
            "0.5,1,2",
            ("model", "", ""),
            1,
            "no row has the t `0.5`, which is observed on line 3 of seen.csv",
        ),
        ("0.1,1,2", ("s.toml", "by = 't'", ""), 1, "it has 5 rows, and seen.csv has 2"),
        (
            "0.1,1,2",
            ("model", "{% endfor %}", "{% endfor %} 0.1 7"),
            1,
            "lines 4 and 8 are both for one",
        ),
        (
            "0.1,1,2",
            ("model", "{% endfor %}", "{% endfor %} 0.1 ****"),
            1,
            "line 8: the number has overflowed",
        ),
        ("0.1,1,0", ("model", "", ""), 2, "seen.csv: line 3: sigma must be a positive number"),
        ("0.1,high,2", ("model", "", ""), 2, "line 3: \"high\" under \"y\" is not a number"),
        ("0.1,1,2", ("s.toml", "'e'", "'error'"), 2, "no column is named \"error\""),
    ] {
        let folder = line(&format!("t,y,e\n0,1,2\n{observed}\n"));
        edit(folder.path(), name, old, new);
        assert_fails(&mut within(folder.path(), "run study s.toml"), status, &[cause]);
    }
}

#[test]
fn the_example_finds_what_its_gauge_was_made_from() {
    let (folder, study) = (
        tempdir().unwrap(),
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/river/river.toml"),
    );
    let result =
        json_with_status(within(folder.path(), "run study --json --budget 50").arg(study), 0);
    for (at, truth) in [0.35, 3.0, 0.8].into_iter().enumerate() {
        let (x, error) = (number(&result["x"][at]), number(&result["x_error"][at]));
        assert!((x - truth).abs() < 3.0 * error && error < 0.2 * truth, "{result}");
    }
}
