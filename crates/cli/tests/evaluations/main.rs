//! Evaluations that hold more than a value, come in any order, or lie in files.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "study")]
mod constraints;
#[cfg(feature = "study")]
mod fits;
#[cfg(feature = "study")]
mod folders;
mod residuals;
#[cfg(feature = "study")]
mod studies;
mod trials;

use std::path::Path;
use std::process::Command;

use common::{number, within};
use serde_json::Value;

/// `run program` on a Python `body`, which prints the answer to `x` and `seed`, its `n`th request.
fn program(folder: &Path, options: &str, body: &str) -> Command {
    let body = body.replace('\n', "\n    ");
    let script = format!(
        "import os, sys, time\nfor n, line in enumerate(sys.stdin, 1):\n    \
         seed, *x = map(float, line.split())\n    {body}"
    );
    let mut command = within(folder, &format!("run program {options} -- python3 -S -u -c"));
    command.arg(script);
    command
}

#[track_caller]
fn assert_near(found: &Value, expected: &[f64], tolerance: f64) {
    let numbers: Vec<f64> = found.as_array().unwrap().iter().map(number).collect();
    let are_near = numbers.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(are_near && numbers.len() == expected.len(), "{found} is not {expected:?}");
}

fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

/// The cells under a `title` of a log.
fn column(log: &str, title: &str) -> Vec<String> {
    let mut rows = log.lines().map(|line| line.split(','));
    let at = rows.next().unwrap().position(|cell| cell == title).expect(title);
    rows.map(|mut row| row.nth(at).unwrap().into()).collect()
}

fn has_note(result: &Value, words: &str) -> bool {
    result["notes"].as_array().unwrap().iter().any(|note| note.as_str().unwrap().contains(words))
}
