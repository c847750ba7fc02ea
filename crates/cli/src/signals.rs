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

/// Whether a process that ended thus was asked to quit, itself or behind a shell.
#[cfg(unix)]
pub fn was_asked(status: std::process::ExitStatus) -> bool {
    use signal_hook::consts::SIGQUIT;
    use std::os::unix::process::ExitStatusExt;

    let signal = status.signal().or(status.code().map(|code| code - 128));
    [SIGINT, SIGTERM, SIGQUIT].into_iter().chain(NOTICES).any(|request| signal == Some(request))
}

/// What terminals and schedulers send, perhaps more than once. Each would end this process alone.
#[cfg(unix)]
const NOTICES: [i32; 4] = {
    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};
    [SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU]
};

/// `kill_programs` is called before an end that leaves no time to dismiss them.
#[cfg(unix)]
pub fn catch(kill_programs: fn()) -> std::io::Result<()> {
    use signal_hook::consts::{SIGQUIT, SIGXCPU, SIGXFSZ};
    use std::time::{Duration, Instant};

    /// `timeout` and its like signal both the process and its group, which is one request.
    const ECHO: Duration = Duration::from_millis(20);

    // A file beyond `ulimit -f` would end the process. Once this is caught, only the write fails.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    // To ask about SIGXCPU would dump a core.
    let notices = NOTICES.into_iter().filter(|&signal| signal == SIGXCPU || !is_ignored(signal));
    let caught = [SIGINT, SIGTERM, SIGQUIT].into_iter().chain(notices);
    let mut signals = signal_hook::iterator::Signals::new(caught)?;
    std::thread::Builder::new().spawn(move || {
        let mut first = None;
        for signal in signals.forever() {
            ASKED.store(true, Ordering::Relaxed);
            // A scheduler's SIGTERM may follow its notice, and is not a second request.
            let again = !NOTICES.contains(&signal)
                && first.get_or_insert_with(Instant::now).elapsed() > ECHO;
            if again || signal == SIGQUIT {
                kill_programs();
                signal_hook::low_level::exit(INTERRUPTED.into());
            }
        }
    })?;
    Ok(())
}

/// Whether a signal is ignored, as under `nohup`. A child inherits that, and asking it needs no `unsafe`.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let child =
        std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
    child.is_ok_and(|child| child.status.success())
}

#[cfg(not(unix))]
pub fn was_asked(_: std::process::ExitStatus) -> bool {
    false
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
