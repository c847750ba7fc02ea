//! What `Settings` builds is what the other checks put together by hand.

use anyhow::Result;
use ardfds_solvers::*;

use super::estimates::Scene;
use crate::verify::case::Case;
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, advance};

const ROUNDS: u64 = 6;

pub fn by_hand(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let Scene { x, bowl, n, .. } = Scene::new(subject, case)?;
    let Case { lipschitz, smoothing, batch, seed, .. } = *case;
    let common = Settings::new()
        .lipschitz(lipschitz)
        .smoothing(smoothing)
        .batch(batch)
        .seed(seed)
        .iterations(ROUNDS);
    let mut compare = |settings: Settings, solver: &mut dyn Solver| {
        let mut run = settings.start(&x)?;
        run.drive(&bowl, ())?;
        advance(solver, &bowl, ROUNDS)?;
        judge.same(&run.point(), &solver.point())
    };
    for (center, at) in [(Center::Start, x.clone()), (Center::Origin, vec![0.0; case.dim])] {
        let parts = subject.parts(case, &at)?;
        let path =
            common.clone().directions(subject.claimed_law).exponent(subject.claimed_exponent);
        for method in [Method::Ardfds, Method::Rdfds] {
            let settings = path.clone().method(method).norm(case.norm).center(center);
            compare(settings, &mut *subject.solver(method, &parts, &x, seed)?)?;
        }
    }
    let estimator = Difference::forward(smoothing * n.sqrt(), batch)?;
    let rsgf = Rsgf::new(&x, lipschitz, Directions::Gaussian, estimator)?.horizon(ROUNDS, 1.0)?;
    compare(
        common.method(Method::Rsgf).iterate(Iterate::Last),
        &mut rsgf.seed(seed).iterate(Iterate::Last),
    )
}
