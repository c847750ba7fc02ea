//! One running copy of the user's program.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::form::{Form, TOO_LONG};
use super::group::{self, Ending, State};
use super::shared::lock;
use super::stopwatch::{Stopwatch, await_until};
use crate::name::Name;
use crate::signals;

/// How long a program has to tidy up between SIGTERM and SIGKILL.
pub const GRACE: Duration = Duration::from_secs(3);

/// The ids of the running copies, which are also their groups'.
static RUNNING: Mutex<BTreeSet<u32>> = Mutex::new(BTreeSet::new());

/// Kills every copy, with all that it has started. No other can start afterwards.
pub fn kill_all() {
    let running = lock(&RUNNING);
    running.iter().for_each(|&id| _ = group::signal(id, Ending::Kill));
    std::mem::forget(running);
}

/// Starts a command in a group of its own, where Ctrl-C does not reach it and its children can be ended
/// with it.
pub fn launch(command: &mut Command) -> io::Result<Child> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut running = lock(&RUNNING);
    command.spawn().inspect(|child| _ = running.insert(child.id()))
}

/// Takes note that what was launched has gone.
pub fn strike_off(id: u32) {
    lock(&RUNNING).remove(&id);
}

/// A line for the program's input.
pub type Line = Arc<String>;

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
    requests: Option<Sender<Line>>,
    /// The program's end of its input.
    unread: PipeReader,
    lines: Receiver<String>,
    pub answers: u64,
    /// The time in which neither it nor this process was suspended.
    pub watch: Stopwatch,
}

impl Process {
    pub fn spawn(command: &[Name], form: Form) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let (unread, mut input) = io::pipe()?;
        let mut command = Command::new(program.as_os_str());
        command
            .args(arguments.iter().map(|word| word.as_os_str()))
            .stdin(unread.try_clone()?)
            .stdout(Stdio::piped());
        let mut child = launch(&mut command)?;

        let output = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<Line>();
        let (heard, lines) = mpsc::sync_channel(16);
        let (requests, watch) = (Some(requests), Stopwatch::start());
        let process = Self { child, requests, unread, lines, answers: 0, watch };
        // A failed write means that the program has gone, which its output will show.
        std::thread::Builder::new().spawn(move || {
            to_write.iter().try_for_each(|request| input.write_all(request.as_bytes()))
        })?;
        std::thread::Builder::new().spawn(move || forward_lines(output, form, &heard))?;
        Ok(process)
    }

    pub fn send(&self, request: Line) {
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
    }

    pub fn close_input(&mut self) {
        self.requests = None;
    }

    /// The next line, waiting at most `wait` for it.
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
            _ => group::state(self.child.id()),
        }
    }

    /// Whether it or anything that it started is stopped, as a program behind a wrapper may be.
    pub fn is_held_up(&self) -> bool {
        group::has_stopped(self.child.id())
    }

    /// How it has exited, waiting at most `wait` for that.
    pub fn await_exit(&mut self, wait: Duration) -> Option<ExitStatus> {
        await_until(wait, || self.exit_status().is_some() || signals::interrupted());
        self.exit_status()
    }

    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Closes its input, and says whether it has read none of the open `request`. Only for when it
    /// has failed.
    pub fn has_not_read(&mut self, request: &Line) -> bool {
        self.close_input();
        io::copy(&mut self.unread, &mut io::sink()).is_ok_and(|left| left >= request.len() as u64)
    }

    /// Whether all that it started have gone too. Their output is dropped, so that it cannot block them.
    fn has_ended(&mut self) -> bool {
        self.lines.try_iter().take(64).for_each(drop);
        self.exit_status().is_some() && !group::is_alive(self.child.id())
    }
}

/// A blank line is skipped, unless it is a list of no residuals.
fn forward_lines(output: impl Read, form: Form, heard: &SyncSender<String>) -> Option<()> {
    let (mut output, mut line, longest) = (BufReader::new(output), Vec::new(), form.longest_line());
    while Read::take(&mut output, longest).read_until(b'\n', &mut line).ok()? > 0 {
        if form != Form::Value && line.len() as u64 == longest {
            // Its start would pass for a shorter list.
            return heard.send(TOO_LONG.into()).ok();
        }
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if !text.is_empty() || form == Form::Residuals {
            heard.send(String::from_utf8_lossy(text).into_owned()).ok()?;
        }
        line.clear();
    }
    None
}

impl Drop for Process {
    fn drop(&mut self) {
        let id = self.child.id();
        if group::signal(id, Ending::Ask) {
            // Its input closes a moment later, so that an idle program meets the signal first.
            await_until(Duration::from_millis(50), || self.has_ended());
            self.close_input();
            await_until(GRACE, || self.has_ended());
            group::signal(id, Ending::Kill);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        strike_off(id);
    }
}
