//! The command with real processes: how busy its workers are, and what a study adds to an evaluation.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::table::Table;
use super::table::Target::Overhead;
use super::timers::Timer;
use crate::shell;

const WORKERS: f64 = 16.0;
/// A noisy bowl. Its times are log-normal, with a median of 50 ms and σ = 1.
const SLEEPER: &str = "\
import random, sys, time
for line in sys.stdin:
    time.sleep(0.05 * random.lognormvariate(0, 1))
    print(sum((float(x) - 1) ** 2 for x in line.split()[1:]) + random.gauss(0, 0.1), flush=True)";
const STUDY: [(&str, &str); 3] = [
    (
        "study.toml",
        "command = ['cat', 'in']\ncopy = ['mesh']\ntemplates = { in = 'template' }\nminimize = 'y'\n\
         parameters = { a = 3, b = 4 }\noutputs = { y = { after = 'Y' }, z = { pattern = 'Z +(\\S+)' } }",
    ),
    ("template", "Y {{ a * a + b * b + (seed * a) % 1 }}\nZ {{ b | field(12) }}\n"),
    ("mesh", "1 2 3\n"),
];
const EVALUATIONS: u32 = 500;

pub fn rows(table: &Table<'_>) -> Result<Vec<bool>> {
    let mut met = Vec::new();
    for (how, option, least) in
        [("in rounds", "", None), ("asynchronous", "--asynchronous", Some(0.9))]
    {
        let work = format!("The command: 16 workers on unequal sleeps, {how}");
        met.push(table.busy(&work, least, || busy_share(option))?);
    }
    met.push(table.row(
        ("The command: an evaluation of a study", "Its program alone"),
        Overhead(5e-3),
        study,
    )?);
    Ok(met)
}

/// The command, newly built, and an empty folder for it.
fn prepared() -> Result<(PathBuf, PathBuf)> {
    shell::run(&mut shell::cargo("build --quiet --locked --release -p ardfds-cli"))?;
    let binary = crate::python::built_command()?;
    let folder = binary.with_file_name("bench-command");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir(&folder)?;
    Ok((binary, folder))
}

/// The run's seconds and evaluations.
fn run(command: &mut Command, folder: &Path) -> Result<[f64; 2]> {
    let output = command.current_dir(folder).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the command failed ({})", output.status);
    let result: Value = serde_json::from_slice(&output.stdout)?;
    let number = |key| result[key].as_f64().context("the result lacks a key");
    Ok([number("seconds")?, number("evaluations")?])
}

fn busy_share(option: &str) -> Result<f64> {
    let (binary, folder) = prepared()?;
    let arguments =
        format!("run program --json --dim 10 --budget 3000 --workers {WORKERS} --log log {option}");
    let [seconds, _] = run(
        shell::command(binary, &arguments).args(["--", "python3", "-S", "-c", SLEEPER]),
        &folder,
    )?;
    let log = std::fs::read_to_string(folder.join("log"))?;
    let busy: f64 = log.lines().filter_map(|row| row.split(',').nth(3)?.parse::<f64>().ok()).sum();
    Ok(busy / (WORKERS * seconds))
}

fn study() -> Result<[Timer<'static>; 2]> {
    let (binary, folder) = prepared()?;
    STUDY.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))?;
    let mut bare = Command::new("cat");
    bare.arg(folder.join("template")).stdout(Stdio::null());
    let mut whole =
        shell::command(binary, &format!("run study study.toml --json --budget {EVALUATIONS}"));
    Ok([
        Box::new(move || run(&mut whole, &folder).map(|[seconds, count]| seconds / count)),
        Box::new(move || {
            let start = Instant::now();
            (0..EVALUATIONS).try_for_each(|_| bare.status().map(drop))?;
            Ok(start.elapsed().as_secs_f64() / f64::from(EVALUATIONS))
        }),
    ])
}
