use ardfds_driver::*;

use crate::solver::{Search, bowl, run};

/// Asks, tells and forgets at random, and sometimes goes through a checkpoint. Gives the least value told.
fn shuffle(run: &mut Run<Search>, seed: u64, stored: bool) -> f64 {
    let (mut chance, mut least) = (Seeds::new(seed), f64::INFINITY);
    while !run.is_done() || run.under_way().len() > 0 {
        let busy = run.under_way().len();
        let trial = run.under_way().nth(chance.sample() as usize % busy.max(1)).cloned();
        match (chance.sample() % 20, trial) {
            (0, Some(trial)) => run.forget(trial.id).unwrap(),
            (1, _) if stored => {
                *run = checkpoint::decode(&checkpoint::encode(run).unwrap()).unwrap()
            }
            (1, _) => {}
            (2..10, Some(trial)) => {
                least = least.min(bowl(&trial.x));
                run.tell_one(trial.id, bowl(&trial.x)).unwrap();
            }
            _ => match run.ask_one().unwrap() {
                Some(trial) => assert!(trial.id < run.limits().budget.unwrap()),
                None => assert!(run.is_done() || busy > 0),
            },
        }
    }
    least
}

#[test]
fn in_any_order_the_budget_holds_the_least_value_is_returned_and_the_run_ends() {
    for seed in 0..400 {
        let limits = Limits::new().budget(1 + seed % 97);
        let limits = if seed % 5 == 0 { limits.target(0.5) } else { limits };
        let exact = seed % 3 > 0;
        let [mut plain, mut stored] = [(); 2].map(|()| run(limits, exact, seed % 2 == 0));
        let least = shuffle(&mut plain, seed, false);
        shuffle(&mut stored, seed, true);
        let (outcome, resumed) = (plain.outcome(), stored.outcome());
        assert_eq!((&outcome.x, outcome.value), (&resumed.x, resumed.value));
        assert!(!exact || outcome.value.unwrap_or(f64::INFINITY) == least, "{seed}: {outcome:?}");
        assert!(outcome.stop != Stop::Target || bowl(&outcome.x) <= 0.5, "{seed}: {outcome:?}");
    }
}

#[test]
fn a_trial_that_is_not_under_way_is_refused_and_so_is_a_round() {
    let mut run = run(Limits::new(), true, true);
    let [first, second] = [(); 2].map(|()| run.ask_one().unwrap().unwrap());
    run.tell_one(first.id, 1.0).unwrap();
    assert_eq!(run.tell_one(first.id, 0.0), Err(Error::UnknownTrial(first.id)));
    assert_eq!(run.forget(7), Err(Error::UnknownTrial(7)));
    assert!(run.tell_one(second.id, Evaluation::of_residuals([0.0])).is_err());
    assert_eq!(run.tell(&[0.0; 4]), Err(Error::TrialsUnderWay));
    assert_eq!((run.evaluations(), Vec::from_iter(run.under_way())), (1, vec![&second]));
}

#[test]
fn a_value_that_hangs_is_asked_again_and_holds_up_nothing() {
    let mut run = run(Limits::new().budget(200), true, true);
    let (hung, mut again) = (run.ask_one().unwrap().unwrap(), 0);
    while let Some(trial) = run.ask_one().unwrap() {
        again += usize::from(trial.x == hung.x && trial.seed == hung.seed);
        run.tell_one(trial.id, bowl(&trial.x)).unwrap();
    }
    assert_eq!((again, run.evaluations(), run.is_done()), (1, 199, true));
}

#[test]
fn a_limit_on_time_or_on_iterations_ends_a_run_of_trials() {
    let mut timed = run(Limits::new().max_seconds(0.05), true, false);
    let [first, _hung] = [(); 2].map(|()| timed.ask_one().unwrap().unwrap());
    timed.tell_one(first.id, 3.0).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(60));
    assert_eq!(timed.ask_one(), Ok(None));
    assert_eq!((timed.stop(), timed.outcome().value), (Some(Stop::Time), Some(3.0)));

    let mut counted = run(Limits::new().iterations(10), true, true);
    while let Some(trial) = counted.ask_one().unwrap() {
        counted.tell_one(trial.id, bowl(&trial.x)).unwrap();
    }
    assert_eq!((counted.stop(), counted.evaluations()), (Some(Stop::Iterations), 10));
}
