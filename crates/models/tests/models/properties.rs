//! What holds for any job, by rounds or by trials, and across a checkpoint.

use ardfds_solvers::{Constraint, Evaluation, Kind, Method, Run, Seeds, Settings, checkpoint};
use ardfds_solvers::{Scratch, Trial};

use crate::common::{normals, squared_distance};

/// A random job, with the bits of its `case` choosing the features.
struct Job {
    case: u64,
    settings: Settings,
    x0: Vec<f64>,
}

impl Job {
    const FITS: u64 = 1;
    const KNOWN: u64 = 2;
    const NOISY: u64 = 4;
    const FAILS: u64 = 8;
    const KINDS: u64 = 16;
    const CASES: u64 = 32;

    fn new(case: u64) -> Self {
        let mut seeds = Seeds::new(case);
        let mut below = |count: u64| seeds.draw() % count;
        let (dim, budget) = (1 + below(4) as usize, 1 + below(15).pow(2));
        let all = [Kind::Real, Kind::Log, Kind::Integer, Kind::LogInteger];
        let kinds = (0..dim)
            .map(|_| all[below(4) as usize * usize::from(case & Self::KINDS > 0)])
            .collect();
        let upper = (0..dim).map(|_| [2.0, 9.0, 9.0, f64::INFINITY][below(4) as usize]).collect();
        let mut settings = Settings::new().lower(vec![2.0; dim]).upper(upper).kinds(kinds);
        settings = settings.budget(budget).width(1 + below(2) as usize * 3).seed(case);
        if case & Self::FITS > 0 {
            settings = settings.method(Method::LeastSquares);
        }
        if case & Self::KNOWN > 0 {
            let most = Constraint::function(
                |x| vec![squared_distance(x, &[0.0; 4])],
                vec![0.0],
                vec![30.0],
            );
            settings = settings.constraints(vec![most]);
        }
        Self { case, settings, x0: vec![2.0; dim] }
    }

    fn evaluate(&self, x: &[f64], seed: u64) -> Evaluation {
        let Settings { upper, kinds, .. } = &self.settings;
        for ((x, upper), kind) in x.iter().zip(upper.iter().flatten()).zip(kinds.iter().flatten()) {
            assert!(
                (2.0..=*upper).contains(x) && (x.fract() == 0.0 || !kind.is_integer()),
                "{}: {x}",
                self.case
            );
        }
        assert!(self.case & Self::KNOWN == 0 || squared_distance(x, &[0.0; 4]) < 30.0 + 1e-10);
        let noise = if self.case & Self::NOISY > 0 { 0.1 * normals(seed)() } else { 0.0 };
        let residuals: Vec<f64> = x.iter().map(|x| x.sqrt() - 2.1 + noise).chain([0.3]).collect();
        match Evaluation::of_residuals(residuals) {
            _ if self.case & Self::FAILS > 0 && x[0] > 3.5 => Evaluation::failed(),
            fit if self.case & Self::FITS > 0 => fit,
            fit => Evaluation::new(fit.value).with_constraints([x[x.len() - 1] - 4.0 + noise]),
        }
    }

    fn stored(&self, run: &Run) -> Run {
        let mut run: Run = checkpoint::decode(&checkpoint::encode(run).unwrap()).unwrap();
        run.reattach(&self.settings.constraints).unwrap();
        run
    }

    /// Runs it by rounds, and passes it through `between` with each round open.
    fn by_rounds(&self, mut between: impl FnMut(Run) -> Run) -> Run {
        let (mut run, mut scratch) = (self.settings.start(&self.x0).unwrap(), Scratch::new());
        while let Some(batch) = run.ask() {
            let each = |query: &_| self.evaluate(batch.point(*query, &mut scratch), query.sample);
            let told: Vec<_> = batch.queries().iter().map(each).collect();
            run = between(run);
            run.tell_evaluations(&told).unwrap();
        }
        run
    }

    /// Runs it on five workers that finish in a random order, and now and then lose a trial.
    fn by_trials(&self, mut between: impl FnMut(Run) -> Run) -> Run {
        let (mut run, mut order) = (self.settings.start(&self.x0).unwrap(), Seeds::new(!self.case));
        let (mut busy, mut least) = (Vec::<Trial>::new(), f64::INFINITY);
        while !run.is_done() {
            while busy.len() < 5
                && let Some(trial) = run.ask_one().unwrap()
            {
                busy.push(trial);
            }
            run = between(run);
            let Some(place) = order.draw().checked_rem(busy.len() as u64) else { continue };
            let trial = busy.swap_remove(place as usize);
            if order.draw().is_multiple_of(20) && trial.id > 5 {
                run.forget(trial.id).unwrap();
                continue;
            }
            let told = self.evaluate(&trial.x, trial.seed);
            least = if told.constraints.iter().all(|&g| g <= 0.0) {
                least.min(told.value)
            } else {
                least
            };
            run.tell_one(trial.id, told).unwrap();
        }
        let outcome = run.outcome();
        assert!(
            outcome.standard_error != Some(0.0)
                || outcome.repeats > 0
                || self.case & Self::NOISY > 0
                || outcome.value == Some(least),
            "{}: {least} {outcome:?}",
            self.case
        );
        run
    }
}

#[test]
fn every_point_is_allowed_the_budget_holds_and_storing_changes_no_bit() {
    for job in (0..6 * Job::CASES).map(Job::new) {
        let stored = |run: Run| if run.evaluations() % 7 == 3 { job.stored(&run) } else { run };
        for [whole, broken] in [
            [job.by_rounds(|run| run), job.by_rounds(stored)],
            [job.by_trials(|run| run), job.by_trials(stored)],
        ] {
            assert!(whole.evaluations() <= whole.limits().budget.unwrap());
            job.evaluate(&whole.point(), 0);
            let [whole, broken] =
                [whole, broken].map(|run| (run.point(), run.evaluations(), run.notes()));
            assert_eq!(whole, broken, "{}", job.case);
        }
    }
}

/// The checkpoint with the solver's tag replaced, and that tag.
fn retagged(run: &Run, tag: &[u8; 8]) -> Option<(Vec<u8>, String)> {
    let (mut bytes, version) =
        (checkpoint::encode(run).unwrap(), concat!(env!("CARGO_PKG_VERSION"), "/"));
    let at = bytes.windows(version.len()).position(|window| window == version.as_bytes())?
        + version.len();
    let old = String::from_utf8(bytes.splice(at..at + 8, *tag).collect()).unwrap();
    let end = bytes.len() - 4;
    let checksum = crc32fast::hash(&bytes[..end]);
    bytes[end..].copy_from_slice(&checksum.to_le_bytes());
    Some((bytes, old))
}

#[test]
fn another_build_keeps_the_result_and_goes_on() {
    for job in (0..Job::CASES).map(Job::new) {
        let run = job.by_rounds(|run| {
            if run.iterations() != 4 {
                return run;
            }
            let mut other: Run =
                checkpoint::decode(&retagged(&run, b"--other-").unwrap().0).unwrap();
            other.reattach(&job.settings.constraints).unwrap();
            let [new, old] =
                [&other, &run].map(Run::outcome).map(|it| (it.x, it.value, it.fit, it.constraints));
            assert_eq!(new, old);
            job.stored(&other)
        });
        assert!(run.is_done() && !run.outcome().stop.is_failure());
    }
}

/// A state that was stored under other rules may mean something else, though it can be read.
#[test]
fn the_tag_changes_with_the_state_and_with_the_rules() {
    let (mut digest, mut tags) = (0, std::collections::BTreeSet::new());
    for job in (0..2 * Job::CASES).map(Job::new) {
        let run = job.by_rounds(|run| run);
        // The solver alone, since the run holds its times.
        let length = checkpoint::encode(run.solver()).unwrap().len() as u64;
        if run.iterations() > 2 {
            digest = Seeds::new(digest ^ run.point()[0].to_bits() ^ length).draw();
            tags.extend(retagged(&run, b"--------").map(|(_, tag)| tag));
        }
    }
    let tag = format!("{:08x}", digest as u32);
    assert!(tags.iter().eq([&tag]), "the state or a rule has changed: end BUILD in {tag}");
}
