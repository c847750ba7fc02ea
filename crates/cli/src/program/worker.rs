//! One worker's side of the protocol.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::fault::Fault;
use super::group::State;
use super::process::{Heard, Process};
use super::silence::History;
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
/// How long a program has to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);
/// How long it may take from printing an error to exiting, if that would spare the run.
const DYING: Duration = Duration::from_secs(3);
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

    /// The value, and the seconds that the program took over it.
    pub fn value(&mut self, x: &[f64], seed: u64) -> Result<(f64, f64), Error> {
        let mut request = seed.to_string().into_bytes();
        // The shortest digits that read back exactly. Writing to memory cannot fail.
        x.iter().for_each(|x| drop(write!(request, " {x:?}")));
        request.push(b'\n');

        let (shared, mut retries) = (self.shared.clone(), self.shared.rules.retries);
        self.spent = 0.0;
        let value = loop {
            let error = match self.attempt(&request) {
                Ok(value) => break value,
                Err(fault) => shared.error(fault),
            };
            if matches!(error.fault, Fault::OutOfTime) {
                return Err(error);
            } else if retries > 0 && error.fault.may_pass() {
                retries -= 1;
                message::complain("warning", format_args!("{error}; trying again"));
            } else if shared.forgives() && error.fault.is_of_the_point() {
                if shared.excused.fetch_add(1, Ordering::Relaxed) < MOST_WARNINGS {
                    message::complain("warning", format_args!("{error}; that counts as NaN"));
                }
                break f64::NAN;
            } else {
                return Err(shared.failure.get_or_init(|| error).clone());
            }
        };
        shared.given.fetch_add(1, Ordering::Relaxed);
        Ok((value, self.spent))
    }

    /// One try at a value. A process that fails is ended.
    fn attempt(&mut self, request: &[u8]) -> Result<f64, Fault> {
        loop {
            self.expect_silence()?;
            if self.shared.is_late() {
                return Err(Fault::OutOfTime);
            }
            let mut process = self
                .process
                .take()
                .map_or_else(|| Process::spawn(&self.shared.rules.command), Ok)?;
            let start = Instant::now();
            process.send(request.to_vec());
            let answer = self.answer(&mut process);
            let seconds = start.elapsed().as_secs_f64();
            self.spent += seconds;
            let Some(line) = answer? else {
                self.excuse_exit(&mut process)?;
                continue;
            };
            let value = number::answer(&line).ok_or_else(|| self.blame(&mut process, line))?;
            process.answers += 1;
            let mut pace = lock(&self.shared.pace);
            // A copy's first answer includes its start.
            if process.answers > 1 {
                pace.note(seconds);
            }
            self.silence = self.history.note(process.answers, seconds, *pace);
            self.process = Some(process);
            return Ok(value);
        }
    }

    /// Whether a program that has gone without answering may leave the request to the next copy.
    fn excuse_exit(&self, process: &mut Process) -> Result<(), Fault> {
        process.close_input();
        let used = process.answers > 0;
        match process.await_exit(FAREWELL).filter(|status| !status.success()) {
            // A point that it never read has not earned a NaN.
            Some(_) if used && self.shared.forgives() && process.left_input() => Ok(()),
            Some(status) => Err(Fault::Crashed(status)),
            None if used => Ok(()),
            None => Err(Fault::Silent),
        }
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

/// Waits for a line or the program's end, for at most `patience` seconds.
fn wait(process: &mut Process, shared: &Shared, patience: f64) -> Result<Heard, Fault> {
    let (start, mut told) = (Instant::now(), false);
    loop {
        let left = patience - start.elapsed().as_secs_f64();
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
            State::Stopped if !std::mem::replace(&mut told, true) => {
                message::complain(
                    "note",
                    "the program has been stopped by a signal; waiting for it",
                );
            }
            _ => {}
        }
    }
}
