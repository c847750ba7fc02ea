//! Running the binary as a user would. Each test file uses only a part.
#![allow(dead_code)]

use std::path::Path;
use std::process::{Child, Command, Output};
use std::time::Duration;

use serde_json::Value;

/// The binary with the space-separated `arguments`.
pub fn ardfds(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ardfds"));
    command.args(arguments.split_whitespace());
    command
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Runs a command that must exit with `status`, and parses what it prints.
pub fn json_with_status(command: &mut Command, status: i32) -> Value {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}: {}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn json(arguments: &str) -> Value {
    json_with_status(ardfds(arguments).arg("--json"), 0)
}

/// Checks that a command exits with `status` and a message that holds each of `words`.
pub fn assert_fails(command: &mut Command, status: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let message = stderr(&output);
    assert_eq!(output.status.code(), Some(status), "{command:?}: {message}");
    assert!(words.iter().all(|word| message.contains(word)), "{command:?}: {message}");
}

pub fn relative_gap(result: &Value) -> f64 {
    result["gap"].as_f64().unwrap() / result["initial_gap"].as_f64().unwrap()
}

pub fn within(folder: &Path, arguments: &str) -> Command {
    let mut command = ardfds(arguments);
    command.current_dir(folder);
    command
}

pub fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

pub fn await_file(folder: &Path, name: &str) {
    let appears = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(5));
        folder.join(name).exists()
    });
    assert!(appears, "{name}");
}

pub fn signal(child: &Child, name: &str) {
    Command::new("kill").args([format!("-{name}"), child.id().to_string()]).status().unwrap();
}

pub fn timeless(mut result: Value) -> Value {
    result["seconds"].take();
    if let Some(notes) = result["notes"].as_array_mut() {
        notes.retain(|note| !note.as_str().is_some_and(|note| note.contains("workers were idle")));
    }
    result
}

/// `run program` on a Python `expression` of the request's `words` and of their numbers `x`.
pub fn python(folder: &Path, options: &str, expression: &str) -> Command {
    let program = "\
import sys
from math import *
for line in sys.stdin:
    words = line.split()[1:]
    x = [float(word) for word in words]
    print(eval(sys.argv[1]), flush=True)";
    let mut command = within(folder, &format!("run program --json {options} -- python3 -S -c"));
    command.args([program, expression]);
    command
}

pub fn write(folder: &Path, name: &str, text: &str) {
    std::fs::write(folder.join(name), text).unwrap();
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
