//! Waiting for a program's answer, and saying why none came.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::fault::Fault;
use super::group::State;
use super::process::{Heard, Process};
use super::shared::{GLANCE, Shared};
use crate::message;

/// A first answer that takes longer than this many seconds draws a hint.
const HINT_AFTER: f64 = 3.0;
/// After a first request has timed out, the seconds in which an answer is merely late. Then the input
/// is closed, and an answer within the second figure may have waited in a buffer.
const LATE: f64 = 0.33;
const PROMPT: f64 = 0.12;
/// The seconds between looks at a stopped program behind a wrapper.
const HELD_UP: f64 = 0.5;

/// The line that answers the open request, or none if the program has gone.
pub fn answer(
    process: &mut Process,
    shared: &Shared,
    first: bool,
) -> Result<Option<String>, Fault> {
    let patience = shared.failures.timeout.unwrap_or(if first { HINT_AFTER } else { f64::MAX });
    let mut heard = wait(process, shared, patience)?;
    // Nobody is told when a program behind a wrapper stops, so its time begins again.
    while matches!(heard, Heard::Nothing)
        && shared.failures.timeout.is_some()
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
        if let Some(timeout) = shared.failures.timeout {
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
pub fn wait(process: &mut Process, shared: &Shared, patience: f64) -> Result<Heard, Fault> {
    let (start, mut told) = (process.watch.read(), false);
    loop {
        let left = patience - (process.watch.read() - start).as_secs_f64();
        if shared.is_cut_off() {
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
