//! Logs of evaluations with several numbers, and of runs that go by trials.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use ardfds_solvers::{Evaluation, Method, Run, Settings, Trial};
use ardfds_store::dispatch::Dispatcher;
use ardfds_store::keeper::{Answer, Files, Keeper, Labels, Occasion, Saved};
use ardfds_store::{Checkpoint, read_values};

/// The run in `folder`, which begins from `settings` if there is none.
fn open(folder: &Path, settings: &Settings, asynchronous: bool) -> (Keeper, Saved<()>) {
    let mut checkpoint = Checkpoint::create(&folder.join("c")).unwrap();
    let new = || Saved::new((), settings.start(&[1.0, 2.0]).unwrap());
    let mut saved = if checkpoint.is_saved() { checkpoint.read().unwrap() } else { new() };
    let (keeper, log) = (Keeper::new(Some(checkpoint)), folder.join("l"));
    let (names, occasion) = (settings.names.as_deref(), Occasion::Resumed { on_trust: false });
    let files = Files { log: Some(&log), names, trace: None, occasion, asynchronous };
    keeper.begin(&mut saved, files).unwrap();
    keeper.save(&(), &saved.run, &saved.trace).unwrap();
    (keeper, saved)
}

#[test]
fn a_log_widens_at_the_first_sound_evaluation_and_gives_it_back_whole() {
    let (folder, settings) = (tempfile::tempdir().unwrap(), Settings::new());
    let labels = Labels { constraints: vec!["a <= b, c".into()], outputs: Vec::new() };
    let told = Evaluation::new(1.5).with_constraints([-0.5]).with_outputs([7.0, 8.0]);
    let (keeper, _) = open(folder.path(), &settings, false);
    keeper.note(&[0.0, 0.0], 1, &Answer::new(f64::INFINITY, 0.0));
    keeper.label(&labels);
    keeper.note(&[1.0, 0.0], 2, &Answer::new(told.clone(), 0.0));
    keeper.note(&[2.0, 0.0], 3, &Answer::new(4.0, 0.0));
    drop(keeper);
    let expected = "number,seed,value,seconds,x1,x2,output:1,output:2,\"constraint:a <= b, c\"
1,1,inf,0.000000,0.0,0.0,,,
2,2,1.5,0.000000,1.0,0.0,7.0,8.0,-0.5
3,3,4.0,0.000000,2.0,0.0,,,
";
    assert_eq!(fs::read_to_string(folder.path().join("l")).unwrap(), expected);

    let (keeper, saved) = open(folder.path(), &settings, false);
    assert_eq!(saved.labels, labels);
    assert_eq!(keeper.recall(&[0.0, 0.0], 1), Some(f64::INFINITY.into()));
    assert_eq!(keeper.recall(&[1.0, 0.0], 2), Some(told));
    assert_eq!(keeper.recall(&[2.0, 0.0], 3), None);
}

#[test]
fn a_log_has_the_weighted_sum_and_the_raw_residuals_unless_they_are_too_many() {
    for (count, last) in [(10_000, "residual:10000"), (10_001, "residual:count")] {
        let folder = tempfile::tempdir().unwrap();
        let settings = Settings::new().method(Method::LeastSquares).sigma(vec![2.0; count]);
        let told = Evaluation::of_residuals(vec![2.0; count]);
        open(folder.path(), &settings, false).0.note(&[0.0; 2], 1, &Answer::new(told.clone(), 0.0));
        let text = fs::read_to_string(folder.path().join("l")).unwrap();
        assert!(text.contains(&format!("{last}\n1,1,{count}.0,")));
        let recalled = open(folder.path(), &settings, false).0.recall(&[0.0; 2], 1);
        assert_eq!(recalled.map(|r| r.residuals), (count == 10_000).then_some(told.residuals));
    }
}

/// Drives on four workers, of which the run's own counts pick the next to end and lose every eleventh
/// trial, until so many evaluations. Gives the ids that were told or forgotten.
fn drive(keeper: &Keeper, saved: &mut Saved<()>, until: u64) -> Vec<u64> {
    let run: &mut Run = &mut saved.run;
    let mut dispatcher = Dispatcher::new(keeper, run).unwrap();
    let (mut busy, mut settled) = (Vec::<Trial>::new(), Vec::new());
    loop {
        while busy.len() < 4
            && let Some(trial) = dispatcher.ask(run).unwrap()
        {
            busy.push(trial);
        }
        if run.is_done() || run.evaluations() >= until {
            return settled;
        }
        let Trial { id, x, .. } = busy.remove((run.evaluations().pow(2) / 3) as usize % busy.len());
        let told = Evaluation::of_residuals([x[0] - 3.0, 10.0 * (x[1] - x[0] * x[0])]);
        match id % 11 {
            10 => dispatcher.forget(run, id).unwrap(),
            _ => dispatcher.tell(run, id, Answer::new(told, 0.0)).unwrap(),
        }
        settled.push(id);
        if id % 37 == 36 {
            keeper.save(&(), run, &saved.trace).unwrap();
        }
    }
}

#[test]
fn an_asynchronous_run_that_is_killed_pays_for_no_logged_trial_again_and_keeps_its_bits() {
    for method in [Method::Auto, Method::LeastSquares] {
        let names = vec!["start".to_string(), "b".into()];
        let settings = Settings::new().method(method).budget(120).names(names.clone());
        let lives = |kills: &[u64]| {
            let (folder, mut paid, mut end) =
                (tempfile::tempdir().unwrap(), Vec::new(), Vec::new());
            for &until in kills.iter().chain(&[u64::MAX]) {
                let (keeper, mut saved) = open(folder.path(), &settings, true);
                paid.extend(drive(&keeper, &mut saved, until));
                end = saved.run.point();
            }
            let mut points = Vec::new();
            let each = |x: &[f64], _| {
                points.push(x.to_vec());
                Ok::<_, String>(())
            };
            let notes = read_values(&folder.path().join("l"), Some(&names), 2, each).unwrap();
            assert!(notes.iter().all(|note| !note.contains("skipped")), "{notes:?}");
            (paid, points, end)
        };
        let whole = lives(&[]);
        assert_eq!(whole.0.iter().collect::<HashSet<_>>().len(), whole.0.len());
        assert!(whole.0.len() > 20 && whole.1.contains(&vec![1.0, 2.0]));
        assert_eq!(lives(&[0, 1, 5, 19, 20, 48, 77, 105]), whole);
    }
}
