//! `cargo xtask suite`: `auto` on the project's eleven problems or on outside ones, with one
//! configuration.

mod peers;
mod problems;

use anyhow::{Result, ensure};
use ardfds_solvers::Settings;
use rayon::prelude::*;

use crate::data::Folder;
use crate::python::Environment;
use crate::shell;
use problems::{Loaded, SUITE};

#[rustfmt::skip]
const OUTSIDE: [&str; 15] = [
    "full", "few", "few8", "fresh", "reports", "endings", "bbob-few", "bbob-many", "training",
    "workloads", "later", "traps", "coco", "classics", "figure",
];

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Run only the problems whose name holds this text
    filter: Option<String>,
    /// How many seeds to take the median of
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Directions a round
    #[arg(long, default_value_t = 1)]
    width: usize,
    /// Run these sets of outside problems instead, which needs Python. `figure` draws the README's plot
    #[arg(long, value_name = "SET", num_args = 1.., conflicts_with_all = ["seeds", "width"])]
    #[arg(value_parser = OUTSIDE)]
    outside: Vec<String>,
    /// On outside problems, take other seeds and COCO's instances 4 to 6
    #[arg(long, requires = "outside")]
    other_seeds: bool,
    /// Also tune and run other optimisers, which needs Python. On outside problems this rewrites
    /// their figures in xtask/outside/kept
    #[arg(long)]
    peers: bool,
    /// The processor time after which one run of a peer is cut short
    #[arg(long, value_name = "SECONDS", default_value_t = 120, requires = "peers")]
    peer_seconds: u64,
    #[command(flatten)]
    data: Folder,
}

/// The relative gaps over the seeds, from best to worst.
fn gaps(loaded: &Loaded, settings: &Settings, seeds: u64) -> Result<Vec<f64>> {
    let gap = |seed| {
        let outcome =
            settings.clone().seed(seed).minimize(&mut *loaded.problem.copy(), &loaded.x0)?;
        Ok(loaded.relative_gap(&outcome.x)?)
    };
    let mut gaps = (0..seeds).into_par_iter().map(gap).collect::<Result<Vec<f64>>>()?;
    gaps.sort_by(f64::total_cmp);
    Ok(gaps)
}

fn outside(options: &Options) -> Result<()> {
    let python = Environment::new("outside", "xtask/outside/requirements.txt")?;
    python.install_package()?;
    let flags = [(options.peers, "--peers"), (options.other_seeds, "--other-seeds")];
    let data = options.data.path().map(std::path::absolute).transpose()?;
    let run = |set: &String| {
        let mut command = python.outside(set);
        command.args(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
        command.args(options.filter.iter().map(|text| format!("--only={text}")));
        shell::run(command.envs(data.iter().map(|folder| ("ARDFDS_DATA", folder))))
    };
    // A miss in one set does not hide the others' figures.
    options.outside.iter().map(run).collect::<Vec<_>>().into_iter().collect()
}

pub fn run(options: &Options) -> Result<()> {
    if !options.outside.is_empty() {
        return outside(options);
    }
    let chosen =
        SUITE.iter().filter(|entry| entry.name.contains(options.filter.as_deref().unwrap_or("")));
    println!("| problem | budget | median | worst | target | verdict |\n|---|---|---|---|---|---|");
    let (mut rows, mut missed) = (Vec::new(), 0);
    for entry in chosen {
        let Some(loaded) = entry.load(options.data.path().as_deref())? else { continue };
        let gaps = gaps(
            &loaded,
            &Settings::new().budget(entry.budget).width(options.width),
            options.seeds,
        )?;
        let (median, worst) = (gaps[gaps.len() / 2], gaps[gaps.len() - 1]);
        let met = median <= entry.target && worst <= 1.0;
        let (name, budget, target) = (entry.name, entry.budget, entry.target);
        let verdict = if met { "met" } else { "MISSED" };
        println!(
            "| {name:<15} | {budget:>6} | {median:>7.1e} | {worst:>7.1e} | {target:>6.1e} | {verdict} |"
        );
        missed += usize::from(!met);
        rows.push((entry, loaded, median));
    }
    ensure!(!rows.is_empty(), "no problem was run");
    if options.peers {
        peers::compare(&rows, options.peer_seconds)?;
    }
    ensure!(missed == 0, "auto missed its target on {missed} of {} problems", rows.len());
    Ok(())
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[test]
    fn auto_meets_every_target() {
        let crate::Task::Suite(options) = crate::Task::parse_from(["xtask", "suite"]) else {
            panic!("that is not the suite");
        };
        run(&options).unwrap();
    }

    #[test]
    fn sixteen_directions_a_round_need_about_an_eighth_of_the_rounds() {
        for entry in SUITE.iter().filter(|entry| ["sparse", "stochastic"].contains(&entry.name)) {
            let loaded = entry.load(None).unwrap().unwrap();
            let median = |width, rounds| {
                gaps(&loaded, &Settings::new().width(width).iterations(rounds), 21).unwrap()[10]
            };
            for rounds in [8000, 48_000] {
                let (narrow, wide) = (median(1, rounds), median(16, rounds / 8));
                println!("{}, {rounds} rounds: {narrow:.1e}; an eighth: {wide:.1e}", entry.name);
                assert!(wide <= 1.5 * narrow, "{}: {wide:e} against {narrow:e}", entry.name);
            }
        }
    }
}
