//! Ctrl-C and its kin. The first request to quit raises a flag, and the second ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

/// The shells' exit status for Ctrl-C.
pub const INTERRUPTED: u8 = 130;

static ASKED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn interrupted() -> bool {
    ASKED.load(Ordering::Relaxed)
}

#[cfg(unix)]
pub fn catch(kill_programs: fn()) -> std::io::Result<()> {
    use signal_hook::consts::SIGHUP;
    use std::time::{Duration, Instant};

    /// `timeout` and its like signal both the process and its group, which is one request.
    const ECHO: Duration = Duration::from_millis(20);

    let hangup = (!ignores_hangups()).then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    std::thread::Builder::new().spawn(move || {
        let mut first = None;
        for signal in signals.forever() {
            ASKED.store(true, Ordering::Relaxed);
            // A closing terminal hangs up more than once.
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO && signal != SIGHUP {
                kill_programs();
                signal_hook::low_level::exit(INTERRUPTED.into());
            }
        }
    })?;
    Ok(())
}

/// Whether SIGHUP is ignored, as under `nohup`. A child inherits that, and asking it needs no `unsafe`.
#[cfg(unix)]
fn ignores_hangups() -> bool {
    let child = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).output();
    child.is_ok_and(|child| child.status.success())
}

#[cfg(not(unix))]
pub fn catch(_: fn()) -> std::io::Result<()> {
    [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
        signal_hook::flag::register_conditional_shutdown(
            signal,
            INTERRUPTED.into(),
            ASKED.clone(),
        )?;
        signal_hook::flag::register(signal, ASKED.clone()).map(drop)
    })
}
