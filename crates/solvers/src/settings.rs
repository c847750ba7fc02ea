use ardfds_driver::setters;
use ardfds_driver::support::{Start, same_length};

use crate::{AnySolver, Directions, Error, Exponent, Failure, Iterate, Kind, Limits, Norm, Oracle};
use crate::{Constraint, Evaluation, IntoValue, Method, Outcome, Prior, Run, RunError, from_fn};

/// Where the prox-function is centred.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Center {
    /// At x₀, so that the 1-norm pays off when x* − x₀ is sparse.
    #[default]
    Start,
    /// At the origin, as in the paper's experiments.
    Origin,
}

/// A built-in method with its constants and limits.
///
/// What is left unset takes its default. A setting that the method cannot honour is an error. Every
/// method takes the seed, the limits, `sigma` and `names`, and all but least squares take `maximize`. `auto`
/// and least squares also take `width`, `scale`, `radius`, `kinds` and the bounds, and `auto` takes `norm`
/// and `restarts`. The rest are for the published methods.
///
/// ```
/// use ardfds_solvers::{Settings, from_fn};
///
/// let profit = from_fn(|x| x[0] * (10.0 - x[0]) + x[1]);
/// let boxed = Settings::new().lower(vec![0.0, 0.0]).upper(vec![f64::INFINITY, 2.0]);
/// let best = boxed.maximize(true).minimize(profit, &[0.0, 0.0])?;
/// assert!((best.value.unwrap() - 27.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default))]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// With the other settings it fixes every bit of the run. The default is 0.
    pub seed: u64,
    /// When to stop.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub limits: Limits,
    /// The norm p of the set-up: [`Norm::ONE`] or [`Norm::TWO`]. By default `auto` finds out which
    /// helps, and ARDFDS and RDFDS take the 1-norm. Not for RSGF.
    pub norm: Option<Norm>,
    /// The law of the directions. The default is signs. Not for RSGF, whose law is Gaussian.
    pub directions: Option<Directions>,
    /// The exponent of the 1-norm set-up. The default is the integer one. Not for RSGF.
    pub exponent: Option<Exponent>,
    /// The centre of the prox-function. The default is the start. Not for RSGF.
    pub center: Option<Center>,
    /// L₂, the Lipschitz constant of the gradient. The published methods need it.
    pub lipschitz: Option<f64>,
    /// t, the length of the finite difference. The default is 10⁻⁸.
    pub smoothing: Option<f64>,
    /// m, the samples taken along each direction. The default is 1.
    pub batch: Option<usize>,
    /// The factor on α or h. The default is 1.
    pub step_scale: Option<f64>,
    /// Which point to return. The default is the theorem's.
    pub iterate: Option<Iterate>,
    /// μ, with f(x) − f* ≥ (μ/2)‖x − x*‖² in the set-up's norm, whose default is then 2. ARDFDS or RDFDS then runs
    /// in [`Stages`](crate::Stages), and `batch` is the first one's. It is unrelated to `restarts`.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub strong_convexity: Option<f64>,
    /// W, the directions that `auto` asks about in one round. The default is 1.
    pub width: Option<usize>,
    /// Each coordinate's typical size, for `auto` on parameters in different units.
    pub scale: Option<Vec<f64>>,
    /// How far it is reasonable for `auto` to move each coordinate at first, in units of the scale
    /// if there is one. By default the run finds it.
    pub radius: Option<f64>,
    /// Each coordinate's lower bound, or −∞. No value is ever asked below it.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "side::<_, false>"))]
    pub lower: Option<Vec<f64>>,
    /// Each coordinate's upper bound, or ∞. Equal bounds fix a coordinate.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "side::<_, true>"))]
    pub upper: Option<Vec<f64>>,
    /// Each coordinate's kind. The objective and the result have the user's own numbers.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub kinds: Option<Vec<Kind>>,
    /// Whether `auto` starts again elsewhere once it has found a minimum, until a limit ends the run.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub restarts: bool,
    /// Whether to seek the greatest value. Values and the target keep the objective's sign.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub maximize: bool,
    /// Each coordinate's name, for errors and reports.
    pub names: Option<Vec<String>>,
    /// The data's known errors, by which the residuals are divided: one for each, or one for all. Without them
    /// least squares estimates their common size from the misfit.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub sigma: Option<Vec<f64>>,
    /// Known constraints. No value is ever asked where one fails, and a start there is moved inside.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub constraints: Vec<Constraint>,
}

/// Reads one side's bounds. JSON writes an open one as null.
#[cfg(feature = "serde")]
fn side<'de, D: serde::Deserializer<'de>, const UPPER: bool>(
    deserializer: D,
) -> Result<Option<Vec<f64>>, D::Error> {
    let open = if UPPER { f64::INFINITY } else { f64::NEG_INFINITY };
    let bounds: Option<Vec<Option<f64>>> = serde::Deserialize::deserialize(deserializer)?;
    Ok(bounds.map(|bounds| bounds.into_iter().map(|bound| bound.unwrap_or(open)).collect()))
}

impl Settings {
    /// Every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `method`.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets `seed`.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets `maximize`.
    #[must_use]
    pub fn maximize(self, maximize: bool) -> Self {
        Self { maximize, ..self }
    }

    /// Sets `restarts`.
    #[must_use]
    pub fn restarts(self, restarts: bool) -> Self {
        Self { restarts, ..self }
    }

    /// Sets `constraints`.
    #[must_use]
    pub fn constraints(self, constraints: Vec<Constraint>) -> Self {
        Self { constraints, ..self }
    }

    setters!(
        patience: u64 = limits.patience,
        budget: u64 = limits.budget,
        iterations: u64 = limits.iterations,
        max_seconds: f64 = limits.max_seconds,
        target: f64 = limits.target,
        norm: Norm = norm,
        directions: Directions = directions,
        exponent: Exponent = exponent,
        center: Center = center,
        lipschitz: f64 = lipschitz,
        smoothing: f64 = smoothing,
        batch: usize = batch,
        step_scale: f64 = step_scale,
        iterate: Iterate = iterate,
        strong_convexity: f64 = strong_convexity,
        width: usize = width,
        scale: Vec<f64> = scale,
        radius: f64 = radius,
        lower: Vec<f64> = lower,
        upper: Vec<f64> = upper,
        kinds: Vec<Kind> = kinds,
        names: Vec<String> = names,
        sigma: Vec<f64> = sigma,
    );

    pub(crate) fn needed_lipschitz(&self) -> Result<f64, Error> {
        self.lipschitz.ok_or(Error::Missing { method: self.method, name: "lipschitz" })
    }

    pub(crate) fn at<'a>(&'a self, x0: &'a [f64]) -> Start<'a> {
        let [scale, lower, upper] = [&self.scale, &self.lower, &self.upper].map(Option::as_deref);
        Start { x0, scale, lower, upper, kinds: self.kinds.as_deref(), radius: self.radius }
    }

    /// A start for those who have none: the middle of a finite box, by each coordinate's kind.
    pub fn middle(&self) -> Result<Vec<f64>, Error> {
        self.at(&[])
            .middle()
            .map_err(|error| error.named(self.names.as_deref().unwrap_or_default()))
    }

    /// An empty list of old values, for points of `dim` coordinates under these bounds and kinds.
    pub fn prior(&self, dim: usize) -> Prior {
        Prior::new(self.clone(), dim)
    }

    /// A run from `x0`, ready to be asked or driven.
    pub fn start(&self, x0: &[f64]) -> Result<Run, Error> {
        self.begin(x0, None)
    }

    /// The same for `auto` or least squares, with values that have been paid for already. They are not counted.
    pub fn start_with(&self, x0: &[f64], prior: Prior) -> Result<Run, Error> {
        self.begin(x0, Some(prior))
    }

    fn begin(&self, x0: &[f64], prior: Option<Prior>) -> Result<Run, Error> {
        let limits = self.limits.resolved(x0.len(), self.width.unwrap_or(1))?;
        let names = self.names.as_deref();
        same_length("names", x0.len(), names.map_or(x0.len(), <[_]>::len))?;
        let solver = AnySolver::new(Self { limits, ..self.clone() }, x0);
        let mut solver = solver.map_err(|error| error.named(names.unwrap_or_default()))?;
        prior.map_or(Ok(()), |prior| solver.inform(x0, prior))?;
        let run = Run::new(solver, limits)?.seed(self.seed);
        let run = if let Some(sigma) = &self.sigma { run.weighted(sigma)? } else { run };
        Ok(if self.maximize { run.maximize() } else { run })
    }

    /// Minimises `oracle` from `x0`. Check the outcome's [`stop`](Outcome::stop): a run that
    /// diverges is not an error here.
    pub fn minimize<O: Oracle>(&self, oracle: O, x0: &[f64]) -> Result<Outcome, Failure<O::Error>> {
        let refused = |error| Failure::new(RunError::Input(error), None);
        let mut run = self.start(x0).map_err(refused)?;
        match run.drive(oracle, ()) {
            Ok(_) => Ok(run.outcome()),
            Err(error) => Err(Failure::new(error, Some(run.outcome()))),
        }
    }

    /// Fits `oracle`'s residuals from `x0`: [`minimize`](Self::minimize) with [`Method::LeastSquares`].
    ///
    /// ```
    /// use ardfds_solvers::{Evaluation, Settings, from_fn};
    ///
    /// let readings = from_fn(|x| Evaluation::of_residuals([9.9, 10.3].map(|y| x[0] - y)));
    /// let outcome = Settings::new().sigma(vec![0.3, 0.4]).least_squares(readings, &[1.0])?;
    /// assert!((outcome.x[0] - 10.044).abs() < 1e-6);
    /// assert!((outcome.fit.unwrap().x_error[0] - 0.24).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn least_squares<O: Oracle>(
        &self,
        oracle: O,
        x0: &[f64],
    ) -> Result<Outcome, Failure<O::Error>> {
        self.clone().method(Method::LeastSquares).minimize(oracle, x0)
    }
}

/// Minimises `f` from `x0` with [`Auto`](crate::Auto), calling it at most `budget` times.
///
/// For other limits and methods, or for an objective that takes a seed, use [`Settings`].
pub fn minimize<V: IntoValue>(
    f: impl FnMut(&[f64]) -> V,
    x0: &[f64],
    budget: u64,
) -> Result<Outcome, Failure<V::Error>> {
    Settings::new().budget(budget).minimize(from_fn(f), x0)
}

/// Minimises the sum of the squared `residuals` from `x0`, calling it at most `budget` times. The outcome's
/// [`fit`](Outcome::fit) has each parameter's standard error.
///
/// For bounds, known errors, or residuals that can fail or take a seed, use [`Settings::least_squares`].
///
/// ```
/// let data: [(f64, f64); 4] = [(0.0, 2.0), (1.0, 1.2), (2.0, 0.75), (3.0, 0.44)];
/// let decay = |x: &[f64]| data.iter().map(|(t, y)| x[0] * (-x[1] * t).exp() - y).collect();
/// let outcome = ardfds_solvers::least_squares(decay, &[1.0, 1.0], 100)?;
/// assert!((outcome.x[1] - 0.5).abs() < outcome.fit.unwrap().x_error[1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn least_squares(
    mut residuals: impl FnMut(&[f64]) -> Vec<f64>,
    x0: &[f64],
    budget: u64,
) -> Result<Outcome, Failure<std::convert::Infallible>> {
    let oracle = from_fn(|x| Evaluation::of_residuals(residuals(x)));
    Settings::new().budget(budget).least_squares(oracle, x0)
}
