use ardfds_solvers::{Center, Directions, Exponent, Iterate, Method, Norm, Settings};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::count;

const LIMITS: &str = "Limits (the first reached ends the run)";
const PUBLISHED: &str = "The published methods";

const METHODS: &[(&str, Method)] = &[
    ("auto", Method::Auto),
    ("ardfds", Method::Ardfds),
    ("rdfds", Method::Rdfds),
    ("rsgf", Method::Rsgf),
];
pub const NORMS: &[(&str, Norm)] = &[("1", Norm::ONE), ("2", Norm::TWO)];
pub const DIRECTIONS: &[(&str, Directions)] =
    &[("signs", Directions::Signs), ("sphere", Directions::Sphere)];
pub const EXPONENTS: &[(&str, Exponent)] =
    &[("integer", Exponent::Integer), ("paper", Exponent::Paper)];
const CENTERS: &[(&str, Center)] = &[("start", Center::Start), ("origin", Center::Origin)];
const ITERATES: &[(&str, Iterate)] = &[("output", Iterate::Output), ("last", Iterate::Last)];

/// Parses one of the names in `table`.
pub fn one_of<T: Copy + Send + Sync>(
    table: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|(name, _)| *name)).try_map(|given| {
        let entry = table.iter().find(|(name, _)| *name == given);
        entry.map(|(_, value)| *value).ok_or("not a known name")
    })
}

/// The options that become [`Settings`].
#[derive(Debug, Args)]
pub struct MethodArgs {
    /// The method [default: auto, which needs no constants, or least squares for residuals]
    #[arg(long, global = true, value_parser = one_of(METHODS), help_heading = "Run")]
    method: Option<Method>,
    /// With the other options, it fixes every bit of the run
    #[arg(long, global = true, value_name = "S", default_value_t = 0, help_heading = "Run")]
    seed: u64,
    /// Directions that auto asks about in one round [default: enough to keep the workers busy]
    #[arg(long, global = true, value_name = "W", value_parser = count::<usize>, help_heading = "Run")]
    width: Option<usize>,
    /// How far it is reasonable for auto to move at first, in units of the scale if there is one
    /// [default: found by the run]
    #[arg(long, global = true, value_name = "R", allow_hyphen_values = true, help_heading = "Run")]
    radius: Option<f64>,
    /// Once auto has found a minimum, spend what is left looking for a lower one
    #[arg(long, global = true, help_heading = "Run")]
    restarts: bool,
    /// Seek the greatest value. Values, targets, traces and logs keep the objective's sign
    #[arg(long, global = true, alias = "maximise", help_heading = "Run")]
    maximize: bool,

    /// The most function values [default, with no other limit on length: 200 a dimension, from
    /// 10000 to 1000000, and no less than 200 rounds]
    #[arg(long, global = true, value_name = "E", value_parser = count::<u64>, help_heading = LIMITS)]
    budget: Option<u64>,
    /// The most rounds of ask and tell
    #[arg(long, global = true, value_name = "N", value_parser = count::<u64>, help_heading = LIMITS)]
    iterations: Option<u64>,
    /// The most time
    #[arg(long, global = true, value_name = "T", help_heading = LIMITS)]
    max_seconds: Option<f64>,
    /// Stop once the value is at most F, or at least F with --maximize
    #[arg(long, global = true, value_name = "F", allow_hyphen_values = true, help_heading = LIMITS)]
    target: Option<f64>,
    /// Stop once N values have shown no gain
    #[arg(long, global = true, value_name = "N", value_parser = count::<u64>, help_heading = LIMITS)]
    patience: Option<u64>,

    /// The norm of the prox set-up [default: 1; auto finds out which helps]
    #[arg(long, global = true, value_parser = one_of(NORMS), help_heading = PUBLISHED)]
    norm: Option<Norm>,
    /// The law of the directions [default: signs]
    #[arg(long, global = true, value_parser = one_of(DIRECTIONS), help_heading = PUBLISHED)]
    directions: Option<Directions>,
    /// The exponent of the 1-norm set-up: ⌈ln n⌉ or ln n [default: integer]
    #[arg(long, global = true, value_parser = one_of(EXPONENTS), help_heading = PUBLISHED)]
    exponent: Option<Exponent>,
    /// The centre of the prox-function [default: start]
    #[arg(long, global = true, value_parser = one_of(CENTERS), help_heading = PUBLISHED)]
    center: Option<Center>,
    /// L₂, the Lipschitz constant of the gradient [default: a built-in problem's own]
    #[arg(long, global = true, value_name = "L", allow_hyphen_values = true)]
    #[arg(help_heading = PUBLISHED)]
    lipschitz: Option<f64>,
    /// The length of the finite difference [default: 1e-8, or 2√(Δ/L₂) if that is more]
    #[arg(long, global = true, value_name = "t", allow_hyphen_values = true)]
    #[arg(help_heading = PUBLISHED)]
    smoothing: Option<f64>,
    /// Samples along each direction [default: 1]
    #[arg(long, global = true, value_name = "m", value_parser = count::<usize>)]
    #[arg(help_heading = PUBLISHED)]
    batch: Option<usize>,
    /// A factor on the step α, or on RSGF's h [default: 1]
    #[arg(long, global = true, value_name = "c", help_heading = PUBLISHED)]
    step_scale: Option<f64>,
    /// Return the theorem's point, or the last iterate [default: output]
    #[arg(long, global = true, value_parser = one_of(ITERATES), help_heading = PUBLISHED)]
    iterate: Option<Iterate>,
    /// μ of a strongly convex function, in the set-up's norm, whose default is then 2. The method
    /// runs in stages that each halve the gap. This is not --restarts
    #[arg(long, global = true, value_name = "μ", help_heading = PUBLISHED)]
    strong_convexity: Option<f64>,
}

impl MethodArgs {
    /// For an objective that gives residuals, if it `fits`.
    pub fn settings(&self, fits: bool) -> Settings {
        let method = self.method.or(fits.then_some(Method::LeastSquares)).unwrap_or_default();
        let mut settings = Settings::new().method(method).seed(self.seed);
        settings.limits.budget = self.budget;
        settings.limits.iterations = self.iterations;
        settings.limits.max_seconds = self.max_seconds;
        settings.limits.target = self.target;
        settings.limits.patience = self.patience;
        settings.restarts = self.restarts;
        settings.width = self.width;
        settings.radius = self.radius;
        settings.maximize = self.maximize;
        settings.norm = self.norm;
        settings.directions = self.directions;
        settings.exponent = self.exponent;
        settings.center = self.center;
        settings.lipschitz = self.lipschitz;
        settings.smoothing = self.smoothing;
        settings.batch = self.batch;
        settings.step_scale = self.step_scale;
        settings.iterate = self.iterate;
        settings.strong_convexity = self.strong_convexity;
        settings
    }
}
