//! One worker's side of the protocol.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ardfds_solvers::Evaluation;

use super::fault::Fault;
use super::process::{Heard, Line, Process};
use super::shared::{GLANCE, Request, Shared, lock};
use super::silence::History;
use super::waiting::{answer, wait};
use super::worker::{CHANCES, Channel};
use crate::signals;

/// How long a program has to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);
/// How long it may take from printing an error to exiting, if that would spare the run.
const DYING: Duration = Duration::from_secs(3);

pub struct Protocol {
    shared: Arc<Shared>,
    process: Option<Process>,
    history: History,
    /// The seconds to keep silent before the next request, if it `listens`.
    silence: f64,
    listens: bool,
}

impl Channel for Protocol {
    /// A process that fails is ended.
    fn attempt(&mut self, request: &Request, spent: &mut f64) -> Result<Evaluation, Fault> {
        let (mut chances, sent) = (1..CHANCES, self.line(request));
        loop {
            self.rest()?;
            if self.shared.is_late() {
                return Err(Fault::OutOfTime);
            }
            let mut process = self.process.take().map_or_else(|| spawn(&self.shared), Ok)?;
            let start = process.watch.read();
            process.send(sent.clone());
            let answer = answer(&mut process, &self.shared, self.history.answers == 0);
            let seconds = (process.watch.read() - start).as_secs_f64();
            *spent += seconds;
            let fault = match answer?.map(|line| (self.shared.read(&line, &request.x), line)) {
                Some((Ok(told), _)) => {
                    self.keep(process, seconds);
                    return Ok(told);
                }
                Some((Err(fault), line)) => self.blame(&mut process, line, fault),
                None => gone(&mut process),
            };
            // A point that it never read has not earned a NaN.
            let untried =
                self.shared.forgives() && fault.is_of_the_point() && process.has_not_read(&sent);
            match fault {
                _ if untried && process.answers > 0 => {}
                _ if untried => _ = chances.next().ok_or(Fault::Unready(fault.into()))?,
                Fault::Silent if process.answers > 0 => {}
                _ => return Err(fault),
            }
        }
    }

    /// Checks that nothing has been printed since the last answer.
    fn rest(&mut self) -> Result<(), Fault> {
        let seconds = std::mem::take(&mut self.silence);
        let Some(process) = self.process.as_mut().filter(|process| process.answers > 0) else {
            return Ok(());
        };
        let (start, shared) = (Instant::now(), &self.shared);
        if seconds > 0.0 {
            *lock(&shared.listened) += seconds;
        }
        loop {
            let left = if shared.is_late() { 0.0 } else { seconds - start.elapsed().as_secs_f64() };
            match wait(process, shared, left.min(GLANCE.as_secs_f64()))? {
                Heard::Line(line) => return Err(Fault::Surplus(line)),
                Heard::Nothing if left > 0.0 => {}
                _ => return Ok(()),
            }
        }
    }

    /// Ends the process. A number that it still had to print shows that its answers were shifted.
    fn leave(&mut self) -> Result<(), Fault> {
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
                Heard::Line(line) if process.answers > 0 && self.shared.form.is_numbers(&line) => {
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

impl Protocol {
    pub fn start(shared: &Arc<Shared>, listens: bool) -> Result<Self, Fault> {
        let (process, history) = (Some(spawn(shared)?), History::default());
        Ok(Self { shared: shared.clone(), process, history, silence: 0.0, listens })
    }

    fn line(&self, request: &Request) -> Line {
        let mut line = request.seed.to_string();
        ardfds_store::spell(&mut line, ' ', &request.x, &self.shared.aim().kinds);
        (line + "\n").into()
    }

    /// Keeps a process that has answered in so many `seconds`.
    fn keep(&mut self, mut process: Process, seconds: f64) {
        process.answers += 1;
        let mut pace = lock(&self.shared.pace);
        // A copy's first answer includes its start.
        if process.answers > 1 {
            pace.note(seconds);
        }
        let silence = self.history.note(process.answers, seconds, *pace);
        self.silence = if self.listens { silence } else { 0.0 };
        self.process = Some(process);
    }

    /// What it means that the program printed `line`, which has this `fault`, in place of an answer.
    fn blame(&self, process: &mut Process, line: String, fault: Fault) -> Fault {
        match process.await_exit(if self.shared.forgives() { DYING } else { GLANCE }) {
            Some(status) if !status.success() => Fault::CrashedSaying(status, line),
            _ => fault,
        }
    }
}

fn spawn(shared: &Shared) -> Result<Process, Fault> {
    Ok(Process::spawn(&shared.command, shared.form)?)
}

/// What it means that the program has closed its output without answering.
fn gone(process: &mut Process) -> Fault {
    process.close_input();
    process
        .await_exit(FAREWELL)
        .filter(|status| !status.success())
        .map_or(Fault::Silent, Fault::Crashed)
}
