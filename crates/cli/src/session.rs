//! One `ardfds run`, from its arguments to its exit status.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use ardfds_problems::Problem;
use ardfds_solvers::{Method, Run, Settings};
use serde::{Deserialize, Serialize};

use crate::args::{ProblemArgs, RunArgs};
use crate::input;
use crate::monitor::Monitor;
use crate::objective::Objective;
use crate::report::{self, Report};

/// What a run is about, beyond the solver's own settings.
#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub problem: ProblemArgs,
    pub workers: usize,
    /// How the start was given.
    pub x0: Option<String>,
    /// The target of a built-in problem, which is checked on exact values.
    pub target: Option<f64>,
    pub initial_gap: Option<f64>,
}

pub fn start(args: &RunArgs) -> Result<ExitCode> {
    let objective = Objective::load(&args.problem, args.workers.into())?;
    let known = objective.known.as_deref();
    let x0 = starting_point(args.x0.as_deref(), known)?;
    let mut settings = args.method.settings();
    settings.scale = args.scale.as_deref().map(input::vector).transpose()?;
    if settings.method == Method::Auto {
        settings.width.get_or_insert(objective.busy_width);
    }
    let mut job = Job {
        problem: args.problem.clone(),
        workers: args.workers.into(),
        x0: args.x0.as_ref().map(|x0| x0.display().to_string()),
        target: None,
        initial_gap: None,
    };
    let run = match known {
        Some(known) => {
            job.initial_gap = known.gap(&x0)?;
            job.target = settings.limits.target.take();
            ensure!(job.target.is_none_or(f64::is_finite), "target must be finite");
            fill_constants(&mut settings, &args.problem, known);
            settings.start(&x0)?.without_estimate()
        }
        None => settings.start(&x0)?,
    };
    drop(x0);
    finish(run, &job, objective, args.json)
}

fn starting_point(given: Option<&Path>, known: Option<&dyn Problem>) -> Result<Vec<f64>> {
    let own = known.map(Problem::start).unwrap_or_default();
    let Some(path) = given else { return Ok(own) };
    if path == Path::new("zeros") {
        return Ok(vec![0.0; own.len()]);
    }
    let x0 = input::vector(path)?;
    let (found, dim) = (x0.len(), own.len());
    ensure!(found == dim, "{} holds {found} numbers, but the dimension is {dim}", path.display());
    Ok(x0)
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

fn finish(mut run: Run, job: &Job, mut objective: Objective, json: bool) -> Result<ExitCode> {
    let known = objective.known.as_deref();
    let driven = objective.engine.drive(&mut run, &mut Monitor::new(known, job.target));
    let report = Report::new(run, job, known, driven.err())?;
    report.print(json)?;
    if report.stop.is_failure() {
        report::complain("error", &report.message);
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
