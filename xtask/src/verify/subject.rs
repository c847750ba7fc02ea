//! The code under test, reached only through the public traits.

use anyhow::Result;
use ardfds_solvers::*;

use super::bowl::Bowl;
use super::case::Case;

pub type BoxedSolver<'a> = Box<dyn Solver + 'a>;

/// A choice of each layer, and the path that it claims to implement.
#[derive(Clone, Copy)]
pub struct Subject {
    pub name: &'static str,
    pub claimed_law: Directions,
    pub claimed_exponent: Exponent,
    pub law: &'static dyn DirectionLaw,
    pub prox: fn(Setup) -> Box<dyn Prox>,
    pub estimator: fn(Difference) -> Box<dyn Estimator>,
    pub ardfds: for<'a> fn(&'a Parts, &[f64], u64) -> Result<BoxedSolver<'a>>,
    /// The point after a run in stages.
    pub staged: fn(&Settings, &Bowl, &[f64]) -> Result<Vec<f64>>,
}

impl Subject {
    /// The sphere and r = ln n.
    pub fn paper() -> Self {
        Self {
            name: "paper",
            claimed_law: Directions::Sphere,
            claimed_exponent: Exponent::Paper,
            law: &Directions::Sphere,
            prox: |setup| Box::new(setup),
            estimator: |difference| Box::new(difference),
            ardfds: |parts, x0, seed| Ok(Box::new(parts.ardfds(x0)?.seed(seed))),
            staged: |settings, bowl, x0| Ok(settings.minimize(bowl, x0)?.x),
        }
    }

    /// Signs and r = ⌈ln n⌉.
    pub fn fast() -> Self {
        Self {
            name: "fast",
            claimed_law: Directions::Signs,
            claimed_exponent: Exponent::Integer,
            law: &Directions::Signs,
            ..Self::paper()
        }
    }

    /// The layers for one case, with the prox-function centred at `center`.
    pub fn parts(&self, case: &Case, center: &[f64]) -> Result<Parts> {
        let setup = match case.norm {
            Norm::ONE => Setup::one_norm(center, self.claimed_exponent)?,
            _ => Setup::euclidean(center)?,
        };
        Ok(Parts {
            law: self.law,
            rho: self.law.rho(case.dim, case.norm.dual()),
            lipschitz: case.lipschitz,
            prox: (self.prox)(setup),
            estimator: (self.estimator)(Difference::forward(case.smoothing, case.batch)?),
        })
    }

    pub fn solver<'a>(
        &self,
        method: Method,
        parts: &'a Parts,
        x0: &[f64],
        seed: u64,
    ) -> Result<BoxedSolver<'a>> {
        if method == Method::Ardfds {
            return (self.ardfds)(parts, x0, seed);
        }
        if method == Method::Rsgf {
            let rsgf = Rsgf::new(x0, parts.lipschitz, parts.law, &*parts.estimator)?;
            return Ok(Box::new(rsgf.seed(seed)));
        }
        let rdfds = Rdfds::new(x0, parts.lipschitz, &*parts.prox, parts.law, &*parts.estimator)?;
        Ok(Box::new(rdfds.seed(seed)))
    }
}

pub struct Parts {
    pub law: &'static dyn DirectionLaw,
    pub rho: f64,
    pub lipschitz: f64,
    pub prox: Box<dyn Prox>,
    pub estimator: Box<dyn Estimator>,
}

impl Parts {
    pub fn ardfds(
        &self,
        x0: &[f64],
    ) -> Result<Ardfds<&dyn Prox, &dyn DirectionLaw, &dyn Estimator>> {
        Ok(Ardfds::new(x0, self.lipschitz, &*self.prox, self.law, &*self.estimator)?)
    }
}

pub fn direction(law: &dyn DirectionLaw, dim: usize, seed: u64) -> Vec<f64> {
    let mut e = Direction::new(dim);
    law.sample(seed, &mut e);
    e.to_vec()
}

/// Takes `solver` through `rounds` rounds on `bowl`, and returns the last round's values.
pub fn advance(solver: &mut dyn Solver, mut bowl: &Bowl, rounds: u64) -> Result<Vec<f64>> {
    let (mut scratch, mut values) = (Scratch::new(), Vec::new());
    for _ in 0..rounds {
        let batch = anyhow::Context::context(solver.ask(u64::MAX), "the solver asks for nothing")?;
        values.resize(batch.queries().len(), 0.0);
        bowl.batch(batch, &mut scratch, &mut values)?;
        if let Some(stop) = solver.tell(&values)? {
            anyhow::bail!("{stop}");
        }
    }
    Ok(values)
}
