//! What a worker does about failures, however it reaches its program.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ardfds_solvers::Evaluation;
use ardfds_store::keeper::Answer;

use super::fault::Fault;
use super::shared::{Error, Request, Shared, lock};
use super::stopwatch::await_until;
use crate::{message, signals};

/// How often a program is tried before it is given up as unable to answer anything.
pub const CHANCES: u32 = 5;
/// Only so many failures that count as NaN are reported.
const MOST_WARNINGS: u64 = 5;

/// One worker's way to the program.
pub trait Channel: Send {
    /// One try at an evaluation. It adds the seconds that the program took to those `spent`.
    fn attempt(&mut self, request: &Request, spent: &mut f64) -> Result<Evaluation, Fault>;

    /// Does what must be done before the next try.
    fn rest(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn leave(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}

pub struct Worker {
    pub shared: Arc<Shared>,
    pub channel: Box<dyn Channel>,
}

impl Worker {
    pub fn answer(&mut self, x: &[f64], seed: u64) -> Result<Answer, Error> {
        let request = Arc::new(Request { x: x.into(), seed });
        let (mut retries, mut seconds) = (self.shared.failures.retries, 0.0);
        let told = loop {
            match self.channel.attempt(&request, &mut seconds) {
                Ok(told) => {
                    lock(&self.shared.health).answered(request);
                    break told;
                }
                Err(fault) if retries > 0 && fault.may_pass() => {
                    retries -= 1;
                    let error = self.shared.error(fault);
                    message::complain("warning", format_args!("{error}; trying again"));
                }
                Err(fault) => {
                    self.excuse(fault).map_err(|fault| self.shared.give_up(fault))?;
                    break Evaluation::failed();
                }
            }
        };
        self.shared.given.fetch_add(1, Ordering::Relaxed);
        Ok(Answer::new(told, seconds))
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
    fn prove_alive(&mut self, sound: &Arc<Request>) -> Result<(), Fault> {
        let mut chances = 1..CHANCES;
        loop {
            match self.channel.attempt(sound, &mut 0.0) {
                Err(fault) if fault.is_of_the_point() => {
                    chances.next().ok_or(Fault::Dead(fault.into()))?;
                }
                answer => return answer.map(|_| lock(&self.shared.health).answered(sound.clone())),
            }
        }
    }
}
