//! A program with all that it has started, as the system sees it.

use std::process::ExitStatus;

pub use system::{has_stopped, is_alive, signal, state};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Running,
    /// Stopped for using the terminal, which a background process may not.
    WantsTerminal,
    Stopped,
    Exited(ExitStatus),
}

#[derive(Clone, Copy)]
pub enum Ending {
    Ask,
    Kill,
}

#[cfg(unix)]
mod system {
    use rustix::process::{
        Pid, Signal, WaitId, WaitIdOptions, kill_process_group, test_kill_process_group, waitid,
    };

    use super::{Ending, State};

    /// Signals the group `id`. Returns whether anything is left of it.
    pub fn signal(id: u32, ending: Ending) -> bool {
        let send = |signal| {
            Pid::from_raw(id as i32).is_some_and(|id| kill_process_group(id, signal).is_ok())
        };
        match ending {
            // A stopped process must run again to act on the signal.
            Ending::Ask => send(Signal::TERM) && send(Signal::CONT),
            Ending::Kill => send(Signal::KILL),
        }
    }

    /// Whether any process of the group `id` has yet to exit.
    pub fn is_alive(id: u32) -> bool {
        Pid::from_raw(id as i32).is_some_and(|id| test_kill_process_group(id).is_ok())
            && !is_unreaped(id)
    }

    /// Whether only dead processes are left. In a container there may be nobody to reap them.
    fn is_unreaped(id: u32) -> bool {
        let mut members = members(id).peekable();
        members.peek().is_some() && members.all(|state| state == 'Z')
    }

    /// Whether any process of the group is stopped. It looks at every process, so ask seldom.
    pub fn has_stopped(id: u32) -> bool {
        members(id).any(|state| state == 'T')
    }

    /// The state of each process of the group, where the system lists them.
    fn members(id: u32) -> impl Iterator<Item = char> {
        let (id, processes) = (id.to_string(), std::fs::read_dir("/proc").into_iter().flatten());
        processes.flatten().filter_map(move |process| {
            let stat = std::fs::read_to_string(process.path().join("stat")).ok()?;
            // After the name come the state, the parent and the group.
            let mut fields = stat.rsplit_once(") ")?.1.split(' ');
            let state = fields.next()?.chars().next();
            state.filter(|_| fields.nth(1) == Some(&id))
        })
    }

    pub fn state(id: u32) -> State {
        let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status =
            Pid::from_raw(id as i32).and_then(|id| waitid(WaitId::Pid(id), options).ok()?);
        match status.and_then(|status| status.stopping_signal()).and_then(Signal::from_named_raw) {
            Some(Signal::TTIN | Signal::TTOU) => State::WantsTerminal,
            Some(_) => State::Stopped,
            None => State::Running,
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub fn signal(_: u32, _: super::Ending) -> bool {
        false
    }

    pub fn is_alive(_: u32) -> bool {
        false
    }

    pub fn has_stopped(_: u32) -> bool {
        false
    }

    pub fn state(_: u32) -> super::State {
        super::State::Running
    }
}
