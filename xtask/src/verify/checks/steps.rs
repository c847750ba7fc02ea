//! The progress of each step, with terms moved across so that both sides are positive.

use anyhow::Result;
use ardfds_prox::Mirror;
use ardfds_solvers::Solver;

use super::estimates::{Draw, Scene};
use crate::verify::case::{Case, add, dot};
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance};

/// ‖gᵐ‖₂² ≤ 8nL₂(f(x) − E f(y)) + 8‖∇f − gᵐ‖₂² + 5n(L₂²t² + 16Δ²/t²).
pub fn gradient_step(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let (n, l, before) = (scene.n, case.lipschitz, scene.bowl.exact(&scene.x));
    let slack = 8.0 * scene.g_error + 5.0 * n * scene.squared_error;
    scene.judge(judge, |Draw { e, slope }| {
        let y = add(&scene.x, -slope / (2.0 * l), &e);
        Ok((scene.g_squared, 8.0 * n * l * (before - scene.bowl.exact(&y)) + slack))
    })
}

/// α⟨gᵐ, z − u⟩ + E V\[z₊\](u) ≤ 6α²nρₙ‖gᵐ‖₂² + V\[z\](u) + the terms in t and Δ.
pub fn mirror_step(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let (n, rho, prox) = (scene.n, scene.parts.rho, &*scene.parts.prox);
    let (z, u) = (case.vector(4), case.vector(5));
    let (alpha, away) = (case.step / (48.0 * n * rho * case.lipschitz), add(&z, -1.0, &u));
    let right = 6.0 * alpha * alpha * n * rho * scene.g_squared
        + prox.divergence(&z, &u)?
        + alpha * alpha * n * n * rho * scene.squared_error / 2.0
        + alpha * n.sqrt() * case.norm.of(&away) * scene.error;
    let start = Mirror::new(prox, &z)?;
    scene.judge(judge, |Draw { e, slope }| {
        let mut next = start.clone();
        next.step(alpha * n * slope, &e)?;
        Ok((alpha * dot(&scene.g, &away) + prox.divergence(&next.point(), &u)?, right))
    })
}

/// With A = 48n²ρₙL₂α²: A·E f(y₊) + E V\[z₊\](u) ≤ (A − α)f(y) + V\[z\](u) + R + αf(u), where y and
/// z come from a real run, and the expectation is over its next e and ξ.
pub fn one_step(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let Scene { parts, bowl, n, x, error, squared_error, .. } = Scene::new(subject, case)?;
    let (rho, l, k) = (parts.rho, case.lipschitz, case.seed % 200);
    let mut solver = parts.ardfds(&x)?.seed(case.seed);
    advance(&mut solver, &bowl, k)?;

    let (y, z, u) = (solver.point(), solver.mirror_point(), case.vector(4));
    let alpha = (k as f64 + 2.0) / (96.0 * n * n * rho * l);
    let weight = 48.0 * n * n * rho * l * alpha * alpha;
    let remainder = 48.0 * alpha * alpha * n * rho * case.sigma.powi(2) / case.batch as f64
        + 61.0 * alpha * alpha * n * n * rho * squared_error / 2.0
        + alpha * n.sqrt() * case.norm.of(&add(&z, -1.0, &u)) * error;
    let right = (weight - alpha) * bowl.exact(&y)
        + parts.prox.divergence(&z, &u)?
        + remainder
        + alpha * bowl.exact(&u);

    let mut seeds = case.seeds(0);
    judge.mean_at_most(case.group(), || {
        let mut next = solver.clone().seed(seeds.draw());
        advance(&mut next, &bowl, 1)?;
        let divergence = parts.prox.divergence(&next.mirror_point(), &u)?;
        Ok((weight * bowl.exact(&next.point()) + divergence, right))
    })
}
