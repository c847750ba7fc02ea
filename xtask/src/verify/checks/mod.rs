//! The statements, by their labels in the paper's source. Names that start with `exact:` are
//! identities, which catch the wrong code that the paper's loose constants would let through.

mod directions;
mod estimates;
mod extensions;
mod listings;
mod mirror;
mod recurrences;
mod samples;
mod settings;
mod steps;
mod theorems;

use anyhow::Result;
use ardfds_solvers::Method::{Ardfds, Rdfds};
use ardfds_solvers::{Method, Norm};

use super::case::Case;
use super::judge::Judge;
use super::subject::Subject;
#[cfg(test)]
pub use directions::{HIGHEST_MOMENT, LEAST_MOMENT_GROUP};
#[cfg(test)]
pub use extensions::STAGES;
use extensions::{derivatives, derivatives_as_differences, halving, stages_by_hand};
use theorems::Noise::{Both, Free};
use theorems::{convergence, plan_for_accuracy, plan_for_noise, rate};

type Property = fn(&Subject, &Case, &mut Judge) -> Result<()>;

pub struct Check {
    pub name: &'static str,
    pub cost: Cost,
    pub property: Property,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    /// A case takes single steps, so there are many, in up to 10⁴ dimensions.
    Steps,
    /// A case takes whole runs, so there are few, in up to this many dimensions.
    Runs(usize),
}

const fn steps(name: &'static str, property: Property) -> Check {
    Check { name, cost: Cost::Steps, property }
}

/// A bound says nothing until N is large: on the sphere, RDFDS in the 1-norm needs some 10⁵ to 10⁶.
const fn affordable_dim(method: Method, norm: Norm) -> usize {
    match (method, norm) {
        (Ardfds, Norm::ONE) => 100,
        (Ardfds, _) => 400,
        (_, Norm::ONE) => 10,
        _ => 40,
    }
}

/// A check on whole runs of one method in one norm.
macro_rules! runs {
    ($name:literal, $property:ident, $method:ident, $norm:ident $(, $noise:ident)?) => {
        Check {
            name: $name,
            cost: Cost::Runs(affordable_dim($method, Norm::$norm)),
            property: |subject, case, judge| {
                let case = Case { norm: Norm::$norm, ..case.clone() };
                $property(subject, case, judge, $method $(, $noise)?)
            },
        }
    };
}

pub const ALL: &[Check] = &[
    steps("Lm:MainTechLM/assumption_e_norm", directions::norm_bound),
    steps("Lm:MainTechLM/assumption_e_product", directions::product_bound),
    steps("lemm1:expectation_component", directions::coordinate_moment),
    steps("lemm1:inner_product_power4_final", directions::fourth_moment),
    steps("exact:unit-length", directions::unit_length),
    steps("exact:rho", directions::constant),
    steps("exact:isotropy", directions::isotropy),
    steps("eq:VStrConv", mirror::strong_convexity),
    steps("exact:prox-function", mirror::definition),
    steps("exact:three-point-identity", mirror::three_points),
    steps("exact:mirror-step-optimality", mirror::optimality),
    steps("Lm:FinDiffToGrad/eq:tnfmq2", estimates::dual_norm),
    steps("Lm:FinDiffToGrad/eq:tnfm22", estimates::euclidean_norm),
    steps("Lm:FinDiffToGrad/eq:tnfms", estimates::alignment),
    steps("Lm:FinDiffToGrad/eq:nf-tnfm22", estimates::deviation),
    steps("exact:finite-difference", estimates::expansion),
    steps("exact:central-difference", estimates::central),
    steps("exact:independent-samples", samples::independence),
    steps("exact:batch-variance", samples::variance),
    steps("Lm:GradStep", steps::gradient_step),
    steps("Lm:MDStep", steps::mirror_step),
    steps("Lm:OneStep", steps::one_step),
    steps("stoh:technical_lemma", recurrences::accelerated),
    steps("stoh:technical_lemma_non_acc", recurrences::plain),
    steps("exact:Alg:ARDFDS", listings::ardfds),
    steps("exact:Alg:RDFDS", listings::rdfds),
    steps("exact:Alg:RSGF", listings::rsgf),
    steps("exact:settings", settings::by_hand),
    steps("exact:theorem-terms", theorems::terms),
    runs!("Th:ARDFDSConv/p=1/noise-free", convergence, Ardfds, ONE, Free),
    runs!("Th:ARDFDSConv/p=1/noisy", convergence, Ardfds, ONE, Both),
    runs!("Th:ARDFDSConv/p=1/rate", rate, Ardfds, ONE),
    runs!("Th:ARDFDSConv/p=2/noise-free", convergence, Ardfds, TWO, Free),
    runs!("Th:ARDFDSConv/p=2/noisy", convergence, Ardfds, TWO, Both),
    runs!("Th:ARDFDSConv/p=2/rate", rate, Ardfds, TWO),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=1/noise-free", convergence, Rdfds, ONE, Free),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=1/noisy", convergence, Rdfds, ONE, Both),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=1/rate", rate, Rdfds, ONE),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=2/noise-free", convergence, Rdfds, TWO, Free),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=2/noisy", convergence, Rdfds, TWO, Both),
    runs!("theorem_convergence_mini_gr_free_non_acc/p=2/rate", rate, Rdfds, TWO),
    runs!("cor:ardfds_conv/p=1", plan_for_accuracy, Ardfds, ONE),
    runs!("cor:ardfds_conv/p=2", plan_for_accuracy, Ardfds, TWO),
    runs!("cor:ardfds_conv_uncontr/p=1", plan_for_noise, Ardfds, ONE),
    runs!("cor:ardfds_conv_uncontr/p=2", plan_for_noise, Ardfds, TWO),
    runs!("cor:rdfds_conv/p=1", plan_for_accuracy, Rdfds, ONE),
    runs!("cor:rdfds_conv/p=2", plan_for_accuracy, Rdfds, TWO),
    runs!("cor:rdfds_conv_uncontr/p=1", plan_for_noise, Rdfds, ONE),
    runs!("cor:rdfds_conv_uncontr/p=2", plan_for_noise, Rdfds, TWO),
    runs!("exact:restart/ARDFDS/p=1", stages_by_hand, Ardfds, ONE),
    runs!("exact:restart/RDFDS/p=2", stages_by_hand, Rdfds, TWO),
    runs!("restart:halving/ARDFDS/p=1", halving, Ardfds, ONE),
    runs!("restart:halving/ARDFDS/p=2", halving, Ardfds, TWO),
    runs!("restart:halving/RDFDS/p=2", halving, Rdfds, TWO),
    runs!("exact:derivatives/ARDFDS/p=1", derivatives_as_differences, Ardfds, ONE),
    runs!("exact:derivatives/RDFDS/p=2", derivatives_as_differences, Rdfds, TWO),
    runs!("derivatives:ARDFDS/p=1", derivatives, Ardfds, ONE),
    runs!("derivatives:ARDFDS/p=2", derivatives, Ardfds, TWO),
    runs!("derivatives:RDFDS/p=2", derivatives, Rdfds, TWO),
];
