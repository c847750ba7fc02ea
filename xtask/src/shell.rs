//! Running other programs from the workspace's root.

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// `program` with the space-separated `arguments`.
pub fn command(program: impl AsRef<OsStr>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).current_dir(root());
    command
}

pub fn cargo(arguments: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()), arguments)
}

/// Shows the command, runs it, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let line = shown(command);
    eprintln!("$ {line}");
    judge(&line, command.status())
}

/// The same, but shows nothing until its end, so that another command can be shown meanwhile.
pub fn run_aside(command: &mut Command) -> Result<()> {
    let (line, (mut reader, writer)) = (shown(command), std::io::pipe()?);
    let child = command.stdout(writer.try_clone()?).stderr(writer).spawn();
    // The pipe ends only once the command has let go of it too.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut output = Vec::new();
    reader.read_to_end(&mut output)?;
    print!("$ {line}\n{}", String::from_utf8_lossy(&output));
    judge(&line, child.and_then(|mut child| child.wait()))
}

/// Does two jobs at once, and fails once both have ended if either did.
pub fn both<A: Send, B>(
    first: impl FnOnce() -> Result<A> + Send,
    second: impl FnOnce() -> Result<B>,
) -> Result<(A, B)> {
    std::thread::scope(|scope| {
        let (first, second) = (scope.spawn(first), second());
        Ok((first.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?, second?))
    })
}

fn shown(command: &Command) -> String {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}

fn judge(line: &str, status: std::io::Result<ExitStatus>) -> Result<()> {
    let status = status.with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` failed ({status})");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_in_either_of_two_jobs_fails_both() {
        let job = |arguments| move || run_aside(&mut cargo(arguments));
        assert!(both(job("--version"), job("--version")).is_ok());
        for (first, second) in [("--version", "--no-such-flag"), ("--no-such-flag", "--version")] {
            let message = both(job(first), job(second)).unwrap_err().to_string();
            assert!(message.contains("--no-such-flag` failed"), "{message}");
        }
    }
}
