//! One worker's side of the protocol.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use ardfds_store::keeper::Answer;

use super::fault::Fault;
use super::group::State;
use super::process::{Heard, Process, Request};
use super::silence::History;
use super::stopwatch::await_until;
use super::{Error, Shared, lock};
use crate::{message, number, signals};

/// How often a wait looks up for a signal, a failure elsewhere or a dead child.
const GLANCE: Duration = Duration::from_millis(50);
/// A first answer that takes longer than this many seconds draws a hint.
const HINT_AFTER: f64 = 3.0;
/// After a first request has timed out, the seconds in which an answer is merely late. Then the input
/// is closed, and an answer within the second figure may have waited in a buffer.
const LATE: f64 = 0.33;
const PROMPT: f64 = 0.12;
/// The seconds between looks at a stopped program behind a wrapper.
const HELD_UP: f64 = 0.5;
/// How long a program has to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);
/// How long it may take from printing an error to exiting, if that would spare the run.
const DYING: Duration = Duration::from_secs(3);
/// How often a program is tried before it is given up as unable to answer anything.
const CHANCES: u32 = 5;
/// Only so many failures that count as NaN are reported.
const MOST_WARNINGS: u64 = 5;

pub(super) struct Worker {
    shared: Arc<Shared>,
    process: Option<Process>,
    history: History,
    /// The seconds to keep silent before the next request.
    silence: f64,
    /// The seconds spent on the present value, without silences.
    spent: f64,
}

impl Worker {
    pub fn start(shared: &Arc<Shared>) -> Result<Self, Error> {
        let process =
            Process::spawn(&shared.rules.command).map_err(|error| shared.error(error.into()))?;
        let (shared, process) = (shared.clone(), Some(process));
        Ok(Self { shared, process, history: History::default(), silence: 0.0, spent: 0.0 })
    }

    pub fn value(&mut self, x: &[f64], seed: u64) -> Result<Answer, Error> {
        let (shared, request) = (self.shared.clone(), self.shared.request(x, seed));
        let mut retries = shared.rules.retries;
        self.spent = 0.0;
        let answer = loop {
            match self.attempt(&request) {
                Err(fault) if retries > 0 && fault.may_pass() => {
                    retries -= 1;
                    let error = shared.error(fault);
                    message::complain("warning", format_args!("{error}; trying again"));
                }
                answer => break answer,
            }
        };
        let seconds = self.spent;
        match answer.or_else(|fault| self.excuse(fault).map(|()| f64::NAN)) {
            Ok(value) => {
                shared.given.fetch_add(1, Ordering::Relaxed);
                Ok(Answer::new(value, seconds))
            }
            Err(Fault::OutOfTime) => Err(shared.error(Fault::OutOfTime)),
            Err(fault) => Err(shared.failure.get_or_init(|| shared.error(fault)).clone()),
        }
    }

    /// Lets a failure count as NaN, if the rules allow that and the point may be to blame.
    fn excuse(&mut self, fault: Fault) -> Result<(), Fault> {
        if await_until(fault.doubt(), signals::interrupted) && fault.may_pass() {
            return Err(Fault::Cancelled);
        } else if !(self.shared.forgives() && fault.is_of_the_point()) {
            return Err(fault);
        }
        let sound = lock(&self.shared.health).failed();
        sound.map_or(Ok(()), |sound| self.prove_alive(&sound))?;
        if self.shared.excused.fetch_add(1, Ordering::Relaxed) < MOST_WARNINGS {
            let error = self.shared.error(fault);
            message::complain("warning", format_args!("{error}; that counts as NaN"));
        }
        Ok(())
    }

    /// Asks for the value of a `sound` request, and drops it.
    fn prove_alive(&mut self, sound: &Request) -> Result<(), Fault> {
        let mut chances = 1..CHANCES;
        loop {
            match self.attempt(sound) {
                Err(fault) if fault.is_of_the_point() => {
                    chances.next().ok_or(Fault::Dead(fault.into()))?;
                }
                answer => return answer.map(drop),
            }
        }
    }

    /// One try at a value. A process that fails is ended.
    fn attempt(&mut self, request: &Request) -> Result<f64, Fault> {
        let mut chances = 1..CHANCES;
        loop {
            self.expect_silence()?;
            if self.shared.is_late() {
                return Err(Fault::OutOfTime);
            }
            let mut process = self
                .process
                .take()
                .map_or_else(|| Process::spawn(&self.shared.rules.command), Ok)?;
            let start = process.watch.read();
            process.send(request.clone());
            let answer = self.answer(&mut process);
            let seconds = (process.watch.read() - start).as_secs_f64();
            self.spent += seconds;
            let fault = match answer?.map(|line| number::answer(&line).ok_or(line)) {
                Some(Ok(value)) => {
                    self.keep(process, request, seconds);
                    return Ok(value);
                }
                Some(Err(line)) => self.blame(&mut process, line),
                None => gone(&mut process),
            };
            // A point that it never read has not earned a NaN.
            let untried =
                self.shared.forgives() && fault.is_of_the_point() && process.has_not_read(request);
            match fault {
                _ if untried && process.answers > 0 => {}
                _ if untried => _ = chances.next().ok_or(Fault::Unready(fault.into()))?,
                Fault::Silent if process.answers > 0 => {}
                _ => return Err(fault),
            }
        }
    }

    /// Keeps a process that has answered `request` in so many `seconds`.
    fn keep(&mut self, mut process: Process, request: &Request, seconds: f64) {
        process.answers += 1;
        let mut pace = lock(&self.shared.pace);
        // A copy's first answer includes its start.
        if process.answers > 1 {
            pace.note(seconds);
        }
        self.silence = self.history.note(process.answers, seconds, *pace);
        self.process = Some(process);
        lock(&self.shared.health).answered(request.clone());
    }

    /// What it means that the program printed `line` in place of a number.
    fn blame(&self, process: &mut Process, line: String) -> Fault {
        match process.await_exit(if self.shared.forgives() { DYING } else { GLANCE }) {
            Some(status) if !status.success() => Fault::CrashedSaying(status, line),
            _ => Fault::NotANumber(line),
        }
    }

    /// Checks that nothing has been printed since the last answer.
    fn expect_silence(&mut self) -> Result<(), Fault> {
        let seconds = std::mem::take(&mut self.silence);
        let Some(process) = self.process.as_mut().filter(|process| process.answers > 0) else {
            return Ok(());
        };
        let (start, shared) = (Instant::now(), &self.shared);
        loop {
            let left = if shared.is_late() { 0.0 } else { seconds - start.elapsed().as_secs_f64() };
            match wait(process, shared, left.min(GLANCE.as_secs_f64()))? {
                Heard::Line(line) => return Err(Fault::Surplus(line)),
                Heard::Nothing if left > 0.0 => {}
                _ => return Ok(()),
            }
        }
    }

    /// The line that answers the open request, or none if the program has gone.
    fn answer(&self, process: &mut Process) -> Result<Option<String>, Fault> {
        let (shared, first) = (&*self.shared, self.history.answers == 0);
        let patience = shared.rules.timeout.unwrap_or(if first { HINT_AFTER } else { f64::MAX });
        let mut heard = wait(process, shared, patience)?;
        // Nobody is told when a program behind a wrapper stops, so its time begins again.
        while matches!(heard, Heard::Nothing)
            && shared.rules.timeout.is_some()
            && process.is_held_up()
        {
            while matches!(heard, Heard::Nothing) && process.is_held_up() {
                heard = wait(process, shared, HELD_UP)?;
            }
            if let Heard::Nothing = heard {
                heard = wait(process, shared, patience)?;
            }
        }
        if let Heard::Nothing = heard {
            if let Some(timeout) = shared.rules.timeout {
                return Err(if first {
                    diagnose(process, shared, timeout)?
                } else {
                    Fault::Hung(timeout)
                });
            }
            if !shared.hinted.swap(true, Ordering::Relaxed) {
                let hint = "the program has not answered yet. If it is not just slow, make it end \
                            each answer with a newline and flush its output";
                message::complain("note", hint);
            }
            heard = wait(process, shared, f64::MAX)?;
        }
        Ok(if let Heard::Line(line) = heard { Some(line) } else { None })
    }

    /// Ends the process. A number that it still had to print shows that its answers were shifted.
    pub fn leave(&mut self) -> Result<(), Fault> {
        let Some(mut process) = self.process.take().filter(|_| !signals::interrupted()) else {
            return Ok(());
        };
        process.close_input();
        let mut deadline = Instant::now() + FAREWELL;
        if self.shared.failure.get().is_none() {
            deadline += Duration::from_secs_f64(lock(&self.shared.pace).answers_time());
        }
        while Instant::now() < deadline && !signals::interrupted() {
            let exited = process.exit_status().is_some();
            if exited {
                // What it started may go on printing for ever.
                deadline = deadline.min(Instant::now() + FAREWELL);
            }
            match process.listen(GLANCE) {
                Heard::Line(line) if process.answers > 0 && number::answer(&line).is_some() => {
                    return Err(Fault::Surplus(line));
                }
                Heard::Line(_) => {}
                Heard::Nothing | Heard::End if exited => break,
                Heard::Nothing => {}
                Heard::End => _ = process.await_exit(GLANCE),
            }
        }
        Ok(())
    }
}

/// What it means that the program has closed its output without answering.
fn gone(process: &mut Process) -> Fault {
    process.close_input();
    process
        .await_exit(FAREWELL)
        .filter(|status| !status.success())
        .map_or(Fault::Silent, Fault::Crashed)
}

/// Why a first request timed out. The process is to be ended anyway, so closing its input is safe.
fn diagnose(process: &mut Process, shared: &Shared, timeout: f64) -> Result<Fault, Fault> {
    if let Heard::Nothing = wait(process, shared, LATE)? {
        process.close_input();
        if let Heard::Line(line) = wait(process, shared, PROMPT)? {
            return Ok(Fault::Late(timeout, line));
        }
    }
    Ok(Fault::Hung(timeout))
}

/// Waits for a line or the program's end, for at most `patience` seconds in which it could work.
fn wait(process: &mut Process, shared: &Shared, patience: f64) -> Result<Heard, Fault> {
    let (start, mut told) = (process.watch.read(), false);
    loop {
        let left = patience - (process.watch.read() - start).as_secs_f64();
        if signals::interrupted() || shared.failure.get().is_some() {
            return Err(Fault::Cancelled);
        }
        match process.listen(Duration::from_secs_f64(left.clamp(0.0, GLANCE.as_secs_f64()))) {
            Heard::Nothing if left > 0.0 => {}
            heard => return Ok(heard),
        }
        match process.state() {
            // Something that it started may hold its output open after it has gone.
            State::Exited(_) => {
                return Ok(match process.listen(GLANCE) {
                    Heard::Nothing => Heard::End,
                    heard => heard,
                });
            }
            State::WantsTerminal => return Err(Fault::WantsTerminal),
            State::Stopped => {
                process.watch.skip();
                if !std::mem::replace(&mut told, true) {
                    let note = "the program has been stopped by a signal; waiting for it";
                    message::complain("note", note);
                }
            }
            State::Running => {}
        }
    }
}
