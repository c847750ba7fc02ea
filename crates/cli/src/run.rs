//! One `ardfds run` or `ardfds resume`, from its arguments to its exit status.

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, ensure};
use ardfds_problems::Problem;
use ardfds_solvers::{Method, Run, Settings, Solver, Stop};
use ardfds_store::Checkpoint;
use ardfds_store::keeper::{Keeper, Occasion, Saved, default_width};

use crate::args::{Failures, ProblemArgs, ResumeArgs, RunArgs};
use crate::goal::Goal;
use crate::job::Job;
use crate::memory::Need;
use crate::monitor::Monitor;
use crate::objective::Objective;
use crate::outputs::{self, Outputs};
use crate::study::Site;
use crate::{earlier, message, name, program, report, signals, start};

pub fn start(args: &RunArgs) -> Result<ExitCode> {
    let files = [&args.checkpoint, &args.outputs.log, &args.outputs.trace, &args.outputs.plot];
    let replaceable = files.iter().any(|file| file.is_some()) || args.outputs.report.is_some();
    ensure!(
        replaceable || !args.overwrite,
        "--overwrite needs --checkpoint or --log, or a trace, plot or report"
    );
    let checks = matches!(&args.problem, ProblemArgs::Study(study) if study.check);
    let create = |path| outputs::new_checkpoint(path, args.overwrite);
    let keeper =
        Keeper::new(args.checkpoint.as_deref().filter(|_| !checks).map(create).transpose()?);
    let mut job = Job::new(args)?;
    let bounded = [&args.lower, &args.upper, &args.kinds].iter().any(|list| list.is_some());
    let need = Need::of(
        &args.method.settings(false),
        job.workers,
        [args.scale.is_some(), bounded, args.checkpoint.is_some()],
    );
    let objective = Objective::load(&mut job, &keeper, Some(need))?;
    let (known, site) = (objective.known.as_deref(), objective.site.as_ref());
    let mut settings = args.method.settings(objective.terms.fits);
    let table = site.map(|site| site.configure(&mut settings)).transpose()?;
    let x0 = start::read(args, known, table, need, &mut settings, &mut job.notes)?;
    let goal = Arc::new(Goal::new(&objective.terms, &job.constraints, &settings, x0.len())?);
    settings.constraints = goal.formulas.known();

    if matches!(settings.method, Method::Auto | Method::LeastSquares) {
        settings.width.get_or_insert(default_width(objective.at_once, settings.limits.budget));
    }
    let run = match known {
        Some(known) => {
            // The least value is no yardstick for a run that maximises.
            job.initial_gap = known.gap(&x0)?.filter(|_| !settings.maximize);
            job.target = settings.limits.target.take();
            ensure!(job.target.is_none_or(f64::is_finite), "target must be finite");
            fill_constants(&mut settings, &job.problem, known);
            earlier::begin(&settings, &x0, &goal, &job.prior)?.without_estimate()
        }
        None => earlier::begin(&settings, &x0, &goal, &job.prior)?,
    };
    refuse_trials(&job, &run)?;
    site.map_or(Ok(()), |site| site.try_start(&run))?;
    job.notes.iter().for_each(|note| message::complain("note", note));
    drop((x0, settings));
    if let Some(site) = site.filter(|_| checks) {
        return site.check(&run, &goal, args.json);
    }
    let saved = Saved { labels: goal.labels(), ..Saved::new(job, run) };
    let occasion = Occasion::New { overwrite: args.overwrite };
    let (run, outputs) = Outputs::open(saved, keeper, occasion)?;
    finish(run, objective, &goal, outputs, args.json)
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
    job.asynchronous |= args.asynchronous;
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
    if let Some(Failures { timeout, retries, on_failure }) = job.problem.failures() {
        (*timeout, *on_failure) = (args.timeout.or(*timeout), args.on_failure.or(*on_failure));
        *retries = args.retries.unwrap_or(*retries);
    } else {
        let none = args.timeout.is_none() && args.retries.is_none() && args.on_failure.is_none();
        ensure!(none, "--timeout, --retries and --on-failure are for the run of a program");
    }
    let runs = match &job.problem {
        ProblemArgs::Program(program) => Some(format!("`{}`", name::joined(&program.command))),
        ProblemArgs::Study(study) => Some(format!("the study {}", study.file)),
        _ => None,
    };
    runs.inspect(|runs| message::complain("note", format_args!("the checkpoint runs {runs}")));
    let keeper = Keeper::new(Some(checkpoint));
    let objective = Objective::load(job, &keeper, None)?;
    let goal = Arc::new(Goal::new(
        &objective.terms,
        &job.constraints,
        &run.settings(),
        run.solver().dim(),
    )?);
    run.reattach(&goal.formulas.known())?;
    refuse_trials(job, run)?;
    // The first release's checkpoints have no id, and may have no better proof than a file's name.
    let on_trust = job.id.is_none() && args.outputs.trace.is_none() && args.outputs.plot.is_none();
    let (run, outputs) = Outputs::open(saved, keeper, Occasion::Resumed { on_trust })?;
    finish(run, objective, &goal, outputs, args.json)
}

/// Refuses `--asynchronous` for a method that needs its rounds, before any file is changed.
fn refuse_trials(job: &Job, run: &Run) -> Result<()> {
    Ok(if job.asynchronous { run.solver().check_trials() } else { Ok(()) }?)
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
    mut run: Run,
    objective: Objective,
    goal: &Arc<Goal>,
    outputs: Outputs,
    json: bool,
) -> Result<ExitCode> {
    let Objective { mut evaluator, known, at_once, site, .. } = objective;
    signals::catch(program::kill_all)?;
    let mut monitor = Monitor::begin(outputs, known.as_deref(), &run)?;
    let driven = evaluator.drive(&mut run, goal, &mut monitor).map(drop);
    let Outputs { job, keeper, .. } = monitor.outputs();
    let idle = keeper
        .usage()
        .idle_note(&run, at_once, "--asynchronous")
        .filter(|_| !job.asynchronous && run.is_done() && !evaluator.mostly_listened());
    if driven.as_ref().is_err_and(program::is_shifted) {
        monitor.outputs().note_shift(&run);
    } else if driven.is_err() && run.iterations() == 0 && !signals::interrupted() {
        monitor.outputs().keeper.doubt_the_log();
    }
    // Saved first, since the programs may take a while to leave.
    let (mut outputs, mut written) = monitor.end(&run);
    let closed = evaluator.close();
    if closed.as_ref().is_err_and(program::is_shifted) {
        outputs.note_shift(&run);
        outputs
            .save(&run)
            .unwrap_or_else(|error| message::complain("error", format_args!("{error:#}")));
    }

    let observed = site.as_ref().map(Site::observed).unwrap_or_default();
    let mut report =
        report::of(&run, &outputs.job, goal, known.as_deref(), driven.and(closed).err())?;
    report
        .notes
        .extend(idle.into_iter().chain(site.and_then(|site| site.conclude(&report.x.numbers))));
    if let Err(error) = outputs.explain(&report, &run, &observed) {
        written = false;
        message::complain("error", format_args!("{error:#}"));
    }
    report::print(&report, goal, json)?;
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
        stop if stop.is_failure() || !report.feasible || !written => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    })
}
