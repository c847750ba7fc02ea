//! Time without the spells in which this process was suspended, which the system's clocks include.

use std::time::{Duration, Instant};

/// Whoever waits reads the watch more often than this, so a longer gap was a suspension.
const LONGEST_GAP: Duration = Duration::from_millis(100);

pub struct Stopwatch {
    counted: Duration,
    last: Instant,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { counted: Duration::ZERO, last: Instant::now() }
    }

    pub fn read(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.last, Instant::now());
        self.counted += (self.last - before).min(LONGEST_GAP);
        self.counted
    }

    /// Leaves out the time since the last reading.
    pub fn skip(&mut self) {
        self.last = Instant::now();
    }
}

/// Waits at most so long for `done`, and says whether it came.
pub fn await_until(most: Duration, mut done: impl FnMut() -> bool) -> bool {
    let mut watch = Stopwatch::start();
    while !done() {
        let waited = watch.read();
        if waited >= most {
            return false;
        }
        std::thread::sleep((Duration::from_micros(50) + waited / 8).min(Duration::from_millis(20)));
    }
    true
}
