//! Which of a study's folders stay, and that nothing else is touched.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use crate::common::*;
use crate::has_note;
use crate::studies::{edit, study};

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
}

#[test]
fn only_the_best_and_the_first_failed_are_kept() {
    let script = "case ${PWD##*/} in *[58]) touch failed; rm out.txt;; esac";
    for (options, failed, sound) in [("--keep-failed 2", 2, 1), ("--keep-all", 8, 32)] {
        let folder = study(script);
        let arguments = format!("run study s.toml --json --budget 40 --on-failure nan {options}");
        let result = json_with_status(&mut within(folder.path(), &arguments), 0);
        let made = result["evaluations"].as_u64().unwrap() as usize;
        let (bad, good): (Vec<_>, Vec<_>) = entries(&folder.path().join("s-runs"))
            .into_iter()
            .partition(|kept| kept.join("failed").exists());
        assert_eq!((bad.len(), good.len()), (failed, sound.min(made - failed)), "{result}");
        let best = good
            .iter()
            .find(|kept| has_note(&result, &kept.canonicalize().unwrap().display().to_string()));
        assert!(
            read(best.unwrap(), "in.txt")
                .starts_with(&format!("{} {}\n", result["x"][0], result["x"][1]))
        );
    }
}

#[test]
fn a_retry_has_a_fresh_folder() {
    let folder = study("test ! -e used && touch used && case ${PWD##*/} in *3) rm out.txt;; esac");
    let result = json_with_status(
        &mut within(folder.path(), "run study s.toml --json --budget 20 --retries 1"),
        0,
    );
    assert_eq!(result["non_finite"], 0);
    assert!(folder.path().join("s-runs/000003/used").exists());
}

#[test]
fn links_and_earlier_folders_lead_to_no_loss() {
    // The command writes to its copies, leaves links to the originals, and at last becomes one.
    let script = "echo spoilt | tee mesh/grid mesh/link mesh/deep/data > alias; ln -s ../../precious left
                  case ${PWD##*/} in *4) cp out.txt ../../precious; own=$PWD; cd ..; rm -r $own; ln -s ../precious $own;; esac";
    let folder = study(script);
    let home = folder.path();
    for name in ["mesh", "precious", "s-runs", "s-runs/000001"] {
        fs::create_dir(home.join(name)).unwrap();
    }
    let originals = ["mesh/grid", "precious/data", "s-runs/000001/result"];
    originals.iter().for_each(|name| write(home, name, "kept"));
    let links = [
        ("../precious/data", "mesh/link"),
        ("../precious", "mesh/deep"),
        ("precious/data", "alias"),
        ("precious", "s-runs-2"),
    ];
    links.iter().for_each(|(target, name)| symlink(target, home.join(name)).unwrap());
    edit(home, "s.toml", "copy = [", "copy = ['mesh/', 'alias', ");
    edit(home, "s.toml", "templates = {", "templates = { 'mesh/deep/data' = 'in.template',");
    let before = entries(home);
    json_with_status(&mut within(home, "run study s.toml --json --budget 30"), 0);
    originals.iter().for_each(|name| assert_eq!(read(home, name), "kept", "{name}"));
    let new: Vec<_> = entries(home).into_iter().filter(|entry| !before.contains(entry)).collect();
    assert_eq!(new, [home.join("s-runs-3")]);
    assert_eq!((entries(&new[0]).len(), entries(&home.join("precious")).len()), (1, 2));
}

#[test]
fn a_place_outside_the_folder_is_refused() {
    for (old, new, options, cause) in [
        ("\"in.txt\"", "'../in.txt'", "", "inside the evaluation's folder"),
        ("\"in.txt\"", "'HOME/in.txt'", "", "inside the evaluation's folder"),
        ("\"out.txt\"", "'a/../../out.txt'", "", "inside the evaluation's folder"),
        ("\"in.txt\"", "'solve.sh/in.txt'", "", "is taken"),
        ("copy = [", "copy = ['.', ", "", "list what the command needs"),
        ("copy = [", "copy = ['HOME', ", "", "a folder that holds it, or the study"),
        ("copy = [", "copy = ['circle', ", "", "a folder that holds it"),
        ("copy = [", "copy = ['empty', ", "--scratch empty", "which the study reads or copies"),
        ("copy", "copy", "--log in.template --overwrite", "which the study reads or copies"),
    ] {
        let folder = study("");
        let home = folder.path();
        ["circle", "empty"].iter().for_each(|name| fs::create_dir(home.join(name)).unwrap());
        symlink(".", home.join("circle/again")).unwrap();
        edit(home, "s.toml", old, &new.replace("HOME", home.to_str().unwrap()));
        let before = entries(home);
        assert_fails(&mut within(home, &format!("run study s.toml {options}")), 2, &[cause]);
        assert_eq!(entries(home), before);
    }
}

#[test]
fn paths_start_at_the_study_and_a_program_need_not_be_copied() {
    for copy in ["['../data', 'solve.sh']", "'../data'"] {
        let folder = study("test -f data");
        let home = folder.path();
        edit(home, "solve.sh", "read", "#!/bin/sh\nread");
        fs::set_permissions(home.join("solve.sh"), fs::Permissions::from_mode(0o755)).unwrap();
        edit(home, "s.toml", "[\"sh\", \"solve.sh\"]", "['./solve.sh']");
        edit(home, "s.toml", "[\"solve.sh\"]", copy);
        let files = entries(home);
        fs::create_dir(home.join("a b")).unwrap();
        files.iter().for_each(|file| {
            fs::rename(file, home.join("a b").join(file.file_name().unwrap())).unwrap()
        });
        write(home, "data", "");
        json_with_status(
            within(home, "run study --json --budget 60 --workers 4").arg("a b/s.toml"),
            0,
        );
        assert_eq!(entries(&home.join("a b")).len(), 3);
    }
}
