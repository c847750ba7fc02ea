//! Telling a program that is dead for good from one that fails on bad points.

use std::sync::Arc;

/// After so many failures in a row, the program is asked something that it should answer.
pub const SUSPICIOUS: u32 = 10;

pub struct Health<R> {
    /// The latest request that was answered.
    sound: Option<Arc<R>>,
    failures: u32,
}

impl<R> Health<R> {
    pub fn new() -> Self {
        Self { sound: None, failures: 0 }
    }

    pub fn answered(&mut self, request: Arc<R>) {
        *self = Self { sound: Some(request), failures: 0 };
    }

    /// Notes a failure, and gives the request to try if it is time for that.
    pub fn failed(&mut self) -> Option<Arc<R>> {
        self.failures += 1;
        self.sound.clone().filter(|_| self.failures >= SUSPICIOUS)
    }
}
