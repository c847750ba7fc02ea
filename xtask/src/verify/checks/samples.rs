//! The samples ξ₁…ξₘ are drawn afresh, within a mini-batch and from round to round.

use std::collections::HashSet;

use anyhow::{Context, Result};
use ardfds_solvers::{Batch, Method, Oracle, Scratch};

use super::estimates::Scene;
use crate::verify::case::{Case, dot};
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance, direction};

const ROUNDS: usize = 8;

/// Each solver's N rounds hold N directions and Nm samples. One repeat is allowed, since 31 bits
/// collide by chance; two would have a chance below 10⁻¹³.
pub fn independence(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    for method in [Method::Ardfds, Method::Rdfds, Method::Rsgf] {
        let mut solver = subject.solver(method, &scene.parts, &scene.x, case.seed)?;
        let (mut directions, mut samples) = (HashSet::new(), HashSet::new());
        for _ in 0..ROUNDS {
            let batch = solver.ask(u64::MAX).context("the solver asks for nothing")?;
            directions.extend(batch.queries().iter().map(|query| query.direction));
            samples.extend(batch.queries().iter().map(|query| query.sample));
            advance(&mut *solver, &scene.bowl, 1)?;
        }
        judge.equal(directions.len() as f64, ROUNDS as f64, 1.0)?;
        judge.at_most((ROUNDS * case.batch - 1) as f64, samples.len() as f64)?;
    }
    Ok(())
}

/// Along one e, the slope's variance over ξ₁…ξₘ is one sample's divided by m.
pub fn variance(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (dim, batch) = (case.dim.min(16), case.batch * case.batch);
    let case = &Case { dim, batch, sigma: case.sigma.max(0.1), delta: 0.0, ..case.clone() };
    let scene = Scene::new(subject, case)?;
    let (e, mut seeds) = (direction(subject.law, dim, case.seed), case.seeds(0));
    // On the bowl a sample adds σξ⟨v, e⟩ to the slope, and ξ has variance 1.
    let one = (case.sigma * dot(&scene.bowl.tilt, &e)).powi(2);
    if one < 1e-8 {
        return Ok(());
    }
    let mut slope = || {
        let mut queries = Vec::new();
        scene.parts.estimator.queries(case.seed, &mut seeds, &mut queries);
        let mut values = vec![0.0; queries.len()];
        let Ok(()) = (&scene.bowl).batch(
            Batch::new(&scene.x, subject.law, &queries),
            &mut Scratch::new(),
            &mut values,
        );
        scene.parts.estimator.slope(&values)
    };
    judge.mean_equal(100, || Ok(((slope() - slope()).powi(2) / 2.0, one / batch as f64)))
}
