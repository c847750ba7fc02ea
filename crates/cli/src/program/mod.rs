//! The user's program as an oracle.

mod fault;
mod process;

use std::io::Write;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::ensure;
use ardfds_solvers::Oracle;

use crate::{report, signals};
use fault::Fault;
use process::{Heard, Process};

/// How often a wait looks up for a signal, a failure elsewhere or a dead child.
const GLANCE: Duration = Duration::from_millis(50);
/// An answer this soon after the input is closed was probably waiting in a buffer.
const PROMPT: f64 = 0.4;
/// With no timeout, the input is closed after these many seconds without a first answer. A slow
/// program takes no harm from that, and could hardly finish just then both times.
const FLUSH_TESTS: [f64; 2] = [3.0, 7.0];

#[derive(Clone, Debug, thiserror::Error)]
#[error("the program `{command}` {fault}")]
pub struct Error {
    command: String,
    fault: Fault,
}

struct Shared {
    command: Vec<String>,
    timeout: Option<f64>,
    retries: u32,
    /// The first failure for good. It cuts the other workers off, and is what they all report.
    failure: OnceLock<Error>,
}

impl Shared {
    fn error(&self, fault: Fault) -> Error {
        Error { command: self.command.join(" "), fault }
    }
}

/// One worker's copy of the program.
pub struct Program {
    shared: Arc<Shared>,
    process: Option<Process>,
    /// Whether any of this worker's processes has answered.
    proven: bool,
}

impl Program {
    /// One for each worker. They start at once, so that a missing program is bad input.
    pub fn start(
        command: &[String],
        timeout: Option<f64>,
        retries: u32,
        workers: usize,
    ) -> anyhow::Result<Vec<Self>> {
        let seconds = timeout.unwrap_or(1.0);
        ensure!(
            seconds > 0.0 && seconds.is_finite(),
            "timeout must be positive and finite, not {seconds}"
        );
        let shared = Arc::new(Shared {
            command: command.into(),
            timeout,
            retries,
            failure: OnceLock::new(),
        });
        let start = |_| {
            let process = Process::spawn(command).map_err(|error| shared.error(error.into()))?;
            Ok(Self { shared: shared.clone(), process: Some(process), proven: false })
        };
        (0..workers).map(start).collect()
    }

    /// One try at a value. A process that fails is ended.
    fn attempt(&mut self, request: &[u8]) -> Result<f64, Fault> {
        let mut flush_tests =
            FLUSH_TESTS.iter().copied().take(if self.proven { 0 } else { 2 }).peekable();
        loop {
            let mut process =
                self.process.take().map_or_else(|| Process::spawn(&self.shared.command), Ok)?;
            if process.has_answered
                && let Heard::Line(line) = process.listen(Duration::ZERO)
            {
                return Err(Fault::Surplus(line));
            }
            process.send(request.to_vec());
            let patience = self.shared.timeout.or(flush_tests.next());
            let mut heard = wait(&mut process, &self.shared, patience)?;
            if let Heard::Nothing = heard {
                process.close_input();
                heard = match (wait(&mut process, &self.shared, Some(PROMPT))?, self.shared.timeout)
                {
                    (Heard::Line(_), None) if flush_tests.peek().is_some() => continue,
                    (Heard::Line(line), _) => return Err(Fault::Unflushed(line)),
                    (_, Some(timeout)) => return Err(Fault::Hung(timeout)),
                    (Heard::Nothing, None) => wait(&mut process, &self.shared, None)?,
                    (Heard::End, None) => Heard::End,
                };
            }
            if let Heard::Line(line) = heard {
                let value = line.parse().map_err(|_| Fault::NotANumber(line))?;
                process.has_answered = true;
                (self.process, self.proven) = (Some(process), true);
                return Ok(value);
            }
            match process.dismiss() {
                Some(status) if !status.success() => return Err(Fault::Crashed(status)),
                // It answers once and leaves, so the next copy gets this request.
                _ if process.has_answered => {}
                _ => return Err(Fault::Silent),
            }
        }
    }
}

/// Waits for a line or the program's end, for at most `patience` seconds.
fn wait(process: &mut Process, shared: &Shared, patience: Option<f64>) -> Result<Heard, Fault> {
    let start = Instant::now();
    loop {
        let left = patience.map_or(f64::MAX, |patience| patience - start.elapsed().as_secs_f64());
        if signals::interrupted() || shared.failure.get().is_some() {
            process.close_input();
            return Err(Fault::Cancelled);
        }
        match process.listen(Duration::from_secs_f64(left.clamp(0.0, GLANCE.as_secs_f64()))) {
            // Something that it started may hold its output open after it has gone.
            Heard::Nothing if process.exit_status().is_some() => {
                return Ok(match process.listen(GLANCE) {
                    Heard::Nothing => Heard::End,
                    heard => heard,
                });
            }
            Heard::Nothing if left > 0.0 => {}
            heard => return Ok(heard),
        }
    }
}

impl Oracle for Program {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        let mut request = seed.to_string().into_bytes();
        // The shortest digits that read back exactly. Writing to memory cannot fail.
        x.iter().for_each(|x| drop(write!(request, " {x:?}")));
        request.push(b'\n');

        let mut retries = self.shared.retries;
        loop {
            let error = match self.attempt(&request) {
                Ok(value) => return Ok(value),
                Err(fault) => self.shared.error(fault),
            };
            // After a surplus line, earlier answers are in doubt too, and no retry mends that.
            if retries == 0 || matches!(error.fault, Fault::Cancelled | Fault::Surplus(_)) {
                return Err(self.shared.failure.get_or_init(|| error).clone());
            }
            retries -= 1;
            report::complain("warning", format_args!("{error}; trying again"));
        }
    }
}
