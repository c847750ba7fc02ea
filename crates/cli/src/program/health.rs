//! Telling a program that is dead for good from one that fails on bad points.

use super::process::Request;

/// After so many failures in a row, the program is asked something that it should answer.
pub const SUSPICIOUS: u32 = 10;

#[derive(Default)]
pub struct Health {
    /// The latest request that was answered.
    sound: Option<Request>,
    failures: u32,
}

impl Health {
    pub fn answered(&mut self, request: Request) {
        *self = Self { sound: Some(request), failures: 0 };
    }

    /// Notes a failure, and gives the request to try if it is time for that.
    pub fn failed(&mut self) -> Option<Request> {
        self.failures += 1;
        self.sound.clone().filter(|_| self.failures >= SUSPICIOUS)
    }
}
