//! The prox-function and the mirror step.

use anyhow::Result;
use ardfds_prox::{Exponent, Mirror, Norm};

use crate::verify::case::{Case, add, dot};
use crate::verify::judge::Judge;
use crate::verify::subject::Subject;

/// V\[z\](x) ≥ ½‖x − z‖²ₚ.
pub fn strong_convexity(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let prox = subject.parts(case, &case.vector(1))?.prox;
    let (z, step) = (case.vector(2), case.vector(3));
    let divergence = prox.divergence(&z, &add(&z, case.step, &step))?;
    judge.at_most((case.step * case.norm.of(&step)).powi(2) / 2.0, divergence)
}

/// d is the paper's formula, written out afresh, and ∇d is its gradient.
pub fn definition(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (center, v) = (case.vector(1), case.vector(2));
    let prox = subject.parts(case, &center)?.prox;
    let (n, x) = (case.dim as f64, add(&center, 1.0, &v));
    let (kappa, constant) = match (case.norm, subject.claimed_exponent) {
        (Norm::TWO, _) => (2.0, 1.0),
        (_, Exponent::Paper) => {
            let kappa = 1.0 + 1.0 / n.ln();
            (kappa, 1f64.exp() * n.powf((kappa - 1.0) * (2.0 - kappa) / kappa) * n.ln())
        }
        _ => {
            let r = n.ln().ceil();
            (1.0 + 1.0 / r, r * n.powf(2.0 / (r + 1.0)))
        }
    };
    let v = add(&x, -1.0, &center);
    let length = v.iter().map(|v| v.abs().powf(kappa)).sum::<f64>().powf(1.0 / kappa);
    let value = constant * length * length / 2.0;
    judge.equal(prox.value(&x)?, value, value)?;
    let slope = |v: &f64| constant * length * (v.abs() / length).powf(kappa - 1.0).copysign(*v);
    judge.same(&prox.gradient(&x)?, &v.iter().map(slope).collect::<Vec<_>>())
}

/// ⟨∇d(z) − ∇d(y), y − u⟩ = V\[z\](u) − V\[y\](u) − V\[z\](y).
pub fn three_points(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let [center, z, y, u] = [1, 2, 3, 4].map(|number| case.vector(number));
    let prox = subject.parts(case, &center)?.prox;
    let left = dot(&add(&prox.gradient(&z)?, -1.0, &prox.gradient(&y)?), &add(&y, -1.0, &u));
    let terms = [prox.divergence(&z, &u)?, prox.divergence(&y, &u)?, prox.divergence(&z, &y)?];
    judge.equal(left, terms[0] - terms[1] - terms[2], 1.0 + terms.iter().sum::<f64>())
}

/// The step's z₊ has ∇d(z₊) = ∇d(z) − αg, and no point nearby does better.
pub fn optimality(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    // ∇d is not Lipschitz at the centre, so any other would magnify the rounding of z₊.
    let prox = subject.parts(case, &vec![0.0; case.dim])?.prox;
    let [z, g, nudge] = [1, 2, 3].map(|number| case.vector(number));
    let mut mirror = Mirror::new(&*prox, &z)?;
    mirror.step(case.step, &g)?;
    let next = mirror.point();
    judge.same(&prox.gradient(&next)?, &add(&prox.gradient(&z)?, -case.step, &g))?;

    // The constant keeps both sides positive: the model is never below −α²‖g‖²_q/2.
    let model = |u: &[f64]| {
        let linear = case.step * dot(&g, &add(u, -1.0, &z));
        anyhow::Ok(linear + prox.divergence(&z, u)? + case.step * case.step + 1.0)
    };
    [1e-3, -1e-3]
        .iter()
        .try_for_each(|&by| judge.at_most(model(&next)?, model(&add(&next, by, &nudge))?))
}
