//! An asynchronous run: its trials on their way to workers, and their answers on the way to the log.
//!
//! One thread owns the run and its [`Dispatcher`]. Workers only evaluate, and never touch the keeper, so
//! that the log's order is the order in which the run was told. Each row also says how often the run had
//! been asked by then, and that is all it takes to do the same again.
//!
//! Open the files with [`Files::asynchronous`](crate::keeper::Files), and then:
//!
//! ```
//! # use std::{collections::VecDeque, time::Duration};
//! # use ardfds_store::{dispatch::Dispatcher, keeper::{Answer, Keeper}};
//! # let (keeper, mut busy) = (Keeper::new(None), VecDeque::new());
//! # let mut run = ardfds_solvers::Settings::new().budget(50).start(&[3.0])?;
//! # let receive = |busy: &mut VecDeque<ardfds_solvers::Trial>, _: Option<Duration>| {
//! #     busy.pop_front().map(|trial| (trial.id, Answer::new(trial.x[0].powi(2), 0.0)))
//! # };
//! let mut dispatcher = Dispatcher::new(&keeper, &mut run)?;
//! loop {
//!     while busy.len() < 4 && let Some(trial) = dispatcher.ask(&mut run)? {
//!         busy.push_back(trial);
//!     }
//!     if run.is_done() {
//!         break; // Stop any trial that is still out.
//!     }
//!     match receive(&mut busy, dispatcher.timeout(&run)) {
//!         Some((id, answer)) => dispatcher.tell(&mut run, id, answer)?,
//!         None => dispatcher.expire(&mut run)?,
//!     }
//!     // Here, or at any other moment: trace, and save if that is due.
//! }
//! # Ok::<(), ardfds_solvers::Error>(())
//! ```
//!
//! The log does not show a [`Run::finish`] of your own, so save after one.

use std::collections::{HashSet, VecDeque};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use ardfds_solvers::{Error, Run, Solver, Stop, Trial};

use crate::keeper::{Answer, Keeper};
use crate::log::{Fate, Logged, Stamp};

/// After the time limit, a silence of so many times the longest evaluation ends the run, if it has
/// lasted a second.
const GRACE: f64 = 2.0;
/// When nothing can start, trials count as hung after a silence of so many times the longest evaluation,
/// and a second. Each time that happens, the next silence must be the second factor longer.
const HUNG: (f64, f64) = (16.0, 4.0);

/// Asks and tells a run's trials, in place of its own `ask_one`, `tell_one` and `forget`.
pub struct Dispatcher {
    keeper: Keeper,
    /// Trials under way that no worker has.
    orphans: VecDeque<Trial>,
    /// Whether the run has nothing to start until it hears something.
    waits: bool,
    /// The most seconds that an evaluation has taken, and when one last began or ended.
    longest: f64,
    heard: Instant,
    /// Whether a finite value has shown how long evaluations take, and how often some have seemed to hang.
    is_timed: bool,
    hangs: i32,
    /// The trials that were given up for their silence, whose answers may yet come.
    silent: HashSet<u64>,
}

fn under_way(run: &Run, id: u64) -> Option<&Trial> {
    run.under_way().find(|trial| trial.id == id)
}

impl Dispatcher {
    /// Brings a resumed `run` up to the end of its log. The published methods are refused.
    pub fn new(keeper: &Keeper, run: &mut Run) -> Result<Self, Error> {
        run.solver().check_trials()?;
        let log = keeper.log().map(|mut log| (log.take_arrivals(), log.rows()));
        if let Some((arrivals, rows)) = log {
            replay(keeper, run, arrivals)?;
            keeper.ledger().known_rows = rows;
        }
        let (keeper, orphans) = (keeper.clone(), run.under_way().cloned().collect());
        let (waits, longest, is_timed, hangs, silent) = Default::default();
        Ok(Self { keeper, orphans, waits, longest, heard: Instant::now(), is_timed, hangs, silent })
    }

    /// A trial for a free worker: first those that were under way when the run was cut off. There is
    /// none only if the run is done, or waits for a trial that a worker has.
    pub fn ask(&mut self, run: &mut Run) -> Result<Option<Trial>, Error> {
        while !run.is_done() {
            let trial = match self.orphans.pop_front() {
                Some(orphan) => orphan,
                None if self.waits => break,
                None => {
                    self.keeper.ledger().asks += 1;
                    let Some(trial) = run.ask_one()? else { break };
                    trial
                }
            };
            // A run in rounds may have left it.
            let Some(told) = self.keeper.recall(&trial.x, trial.seed) else {
                self.heard = Instant::now();
                return Ok(Some(trial));
            };
            run.tell_one(trial.id, told)?;
            self.waits = false;
        }
        self.waits = true;
        Ok(None)
    }

    /// Tells and logs a trial's answer. [`Keeper::check`] says if the log failed.
    pub fn tell(&mut self, run: &mut Run, id: u64, answer: Answer) -> Result<(), Error> {
        self.longest = self.longest.max(answer.seconds);
        self.is_timed |= answer.evaluation.value.is_finite();
        if self.silent.remove(&id) { Ok(()) } else { self.settle(run, id, Some(answer)) }
    }

    /// Gives a trial up for good.
    pub fn forget(&mut self, run: &mut Run, id: u64) -> Result<(), Error> {
        self.settle(run, id, None)
    }

    /// Has [`ask`](Self::ask) give a trial again, whose worker was lost.
    pub fn take_back(&mut self, run: &Run, id: u64) {
        self.orphans.extend(under_way(run, id).cloned());
    }

    fn settle(&mut self, run: &mut Run, id: u64, answer: Option<Answer>) -> Result<(), Error> {
        let trial = under_way(run, id).ok_or(Error::UnknownTrial(id))?;
        let entry = self.keeper.entry(&trial.x, trial.seed, answer.as_ref());
        let (start, worker) = answer.as_ref().map_or((None, None), |a| (start_of(a), a.worker));
        let before = run.under_way().len();
        let told = match answer {
            Some(answer) => run.tell_one(id, answer.evaluation),
            None => run.forget(id),
        };
        // An answer that was refused has changed nothing.
        if let Some(entry) = entry.filter(|_| run.under_way().len() < before) {
            let asks = self.keeper.ledger().asks;
            self.keeper.add(entry.stamped(Stamp { id, start, worker, asks }));
            let rows = self.keeper.log().map_or(0, |log| log.rows());
            self.keeper.ledger().known_rows = rows;
        }
        self.orphans.retain(|orphan| orphan.id != id);
        (self.waits, self.heard) = (false, Instant::now());
        told
    }

    /// How long to wait for an answer before [`expire`](Self::expire). `None` is for ever.
    pub fn timeout(&self, run: &Run) -> Option<Duration> {
        let left = self.until_hung().min(self.until_late(run));
        Duration::try_from_secs_f64(left.max(0.0)).ok()
    }

    fn until_hung(&self) -> f64 {
        let silence = (HUNG.0 * self.longest).max(1.0) * HUNG.1.powi(self.hangs);
        let left = silence - self.heard.elapsed().as_secs_f64();
        if self.waits && self.is_timed { left } else { f64::INFINITY }
    }

    fn until_late(&self, run: &Run) -> f64 {
        let left = run.limits().max_seconds.unwrap_or(f64::INFINITY) - run.seconds();
        let grace = (GRACE * self.longest).max(1.0) - self.heard.elapsed().as_secs_f64();
        if run.stop().is_some() { left.max(grace) } else { left }
    }

    fn forget_all(&mut self, run: &mut Run) -> Result<(), Error> {
        let ids: Vec<_> = run.under_way().map(|trial| trial.id).collect();
        self.silent.extend(&ids);
        ids.into_iter().try_for_each(|id| self.forget(run, id))
    }

    /// Gives up trials that hang and hold up all the rest. Ends the search once its time is up, and later
    /// the final estimate if nothing arrives for that. Before the [`timeout`](Self::timeout) it does
    /// nothing, so it may be called at any time.
    pub fn expire(&mut self, run: &mut Run) -> Result<(), Error> {
        if self.until_late(run) > 0.0 {
            let is_hung = self.until_hung() <= 0.0;
            self.hangs += i32::from(is_hung);
            return if is_hung { self.forget_all(run) } else { Ok(()) };
        } else if run.stop().is_none() {
            run.finish(Stop::Time);
            (self.waits, self.heard) = (false, Instant::now());
            return Ok(());
        }
        self.forget_all(run)?;
        while let Some(trial) = self.ask(run)? {
            run.forget(trial.id)?;
        }
        Ok(())
    }
}

/// In seconds since 1970. An answer that does not say has only just ended.
fn start_of(answer: &Answer) -> Option<f64> {
    let seconds = |time: SystemTime| Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs_f64());
    answer.start.map_or_else(|| Some(seconds(SystemTime::now())? - answer.seconds), seconds)
}

/// Asks and tells as the log says. If a clock or another limit has the run ask for something else, only
/// the trials that are under way by then get their answers.
fn replay(keeper: &Keeper, run: &mut Run, arrivals: Vec<Logged>) -> Result<(), Error> {
    let mut ledger = keeper.ledger();
    let mut next = Some(run.evaluations().max(ledger.known_rows) + 1);
    for Logged { number, seed, x, fate, stamp } in arrivals {
        let Some(Stamp { id, asks, .. }) = stamp else { continue };
        next = next.filter(|&next| next == number).map(|next| next + 1);
        while next.is_some() && ledger.asks < asks {
            ledger.asks += 1;
            run.ask_one()?;
        }
        let is_same = under_way(run, id).is_some_and(|trial| trial.seed == seed && trial.x == x);
        match fate {
            Fate::Told(told) if is_same => run.tell_one(id, told)?,
            Fate::Forgotten if is_same => run.forget(id)?,
            _ => next = None,
        }
    }
    Ok(())
}
