//! One `ardfds run` or `ardfds resume`, from its arguments to its exit status.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use ardfds_problems::{MAX_DIM, Problem};
use ardfds_solvers::{Method, Settings, Stop};

use crate::args::{ProblemArgs, ResumeArgs, RunArgs};
use crate::checkpoint::{Checkpoint, Saved};
use crate::job::Job;
use crate::monitor::Monitor;
use crate::objective::Objective;
use crate::report::{self, Report};
use crate::{input, signals};

/// The shells' exit status for Ctrl-C.
const INTERRUPTED: u8 = 130;

pub fn start(args: &RunArgs) -> Result<ExitCode> {
    ensure!(args.checkpoint.is_some() || !args.overwrite, "--overwrite needs --checkpoint");
    let create = |path| Checkpoint::create(path, args.overwrite);
    let checkpoint = args.checkpoint.as_deref().map(create).transpose()?;
    let mut job = Job::new(args)?;
    let objective = Objective::load(&job.problem, job.workers)?;
    let known = objective.known.as_deref();
    let x0 = starting_point(args, known)?;

    let mut settings = args.method.settings();
    settings.scale = args.scale.as_deref().map(input::vector).transpose()?;
    if settings.method == Method::Auto {
        settings.width.get_or_insert(objective.busy_width);
    }
    let run = match known {
        Some(known) => {
            job.initial_gap = known.gap(&x0)?;
            job.target = settings.limits.target.take();
            ensure!(job.target.is_none_or(f64::is_finite), "target must be finite");
            fill_constants(&mut settings, &job.problem, known);
            settings.start(&x0)?.without_estimate()
        }
        None => settings.start(&x0)?,
    };
    drop(x0);
    finish(Saved { job, run, trace: Vec::new() }, objective, checkpoint, args.json)
}

pub fn resume(args: &ResumeArgs) -> Result<ExitCode> {
    let (checkpoint, mut saved) = Checkpoint::open(&args.checkpoint)?;
    if let Some(budget) = args.budget {
        saved.run.extend(budget)?;
    }
    let job = &mut saved.job;
    job.workers = args.workers.map_or(job.workers, usize::from);
    job.reenter()?;
    if let ProblemArgs::Program { command, .. } = &job.problem {
        report::complain("note", format_args!("the checkpoint runs `{}`", command.join(" ")));
    }
    let objective = Objective::load(&job.problem, job.workers)?;
    finish(saved, objective, Some(checkpoint), args.json)
}

fn starting_point(args: &RunArgs, known: Option<&dyn Problem>) -> Result<Vec<f64>> {
    let dim = match args.problem {
        ProblemArgs::Program { dim, .. } => dim,
        _ => known.and_then(|known| known.dim()),
    };
    match (args.x0.as_deref(), dim, known) {
        (None, _, Some(known)) => Ok(known.start()),
        (Some(path), ..) if path != Path::new("zeros") => {
            let x0 = input::vector(path)?;
            let (path, found, dim) = (path.display(), x0.len(), dim.unwrap_or(x0.len()));
            ensure!(found == dim, "{path} holds {found} numbers, but the dimension is {dim}");
            Ok(x0)
        }
        (_, Some(dim @ 1..=MAX_DIM), _) => Ok(vec![0.0; dim]),
        (_, Some(dim), _) => bail!("the dimension must be from 1 to {MAX_DIM}, not {dim}"),
        (_, None, _) => bail!("give the dimension with --dim N, or a start with --x0 FILE"),
    }
}

/// Gives a published method the problem's L₂ and the paper's t, unless the user has.
fn fill_constants(settings: &mut Settings, problem: &ProblemArgs, known: &dyn Problem) {
    if settings.method == Method::Auto {
        return;
    }
    let lipschitz = *settings.lipschitz.get_or_insert_with(|| known.lipschitz());
    if let ProblemArgs::Nesterov { delta, jitter, .. } = problem {
        settings.smoothing.get_or_insert((2.0 * ((delta + jitter) / lipschitz).sqrt()).max(1e-8));
    }
}

fn finish(
    Saved { job, mut run, trace }: Saved,
    Objective { mut engine, known, .. }: Objective,
    checkpoint: Option<Checkpoint>,
    json: bool,
) -> Result<ExitCode> {
    signals::catch()?;
    let saved_to = checkpoint.as_ref().map(|checkpoint| checkpoint.path().display().to_string());
    let mut monitor = Monitor::begin(&job, known.as_deref(), &run, trace, checkpoint)?;
    let driven = engine.drive(&mut run, &mut monitor);
    let written = monitor.end(&run);
    drop(engine);

    let report = Report::new(&run, &job, known.as_deref(), driven.err())?;
    report.print(json)?;
    if report.stop.is_failure() {
        report::complain("error", &report.message);
    }
    if let (Stop::Interrupted | Stop::Failed, Some(path), true) = (report.stop, saved_to, written) {
        report::complain("note", format_args!("to go on, run `ardfds resume {path}`"));
    }
    Ok(match report.stop {
        Stop::Interrupted => ExitCode::from(INTERRUPTED),
        stop if stop.is_failure() || !written => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    })
}
