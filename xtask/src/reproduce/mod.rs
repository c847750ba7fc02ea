//! `cargo xtask reproduce`: the paper's experiments, with `auto` beside its five methods.

mod claims;
mod curve;
mod deviations;
mod experiment;
mod instance;
mod panels;
mod plot;
mod report;
mod runner;
mod store;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::data::Folder;
use experiment::Experiment;
use instance::Instance;

#[derive(Debug, clap::Args)]
pub struct Options {
    /// The experiment to run [default: all]
    name: Option<Experiment>,
    /// Run every panel at the paper's length
    #[arg(long)]
    full: bool,
    /// Run nothing, and rebuild the plots and the page from the CSV files
    #[arg(long, conflicts_with_all = ["name", "full", "seed"])]
    report_only: bool,
    /// The seed of every run
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Where results are written, and gathered from
    #[arg(long, value_name = "FOLDER", default_value = "target/reproduce")]
    out: PathBuf,
    #[command(flatten)]
    data: Folder,
}

pub fn run(options: &Options) -> Result<()> {
    if !options.report_only {
        measure(options)?;
    }
    report::write(&options.out)
}

fn measure(options: &Options) -> Result<()> {
    let Options { name, full, seed, ref out, .. } = *options;
    std::fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    let folder = options.data.path();

    // Everything is loaded first, so that a missing file is named before the long wait.
    let mut loaded = Vec::new();
    let wanted = |experiment: &Experiment| name.is_none_or(|name| name == *experiment);
    for experiment in Experiment::plotted().filter(wanted) {
        let panels = experiment.panels().filter(|p| full || p.setting.reduction().is_some());
        let instances = panels.filter_map(|p| Instance::load(p, folder.as_deref()).transpose());
        loaded.push((experiment, instances.collect::<Result<Vec<_>>>()?));
    }
    loaded.retain(|(_, instances)| !instances.is_empty());
    if wanted(&Experiment::LargeDeviations) {
        deviations::measure(out, full, seed)?;
    } else {
        ensure!(!loaded.is_empty(), "nothing was run: none of the data files was found");
    }

    for (experiment, instances) in loaded {
        let start = Instant::now();
        let figures = runner::run(experiment.name(), &instances, full, seed)?;
        store::save(out, experiment, full, &figures)?;
        let (name, seconds) = (experiment.name(), start.elapsed().as_secs_f64());
        eprintln!("{name}: {} runs in {seconds:.0} s", 6 * figures.len());
    }
    Ok(())
}
