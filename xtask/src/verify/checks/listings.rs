//! The solvers follow the paper's two listings, step for step.

use anyhow::{Context, Result};
use ardfds_prox::Mirror;
use ardfds_solvers::{Method, Solver};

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
