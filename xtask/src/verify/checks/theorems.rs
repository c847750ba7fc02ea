//! Whole runs against the two theorems and the four corollaries.

use anyhow::{Result, ensure};
use ardfds_solvers::{Method, Norm, Plan, Theorem};

use crate::verify::bowl::Bowl;
use crate::verify::case::{Case, Shape, uniform};
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance};

/// The bounds are aimed at this share of the initial gap, so that standing still fails them.
const SHARE: f64 = 0.8;

#[derive(Clone, Copy, PartialEq)]
pub enum Noise {
    Free,
    /// σ and Δ, each as large as keeps the bound below the initial gap.
    Both,
}

/// Runs from the origin on one bowl.
struct Trial<'a> {
    subject: &'a Subject,
    case: Case,
    method: Method,
    bowl: Bowl,
    x0: Vec<f64>,
    initial_gap: f64,
    /// With σ = 0.
    theorem: Theorem,
}

impl<'a> Trial<'a> {
    fn new(subject: &'a Subject, mut case: Case, method: Method) -> Result<Self> {
        if (method, case.norm) == (Method::Rdfds, Norm::ONE) {
            // A dense solution would take several times as many of its slow iterations.
            (case.shape, case.batch) = (Shape::Sparse, case.batch.min(2));
        }
        let (bowl, x0) = (Bowl::new(&case), vec![0.0; case.dim]);
        let theta = subject.parts(&case, &x0)?.prox.divergence(&x0, &bowl.solution)?;
        let theorem =
            Theorem::new(method, case.norm, subject.claimed_law, case.dim, case.lipschitz, theta)?;
        Ok(Self { subject, method, initial_gap: bowl.exact(&x0), case, bowl, x0, theorem })
    }

    /// The plan for σ = 0 that reaches the aim.
    fn plan(&self) -> Result<Plan> {
        Ok(self.theorem.plan_for_accuracy(SHARE * self.initial_gap)?)
    }

    /// The σ that puts the variance term at `share` of the aim, with this N and the case's m.
    fn sigma(&self, iterations: u64, share: f64) -> Result<f64> {
        let unit = self.theorem.sigma(1.0)?.bound(iterations, self.case.batch as u64, 1.0, 0.0)?;
        Ok((share * SHARE * self.initial_gap / unit.variance).sqrt())
    }

    /// Judges E f(output) − f* ≤ `bound` over many seeds, with the oracle that the plan allows.
    fn judge(mut self, judge: &mut Judge, plan: Plan, sigma: f64, bound: f64) -> Result<()> {
        ensure!(bound < self.initial_gap, "the bound {bound:e} is not below the initial gap");
        (self.bowl.sigma, self.bowl.delta) = (sigma, plan.delta);
        (self.case.smoothing, self.case.batch) = (plan.smoothing, plan.batch as usize);
        let (parts, mut seeds) = (self.subject.parts(&self.case, &self.x0)?, self.case.seeds(0));
        judge.mean_at_most(1, || {
            let mut solver = self.subject.solver(self.method, &parts, &self.x0, seeds.draw())?;
            advance(&mut *solver, &self.bowl, plan.iterations)?;
            Ok((self.bowl.exact(&solver.point()), bound))
        })
    }
}

pub fn convergence(
    subject: &Subject,
    case: Case,
    judge: &mut Judge,
    method: Method,
    noise: Noise,
) -> Result<()> {
    let trial = Trial::new(subject, case, method)?;
    let mut plan = trial.plan()?;
    // Any t is covered, not just the best one.
    plan.smoothing *= 0.5 + uniform(&mut trial.case.seeds(1)) / 2.0;
    let (sigma, batch) = (trial.sigma(plan.iterations, 0.25)?, trial.case.batch as u64);
    let (sigma, batch, delta) =
        if noise == Noise::Both { (sigma, batch, plan.delta / 4.0) } else { (0.0, 1, 0.0) };
    (plan.batch, plan.delta) = (batch, delta);
    let bound = trial.theorem.sigma(sigma)?.bound(plan.iterations, batch, plan.smoothing, delta)?;
    trial.judge(judge, plan, sigma, bound.total())
}

pub fn plan_for_accuracy(
    subject: &Subject,
    case: Case,
    judge: &mut Judge,
    method: Method,
) -> Result<()> {
    let trial = Trial::new(subject, case, method)?;
    let (sigma, accuracy) =
        (trial.sigma(trial.plan()?.iterations, 0.24)?, SHARE * trial.initial_gap);
    let plan = trial.theorem.sigma(sigma)?.plan_for_accuracy(accuracy)?;
    ensure!(plan.bound.total() <= accuracy, "the plan's bound exceeds its accuracy");
    trial.judge(judge, plan, sigma, accuracy)
}

pub fn plan_for_noise(
    subject: &Subject,
    case: Case,
    judge: &mut Judge,
    method: Method,
) -> Result<()> {
    let trial = Trial::new(subject, case, method)?;
    let Plan { iterations, delta, .. } = trial.plan()?;
    let sigma = trial.sigma(iterations, 0.09)?;
    let plan = trial.theorem.sigma(sigma)?.plan_for_noise(delta)?;
    trial.judge(judge, plan, sigma, plan.bound.total())
}

/// The gap falls as 1/N² for ARDFDS and 1/N for RDFDS: the exponent is from ¾ to 1¼ of that.
///
/// On a well-conditioned bowl it would fall far faster. Curvatures spread over many orders of
/// magnitude hold it near the theorems' rate, so that a method without acceleration fails, and so
/// does one that claims less than it has.
pub fn rate(subject: &Subject, case: Case, judge: &mut Judge, method: Method) -> Result<()> {
    const LONGER: u64 = 8;
    let (dim, flattest) = match method {
        Method::Ardfds => (case.dim.clamp(24, 32), 1e-8f64),
        _ => (case.dim.clamp(12, 16), 1e-5),
    };
    let case = Case { sigma: 0.0, delta: 0.0, smoothing: 1e-7, batch: 1, dim, ..case };
    let (n, x0) = (case.dim as f64, vec![0.0; case.dim]);
    let (parts, mut bowl) = (subject.parts(&case, &x0)?, Bowl::new(&case));
    bowl.solution = vec![n.sqrt().recip(); case.dim];
    bowl.curvatures = (0..case.dim).map(|i| case.lipschitz * flattest.powf(i as f64 / n)).collect();

    // Start once the stiffest coordinates have settled, which takes about this many iterations.
    let slowness = parts.rho * 2.0 * parts.prox.value(&bowl.solution)?;
    let (power, first) = match method {
        // Until about then, ARDFDS's plain gradient steps outrun its momentum.
        Method::Ardfds => (2.0, 96.0 * n * slowness),
        _ => (1.0, 3.0 * 48.0 * n * slowness),
    };
    let mut seeds = case.seeds(0);
    let mut observed = || {
        let mut solver = subject.solver(method, &parts, &x0, seeds.draw())?;
        advance(&mut *solver, &bowl, first as u64)?;
        let early = bowl.exact(&solver.point());
        advance(&mut *solver, &bowl, (LONGER - 1) * first as u64)?;
        anyhow::Ok((early / bowl.exact(&solver.point())).log(LONGER as f64))
    };
    // The exponent hardly varies from seed to seed.
    judge.least_groups = 2;
    judge.mean_at_most(1, || Ok(((observed()? - power).abs(), 0.25 * power)))
}

/// Each term of each bound, as the theorem prints it. Runs end far below the bounds, and so could not
/// show a wrong constant.
pub fn terms(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let Case { dim, norm, lipschitz: l, smoothing: t, sigma, delta, step: theta, .. } = *case;
    let (n, m, steps) = (dim as f64, case.batch as f64, (1 + case.seed % 100_000) as f64);
    let rho = subject.law.rho(dim, norm.dual());
    let (error, squared) =
        (l * t / 2.0 + 2.0 * delta / t, l * l * t * t + 16.0 * delta * delta / (t * t));
    let accelerated = [
        384.0 * n * n * rho * l * theta / steps.powi(2),
        384.0 * steps / (n * l) * sigma * sigma / m,
        12.0 * (2.0 * n * theta).sqrt() / steps.powi(2) * error,
        6.0 * steps / l * squared,
        steps.powi(2) / (24.0 * n * rho * l) * squared,
    ];
    let plain = [
        384.0 * n * rho * l * theta / steps,
        2.0 * sigma * sigma / (l * m),
        8.0 * (2.0 * n * theta).sqrt() / steps * error,
        n / (12.0 * l) * squared,
        steps / (6.0 * l * rho) * squared,
    ];
    for (method, printed) in [(Method::Ardfds, accelerated), (Method::Rdfds, plain)] {
        let theorem =
            Theorem::new(method, norm, subject.claimed_law, dim, l, theta)?.sigma(sigma)?;
        let bound = theorem.bound(steps as u64, case.batch as u64, t, delta)?;
        let found = [bound.distance, bound.variance, bound.bias, bound.step_error, bound.drift];
        found
            .into_iter()
            .zip(printed)
            .try_for_each(|(found, printed)| judge.same(&[found], &[printed]))?;
        judge.same(&[bound.total()], &[printed.iter().sum()])?;
    }
    Ok(())
}
