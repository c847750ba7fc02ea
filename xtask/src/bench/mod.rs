//! `cargo xtask bench`: speed, as ratios from one run.

mod clock;
mod command;
mod replay;
mod script;
mod table;
mod timers;
mod trials;

use anyhow::{Result, ensure};
use ardfds_geometry::kernels::Width;
use ardfds_problems::{Logistic, Nesterov, Problem};
use ardfds_solvers::{Directions, Exponent, Method, Norm, Settings, Workers};

use crate::data::{self, Folder};
use crate::python::Environment;
use clock::Clock;
use replay::Recording;
use script::Script;
use table::Table;
use table::Target::{AtLeast, AtMost, Overhead};
use timers::{Per, Timer};

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Run only the rows whose description holds this text
    filter: Option<String>,
    /// How often the two sides of a ratio take turns. Each keeps its best time
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    turns: u32,
    #[command(flatten)]
    data: Folder,
}

fn fast() -> Settings {
    Settings::new().method(Method::Ardfds).lipschitz(10.0)
}

fn boxed(dim: usize) -> Settings {
    Settings::new().lower(vec![-2.0; dim]).upper(vec![2.0; dim])
}

fn alone(settings: &Settings, dim: usize, per: Per) -> Result<Timer<'static>> {
    timers::run(settings, timers::trivial(), &vec![1.0; dim], per, Clock::Thread)
}

fn on_nesterov(settings: &Settings) -> Result<Timer<'static>> {
    let problem = Nesterov::new(1000)?;
    timers::run(settings, problem.clone(), &problem.start(), Per::Round, Clock::Thread)
}

pub fn run(options: &Options) -> Result<()> {
    let table = Table { options };
    let peers = Script::new(Environment::peers, "xtask/peers/bench.py");
    println!("Vector width: {:?}\n", Width::current());
    println!(
        "| Work | Time | Against | Its time | Ratio | Target | |\n|---|---|---|---|---|---|---|"
    );
    let met = [
        own_cost(&table)?,
        trials::rows(&table)?,
        against_python(&table, &peers)?,
        engines(&table, &peers)?,
        logistic(&table, &peers)?,
        traffic(&table)?,
        memory(&table)?,
        command::rows(&table)?,
        package(&table, &peers)?,
    ];
    ensure!(met.concat().iter().all(|&met| met), "a target was missed");
    Ok(())
}

fn own_cost(table: &Table<'_>) -> Result<Vec<bool>> {
    const DIM: usize = 1 << 10;
    let names = ("Fast ARDFDS iteration, oracle aside, n = 2¹⁰", "One `y += a·x` pass");
    let mut met = vec![table.row(names, AtMost(8.0), || {
        Ok([alone(&fast(), DIM, Per::Round)?, timers::passes(1, 2, DIM)])
    })?];
    let names = ("`auto` round, oracle aside, n = 2¹⁰", "Fast ARDFDS iteration");
    met.push(table.row(names, AtMost(1.5), || {
        Ok([alone(&Settings::new(), DIM, Per::Round)?, alone(&fast(), DIM, Per::Round)?])
    })?);
    // The fold is all arithmetic, so its share is larger on narrower vectors.
    met.push(table.row(
        ("`auto` with bounds, a value, n = 1000", "No bounds"),
        AtMost(2.5),
        || Ok([alone(&boxed(1000), 1000, Per::Value)?, alone(&Settings::new(), 1000, Per::Value)?]),
    )?);
    // The tenth allows for the noise of the measurement.
    met.push(table.row(
        ("`auto` on Nesterov with 2 workers, n = 1000", "No workers"),
        AtMost(1.1),
        || {
            let problem = Nesterov::new(1000)?.sigma(1.0)?;
            let (x0, workers) = (problem.start(), Workers::new(vec![problem.clone(); 2])?);
            let settings = Settings::new();
            Ok([
                timers::run(&settings, workers, &x0, Per::Value, Clock::Wall)?,
                timers::run(&settings, problem, &x0, Per::Value, Clock::Wall)?,
            ])
        },
    )?);
    Ok(met)
}

fn against_python(table: &Table<'_>, peers: &Script) -> Result<Vec<bool>> {
    let paper = fast().directions(Directions::Sphere).exponent(Exponent::Paper);
    let mut met = Vec::new();
    for (path, settings, norm, least) in [
        ("fast path", fast(), 1, 30.0),
        ("sphere, paper's exponent", paper.clone(), 1, 6.0),
        ("sphere, 2-norm", paper.norm(Norm::TWO), 2, 6.0),
    ] {
        let names = (
            format!("Whole iteration on Nesterov, n = 1000, {path}"),
            format!("NumPy, {norm}-norm"),
        );
        met.push(table.row((&names.0, &names.1), AtLeast(least), || {
            Ok([on_nesterov(&settings)?, peers.timer(format!("ardfds {norm}"))])
        })?);
    }
    for (peer, name) in [("spsa", "noisyopt's SPSA"), ("cma 1000", "Diagonal pycma")] {
        met.push(table.row(
            ("`auto`'s own time a value, n = 1000", name),
            AtLeast(15.0),
            || Ok([alone(&Settings::new(), 1000, Per::Value)?, peers.timer(peer.into())]),
        )?);
    }
    Ok(met)
}

fn engines(table: &Table<'_>, peers: &Script) -> Result<Vec<bool>> {
    let mut met = Vec::new();
    let kinds = [
        ("over a whole run", replay::valley as fn(&[f64]) -> f64, None, 15.0),
        ("while Sweep runs", replay::valley, Some("sweep"), 15.0),
        ("while Population runs", replay::kinks, Some("population"), 5.0),
    ];
    for (when, objective, engine, least) in kinds {
        for dim in [10, 100, 1000] {
            let work = format!("`auto`'s own time a value {when}, n = {dim}");
            let against = if dim > 100 { "Diagonal pycma" } else { "pycma" };
            met.push(table.row((&work, against), AtLeast(least), || {
                let run = Recording::of(objective, dim, 300 * dim)?;
                Ok([run.timer(engine)?, peers.timer(format!("cma {dim}"))])
            })?);
        }
    }
    for dim in [5, 20] {
        let work = format!("`auto`'s own time a value while Fit runs, n = {dim}");
        met.push(table.row((&work, "COBYQA"), AtLeast(5.0), || {
            let run = Recording::of(replay::rosenbrock, dim, 20 * dim)?;
            Ok([run.timer(Some("fit"))?, peers.timer(format!("cobyqa {dim}"))])
        })?);
    }
    let names = ("Saving `auto` with a dense metric, n = 256", "One pass over as many bytes");
    met.push(table.row(names, AtMost(100.0), || {
        Recording::of(replay::valley, 256, 300 * 256)?.saving(256)
    })?);
    Ok(met)
}

fn logistic(table: &Table<'_>, peers: &Script) -> Result<Vec<bool>> {
    let (folder, mut met) = (table.options.data.path(), Vec::new());
    for (threads, least) in [(1, 3.0), (2, 5.0)] {
        let work = format!("Full-batch logistic pair on a9a, {threads} thread(s)");
        if table.wants(&work)
            && let Some((data, folder)) = data::read(folder.as_deref(), "a9a")?.zip(folder.as_ref())
        {
            let request = format!("logistic {}", folder.join("a9a").canonicalize()?.display());
            met.push(table.row((&work, "SciPy sparse and NumPy"), AtLeast(least), || {
                Ok([timers::pair(Logistic::new(&data).threads(threads)?), peers.timer(request)])
            })?);
        }
    }
    Ok(met)
}

/// Out of cache, memory sets the limit: the time of passes that move as many bytes among as many vectors.
fn traffic(table: &Table<'_>) -> Result<Vec<bool>> {
    let mut met = Vec::new();
    for (dim, size) in [(1 << 20, "2²⁰"), (10_000_000, "10⁷")] {
        for (name, settings, passes, vectors) in
            [("Fast ARDFDS iteration", fast(), 3, 4), ("`auto` round", Settings::new(), 4, 6)]
        {
            let work = format!("{name}, oracle aside, n = {size}");
            let against = format!("Its traffic: {passes} passes among {vectors} vectors");
            met.push(table.row((&work, &against), AtMost(1.5), || {
                Ok([alone(&settings, dim, Per::Round)?, timers::passes(passes, vectors, dim)])
            })?);
        }
    }
    table.note("One `y += a·x` pass, n = 2²⁰", timers::passes(1, 2, 1 << 20))?;
    Ok(met)
}

fn memory(table: &Table<'_>) -> Result<Vec<bool>> {
    const DIM: usize = 1_000_000;
    let wide = |settings: Settings| settings.width(8);
    let scaled = |settings: Settings| settings.scale(vec![2.0; DIM]);
    let rows = [
        ("fast ARDFDS", fast(), 8),
        ("`auto`", Settings::new(), 12),
        ("`auto` with a width", wide(Settings::new()), 12),
        ("`auto` with a width and a scale", scaled(wide(Settings::new())), 15),
        ("`auto` with a width, a scale and bounds", scaled(wide(boxed(DIM))), 22),
    ];
    let row = |(name, settings, most): (&str, Settings, u8)| {
        // Sign bits add a few 64ths of a vector.
        let vectors = || Ok((10.0 * timers::vectors(&settings, DIM)?).floor() / 10.0);
        table.size(&format!("Memory of {name}, n = 10⁶"), (most.into(), "vectors"), vectors)
    };
    rows.into_iter().map(row).collect()
}

fn package(table: &Table<'_>, peers: &Script) -> Result<Vec<bool>> {
    let script = Script::new(Environment::package, "crates/python/benchmarks.py");
    let pair = |ours: String, theirs: &str| Ok([script.timer(ours), script.timer(theirs.into())]);
    // First, since a process's peak is never reset.
    let work = "Python: memory of `auto`, 10⁶ weights";
    let mut met = vec![table.size(work, (72.0, "bytes a weight"), script.timer("peak".into()))?];
    let names = ("Python: `auto`'s own time a value, 10⁶ weights", "MeZO in NumPy");
    met.push(table.row(names, AtLeast(5.0), || {
        Ok([script.timer("train".into()), peers.timer("mezo 1000000".into())])
    })?);
    let names = ("Python: a value in `minimize`, n = 1000", "A bare loop");
    met.push(table.row(names, Overhead(5e-6), || pair("minimize".into(), "bare"))?);
    for kind in ["exact", "noisy"] {
        let work = format!("Python: 8 Dask workers, {kind} values of 100 ms");
        let timers = || pair(format!("sleep 8 {kind}"), &format!("sleep 0 {kind}"));
        met.push(table.row((&work, "No executor"), AtLeast(6.0), timers)?);
    }
    for dim in [10, 50] {
        let work =
            format!("Python: `least_squares`' own time an evaluation, 200 residuals, n = {dim}");
        let timers = || pair(format!("fit ardfds {dim}"), &format!("fit dfols {dim}"));
        met.push(table.row((&work, "DFO-LS"), AtLeast(20.0), timers)?);
    }
    for kind in ["measured", "known"] {
        let work = format!("Python: own time an evaluation under 3 {kind} constraints, n = 10");
        let timers = || pair(format!("constrained ardfds {kind}"), "constrained cobyqa known");
        met.push(table.row((&work, "COBYQA"), AtLeast(5.0), timers)?);
    }
    for how in ["rounds", "asynchronous"] {
        let work = format!("Python: 16 Dask threads on unequal sleeps, {how}");
        met.push(table.busy(&work, None, script.timer(format!("busy {how}")))?);
    }
    for (tasks, dim) in [(8, 1000), (8, 100_000), (8, 1_000_000), (80, 1000), (320, 1000)] {
        let work = format!("Python: a Dask round of {tasks} empty tasks, n = {dim}");
        table.note(&work, script.timer(format!("round {tasks} {dim}")))?;
    }
    Ok(met)
}
