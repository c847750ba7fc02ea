//! Times that other work on the machine disturbs as little as it can.

use std::sync::LazyLock;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    /// The processor time of this thread, where the system tells it.
    Thread,
    /// For work that other threads share.
    Wall,
}

impl Clock {
    pub fn seconds(self) -> f64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        #[cfg(unix)]
        if self == Self::Thread {
            let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
            return time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64;
        }
        START.elapsed().as_secs_f64()
    }
}

/// The least time for one call of `job`, over batches of a millisecond or more.
pub fn fastest(clock: Clock, mut job: impl FnMut()) -> f64 {
    let mut time = |calls: u32| {
        let start = clock.seconds();
        (0..calls).for_each(|_| job());
        (clock.seconds() - start) / f64::from(calls)
    };
    let first = time(3);
    let (calls, batches) = ((1e-3 / first).clamp(1.0, 1e6) as u32, (0.1 / first).clamp(3.0, 20.0));
    (0..batches as u32).map(|_| time(calls)).fold(f64::INFINITY, f64::min)
}
