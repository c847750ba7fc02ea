//! Running out of memory. Rust ends the process when an allocation fails, so a run asks beforehand.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ardfds_solvers::{Method, Settings};

/// Makes a failed allocation end the process with `status`, not as a crash with a core dump. Rust
/// names the cause and then aborts, and the signal is the only hook that safe code has.
pub fn exit_if_exhausted(status: u8) {
    let (abort, always) = (signal_hook::consts::SIGABRT, Arc::new(true.into()));
    let _ = signal_hook::flag::register_conditional_shutdown(abort, status.into(), always);
}

/// Whether `bytes` more could be had now.
pub fn has_room(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let granted = room.try_reserve_exact(bytes).is_ok();
    // An unused allocation could be optimised away.
    std::hint::black_box(&room);
    granted
}

/// What a run will hold at its peak.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// Vectors of the dimension, and values in a round.
    vectors: usize,
    values: usize,
}

impl Need {
    /// The bytes for each value of a round: its query, its reading and the value itself.
    const VALUE: usize = 48;

    /// For a run that has a `scale` or `bounds`, and may be `saved`.
    pub fn of(settings: &Settings, workers: usize, [scale, bounds, saved]: [bool; 3]) -> Self {
        let solver = if settings.method == Method::Auto { 10 } else { 7 };
        let extras = 3 * (usize::from(scale) + usize::from(settings.restarts));
        let state = solver + extras + 7 * usize::from(bounds);
        // Saving makes a copy and its encoding. Each worker builds points and has the problem's data.
        let vectors = state * if saved { 3 } else { 1 } + 2 * workers;
        Self { vectors, values: settings.batch.or(settings.width).unwrap_or(1).min(1 << 24) * 2 }
    }

    pub fn check(self, dim: usize) -> Result<()> {
        // A round's list grows by doubling.
        let round = self.values.next_power_of_two().saturating_mul(Self::VALUE);
        let bytes = dim.saturating_mul(8 * self.vectors).saturating_add(round);
        let (gigabytes, values) = (bytes as f64 / 1e9, self.values);
        ensure!(
            has_room(bytes),
            "not enough memory: a run in {dim} dimensions with {values} values a round needs about \
             {gigabytes:.1} GB"
        );
        Ok(())
    }
}
