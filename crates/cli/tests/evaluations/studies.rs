//! `run study`: its file, its checks, and how it goes with the other options.

use std::path::Path;

use tempfile::{TempDir, tempdir};

use crate::common::*;
use crate::{assert_near, column, has_note, stdout};

const STUDY: &str = r#"command = ["sh", "solve.sh"]
copy = ["solve.sh"]
templates = { "in.txt" = "in.template" }
minimize = "cost"
[parameters]
width = { start = 5, lower = 1, upper = 10 }
bays = { lower = 1, upper = 9, kind = "integer" }
[outputs]
cost = { file = "out.txt", after = "COST" }
"#;

/// A study whose least cost is 1, at a width of 2 and 3 bays. Its command ends with `script`.
pub fn study(script: &str) -> TempDir {
    let folder = tempdir().unwrap();
    write(folder.path(), "s.toml", STUDY);
    write(
        folder.path(),
        "in.template",
        "{{ width }} {{ bays }}\nCOST {{ 1 + (width - 2) ** 2 + (bays - 3) ** 2 }}\n",
    );
    write(
        folder.path(),
        "solve.sh",
        &format!("read width bays < in.txt; cat in.txt > out.txt\n{script}"),
    );
    folder
}

pub fn edit(folder: &Path, name: &str, old: &str, new: &str) {
    let text = read(folder, name);
    assert!(text.contains(old), "{old}");
    write(folder, name, &text.replacen(old, new, 1));
}

#[test]
fn workers_find_the_minimum_and_know_their_seed_and_number() {
    for options in ["", "--asynchronous"] {
        let folder = study("echo $ARDFDS_SEED $1 $ARDFDS_WORKER $2 \"$3\" >> ../../seen");
        edit(
            folder.path(),
            "s.toml",
            r#""solve.sh"]"#,
            r#""solve.sh", "{{ seed }}", "{{worker}}", "$(a b); *"]"#,
        );
        let arguments =
            format!("run study s.toml --json --workers 3 --budget 150 --log log {options}");
        let result = json_with_status(&mut within(folder.path(), &arguments), 0);
        assert_near(&result["x"], &[2.0, 3.0], 1e-3);
        assert_eq!(
            (&result["names"][1], &result["outputs"]["cost"]),
            (&"bays".into(), &result["value"])
        );
        let seen = read(folder.path(), "seen");
        for seed in column(&read(folder.path(), "log"), "seed") {
            assert!(
                (0..3).any(|at| seen.contains(&format!("{seed} {seed} {at} {at} $(a b); *\n")))
            );
        }
        assert!(seen.contains(" 2 2 "));
    }
}

#[test]
fn a_slip_is_refused_before_any_evaluation() {
    for (name, old, new, cause) in [
        (
            "s.toml",
            "minimize",
            "minimise",
            "line 4: unknown key `minimise`: did you mean `minimize`?",
        ),
        (
            "s.toml",
            "upper = 10",
            "uper = 10",
            "line 6: unknown key `uper` in `width`: did you mean `upper`?",
        ),
        ("s.toml", "lower = 1, upper = 9, ", "", "line 7: \"bays\" has no start"),
        ("s.toml", "start = 5", "start = 50", "`width`"),
        (
            "s.toml",
            "= \"cost\"",
            "= \"price\"",
            "`price` is not a known name: there are width, bays, cost",
        ),
        ("s.toml", "minimize", "maximize = 'cost'\nminimize", "exactly one of"),
        ("s.toml", "[outputs]", "depth = 3\n[outputs]", "no template uses the parameter `depth`"),
        ("s.toml", "[outputs]", "constraints = ['cost <= 2']\n[outputs]", "move it above"),
        ("s.toml", "[\"sh\", \"solve.sh\"]", "'sh solve.sh'", "a list of words"),
        ("s.toml", "\"sh\", ", "", "needs ./ before its name"),
        ("s.toml", "copy = [", "copy = ['mesh', ", "line 2: cannot copy mesh"),
        ("s.toml", "[parameters]", "[parameters", "line 5"),
        (
            "in.template",
            "{{ bays }}",
            "{{ bay }}",
            "names `bay`, which is no parameter: did you mean `bays`?",
        ),
        ("in.template", "{{ bays }}", "{{ (1000 * bays) | field(3) }}", "5000 does not fit"),
    ] {
        let folder = study("");
        edit(folder.path(), name, old, new);
        assert_fails(&mut within(folder.path(), "run study s.toml --log log"), 2, &[cause]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 3, "{cause}");
    }
}

#[test]
fn a_check_shows_each_output_with_its_line_and_writes_no_log() {
    let folder = study("");
    let text =
        stdout(&mut within(folder.path(), "run study s.toml --check --log log --checkpoint saved"));
    assert!(text.contains("read     cost  14.0  out.txt, line 2: COST 14.0\n"), "{text}");
    assert_eq!(read(folder.path(), "s-runs/000001/in.txt"), "5.0 5\nCOST 14.0\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 4);
    assert_fails(&mut within(study("exit 3").path(), "run study s.toml --check"), 1, &["crashed"]);
}

#[test]
fn a_failure_names_the_output_the_file_and_the_kept_folder() {
    for (script, cause) in [
        ("rm out.txt", "the output `cost` in out.txt: the file was not written"),
        (
            "echo 'COST ****** 3' >> out.txt",
            "the output `cost` in out.txt: line 3 is `COST ****** 3`",
        ),
        (
            "echo no licence >&2; exit 3",
            "crashed (exit status: 3). Its standard error ends in `no licence`",
        ),
        ("sleep 600", "timed out after 0.5 s"),
    ] {
        let folder = study(script);
        let timeout = if script.starts_with("sleep") { 0.5 } else { 60.0 };
        let mut run = within(folder.path(), &format!("run study s.toml --timeout {timeout}"));
        assert_fails(&mut run, 1, &[cause, "s-runs/000001"]);
        assert!(folder.path().join("s-runs/000001/in.txt").exists());
    }
}

#[test]
fn a_copied_output_is_stale_until_it_is_written_again() {
    let folder = study("");
    write(folder.path(), "out.txt", "COST 0\n");
    edit(folder.path(), "s.toml", "copy = [", "copy = ['out.txt', ");
    let check = || within(folder.path(), "run study s.toml --check --json");
    assert_eq!(json_with_status(&mut check(), 0)["value"], 14.0);
    for script in ["true", "echo done >> out.txt"] {
        write(folder.path(), "solve.sh", script);
        assert_fails(&mut check(), 1, &["`cost` in out.txt", "stale"]);
    }
}

#[test]
fn a_study_is_resumed_only_as_it_was_and_warms_another() {
    let folder = study("");
    let options = "--json --budget 100 --workers 2";
    let whole =
        json_with_status(&mut within(folder.path(), &format!("run study s.toml {options}")), 0);
    let kill = "if [ ${PWD##*/} = 000020 ] && mkdir ../../killed; then kill -9 $PPID; fi\nread";
    edit(folder.path(), "solve.sh", "read", kill);
    let mut killed =
        within(folder.path(), &format!("run study s.toml {options} --log log --checkpoint saved"));
    assert_eq!(killed.output().unwrap().status.code(), None);
    for name in ["s.toml", "solve.sh", "in.template"] {
        let text = read(folder.path(), name);
        write(folder.path(), name, &format!("{text}\n"));
        assert_fails(&mut within(folder.path(), "resume saved"), 2, &[name, "has changed"]);
        write(folder.path(), name, &text);
    }
    let resumed =
        json_with_status(&mut within(folder.path(), "resume saved --json --retries 1"), 0);
    assert_eq!([&resumed["x"], &resumed["evaluations"]], [&whole["x"], &whole["evaluations"]]);

    edit(folder.path(), "s.toml", "minimize = \"cost\"", "maximize = '10 - cost'");
    let warm = json_with_status(
        &mut within(folder.path(), "run study s.toml --json --prior log --budget 6"),
        0,
    );
    assert!((number(&warm["value"]) - 9.0).abs() < 1e-3 && !has_note(&warm, "skipped"), "{warm}");
}

#[test]
fn a_file_that_changes_under_the_run_stops_it() {
    let folder = study("echo >> ../../solve.sh");
    assert_fails(
        &mut within(folder.path(), "run study s.toml --on-failure nan"),
        1,
        &["solve.sh has changed"],
    );
}
