//! `cargo xtask verify`: every inequality in the paper, checked against the real crates.

mod bowl;
mod case;
mod checks;
mod judge;
#[cfg(test)]
mod mutants;
mod runner;
mod subject;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::json;

use runner::Row;
use subject::Subject;

/// The chance that a run of correct code fails must stay below this.
const FALSE_ALARMS: f64 = 1e-6;

#[derive(Debug, Default, clap::Args)]
pub struct Options {
    /// Run only the checks whose name holds this text
    filter: Option<String>,
    /// The seed of the generated cases
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
    /// Eight times the cases, with longer runs in more dimensions
    #[arg(long)]
    thorough: bool,
}

fn rows(subjects: &[Subject], options: &Options) -> Vec<Row> {
    let filter = options.filter.as_deref().unwrap_or_default().to_lowercase();
    // Scripts may know the fast path by this name.
    let filter = filter.replace("tuned", "fast");
    let pairs = checks::ALL.iter().flat_map(|check| subjects.iter().map(move |s| (check, s)));
    let chosen: Vec<_> = pairs
        .filter(|(check, s)| runner::name(check, s).to_lowercase().contains(&filter))
        .collect();
    chosen.par_iter().with_max_len(1).map(|(check, s)| runner::run(check, s, options)).collect()
}

pub fn run(options: &Options) -> Result<()> {
    let rows = rows(&[Subject::paper(), Subject::fast()], options);
    ensure!(!rows.is_empty(), "no check's name holds that text; run without it to see them all");
    let intervals: u64 = rows.iter().map(|row| row.intervals).sum();
    let false_alarms = intervals as f64 * judge::miss_chance();
    let failed = rows.iter().filter(|row| row.failure.is_some()).count();

    if options.json {
        let (seed, passed) = (options.seed, failed == 0);
        let all = json!({ "seed": seed, "passed": passed, "false_alarm_rate": false_alarms, "checks": rows });
        println!("{all}");
    } else {
        print_table(&rows);
        println!(
            "\nA ratio of sample means can pass 1 by chance, so expectations are judged by intervals."
        );
        println!(
            "With {intervals} intervals, correct code fails a run with chance below {false_alarms:.0e}."
        );
        println!("verify: {} passed, {failed} failed", rows.len() - failed);
    }
    ensure!(false_alarms < FALSE_ALARMS, "too many intervals for the promised false-alarm rate");
    ensure!(failed == 0, "{failed} of the checks failed");
    Ok(())
}

fn print_table(rows: &[Row]) {
    println!("{:<62} {:>5} {:>16}  verdict", "statement", "cases", "worst left/right");
    for row in rows {
        let ratio = row.worst_ratio;
        let ratio = if ratio.abs() < 1e-3 { format!("{ratio:.1e}") } else { format!("{ratio:.4}") };
        println!("{:<62} {:>5} {ratio:>16}  {}", row.statement, row.cases, row.verdict);
    }
    for row in rows {
        if let Some(failure) = &row.failure {
            println!("\n{} failed: {}", row.statement, failure.reason);
            println!("  shrunk case: {}\n  repeat with: {}", failure.case, failure.command);
        }
    }
}
