//! An asynchronous run. Each worker has a thread, and this one asks, tells and logs for them all.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use ardfds_solvers::{AnySolver, Observer, Run, Stop, Trial};
use ardfds_store::dispatch::Dispatcher;
use ardfds_store::keeper::{Answer, Keeper};

/// The longest that the observer goes unasked.
const GLANCE: Duration = Duration::from_millis(50);

/// Who evaluates for a run, and how.
#[derive(Clone, Copy)]
pub struct Crew<'a> {
    pub workers: usize,
    pub asynchronous: bool,
    pub keeper: &'a Keeper,
}

/// One worker.
pub trait Hand: Send {
    /// Gets ready for another trial, which would otherwise have to wait for that.
    fn rest(&mut self) -> Result<()> {
        Ok(())
    }

    fn answer(&mut self, x: &[f64], seed: u64) -> Result<Answer>;
}

enum News {
    Free(usize),
    Told(u64, Answer),
    Failed(anyhow::Error),
}

/// Drives `run` to its end, a failure or a pause. `cut_off` must then end the evaluations under way.
pub fn drive(
    run: &mut Run,
    keeper: &Keeper,
    hands: &mut [impl Hand],
    observer: impl Observer<AnySolver>,
    cut_off: impl FnOnce(),
) -> Result<Stop> {
    let mut dispatcher = Dispatcher::new(keeper, run)?;
    let (report, news) = mpsc::channel();
    let driven = std::thread::scope(|scope| {
        let hire = |(number, hand)| {
            let ((desk, trials), report) = (mpsc::channel(), report.clone());
            let work = move || {
                if let Err(error) = serve(hand, number, &trials, &report) {
                    let _ = report.send(News::Failed(error));
                }
            };
            std::thread::Builder::new().spawn_scoped(scope, work).map(|_| desk)
        };
        let desks: Result<Vec<_>, _> = hands.iter_mut().enumerate().map(hire).collect();
        let desks =
            desks.context("cannot start a thread: not enough memory, or too many processes");
        let driven = desks.and_then(|desks| lead(run, &mut dispatcher, &desks, &news, observer));
        cut_off();
        driven
    });
    // These have been paid for, and a resumed run need not ask again.
    for news in news.try_iter() {
        if let (News::Told(id, answer), false) = (news, run.is_done()) {
            let _ = dispatcher.tell(run, id, answer);
        }
    }
    driven.map(|()| run.stop().unwrap_or(Stop::Interrupted))
}

fn serve(
    hand: &mut impl Hand,
    number: usize,
    trials: &Receiver<Trial>,
    report: &Sender<News>,
) -> Result<()> {
    loop {
        hand.rest()?;
        let _ = report.send(News::Free(number));
        let Ok(trial) = trials.recv() else { return Ok(()) };
        let (start, worker) = (Some(SystemTime::now()), Some(number));
        let answer = Answer { start, worker, ..hand.answer(&trial.x, trial.seed)? };
        let _ = report.send(News::Told(trial.id, answer));
    }
}

fn lead(
    run: &mut Run,
    dispatcher: &mut Dispatcher,
    desks: &[Sender<Trial>],
    news: &Receiver<News>,
    mut observer: impl Observer<AnySolver>,
) -> Result<()> {
    let mut free = Vec::<usize>::new();
    loop {
        while let Some(&worker) = free.last()
            && let Some(trial) = dispatcher.ask(run)?
        {
            free.pop();
            desks[worker].send(trial).context("a worker has gone")?;
        }
        if run.is_done() {
            return Ok(());
        }
        match news.recv_timeout(dispatcher.timeout(run).map_or(GLANCE, |left| left.min(GLANCE))) {
            Ok(News::Free(worker)) => {
                free.push(worker);
                continue;
            }
            Ok(News::Told(id, answer)) => dispatcher.tell(run, id, answer)?,
            Ok(News::Failed(error)) => return Err(error),
            Err(_) => dispatcher.expire(run)?,
        }
        match observer.due(run.iterations()).then(|| observer.observe(run)) {
            Some(ControlFlow::Break(Stop::Interrupted)) => return Ok(()),
            Some(ControlFlow::Break(stop)) => run.finish(stop),
            _ => {}
        }
    }
}
