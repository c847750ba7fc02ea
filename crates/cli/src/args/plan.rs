use ardfds_solvers::{Directions, Exponent, Method, Norm};
use clap::{ArgGroup, Args};

use super::count;
use super::method::{DIRECTIONS, EXPONENTS, NORMS, one_of};

const METHODS: &[(&str, Method)] = &[("ardfds", Method::Ardfds), ("rdfds", Method::Rdfds)];

const EXAMPLES: &str = "\
Examples:
  What reaches an accuracy, and how exact must the values be?
    ardfds plan --method ardfds --norm 1 --dim 1000 --lipschitz 10 --theta 50 --accuracy 1e-2
  What is the best accuracy, if the values are off by up to 1e-12?
    ardfds plan --method rdfds --norm 2 --dim 1000 --lipschitz 10 --theta 50 --delta 1e-12";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("goal").required(true))]
pub struct PlanArgs {
    /// The method
    #[arg(long, value_parser = one_of(METHODS))]
    pub method: Method,
    /// The norm of the prox set-up
    #[arg(long, value_parser = one_of(NORMS))]
    pub norm: Norm,
    /// The dimension
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    pub dim: usize,
    /// L₂, the Lipschitz constant of the gradient
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    pub lipschitz: f64,
    /// A bound on the Bregman divergence from the start to a solution
    #[arg(long, value_name = "Θ", allow_hyphen_values = true)]
    pub theta: f64,
    /// The standard deviation of the stochastic gradient
    #[arg(long, value_name = "σ", default_value_t = 0.0, allow_hyphen_values = true)]
    pub sigma: f64,
    /// The strong convexity in that norm, for a run in stages that each halve the gap
    #[arg(long, value_name = "μ", allow_hyphen_values = true)]
    pub strong_convexity: Option<f64>,
    /// The wanted bound on the expected gap
    #[arg(long, value_name = "ε", group = "goal", allow_hyphen_values = true)]
    pub accuracy: Option<f64>,
    /// The most by which a value is off
    #[arg(long, value_name = "Δ", group = "goal", allow_hyphen_values = true)]
    pub delta: Option<f64>,
    /// The law of the directions
    #[arg(long, value_parser = one_of(DIRECTIONS), default_value = "sphere")]
    pub directions: Directions,
    /// The exponent of the 1-norm set-up. It defines Θ, and the length of a stage
    #[arg(long, value_parser = one_of(EXPONENTS), default_value = "paper")]
    pub exponent: Exponent,
    /// Print the plan as one JSON object
    #[arg(long)]
    pub json: bool,
}
