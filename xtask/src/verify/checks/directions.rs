//! Lemma 1, and the exact moments of each law.

use anyhow::Result;
use ardfds_solvers::{Direction, Directions, Norm};

use crate::verify::case::Case;
use crate::verify::judge::Judge;
use crate::verify::subject::{Subject, direction};

/// Higher moments rest on draws too rare for a group to see.
pub const HIGHEST_MOMENT: f64 = 6.0;
pub const LEAST_MOMENT_GROUP: usize = 100;

/// Draws of a function of e.
fn draws(
    subject: &Subject,
    case: &Case,
    sides: impl Fn(&Direction) -> (f64, f64),
) -> impl FnMut() -> Result<(f64, f64)> {
    let (mut seeds, mut e) = (case.seeds(0), Direction::new(case.dim));
    move || {
        subject.law.sample(seeds.draw(), &mut e);
        Ok(sides(&e))
    }
}

fn moment_group(case: &Case) -> usize {
    (100_000 / case.dim).clamp(LEAST_MOMENT_GROUP, 4000)
}

/// E‖e‖²_q ≤ ρₙ.
pub fn norm_bound(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let q = Norm::new(case.q)?;
    let rho = subject.law.rho(case.dim, q);
    judge.mean_at_most(case.group(), draws(subject, case, |e| (q.of(&e.to_vec()).powi(2), rho)))
}

/// E[⟨s, e⟩²‖e‖²_q] ≤ 6ρₙ‖s‖₂²/n.
pub fn product_bound(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (q, s) = (Norm::new(case.q)?, case.vector(1));
    let bound = 6.0 * subject.law.rho(case.dim, q) / case.dim as f64;
    let sides = |e: &Direction| ((e.dot(&s) * q.of(&e.to_vec())).powi(2), bound);
    judge.mean_at_most(case.group(), draws(subject, case, sides))
}

/// E|e₁|^q = Γ(n/2)Γ((q + 1)/2)/(√π·Γ((q + n)/2)) on the sphere, and n^(−q/2) for signs.
pub fn coordinate_moment(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (n, q) = (case.dim as f64, case.q.min(HIGHEST_MOMENT));
    let half = |x: f64| libm::lgamma(x / 2.0);
    let exact = match subject.claimed_law {
        Directions::Signs => n.powf(-q / 2.0),
        _ => (half(n) + half(q + 1.0) - half(1.0) - half(q + n)).exp(),
    };
    // Every coordinate has the law of e₁, so each case takes another.
    let mut axis = vec![0.0; case.dim];
    axis[case.seed as usize % case.dim] = 1.0;
    judge.mean_equal(
        moment_group(case),
        draws(subject, case, |e| (e.dot(&axis).abs().powf(q), exact)),
    )
}

/// E⟨s, e⟩⁴ = 3‖s‖₂⁴/(n(n + 2)) on the sphere, and (3‖s‖₂⁴ − 2‖s‖₄⁴)/n² for signs.
pub fn fourth_moment(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (n, s) = (case.dim as f64, case.vector(1));
    let exact = match subject.claimed_law {
        Directions::Signs => (3.0 - 2.0 * s.iter().map(|s| s.powi(4)).sum::<f64>()) / (n * n),
        _ => 3.0 / (n * (n + 2.0)),
    };
    judge.mean_equal(moment_group(case), draws(subject, case, |e| (e.dot(&s).powi(4), exact)))
}

/// ‖e‖₂ = 1.
pub fn unit_length(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let e = direction(subject.law, case.dim, case.seed);
    judge.equal(e.iter().map(|e| e * e).sum(), 1.0, 1.0)
}

/// E⟨s, e⟩² = ‖s‖₂²/n, that is E eeᵀ = I/n.
pub fn isotropy(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (n, s) = (case.dim as f64, case.vector(1));
    judge.mean_equal(4 * case.group(), draws(subject, case, |e| (e.dot(&s).powi(2), 1.0 / n)))
}

/// ρₙ = min{q − 1, 16 ln n − 8}·n^(2/q − 1) on the sphere, and n^(2/q − 1) for signs.
pub fn constant(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (n, q) = (case.dim as f64, case.q);
    let exact = n.powf(2.0 / q - 1.0)
        * match subject.claimed_law {
            Directions::Signs => 1.0,
            _ => (q - 1.0).min(16.0 * n.ln() - 8.0),
        };
    judge.equal(subject.law.rho(case.dim, Norm::new(q)?), exact, exact)
}
