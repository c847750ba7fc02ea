//! ARDFDS or RDFDS, as some [`Settings`] describe it.

use ardfds_driver::support::require;

use crate::{Ardfds, Batch, Center, Directions, Error, Estimator, Method, Norm, Rdfds, Settings};
use crate::{Setup, Solver, Stop};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Chosen<E> {
    Ardfds(Box<Ardfds<Setup, Directions, E>>),
    Rdfds(Box<Rdfds<Setup, Directions, E>>),
}

impl<E: Estimator> Chosen<E> {
    /// The method at `x0`. Each default that it takes is recorded in `settings`.
    pub fn new(settings: &mut Settings, x0: &[f64], estimator: E) -> Result<Self, Error> {
        let (lipschitz, seed) = (settings.needed_lipschitz()?, settings.seed);
        let scale = *settings.step_scale.get_or_insert(1.0);
        let iterate = *settings.iterate.get_or_insert_default();
        let law = *settings.directions.get_or_insert_default();
        let prox = setup(settings, x0)?;
        Ok(if settings.method == Method::Ardfds {
            let solver = Ardfds::new(x0, lipschitz, prox, law, estimator)?;
            Self::Ardfds(solver.seed(seed).step_scale(scale)?.into())
        } else {
            let solver = Rdfds::new(x0, lipschitz, prox, law, estimator)?;
            Self::Rdfds(solver.seed(seed).step_scale(scale)?.iterate(iterate).into())
        })
    }

    fn solver(&self) -> &dyn Solver {
        match self {
            Self::Ardfds(solver) => &**solver,
            Self::Rdfds(solver) => &**solver,
        }
    }

    fn solver_mut(&mut self) -> &mut dyn Solver {
        match self {
            Self::Ardfds(solver) => &mut **solver,
            Self::Rdfds(solver) => &mut **solver,
        }
    }
}

impl<E: Estimator> Solver for Chosen<E> {
    fn dim(&self) -> usize {
        self.solver().dim()
    }

    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        self.solver_mut().ask(allowance)
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        self.solver_mut().tell(values)
    }

    fn write_point(&self, x: &mut [f64]) {
        self.solver().write_point(x);
    }
}

fn setup(settings: &mut Settings, x0: &[f64]) -> Result<Setup, Error> {
    let norm = *settings.norm.get_or_insert(Norm::ONE);
    require(norm == Norm::ONE || norm == Norm::TWO, "norm", norm.exponent(), "1 or 2")?;
    let exponent = *settings.exponent.get_or_insert_default();
    let center = match settings.center.get_or_insert_default() {
        Center::Start => x0,
        Center::Origin => &vec![0.0; x0.len()],
    };
    let setup = if norm == Norm::ONE {
        Setup::one_norm(center, exponent)
    } else {
        Setup::euclidean(center)
    };
    Ok(setup?)
}
