//! One running copy of the user's program.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use super::lock;
use crate::name::Name;

/// No number is this long, so a longer line is cut here instead of filling memory.
const LONGEST_LINE: u64 = 4096;
/// How long a program has to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);
/// How long it has to tidy up between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(3);

/// The ids of the running copies, which are also their groups'.
static RUNNING: Mutex<BTreeSet<u32>> = Mutex::new(BTreeSet::new());

/// Kills every copy, with all that it has started.
pub fn kill_all() {
    lock(&RUNNING).iter().for_each(|&id| _ = system::signal(id, Ending::Kill));
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Running,
    /// Stopped for using the terminal, which a background process may not.
    WantsTerminal,
    Stopped,
    Exited(ExitStatus),
}

#[derive(Clone, Copy)]
enum Ending {
    Ask,
    Kill,
}

pub enum Heard {
    Line(String),
    Nothing,
    /// The program's output is closed.
    End,
}

/// A child whose pipes are served by threads, so that neither a long request nor a silent program
/// can block the caller.
pub struct Process {
    child: Child,
    requests: Option<Sender<Vec<u8>>>,
    lines: Receiver<String>,
    pub has_answered: bool,
}

impl Process {
    pub fn spawn(command: &[Name]) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program.as_os_str());
        command
            .args(arguments.iter().map(|word| word.as_os_str()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        // In a group of its own, Ctrl-C does not reach it, and its children can be ended with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        lock(&RUNNING).insert(child.id());

        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<Vec<u8>>();
        let (heard, lines) = mpsc::sync_channel(16);
        let process = Self { child, requests: Some(requests), lines, has_answered: false };
        // A failed write means that the program has gone, which its output will show.
        std::thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|request| input.write_all(&request)))?;
        std::thread::Builder::new().spawn(move || forward_lines(output, &heard))?;
        Ok(process)
    }

    pub fn send(&self, request: Vec<u8>) {
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
    }

    pub fn close_input(&mut self) {
        self.requests = None;
    }

    /// The next line that is not blank, waiting at most `wait` for it.
    pub fn listen(&self, wait: Duration) -> Heard {
        match self.lines.recv_timeout(wait) {
            Ok(line) => Heard::Line(line),
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => Heard::End,
        }
    }

    pub fn state(&mut self) -> State {
        match self.child.try_wait() {
            Ok(Some(status)) => State::Exited(status),
            _ => system::state(self.child.id()),
        }
    }

    fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Closes its input and gives it a moment to exit, and `more` besides.
    pub fn dismiss(&mut self, more: Duration) -> Option<ExitStatus> {
        self.close_input();
        await_until(FAREWELL + more, || self.exit_status().is_some());
        self.exit_status()
    }

    /// Whether its output has closed, which shows that all it started have gone too.
    fn has_ended(&mut self) -> bool {
        let drained =
            (0..64).map(|_| self.listen(Duration::ZERO)).any(|heard| matches!(heard, Heard::End));
        drained && self.exit_status().is_some()
    }
}

fn await_until(most: Duration, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < most {
        let pause = Duration::from_micros(50) + start.elapsed() / 8;
        std::thread::sleep(pause.min(Duration::from_millis(20)));
    }
}

fn forward_lines(output: impl Read, heard: &SyncSender<String>) -> Option<()> {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while Read::take(&mut output, LONGEST_LINE).read_until(b'\n', &mut line).ok()? > 0 {
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if !text.is_empty() {
            heard.send(String::from_utf8_lossy(text).into_owned()).ok()?;
        }
        line.clear();
    }
    None
}

impl Drop for Process {
    fn drop(&mut self) {
        let id = self.child.id();
        if system::signal(id, Ending::Ask) {
            // Its input closes a moment later, so that an idle program meets the signal first.
            await_until(Duration::from_millis(50), || self.has_ended());
            self.close_input();
            await_until(GRACE, || self.has_ended());
            system::signal(id, Ending::Kill);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        lock(&RUNNING).remove(&id);
    }
}

#[cfg(unix)]
mod system {
    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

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

    pub fn state(_: u32) -> super::State {
        super::State::Running
    }
}
