//! One running copy of the user's program.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

/// No number is this long, so a longer line is cut here instead of filling memory.
const LONGEST_LINE: u64 = 4096;
/// How long a program has to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);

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
    pub fn spawn(command: &[String]) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        // In a group of its own, Ctrl-C does not reach it, and its children can be ended with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;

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

    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Closes its input and gives it a moment to exit.
    pub fn dismiss(&mut self) -> Option<ExitStatus> {
        self.close_input();
        let start = Instant::now();
        while self.exit_status().is_none() && start.elapsed() < FAREWELL {
            std::thread::sleep(Duration::from_micros(50) + start.elapsed() / 8);
        }
        self.exit_status()
    }
}

fn forward_lines(output: impl Read, heard: &SyncSender<String>) -> Option<()> {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while Read::take(&mut output, LONGEST_LINE).read_until(b'\n', &mut line).ok()? > 0 {
        if !line.trim_ascii().is_empty() {
            heard.send(String::from_utf8_lossy(line.trim_ascii()).into_owned()).ok()?;
        }
        line.clear();
    }
    None
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.requests.is_some() {
            self.dismiss();
        }
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
