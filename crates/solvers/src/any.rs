//! From [`Settings`] to the solver that they describe.

use ardfds_driver::support::check_start;
use ardfds_geometry::Fold;
use ardfds_models::{Constrained, Constraint, LeastSquares, Projected};

use crate::extensions::Staged;
use crate::published::Chosen;
use crate::{Ardfds, Batch, Center, Difference, Directions, Error, Iterate, Method, Norm, Rdfds};
use crate::{Arrival, Configured, Evaluation, Horizon, Limits, Minimum, Outcome, Status};
use crate::{Auto, Calibration, Exponent, Kind, Rsgf, Settings, Solver, Stop, Warning};

/// Whichever built-in solver some [`Settings`] chose.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AnySolver {
    /// With the defaults filled in.
    pub(crate) settings: Settings,
    pub(crate) inner: Inner,
    /// A prior's best point, until the first evaluation has shown which solver is to have it.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(crate) old_best: Option<Vec<f64>>,
    /// What was said of the start and the prior values.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(crate) remarks: Vec<String>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Inner {
    Auto(Box<Auto>),
    LeastSquares(Box<LeastSquares>),
    Constrained(Box<Constrained>),
    Projected(Box<Projected<Auto>>),
    Ardfds(Box<Ardfds>),
    Rdfds(Box<Rdfds>),
    Rsgf(Box<Rsgf>),
    Staged(Box<Staged<Difference>>),
}

impl AnySolver {
    pub(crate) fn new(mut settings: Settings, x0: &[f64]) -> Result<Self, Error> {
        check_start(x0)?;
        refuse_unsupported(&settings)?;
        if matches!(settings.method, Method::Auto | Method::LeastSquares) {
            return Self::self_tuning(settings, x0);
        }
        let inner = published(&mut settings, x0)?;
        Ok(Self { settings, inner, old_best: None, remarks: Vec::new() })
    }

    /// The scale and the fold that the search's batches apply, for a remote worker to keep.
    #[doc(hidden)]
    pub fn frame(&self) -> (Option<&[f64]>, Option<&Fold>) {
        match &self.inner {
            Inner::Auto(auto) => auto.frame(),
            _ => (None, None),
        }
    }
}

pub(crate) fn refuse_unsupported(settings: &Settings) -> Result<(), Error> {
    const MIRROR: &[Method] = &[Method::Ardfds, Method::Rdfds];
    const PUBLISHED: &[Method] = &[Method::Ardfds, Method::Rdfds, Method::Rsgf];
    const SELF_TUNING: &[Method] = &[Method::Auto, Method::LeastSquares];
    let method = settings.method;
    let closes = |side: &Option<Vec<f64>>, open| side.iter().flatten().any(|&bound| bound != open);
    let bounded =
        closes(&settings.lower, f64::NEG_INFINITY) || closes(&settings.upper, f64::INFINITY);
    if bounded && !SELF_TUNING.contains(&method) {
        return Err(Error::BoundsRefused(method));
    }
    // Naming what `auto` does anyway asks nothing of it.
    let other = |given: bool, is_autos: bool| given && !(method == Method::Auto && is_autos);
    let Settings { directions, exponent, center, .. } = *settings;
    let takers = [
        ("norm", settings.norm.is_some(), &[Method::Auto, Method::Ardfds, Method::Rdfds][..]),
        ("directions", other(directions.is_some(), directions == Some(Directions::Signs)), MIRROR),
        ("exponent", other(exponent.is_some(), exponent == Some(Exponent::Integer)), MIRROR),
        ("center", other(center.is_some(), center == Some(Center::Start)), MIRROR),
        ("lipschitz", settings.lipschitz.is_some(), PUBLISHED),
        ("smoothing", settings.smoothing.is_some(), PUBLISHED),
        ("batch", settings.batch.is_some(), PUBLISHED),
        ("step_scale", settings.step_scale.is_some(), PUBLISHED),
        ("iterate", settings.iterate.is_some(), PUBLISHED),
        ("strong_convexity", settings.strong_convexity.is_some(), MIRROR),
        ("width", settings.width.is_some(), SELF_TUNING),
        ("scale", settings.scale.is_some(), SELF_TUNING),
        ("kinds", settings.kinds.iter().flatten().any(|&kind| kind != Kind::Real), SELF_TUNING),
        ("maximize", settings.maximize && method == Method::LeastSquares, &[]),
        ("restarts", settings.restarts, &[Method::Auto]),
        ("patience", settings.limits.patience.is_some(), SELF_TUNING),
        ("constraints", !settings.constraints.is_empty(), SELF_TUNING),
        ("radius", settings.radius.is_some(), SELF_TUNING),
    ];
    match takers.iter().find(|(_, given, takers)| *given && !takers.contains(&method)) {
        Some(&(name, ..)) => Err(Error::Unsupported { method, name }),
        None => Ok(()),
    }
}

/// Builds a published method, and records each default that it takes in `settings`.
fn published(settings: &mut Settings, x0: &[f64]) -> Result<Inner, Error> {
    let Settings { method, seed, limits, .. } = *settings;
    let lipschitz = settings.needed_lipschitz()?;
    let smoothing = *settings.smoothing.get_or_insert(1e-8);
    let batch = *settings.batch.get_or_insert(1);
    let estimator = Difference::forward(smoothing, batch)?;

    if method == Method::Rsgf {
        let scale = *settings.step_scale.get_or_insert(1.0);
        let iterate = *settings.iterate.get_or_insert_default();
        let estimator = Difference::forward(smoothing * (x0.len() as f64).sqrt(), batch)?;
        let mut solver = Rsgf::new(x0, lipschitz, Directions::Gaussian, estimator)?;
        let affordable = limits.budget.map(|budget| budget.div_ceil(2 * batch as u64));
        if let Some(horizon) = affordable.into_iter().chain(limits.iterations).min() {
            solver = solver.horizon(horizon, 1.0)?;
        }
        return Ok(Inner::Rsgf(solver.seed(seed).step_scale(scale)?.iterate(iterate).into()));
    } else if settings.strong_convexity.is_some() {
        return Ok(Inner::Staged(Staged::new(settings, x0, estimator)?.into()));
    }
    Ok(match Chosen::new(settings, x0, estimator)? {
        Chosen::Ardfds(solver) => Inner::Ardfds(solver),
        Chosen::Rdfds(solver) => Inner::Rdfds(solver),
    })
}

/// Evaluates `$body` with `$solver` bound to whichever solver `$inner` holds.
macro_rules! delegate {
    ($inner:expr, $solver:ident => $body:expr) => {
        match $inner {
            Inner::Auto($solver) => $body,
            Inner::LeastSquares($solver) => $body,
            Inner::Constrained($solver) => $body,
            Inner::Projected($solver) => $body,
            Inner::Ardfds($solver) => $body,
            Inner::Rdfds($solver) => $body,
            Inner::Rsgf($solver) => $body,
            Inner::Staged($solver) => $body,
        }
    };
}

impl Solver for AnySolver {
    #[inline]
    fn dim(&self) -> usize {
        delegate!(&self.inner, solver => solver.dim())
    }

    #[inline]
    fn ask(&mut self, allowance: u64) -> Option<Batch<'_>> {
        delegate!(&mut self.inner, solver => solver.ask(allowance))
    }

    #[inline]
    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let ended = delegate!(&mut self.inner, solver => solver.tell(values))?;
        self.meet_noise().map(|()| ended)
    }

    fn write_point(&self, x: &mut [f64]) {
        delegate!(&self.inner, solver => solver.write_point(x));
    }

    fn level(&self) -> Option<f64> {
        delegate!(&self.inner, solver => solver.level())
    }

    fn calibration(&self) -> Option<Calibration> {
        delegate!(&self.inner, solver => solver.calibration())
    }

    fn warning(&self) -> Option<Warning> {
        delegate!(&self.inner, solver => solver.warning())
    }

    #[inline]
    fn plan(&mut self, horizon: Horizon) {
        delegate!(&mut self.inner, solver => solver.plan(horizon));
    }

    #[inline]
    fn status(&self) -> Status {
        delegate!(&self.inner, solver => solver.status())
    }

    fn notes(&self, stop: Stop, names: &[String]) -> Vec<String> {
        delegate!(&self.inner, solver => solver.notes(stop, names))
    }

    fn tell_evaluations(&mut self, evaluations: &[Evaluation]) -> Result<Option<Stop>, Error> {
        if self.meet_constraints(evaluations)? {
            return Ok(None);
        }
        let ended = delegate!(&mut self.inner, solver => solver.tell_evaluations(evaluations))?;
        self.meet_noise().map(|()| ended)
    }

    fn conclude(&self, outcome: &mut Outcome) {
        delegate!(&self.inner, solver => solver.conclude(outcome));
    }

    fn check_trials(&self) -> Result<(), Error> {
        match self.settings.method {
            Method::Auto | Method::LeastSquares => {
                delegate!(&self.inner, solver => solver.check_trials())
            }
            method => Err(Error::TrialsRefused(method)),
        }
    }

    fn propose(&mut self, allowance: u64) -> Option<(u64, Batch<'_>)> {
        delegate!(&mut self.inner, solver => solver.propose(allowance))
    }

    fn receive(&mut self, arrival: Arrival<'_>) -> Result<Option<Stop>, Error> {
        // `auto` is about to give way, and must not end the run by values alone.
        if self.is_unprepared_for(arrival.evaluation.into_iter()) {
            return Ok(None);
        }
        delegate!(&mut self.inner, solver => solver.receive(arrival))
    }

    fn minima(&self) -> Vec<Minimum> {
        delegate!(&self.inner, solver => solver.minima())
    }
}

impl Configured for AnySolver {
    type Settings = Settings;
    type Constraint = Constraint;

    fn reattach(&mut self, constraints: &[Constraint]) -> Result<(), Error> {
        let region = match &mut self.inner {
            Inner::LeastSquares(solver) => solver.region(),
            Inner::Constrained(solver) => solver.region(),
            Inner::Projected(solver) => Some(&mut solver.region),
            _ => None,
        };
        match region {
            Some(region) => region.reattach(constraints)?,
            None if constraints.is_empty() => {}
            None => return Err(Error::OtherConstraints),
        }
        self.settings.constraints = constraints.into();
        Ok(())
    }

    fn settings(&self, limits: Limits) -> Settings {
        Settings { limits, ..self.settings.clone() }
    }

    fn names(&self) -> &[String] {
        self.settings.names.as_deref().unwrap_or_default()
    }

    fn remarks(&self) -> Vec<String> {
        let Settings { norm, exponent, .. } = self.settings;
        let idle = (norm == Some(Norm::TWO) && exponent == Some(Exponent::Paper))
            .then(|| "the exponent has no effect in the 2-norm".into());
        idle.into_iter().chain(self.remarks.iter().cloned()).collect()
    }

    fn caveats(&self) -> Vec<&'static str> {
        let Settings { method, directions, step_scale, iterate, .. } = self.settings;
        let caveats = [
            (
                directions == Some(Directions::Sphere) && self.dim() < 8,
                "the paper's theorems need at least 8 dimensions on the sphere",
            ),
            (
                directions == Some(Directions::Gaussian),
                "the paper's theorems need directions of unit length",
            ),
            (step_scale.is_some_and(|scale| scale != 1.0), "the theorem is for a step scale of 1"),
            (
                iterate == Some(Iterate::Last) && method != Method::Ardfds,
                "the theorem is not about the last iterate",
            ),
        ];
        caveats.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect()
    }
}
