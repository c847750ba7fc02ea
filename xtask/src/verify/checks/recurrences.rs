//! The appendix's two lemmas on recurrent sequences.

use anyhow::Result;

use crate::verify::case::{Case, uniform};
use crate::verify::judge::Judge;
use crate::verify::subject::Subject;

/// If every Rₗ ≤ √(2Sₗ), where Sₗ = Σaₖ + bΣ`weight`(k)·Rₖ, then Sₗ ≤ (√Σaₖ + √2·b·`growth`(l))².
fn check(
    case: &Case,
    judge: &mut Judge,
    weight: impl Fn(f64) -> f64,
    growth: impl Fn(f64) -> f64,
) -> Result<()> {
    let (b, seeds) = (case.step, &mut case.seeds(0));
    // Half of the cases take the largest Rₗ allowed, which is the worst.
    let tight = case.seed.is_multiple_of(2);
    let (mut plain, mut weighted) = (case.lipschitz, 0.0);
    for (l, a) in case.vector(1).iter().enumerate().map(|(k, a)| (k as f64 + 1.0, a.abs())) {
        let sum = plain + b * weighted;
        judge.at_most(sum, (plain.sqrt() + 2f64.sqrt() * b * growth(l)).powi(2))?;
        let share = if tight { 1.0 } else { uniform(seeds) };
        weighted += weight(l) * share * (2.0 * sum).sqrt();
        plain += a;
    }
    Ok(())
}

fn rho(subject: &Subject, case: &Case) -> f64 {
    subject.law.rho(case.dim, case.norm.dual())
}

pub fn accelerated(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let unit = 1.0 / (96.0 * (case.dim as f64).powi(2) * rho(subject, case) * case.lipschitz);
    check(case, judge, |k| (k + 2.0) * unit, |l| l * l * unit)
}

pub fn plain(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let alpha = 1.0 / (48.0 * case.dim as f64 * rho(subject, case) * case.lipschitz);
    check(case, judge, |_| alpha, |l| alpha * l)
}
