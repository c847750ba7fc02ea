//! Ctrl-C and its kin, as a flag.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, a request to quit raises the flag instead of ending the process.
pub fn catch() -> std::io::Result<()> {
    let register = |signal| signal_hook::flag::register(signal, INTERRUPTED.clone()).map(drop);
    [SIGINT, SIGTERM].into_iter().try_for_each(register)
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
