//! The solvers follow the paper's two listings and RSGF's, step for step.

use anyhow::{Context, Result, ensure};
use ardfds_prox::Mirror;
use ardfds_solvers::{Iterate, Method, Rsgf, Solver};

use super::estimates::Scene;
use crate::verify::case::{Case, add};
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance, direction};

const ROUNDS: u32 = 12;

/// Checks that the solver asks about `x`, takes it one round on, and returns its estimate ∇̃.
fn round(
    solver: &mut dyn Solver,
    scene: &Scene<'_>,
    x: &[f64],
    judge: &mut Judge,
) -> Result<Vec<f64>> {
    let batch = solver.ask(u64::MAX).context("the solver asks for nothing")?;
    judge.same(batch.base(), x)?;
    let e = direction(scene.parts.law, x.len(), batch.queries()[0].direction);
    let slope = scene.parts.estimator.slope(&advance(solver, &scene.bowl, 1)?);
    Ok(e.iter().map(|e| slope * e).collect())
}

pub fn ardfds(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let (n, rho, l) = (scene.n, scene.parts.rho, case.lipschitz);
    let mut solver = subject.solver(Method::Ardfds, &scene.parts, &scene.x, case.seed)?;
    let (mut y, mut z) = (scene.x.clone(), Mirror::new(&*scene.parts.prox, &scene.x)?);
    for k in (0..ROUNDS).map(f64::from) {
        let x = add(&y, 2.0 / (k + 2.0), &add(&z.point(), -1.0, &y));
        let estimate = round(&mut *solver, &scene, &x, judge)?;
        y = add(&x, -1.0 / (2.0 * l), &estimate);
        z.step((k + 2.0) / (96.0 * n * n * rho * l) * n, &estimate)?;
        judge.same(&solver.point(), &y)?;
    }
    Ok(())
}

pub fn rdfds(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let alpha = 1.0 / (48.0 * scene.n * scene.parts.rho * case.lipschitz);
    let mut solver = subject.solver(Method::Rdfds, &scene.parts, &scene.x, case.seed)?;
    let (mut mean, mut x) = (vec![0.0; case.dim], Mirror::new(&*scene.parts.prox, &scene.x)?);
    for _ in 0..ROUNDS {
        mean = add(&mean, 1.0 / f64::from(ROUNDS), &x.point());
        let estimate = round(&mut *solver, &scene, &x.point(), judge)?;
        x.step(alpha * scene.n, &estimate)?;
    }
    judge.same(&solver.point(), &mean)
}

/// x ← x − h·n·∇̃, with h = min{1/(4L√(n + 4)), D/(σ√N)}/√(n + 4). The output is one of the iterates.
pub fn rsgf(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    // The case's step stands for √N, so that either side of the minimum can be the lesser.
    let (root, horizon) = ((scene.n + 4.0).sqrt(), (case.step * case.step).ceil());
    let h = (1.0 / (4.0 * case.lipschitz * root)).min(0.5 / horizon.sqrt()) / root;
    for iterate in [Iterate::Last, Iterate::Output] {
        let solver = Rsgf::new(&scene.x, case.lipschitz, scene.parts.law, &*scene.parts.estimator)?;
        let mut solver = solver.seed(case.seed).horizon(horizon as u64, 0.5)?.iterate(iterate);
        let (mut x, mut asked) = (scene.x.clone(), Vec::new());
        for _ in 0..ROUNDS {
            asked.push(solver.ask(u64::MAX).context("it asks for nothing")?.base().to_vec());
            x = add(&x, -h * scene.n, &round(&mut solver, &scene, &x, judge)?);
        }
        match iterate {
            Iterate::Last => judge.same(&solver.point(), &x)?,
            _ => ensure!(asked.contains(&solver.point()), "the output is none of x₀ to x_{{N−1}}"),
        }
    }
    Ok(())
}
