//! One worker's side of the protocol.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::fault::Fault;
use super::process::{Heard, Process, State};
use super::{Error, Shared};
use crate::args::OnFailure;
use crate::{number, report, signals};

/// How often a wait looks up for a signal, a failure elsewhere or a dead child.
const GLANCE: Duration = Duration::from_millis(50);
/// A first answer that takes longer than this many seconds draws a hint.
const HINT_AFTER: f64 = 3.0;
/// After a first request has timed out, the seconds in which an answer is merely late. Then the input
/// is closed, and an answer within the second figure was waiting in a buffer.
const LATE: f64 = 0.33;
const PROMPT: f64 = 0.12;
/// A program that is one answer behind gives itself away by answering when it has not been asked. So
/// a worker keeps silent after these answers, for a little over an answer's time but at most so long.
const SILENCES: [(u64, f64); 3] = [(1, 0.1), (2, 2.0), (32, f64::MAX)];
/// The most seconds that the end of a run waits for such an answer.
const LAST_SILENCE: f64 = 5.0;
/// Only so many failures that count as NaN are reported.
const MOST_WARNINGS: u64 = 5;

pub(super) struct Worker {
    shared: Arc<Shared>,
    process: Option<Process>,
    /// The answers from all of this worker's processes.
    answers: u64,
    /// The seconds that the last answer took.
    pace: f64,
}

impl Worker {
    pub fn start(shared: &Arc<Shared>) -> Result<Self, Error> {
        let process =
            Process::spawn(&shared.rules.command).map_err(|error| shared.error(error.into()))?;
        Ok(Self { shared: shared.clone(), process: Some(process), answers: 0, pace: 0.0 })
    }

    pub fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        let mut request = seed.to_string().into_bytes();
        // The shortest digits that read back exactly. Writing to memory cannot fail.
        x.iter().for_each(|x| drop(write!(request, " {x:?}")));
        request.push(b'\n');

        let (shared, mut retries) = (self.shared.clone(), self.shared.rules.retries);
        let value = loop {
            let error = match self.attempt(&request) {
                Ok(value) => break value,
                Err(fault) => shared.error(fault),
            };
            if matches!(error.fault, Fault::OutOfTime) {
                return Err(error);
            } else if retries > 0 && error.fault.may_pass() {
                retries -= 1;
                report::complain("warning", format_args!("{error}; trying again"));
            } else if shared.rules.on_failure == OnFailure::Nan && error.fault.is_of_the_point() {
                if shared.excused.fetch_add(1, Ordering::Relaxed) < MOST_WARNINGS {
                    report::complain("warning", format_args!("{error}; that counts as NaN"));
                }
                break f64::NAN;
            } else {
                return Err(shared.failure.get_or_init(|| error).clone());
            }
        };
        shared.given.fetch_add(1, Ordering::Relaxed);
        Ok(value)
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
            if let Some(line) = self.answer(&mut process)? {
                let value = number::answer(&line).ok_or(Fault::NotANumber(line))?;
                process.has_answered = true;
                (self.answers, self.pace) = (self.answers + 1, start.elapsed().as_secs_f64());
                self.process = Some(process);
                return Ok(value);
            }
            match process.dismiss(Duration::ZERO) {
                Some(status) if !status.success() => return Err(Fault::Crashed(status)),
                // It answers once and leaves, so the next copy gets this request.
                _ if process.has_answered => {}
                _ => return Err(Fault::Silent),
            }
        }
    }

    /// The time in which a pending answer would come.
    fn answers_time(&self) -> f64 {
        1.5 * self.pace + 0.1
    }

    /// Checks that nothing has been printed since the last answer.
    fn expect_silence(&mut self) -> Result<(), Fault> {
        let silence = SILENCES.iter().find(|silence| silence.0 == self.answers);
        let seconds = silence.map_or(0.0, |silence| self.answers_time().min(silence.1));
        let Some(process) = self.process.as_mut().filter(|process| process.has_answered) else {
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
        let (shared, first) = (&*self.shared, self.answers == 0);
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
                report::complain("note", hint);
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
        process.dismiss(Duration::from_secs_f64(self.answers_time().min(LAST_SILENCE)));
        while let Heard::Line(line) = process.listen(GLANCE) {
            if process.has_answered && number::answer(&line).is_some() {
                return Err(Fault::Surplus(line));
            } else if process.state() == State::Running {
                break;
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
            return Ok(Fault::Unflushed(line));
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
                report::complain(
                    "note",
                    "the program has been stopped by a signal; waiting for it",
                );
            }
            _ => {}
        }
    }
}
