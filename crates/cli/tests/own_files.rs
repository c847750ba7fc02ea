//! A run keeps to its own folder and files, wherever it is copied and whatever else is there.
#![cfg(unix)]

mod common;

use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use common::*;

fn succeeds(folder: &Path, arguments: &str) {
    assert_fails(&mut within(folder, arguments), 0, &[]);
}

/// Starts a run whose program answers `count` requests with 7, and returns once it hangs on the next.
fn stuck_after(folder: &Path, count: u32, options: &str) -> Child {
    let script = format!(
        "[ -e stuck ] && exec sed -u s/.*/1/; for i in $(seq {count}); do read -r _; echo 7; done; \
         read -r _; touch stuck; read -r _"
    );
    let mut command =
        within(folder, &format!("run program --dim 2 --budget 60 {options} -- sh -c"));
    let child = command.arg(script).stdout(Stdio::null()).spawn().unwrap();
    await_file(folder, "stuck");
    child
}

fn kill(mut child: Child) {
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn a_run_killed_in_its_first_round_knows_its_log_from_another() {
    for count in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, other) =
            (folder.path(), "run quadratic --dim 2 --budget 60 --log l --overwrite");
        let child = stuck_after(folder, count, "--checkpoint c --log l");
        assert_fails(&mut within(folder, other), 2, &["log l is in use"]);
        kill(child);
        let own = read(folder, "l");
        succeeds(folder, other);
        assert_fails(&mut within(folder, "resume c"), 2, &["not this run's log"]);
        fs::write(folder.join("l"), &own).unwrap();
        succeeds(folder, "resume c");
        assert!(read(folder, "l").starts_with(&own) && own.contains(",7.0,") == (count == 1));
    }
}

#[test]
fn a_resumed_run_spares_the_trace_and_plot_of_a_like_run() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeeds(folder, "run quadratic --dim 2 --budget 60 --checkpoint c --plot p.svg");
    succeeds(folder, "run quadratic --dim 2 --budget 90 --trace t --plot p.svg");
    assert_fails(&mut within(folder, "resume c"), 2, &["not this run's plot"]);
    succeeds(folder, "run quadratic --dim 2 --budget 60 --checkpoint d");
    assert_fails(&mut within(folder, "resume d --trace t"), 2, &["not this run's trace"]);

    kill(stuck_after(folder, 25, "--checkpoint e --trace u --plot q.svg"));
    assert!(read(folder, "u").lines().count() > 2);
    succeeds(folder, "resume e");
    succeeds(folder, "resume e");
}

#[test]
fn a_backup_beside_its_original_writes_under_other_names() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeeds(folder, "run nesterov --dim 9 --budget 50 --checkpoint c --trace t --log l");
    fs::copy(folder.join("c"), folder.join("backup")).unwrap();
    succeeds(folder, "resume c --budget 500");
    let before = (read(folder, "t"), read(folder, "l"));
    assert_fails(&mut within(folder, "resume backup --budget 100"), 0, &["backup-t", "backup-l"]);
    assert_eq!((read(folder, "t"), read(folder, "l")), before);
}

#[test]
fn a_copied_or_moved_folder_runs_its_own_script() {
    let by_shell = ["sh -c", "sh ./f.sh --fast"];
    let absolute = [["sh", "OLD/f.sh"], ["sh -c", "sh OLD/f.sh --fast"]];
    for [program, word] in [by_shell, ["sh -c", "sh f.*"]].into_iter().chain(absolute) {
        let root = tempfile::tempdir().unwrap();
        let root = root.path().canonicalize().unwrap();
        let [old, copy, moved] = ["old", "copy", "has moved"].map(|name| root.join(name));
        fs::create_dir(&old).unwrap();
        fs::write(old.join("f.sh"), "touch \"$0.ran\"; exec sed -u s/.*/1/").unwrap();
        fs::write(old.join("table"), "name,start\na,1").unwrap();
        let mut run = within(&old, "run program --parameters table --budget 9 --checkpoint c");
        if word.contains("OLD") {
            run.arg("--log").arg(old.join("l"));
        }
        run.arg("--").args(program.split(' ')).arg(word.replace("OLD", old.to_str().unwrap()));
        assert_fails(&mut run, 0, &[]);
        fs::remove_file(old.join("f.sh.ran")).unwrap();
        let log = read(&old, "l");

        Command::new("cp").arg("-r").args([&old, &copy]).status().unwrap();
        fs::remove_file(copy.join("table")).unwrap();
        succeeds(&root, "resume copy/c --budget 20");
        assert!(copy.join("f.sh.ran").exists() && !old.join("f.sh.ran").exists(), "{word}");
        assert!(read(&old, "l") == log && read(&copy, "l").starts_with(&log));

        fs::rename(&old, &moved).unwrap();
        succeeds(&moved, "resume c --budget 20");
        assert!(moved.join("f.sh.ran").exists(), "{word}");
        assert_eq!(read(&moved, "l").lines().count(), read(&copy, "l").lines().count());
    }
}

#[test]
fn redirected_output_is_only_added_to() {
    let folder = tempfile::tempdir().unwrap();
    for (option, start) in [("--log", "kept\nnumber,"), ("--trace", "kept\niteration,")] {
        fs::write(folder.path().join("all"), "kept\n").unwrap();
        let all = File::options().append(true).open(folder.path().join("all")).unwrap();
        let mut run = ardfds(&format!("run nesterov --dim 2 --budget 9 {option} /dev/stdout"));
        assert_fails(run.stdout(all), 0, &[]);
        assert!(read(folder.path(), "all").starts_with(start));
    }
}

#[test]
fn a_new_run_spares_logs_and_checkpoints() {
    // Ordinary files live under /dev too.
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    succeeds(folder.path(), "run nesterov --dim 2 --budget 9 --log l --checkpoint c");
    for (option, file, words) in [
        ("--log", "l", "already exists"),
        ("--trace", "l", "is the log"),
        ("--plot", "c", "is a checkpoint"),
    ] {
        let mut run = ardfds(&format!("run nesterov --dim 2 {option}"));
        assert_fails(run.arg(folder.path().join(file)), 2, &[words]);
    }
}

#[test]
fn a_copied_run_keeps_to_its_own_folder_and_its_own_files() {
    let root = tempfile::tempdir().unwrap();
    let name = |bytes: &[u8]| root.path().join(std::ffi::OsStr::from_bytes(bytes));
    let (first, copy, lone) = (name(b"caf\xe9"), name(b"copy"), name(b"lone"));
    std::fs::create_dir(&first).and_then(|()| std::fs::create_dir(&lone)).unwrap();
    std::fs::write(first.join("f.sh"), "touch ran; exec sed -u s/.*/1/").unwrap();
    let run =
        "run program --dim 2 --budget 20 --json --trace t.csv --log l --checkpoint c -- sh f.sh";
    json_with_status(&mut within(&first, run), 0);
    std::fs::remove_file(first.join("ran")).unwrap();
    let before = (read(&first, "t.csv"), read(&first, "l"));

    Command::new("cp").arg("-r").args([&first, &copy]).status().unwrap();
    assert_fails(&mut within(root.path(), "resume copy/c --budget 40"), 0, &["working in", "copy"]);
    assert!(copy.join("ran").exists() && !first.join("ran").exists());
    std::fs::copy(first.join("c"), lone.join("c")).unwrap();
    assert_fails(&mut within(&lone, "resume c --budget 40"), 0, &["this copy of the run writes"]);
    assert!(first.join("ran").exists() && read(&lone, "t.csv") == read(&copy, "t.csv"));
    assert_eq!((read(&first, "t.csv"), read(&first, "l")), before);

    for (file, kind) in [("t.csv", "trace"), ("l", "log")] {
        std::fs::write(copy.join(file), "my notes\n").unwrap();
        assert_fails(&mut within(&copy, "resume c"), 2, &["is not this run's", kind]);
        assert_fails(
            &mut within(&copy, &format!("resume c --folder . --{kind} new-{kind}")),
            0,
            &[],
        );
        assert_eq!(read(&copy, file), "my notes\n");
    }
}

#[test]
fn a_refused_run_truncates_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old"), "kept").unwrap();
    for options in ["--trace old --plot no/p.svg", "--trace old --checkpoint no/c", "--log old"] {
        assert_fails(
            &mut within(folder.path(), &format!("run nesterov --dim 2 {options}")),
            2,
            &[],
        );
        assert_eq!(read(folder.path(), "old"), "kept");
    }
}

#[test]
fn a_new_run_replaces_a_trace_or_plot_but_nothing_else_unless_told_to() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for option in ["--trace", "--plot"] {
        let run = format!("run nesterov --dim 2 --budget 9 {option} f{option}.svg");
        succeeds(folder, &run);
        succeeds(folder, &run);
        let (name, own) = (format!("f{option}.svg"), read(folder, &format!("f{option}.svg")));
        let edited = match option {
            "--trace" => own + "my notes\n",
            _ => format!("<?xml version=\"1.0\"?>\n{own}"),
        };
        for text in ["1,2\n", "<svg></svg>", &edited] {
            write(folder, &name, text);
            assert_fails(&mut within(folder, &run), 2, &["already exists", "--overwrite"]);
            assert_eq!(read(folder, &name), text);
        }
        succeeds(folder, &format!("{run} --overwrite"));
    }
}

#[test]
fn a_plot_or_trace_that_was_cut_short_is_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeeds(folder, "run nesterov --dim 2 --budget 9 --checkpoint c --trace t --plot p.svg");
    for name in ["t", "p.svg"] {
        let whole = read(folder, name);
        for length in [1, 90, whole.len() - 20, whole.len() - 8, whole.len() - 1] {
            fs::write(folder.join(name), &whole.as_bytes()[..length]).unwrap();
            succeeds(folder, "resume c");
            assert_eq!(read(folder, name), whole);
        }
    }
    write(folder, "t", &(read(folder, "t") + "my notes\n"));
    assert_fails(&mut within(folder, "resume c"), 2, &["not this run's trace"]);
}

#[test]
fn a_shell_reads_each_hint_to_resume_as_the_checkpoints_name() {
    let folder = tempfile::tempdir().unwrap();
    for name in [&b"my run $(x) 'a' \"b\" *"[..], b"-c", b"caf\xe9 ~", b"plain.ckpt"] {
        let name = std::ffi::OsStr::from_bytes(name);
        // The first fails, and the second is refused.
        for _ in 0..2 {
            let mut option = std::ffi::OsString::from("--checkpoint=");
            option.push(name);
            let mut run = within(folder.path(), "run program --dim 1");
            let said = stderr(&run.arg(option).args(["--", "false"]).output().unwrap());
            let word = said.split("`ardfds resume ").nth(1).unwrap().split('`').next().unwrap();
            let script = format!("set -- {word}; [ $# = 1 ] && [ \"$1\" -ef \"./$0\" ]");
            let mut shell = Command::new("sh");
            assert_fails(shell.args(["-c", &script]).arg(name).current_dir(&folder), 0, &[]);
            assert!(!word.starts_with('-'));
        }
    }
}

#[test]
fn a_report_follows_its_run_and_replaces_nothing_but_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeeds(folder, "run nesterov --dim 3 --budget 20 --checkpoint c --log l --report r");
    let first = read(folder, "r");
    succeeds(folder, "resume c --budget 60");
    let second = read(folder, "r");
    assert!(first.contains("Near the result") && second.contains("</html>") && first != second);
    assert!(within(folder, "report l r").status().unwrap().success());
    assert!(read(folder, "r").contains("A log does not say"));

    write(folder, "mine", "notes");
    let log = read(folder, "l");
    for (command, cause) in [
        ("report l mine", "--overwrite"),
        ("run nesterov --dim 3 --report mine", "--overwrite"),
        ("run nesterov --dim 3 --report no/r", "cannot write the report"),
        ("report l l --overwrite", "not this run's"),
        ("report mine r", "as a log does"),
    ] {
        assert_fails(&mut within(folder, command), 2, &[cause]);
    }
    assert_eq!((read(folder, "mine"), read(folder, "l")), ("notes".into(), log));
}
