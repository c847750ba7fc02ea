//! Whole runs of the two extensions: restarts under strong convexity, and directional derivatives.

use anyhow::{Result, ensure};
use ardfds_geometry::kernels::dot;
use ardfds_solvers::*;

use crate::verify::bowl::Bowl;
use crate::verify::case::Case;
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance};

pub const STAGES: u32 = 3;

/// A bowl with no error in its values, and a method that starts at the origin.
struct Scene {
    case: Case,
    bowl: Bowl,
    x0: Vec<f64>,
    settings: Settings,
    /// With σ = 0.
    theorem: Theorem,
}

impl Scene {
    fn new(subject: &Subject, case: Case, method: Method) -> Result<Self> {
        // A stage's length grows with the dimension whatever the aim.
        let case = Case { dim: case.dim.min(10), delta: 0.0, ..case };
        let Case { dim, norm, lipschitz, batch, seed, .. } = case;
        let (bowl, x0, law) = (Bowl::new(&case), vec![0.0; dim], subject.claimed_law);
        let theta = subject.parts(&case, &x0)?.prox.divergence(&x0, &bowl.solution)?;
        let theorem = Theorem::new(method, norm, law, dim, lipschitz, theta)?;
        let settings = Settings::new().method(method).norm(norm).lipschitz(lipschitz);
        let settings = settings.directions(law).exponent(subject.claimed_exponent);
        Ok(Self { settings: settings.batch(batch).seed(seed), case, bowl, x0, theorem })
    }

    /// The greatest μ in the case's norm.
    fn mu(&self) -> f64 {
        let curvatures = self.bowl.curvatures.iter().copied();
        match self.case.norm {
            Norm::ONE => curvatures.map(f64::recip).sum::<f64>().recip(),
            _ => curvatures.fold(f64::INFINITY, f64::min),
        }
    }

    fn by_derivatives(&self, settings: &Settings) -> Result<Vec<f64>> {
        let bowl = &self.bowl;
        let f =
            |x: &[f64], e: &[f64], seed| (bowl.exact(x), dot(&bowl.batch_gradient(x, &[seed]), e));
        Ok(settings.minimize_directional(f, &self.x0)?.x)
    }
}

/// Each stage is the published method from the last one's result, for the least N that brings the distance term
/// to a quarter of the gap, with twice the batch.
pub fn stages_by_hand(
    subject: &Subject,
    case: Case,
    judge: &mut Judge,
    method: Method,
) -> Result<()> {
    // A point that has converged would look the same after any stages.
    let case = Case { sigma: case.sigma.max(0.1), batch: case.batch.min(2), ..case };
    let scene = Scene::new(subject, case, method)?;
    let (mu, Scene { mut case, bowl, x0, settings, .. }) = (scene.mu(), scene);
    let (n, rho) = (case.dim as f64, subject.law.rho(case.dim, case.norm.dual()));
    let constant = match case.norm {
        Norm::ONE => Setup::one_norm(&x0, subject.claimed_exponent)?.constant(),
        _ => 1.0,
    };
    let plain = 4.0 * 384.0 * n * rho * case.lipschitz * constant / mu;
    let length = if method == Method::Ardfds { (n * plain).sqrt() } else { plain }.ceil() as u64;

    let settings = settings.smoothing(case.smoothing).strong_convexity(mu);
    let found = (subject.staged)(&settings.iterations(u64::from(STAGES) * length), &bowl, &x0)?;
    let mut x = x0;
    for _ in 0..STAGES {
        let parts = subject.parts(&case, &x)?;
        let mut stage = subject.solver(method, &parts, &x, case.seed)?;
        advance(&mut *stage, &bowl, length)?;
        (x, case.batch, case.seed) = (stage.point(), 2 * case.batch, Seeds::new(!case.seed).draw());
    }
    judge.same(&found, &x)
}

/// Under noise that the first batch just allows, the plan's stages halve the bound, and the runs keep to it.
pub fn halving(subject: &Subject, case: Case, judge: &mut Judge, method: Method) -> Result<()> {
    let scene = Scene::new(subject, Case { batch: 1, ..case }, method)?;
    let (mu, Scene { case, mut bowl, x0, settings, theorem }) = (scene.mu(), scene);
    let stages = |sigma| theorem.sigma(sigma)?.strongly_convex(mu, subject.claimed_exponent);
    let unit = stages(1.0)?.bound(1, 1, 1.0, 0.0)?;
    bowl.sigma = 0.99 * (unit.distance / unit.variance).sqrt();

    // The first stage's distance term is a quarter of the gap that its Θ stands for.
    let halved = 4.0 * unit.distance / f64::from(STAGES).exp2();
    let plan = stages(bowl.sigma)?.plan_for_accuracy(2.2 * halved)?;
    ensure!((plan.stages, plan.batch) == (STAGES, 1), "the plan is {plan:?}");
    let floorless = stages(bowl.sigma)?.bound(STAGES, 1, 1e-100, 0.0)?.total();
    judge.at_most(floorless, 1.01 * halved)?;
    ensure!(plan.bound.total() < bowl.exact(&x0), "the bound is not below the initial gap");

    bowl.delta = plan.delta;
    let settings =
        settings.smoothing(plan.smoothing).strong_convexity(mu).iterations(plan.iterations);
    let mut seeds = case.seeds(0);
    judge.least_groups = 4;
    judge.mean_at_most(1, || {
        let x = (subject.staged)(&settings.clone().seed(seeds.draw()), &bowl, &x0)?;
        Ok((bowl.exact(&x), plan.bound.total()))
    })
}

/// On a quadratic a central difference is the derivative, so the two take the same steps.
pub fn derivatives_as_differences(
    subject: &Subject,
    case: Case,
    judge: &mut Judge,
    method: Method,
) -> Result<()> {
    const ROUNDS: u64 = 30;
    let scene = Scene::new(subject, case, method)?;
    let mut parts = subject.parts(&scene.case, &scene.x0)?;
    parts.estimator = Box::new(Difference::central(1.0, scene.case.batch)?);
    let mut solver = subject.solver(method, &parts, &scene.x0, scene.case.seed)?;
    advance(&mut *solver, &scene.bowl, ROUNDS)?;
    judge.same(&scene.by_derivatives(&scene.settings.clone().iterations(ROUNDS))?, &solver.point())
}

/// The theorem without its terms in t and Δ, with half of the initial gap for distance and a quarter for variance.
pub fn derivatives(subject: &Subject, case: Case, judge: &mut Judge, method: Method) -> Result<()> {
    let mut scene = Scene::new(subject, case, method)?;
    let (gap, batch) = (scene.bowl.exact(&scene.x0), scene.case.batch as u64);
    let iterations = scene.theorem.plan_for_accuracy(gap)?.iterations;
    let bound = |sigma| scene.theorem.sigma(sigma)?.bound_with_derivatives(iterations, batch);
    let sigma = (gap / 4.0 / bound(1.0)?.variance).sqrt();
    let (bound, mut seeds) = (bound(sigma)?.total(), scene.case.seeds(0));
    scene.bowl.sigma = sigma;
    judge.least_groups = 4;
    judge.mean_at_most(1, || {
        let settings = scene.settings.clone().iterations(iterations).seed(seeds.draw());
        Ok((scene.bowl.exact(&scene.by_derivatives(&settings)?), bound))
    })
}
