//! The finite-difference estimate, with ξ₁…ξₘ fixed and e drawn afresh.

use anyhow::Result;
use ardfds_solvers::{Batch, Difference, Norm, Oracle, Query, Scratch};

use crate::verify::bowl::Bowl;
use crate::verify::case::{Case, add, dot};
use crate::verify::judge::Judge;
use crate::verify::subject::{Parts, Subject, direction};

/// A point and a mini-batch, with the quantities that the lemmas name.
pub struct Scene<'a> {
    case: &'a Case,
    pub parts: Parts,
    pub bowl: Bowl,
    pub n: f64,
    pub x: Vec<f64>,
    /// gᵐ(x, ξ).
    pub g: Vec<f64>,
    /// ‖gᵐ‖₂².
    pub g_squared: f64,
    /// ‖∇f(x) − gᵐ‖₂².
    pub g_error: f64,
    /// L₂t/2 + 2Δ/t.
    pub error: f64,
    /// L₂²t² + 16Δ²/t².
    pub squared_error: f64,
}

/// One draw: the estimate is `slope`·e.
pub struct Draw {
    pub e: Vec<f64>,
    pub slope: f64,
}

impl<'a> Scene<'a> {
    pub fn new(subject: &Subject, case: &'a Case) -> Result<Self> {
        let (parts, bowl, x) =
            (subject.parts(case, &case.vector(1))?, Bowl::new(case), case.vector(2));
        let samples: Vec<u64> = queries(&parts, case, 0).iter().map(|query| query.sample).collect();
        let g = bowl.batch_gradient(&x, &samples);
        let miss = add(&bowl.gradient(&x), -1.0, &g);
        let (curved, noisy) =
            (case.lipschitz * case.smoothing, bowl.noise_bound(&x) / case.smoothing);
        Ok(Self {
            case,
            n: case.dim as f64,
            g_squared: dot(&g, &g),
            g_error: dot(&miss, &miss),
            error: curved / 2.0 + 2.0 * noisy,
            squared_error: curved * curved + 16.0 * noisy * noisy,
            parts,
            bowl,
            x,
            g,
        })
    }

    fn draw(&self, seed: u64) -> Result<Draw> {
        let queries = queries(&self.parts, self.case, seed);
        let mut values = vec![0.0; queries.len()];
        let batch = Batch::new(&self.x, self.parts.law, &queries);
        (&self.bowl).batch(batch, &mut Scratch::new(), &mut values)?;
        let e = direction(self.parts.law, self.case.dim, seed);
        Ok(Draw { e, slope: self.parts.estimator.slope(&values) })
    }

    /// Judges Eₑ left ≤ Eₑ right.
    pub fn judge(
        &self,
        judge: &mut Judge,
        sides: impl Fn(Draw) -> Result<(f64, f64)>,
    ) -> Result<()> {
        let mut seeds = self.case.seeds(0);
        judge.mean_at_most(self.case.group(), || sides(self.draw(seeds.draw())?))
    }
}

/// The same samples along any direction.
fn queries(parts: &Parts, case: &Case, direction: u64) -> Vec<Query> {
    let mut queries = Vec::new();
    parts.estimator.queries(direction, &mut case.seeds(3), &mut queries);
    queries
}

/// E‖∇̃‖²_q ≤ 12ρₙ‖gᵐ‖₂²/n + ρₙ(L₂²t² + 16Δ²/t²).
pub fn dual_norm(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let (scene, q) = (Scene::new(subject, case)?, Norm::new(case.q)?);
    let right =
        subject.law.rho(case.dim, q) * (12.0 * scene.g_squared / scene.n + scene.squared_error);
    scene.judge(judge, |Draw { e, slope }| Ok(((slope * q.of(&e)).powi(2), right)))
}

/// ‖gᵐ‖₂²/2n ≤ E‖∇̃‖₂² + ½(L₂²t² + 16Δ²/t²).
pub fn euclidean_norm(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let left = scene.g_squared / (2.0 * scene.n);
    scene.judge(judge, |Draw { e, slope }| {
        Ok((left, slope * slope * dot(&e, &e) + scene.squared_error / 2.0))
    })
}

/// ⟨gᵐ, s⟩/n ≤ E⟨∇̃, s⟩ + ‖s‖ₚ(L₂t/2 + 2Δ/t)/√n.
pub fn alignment(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    // An s that leans towards gᵐ makes both sides positive, and the claim nearly tight.
    let s = add(&scene.g, scene.g_squared.sqrt() / 2.0, &case.vector(4));
    let left = dot(&scene.g, &s) / scene.n;
    let slack = Norm::new(case.q)?.dual().of(&s) * scene.error / scene.n.sqrt();
    scene.judge(judge, |Draw { e, slope }| Ok((left, slope * dot(&e, &s) + slack)))
}

/// E‖⟨∇f, e⟩e − ∇̃‖₂² ≤ 2‖∇f − gᵐ‖₂²/n + L₂²t² + 16Δ²/t².
pub fn deviation(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let gradient = scene.bowl.gradient(&scene.x);
    let right = 2.0 * scene.g_error / scene.n + scene.squared_error;
    scene.judge(judge, |Draw { e, slope }| {
        Ok(((dot(&gradient, &e) - slope).powi(2) * dot(&e, &e), right))
    })
}

/// On a quadratic the slope is ⟨gᵐ, e⟩ + (t/2)⟨e, He⟩ + (η(x + te) − η(x))/t.
pub fn expansion(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let scene = Scene::new(subject, case)?;
    let (Draw { e, slope }, t) = (scene.draw(case.seed)?, case.smoothing);
    let probe = [Query::new(case.seed, t, 0)];
    let batch = Batch::new(&scene.x, subject.law, &probe);
    let jump =
        scene.bowl.eta(batch.point(probe[0], &mut Scratch::new())) - scene.bowl.eta(&scene.x);
    let curvature: f64 = e.iter().zip(&scene.bowl.curvatures).map(|(e, a)| a * e * e).sum();
    let expected = dot(&scene.g, &e) + t * curvature / 2.0 + jump / t;
    judge.equal(slope, expected, expected.abs() + 1e-4 * (1.0 + case.lipschitz + case.sigma) / t)
}

/// On a quadratic the central difference is ⟨gᵐ, e⟩, for any t.
pub fn central(subject: &Subject, case: &Case, judge: &mut Judge) -> Result<()> {
    let case = &Case { delta: 0.0, ..case.clone() };
    let mut scene = Scene::new(subject, case)?;
    scene.parts.estimator = (subject.estimator)(Difference::central(case.smoothing, case.batch)?);
    let Draw { e, slope } = scene.draw(case.seed)?;
    let rounding = 1e-4 * (1.0 + case.lipschitz + case.sigma) / case.smoothing;
    judge.equal(slope, dot(&scene.g, &e), slope.abs() + rounding)
}
