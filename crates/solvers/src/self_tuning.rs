//! Which solver serves a job that names no constants. Constraints decide, and measured ones show only in the
//! first evaluation.
//!
//! | Constraints | Solver |
//! |---|---|
//! | None | `Auto` |
//! | Measured | `Constrained` |
//! | Known only | `Constrained`. With restarts, many parameters, or some dozens under noise: `Auto`, projected |

use ardfds_models::{Constrained, LeastSquares, Projected, Region};

use crate::any::Inner;
use crate::{AnySolver, Auto, Error, Evaluation, Method, Prior, Scratch, Settings, Solver};

/// Under noise, a model of more parameters than this needs too many values for each step.
const MOST_MODELLED: usize = 32;

impl AnySolver {
    pub(crate) fn self_tuning(mut settings: Settings, x0: &[f64]) -> Result<Self, Error> {
        let (width, known) = (*settings.width.get_or_insert(1), &settings.constraints);
        let region =
            (!known.is_empty()).then(|| Region::new(known, settings.at(x0))).transpose()?;
        let home = region.as_ref().map(|region| region.home.clone());
        let moved =
            "the start broke the known constraints, and was moved to a point that meets them";
        let remarks = home.iter().filter(|home| *home != x0).map(|_| moved.into()).collect();
        let x0 = home.as_deref().unwrap_or(x0);
        let inner = match region {
            region if settings.method == Method::LeastSquares => {
                let solver = LeastSquares::at(settings.at(x0), region)?.seed(settings.seed);
                Inner::LeastSquares(solver.weighted(settings.sigma.is_some()).width(width)?.into())
            }
            None => Inner::Auto(settings.auto(x0)?.into()),
            Some(region) if settings.restarts || settings.free(x0) > Constrained::MOST_FREE => {
                settings.projected(x0, region)?
            }
            region => Inner::Constrained(settings.constrained(x0, region)?.into()),
        };
        Ok(Self { settings, inner, old_best: None, remarks })
    }

    pub(crate) fn inform(&mut self, x0: &[f64], prior: Prior) -> Result<(), Error> {
        self.remarks.extend(prior.notes());
        let rows = prior.into_rows(x0.len())?;
        let best = rows.first().map(|best| best.0.clone());
        let values = || rows.iter().map(|(x, told)| (x.clone(), told.value)).collect::<Vec<_>>();
        match &mut self.inner {
            Inner::Auto(auto) => {
                auto.inform(self.settings.at(x0), &values());
                self.old_best = best.filter(|_| self.settings.free(x0) <= Constrained::MOST_FREE);
            }
            Inner::Projected(solver) => {
                solver.inner.inform(self.settings.at(&solver.region.home), &values())
            }
            Inner::LeastSquares(solver) => best.iter().for_each(|best| solver.inform(best)),
            Inner::Constrained(solver) => best.iter().for_each(|best| solver.inform(best)),
            _ => return Err(Error::Unsupported { method: self.settings.method, name: "prior" }),
        }
        Ok(())
    }

    pub(crate) fn is_unprepared_for<'a>(
        &self,
        mut told: impl Iterator<Item = &'a Evaluation>,
    ) -> bool {
        matches!(self.inner, Inner::Auto(_) | Inner::Projected(_))
            && told.any(|told| !told.constraints.is_empty())
    }

    /// Goes over to the solver for measured constraints, if the round that is `told` is the first to have any.
    pub(crate) fn meet_constraints(&mut self, told: &[Evaluation]) -> Result<bool, Error> {
        if !self.is_unprepared_for(told.iter()) {
            return Ok(false);
        } else if self.settings.restarts {
            return Err(Error::Cannot("restart under measured constraints"));
        }
        let (batch, mut scratch) = (self.ask(u64::MAX).ok_or(Error::NotAsked)?, Scratch::new());
        let points = batch.queries().iter().map(|&query| batch.owned_point(query, &mut scratch));
        let points: Vec<Vec<f64>> = points.collect();
        let region = match &self.inner {
            Inner::Projected(solver) => Some(solver.region.clone()),
            _ => None,
        };
        let mut solver = self.settings.constrained(&self.point(), region)?;
        points.iter().zip(told).try_for_each(|(x, told)| solver.adopt(x, told))?;
        self.old_best.take().inspect(|best| solver.inform(best));
        self.inner = Inner::Constrained(solver.into());
        Ok(true)
    }

    /// Goes over to `auto`, if an objective of many parameters under known constraints has proved noisy.
    #[inline]
    pub(crate) fn meet_noise(&mut self) -> Result<(), Error> {
        if let Inner::Constrained(solver) = &mut self.inner
            && solver.is_only_noisy()
            && let (x, Some(region)) = (solver.point(), solver.region())
            && self.settings.free(&x) > MOST_MODELLED
        {
            self.inner = self.settings.projected(&x, region.clone())?;
        }
        Ok(())
    }
}

impl Settings {
    /// How many parameters the bounds leave free.
    fn free(&self, x0: &[f64]) -> usize {
        (0..x0.len()).filter(|&i| self.at(x0).is_free(i)).count()
    }

    fn auto(&self, x0: &[f64]) -> Result<Auto, Error> {
        let solver = Auto::at(self.at(x0))?;
        let solver = if self.restarts { solver.restarting() } else { solver };
        let solver = solver.seed(self.seed).width(self.width.unwrap_or(1))?;
        if let Some(norm) = self.norm { solver.norm(norm) } else { Ok(solver) }
    }

    fn projected(&self, x0: &[f64], region: Region) -> Result<Inner, Error> {
        Ok(Inner::Projected(Projected::new(self.auto(x0)?, region, self.at(x0), self.seed)?.into()))
    }

    fn constrained(&self, x0: &[f64], region: Option<Region>) -> Result<Constrained, Error> {
        Constrained::at(self.at(x0), region)?.seed(self.seed).width(self.width.unwrap_or(1))
    }
}
