//! One `ardfds run` or `ardfds resume`, from its arguments to its exit status.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use ardfds_problems::Problem;
use ardfds_solvers::{Method, Run, Settings, Stop};
use ardfds_store::Checkpoint;
use ardfds_store::keeper::{Keeper, Occasion, Saved, default_width};

use crate::args::{ProblemArgs, ResumeArgs, RunArgs};
use crate::job::Job;
use crate::memory::Need;
use crate::monitor::Monitor;
use crate::objective::Objective;
use crate::outputs::{self, Outputs};
use crate::{message, name, program, report, signals, start};

pub fn start(args: &RunArgs) -> Result<ExitCode> {
    let files = [&args.checkpoint, &args.outputs.log, &args.outputs.trace, &args.outputs.plot];
    let replaceable = files.iter().any(|file| file.is_some());
    ensure!(
        replaceable || !args.overwrite,
        "--overwrite needs --checkpoint or --log, or a trace or plot"
    );
    let create = |path| outputs::new_checkpoint(path, args.overwrite);
    let keeper = Keeper::new(args.checkpoint.as_deref().map(create).transpose()?);
    let (mut job, mut settings) = (Job::new(args)?, args.method.settings());
    let bounded = [&args.lower, &args.upper, &args.kinds].iter().any(|list| list.is_some());
    let need = Need::of(
        &settings,
        job.workers,
        [args.scale.is_some(), bounded, args.checkpoint.is_some()],
    );
    let objective = Objective::load(&job.problem, job.workers, &keeper, Some(need))?;
    let known = objective.known.as_deref();
    let x0 = start::read(args, known, need, &mut settings, &mut job.notes)?;

    if settings.method == Method::Auto {
        settings.width.get_or_insert(default_width(objective.at_once, settings.limits.budget));
    }
    let run = match known {
        Some(known) => {
            // The least value is no yardstick for a run that maximises.
            job.initial_gap = known.gap(&x0)?.filter(|_| !settings.maximize);
            job.target = settings.limits.target.take();
            ensure!(job.target.is_none_or(f64::is_finite), "target must be finite");
            fill_constants(&mut settings, &job.problem, known);
            start::begin(&settings, &x0, &job)?.without_estimate()
        }
        None => start::begin(&settings, &x0, &job)?,
    };
    job.notes.iter().for_each(|note| message::complain("note", note));
    drop((x0, settings));
    let occasion = Occasion::New { overwrite: args.overwrite };
    let (run, outputs) = Outputs::open(Saved::new(job, run), keeper, occasion)?;
    finish(run, objective, outputs, args.json)
}

pub fn resume(args: &ResumeArgs) -> Result<ExitCode> {
    let mut checkpoint = Checkpoint::open(&args.checkpoint)?;
    let mut saved = Job::read(&mut checkpoint)?;
    let Saved { job, run, .. } = &mut saved;
    if let Some(budget) = args.budget {
        run.extend(budget)?;
    }
    // After the budget, which drops the patience of a run that has stalled.
    if let Some(patience) = args.patience {
        run.set_limits(run.limits().patience(patience))?;
    }
    job.workers = args.workers.map_or(job.workers, usize::from);
    if std::mem::take(&mut job.shifted) {
        let shifted = format!(
            "some of the run's first {} values belong to other points, since the program printed a \
             line that no request asked for",
            run.evaluations()
        );
        ensure!(run.stop().is_none(), "{shifted}: mend it and start anew, or raise --budget");
        job.notes.push(shifted);
    }
    job.reenter(args, checkpoint.path())?;
    if let ProblemArgs::Program { command, timeout, retries, on_failure, .. } = &mut job.problem {
        (*timeout, *on_failure) = (args.timeout.or(*timeout), args.on_failure.or(*on_failure));
        *retries = args.retries.unwrap_or(*retries);
        message::complain("note", format_args!("the checkpoint runs `{}`", name::joined(command)));
    } else {
        let none = args.timeout.is_none() && args.retries.is_none() && args.on_failure.is_none();
        ensure!(none, "--timeout, --retries and --on-failure are for the run of a program");
    }
    let keeper = Keeper::new(Some(checkpoint));
    let objective = Objective::load(&job.problem, job.workers, &keeper, None)?;
    // The first release's checkpoints have no id, and may have no better proof than a file's name.
    let on_trust = job.id.is_none() && args.outputs.trace.is_none() && args.outputs.plot.is_none();
    let (run, outputs) = Outputs::open(saved, keeper, Occasion::Resumed { on_trust })?;
    finish(run, objective, outputs, args.json)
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

fn finish(mut run: Run, objective: Objective, outputs: Outputs, json: bool) -> Result<ExitCode> {
    let Objective { mut evaluator, known, .. } = objective;
    signals::catch(program::kill_all)?;
    let mut monitor = Monitor::begin(outputs, known.as_deref(), &run)?;
    let driven = evaluator.drive(&mut run, &mut monitor).map(drop);
    if driven.as_ref().is_err_and(program::is_shifted) {
        monitor.outputs().note_shift(&run);
    } else if driven.is_err() && run.iterations() == 0 && !signals::interrupted() {
        monitor.outputs().keeper.doubt_the_log();
    }
    // Saved first, since the programs may take a while to leave.
    let (mut outputs, written) = monitor.end(&run);
    let closed = evaluator.close();
    if closed.as_ref().is_err_and(program::is_shifted) {
        outputs.note_shift(&run);
        outputs
            .save(&run)
            .unwrap_or_else(|error| message::complain("error", format_args!("{error:#}")));
    }

    let report = report::of(&run, &outputs.job, known.as_deref(), driven.and(closed).err())?;
    report::print(&report, json)?;
    if report.stop.is_failure() {
        message::complain("error", &report.message);
    }
    let unfinished =
        matches!(report.stop, Stop::Interrupted | Stop::Failed) && run.stop().is_none();
    if let Some(checkpoint) = outputs.keeper.checkpoint().filter(|_| unfinished && written) {
        let resume = outputs::resume_command(checkpoint.path());
        message::complain("note", format_args!("to go on, run `{resume}`"));
    }
    Ok(match report.stop {
        Stop::Interrupted => ExitCode::from(signals::INTERRUPTED),
        stop if stop.is_failure() || !written => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    })
}
