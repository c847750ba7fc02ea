//! A study's command, which runs once for each evaluation.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ardfds_solvers::{Evaluation, Run};
use ardfds_study::{Case, Folder, Folders, Goal as Sense, STREAMS, Study, last_line};

use super::Copies;
use super::fault::Fault;
use super::form::Form;
use super::group::{self, Ending, State};
use super::process::{GRACE, launch, strike_off};
use super::shared::{Aim, GLANCE, Request, Shared};
use super::stopwatch::{Stopwatch, await_until};
use super::worker::Channel;
use crate::args::Failures;
use crate::goal::Goal;
use crate::name::Name;
use crate::trials::Crew;

/// A study, and the folders of its run.
pub struct Simulation {
    pub study: Study,
    pub folders: Folders,
    shared: Arc<Shared>,
}

struct Simulator {
    simulation: Arc<Simulation>,
    worker: usize,
}

impl Channel for Simulator {
    fn attempt(&mut self, request: &Request, spent: &mut f64) -> Result<Evaluation, Fault> {
        let (folder, told) = self.simulation.evaluate(request, self.worker, spent)?;
        if told.value.is_finite() {
            self.simulation.folders.finished(folder, &request.x, self.simulation.rank(&told));
        }
        Ok(told)
    }
}

impl Simulation {
    pub fn new(study: Study, folders: Folders, failures: Failures) -> anyhow::Result<Arc<Self>> {
        let command = study.command().iter().map(Name::from).collect();
        Ok(Arc::new(Self {
            shared: Shared::new(command, failures, Form::Outputs)?,
            study,
            folders,
        }))
    }

    pub fn copies(self: &Arc<Self>, crew: Crew<'_>) -> anyhow::Result<Copies> {
        Copies::new(&self.shared, crew, |worker| {
            Ok(Box::new(Simulator { simulation: self.clone(), worker }))
        })
    }

    /// One try at the point where `run` stands.
    pub fn once(&self, run: &Run, goal: &Arc<Goal>) -> anyhow::Result<(Folder, Evaluation)> {
        self.shared.begin(run, goal);
        let tried = self.evaluate(&Request { x: run.point(), seed: 0 }, 0, &mut 0.0);
        Ok(tried.map_err(|fault| self.shared.error(fault))?)
    }

    /// What is feasible comes first, and then the better value.
    fn rank(&self, told: &Evaluation) -> [f64; 2] {
        let mut weighted = told.clone();
        self.shared.aim().sigma.iter().for_each(|sigma| weighted.weigh(sigma));
        let sign = if matches!(self.study.goal, Sense::Maximize(_)) { -1.0 } else { 1.0 };
        let excess = |level: &f64| if level.is_nan() { f64::INFINITY } else { level.max(0.0) };
        [told.constraints.iter().map(excess).sum(), sign * weighted.value]
    }

    fn evaluate(
        &self,
        request: &Request,
        worker: usize,
        spent: &mut f64,
    ) -> Result<(Folder, Evaluation), Fault> {
        if self.shared.is_late() {
            return Err(Fault::OutOfTime);
        } else if self.shared.is_cut_off() {
            return Err(Fault::Cancelled);
        }
        let Aim { goal, kinds, .. } = self.shared.aim();
        let case = Case { x: &request.x, kinds, seed: request.seed, worker };
        let unprepared =
            |cause| Fault::Study(format!("cannot be given its input: {cause:#}"), false, None);
        let (folder, mut command) = self.prepare(case).map_err(unprepared)?;
        let start = Instant::now();
        let ended = self.run(&mut command);
        *spent += start.elapsed().as_secs_f64();
        let status = ended?;
        let (how, read) = match (status, self.study.read(&folder)) {
            (Some(status), Ok(read)) if status.success() => {
                return Ok((folder, goal.evaluation(&request.x, read.outputs, read.residuals)));
            }
            (Some(status), read) if status.success() => ("gave no result".into(), read),
            (Some(status), read) => (format!("crashed ({status})"), read),
            (None, read) => {
                (format!("timed out after {} s", self.shared.failures.timeout.unwrap_or(0.0)), read)
            }
        };
        Err(Fault::Study(
            self.explain(how, read.err(), folder),
            true,
            status.filter(|status| !status.success()),
        ))
    }

    fn prepare(&self, case: Case<'_>) -> anyhow::Result<(Folder, Command)> {
        let folder = self.folders.fresh()?;
        let (program, arguments) = self.study.prepare(&folder, case)?;
        let [output, error] = STREAMS.map(|name| File::create_new(folder.path().join(name)));
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder.path()).env("PWD", folder.path());
        command
            .env("ARDFDS_SEED", case.seed.to_string())
            .env("ARDFDS_WORKER", case.worker.to_string());
        command.stdin(Stdio::null()).stdout(output?).stderr(error?);
        Ok((folder, command))
    }

    /// Says `how` an evaluation failed, with all that may help, and gives up its folder.
    fn explain(&self, mut how: String, unread: Option<anyhow::Error>, folder: Folder) -> String {
        how.extend(unread.map(|cause| format!(": {cause:#}")));
        let said = last_line(&folder.path().join(STREAMS[1]));
        how.extend(said.map(|line| format!(". Its standard error ends in `{line}`")));
        how.extend(
            self.study.left_behind(&folder).map(|file| format!(". {file} is not in `copy`")),
        );
        match self.folders.failed(folder) {
            Some(kept) => format!("{how}. Its folder is kept: {}", kept.display()),
            None => format!("{how}. Its folder is not kept, since --keep-failed allows no more"),
        }
    }

    /// How the command exited, unless it timed out. Nothing that it started outlives this.
    fn run(&self, command: &mut Command) -> Result<Option<ExitStatus>, Fault> {
        // Another worker's new process may hold a program that was just copied open, for a moment.
        let is_busy = |error: &io::Error| error.kind() == ErrorKind::ExecutableFileBusy;
        let mut launched = Err(ErrorKind::ExecutableFileBusy.into());
        await_until(Duration::from_secs(1), || {
            launched = launch(command);
            !launched.as_ref().is_err_and(is_busy)
        });
        let (mut child, (exited, exit)) = (launched?, mpsc::channel());
        let id = child.id();
        // Polling would add a share of each evaluation's time.
        let waiter = std::thread::Builder::new().spawn(move || exited.send(child.wait()));
        let ended = waiter.map_err(Fault::from).and_then(|_| self.await_exit(id, &exit));
        if group::signal(id, Ending::Ask) {
            await_until(GRACE, || !group::is_alive(id));
            group::signal(id, Ending::Kill);
            // It must write no more before its folder goes.
            await_until(GRACE, || !group::is_alive(id));
        }
        strike_off(id);
        ended
    }

    fn await_exit(
        &self,
        id: u32,
        exit: &mpsc::Receiver<io::Result<ExitStatus>>,
    ) -> Result<Option<ExitStatus>, Fault> {
        let mut watch = Stopwatch::start();
        loop {
            let left =
                self.shared.failures.timeout.unwrap_or(f64::MAX) - watch.read().as_secs_f64();
            if let Ok(status) =
                exit.recv_timeout(Duration::from_secs_f64(left.clamp(0.0, GLANCE.as_secs_f64())))
            {
                return Ok(Some(status?));
            }
            match group::state(id) {
                _ if self.shared.is_cut_off() => return Err(Fault::Cancelled),
                State::WantsTerminal => return Err(Fault::WantsTerminal),
                State::Stopped => watch.skip(),
                _ if left > 0.0 => {}
                // Nobody is told when a program behind a wrapper stops, so its time begins again.
                _ if group::has_stopped(id) => watch = Stopwatch::start(),
                _ => return Ok(None),
            }
        }
    }
}
