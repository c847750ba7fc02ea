//! Proof that the checks bite: wrong layers, put in through the public traits, are each caught.

use ardfds_prox::Mirror;
use ardfds_solvers::*;

use super::bowl::Bowl;
use super::case::add;
use super::checks::STAGES;
use super::subject::{Parts, Subject, direction};
use super::{Options, rows};

/// Asserts that each named check passes the real code and fails `mutant`.
fn assert_caught(mutant: Subject, names: &[&str]) {
    for name in names {
        let options = Options { filter: Some(format!("{name}/paper")), ..Options::default() };
        let [real, wrong] = &rows(&[Subject::paper(), mutant], &options)[..] else {
            panic!("{name} does not name one check");
        };
        assert_eq!((real.verdict, wrong.verdict), ("holds", "FAILS"), "{name}");
        let failure = wrong.failure.as_ref().unwrap();
        assert_eq!(failure.command, format!("cargo xtask verify {name}/paper --seed 0"));
        assert!(failure.case.contains("dim: "), "{failure:?}");
    }
}

#[test]
fn a_direction_that_is_not_normalised() {
    let mutant = Subject { law: &Directions::Gaussian, ..Subject::paper() };
    assert_caught(mutant, &["exact:unit-length", "lemm1:expectation_component"]);
}

/// A point of the cube, pushed out to the sphere: unit length and isotropic, but not uniform.
struct Cube;

impl DirectionLaw for Cube {
    fn sample(&self, seed: u64, direction: &mut Direction) {
        let mut seeds = Seeds::new(seed);
        direction.set_with(|e| {
            e.fill_with(|| seeds.draw().cast_signed() as f64);
            let length = Norm::TWO.of(e);
            e.iter_mut().for_each(|e| *e /= length);
        });
    }

    fn rho(&self, dim: usize, q: Norm) -> f64 {
        Directions::Sphere.rho(dim, q)
    }
}

#[test]
fn a_direction_that_is_not_uniform() {
    let mutant = Subject { law: &Cube, ..Subject::paper() };
    assert_caught(mutant, &["lemm1:expectation_component", "lemm1:inner_product_power4_final"]);
}

/// A set-up with d multiplied by `in_d`, and the mirror map by `in_map`.
struct Misscaled {
    setup: Setup,
    in_d: f64,
    in_map: f64,
}

impl Prox for Misscaled {
    fn norm(&self) -> Norm {
        self.setup.norm()
    }

    fn center(&self) -> &[f64] {
        self.setup.center()
    }

    fn value(&self, x: &[f64]) -> Result<f64, ProxError> {
        Ok(self.in_d * self.setup.value(x)?)
    }

    fn gradient(&self, x: &[f64]) -> Result<Vec<f64>, ProxError> {
        Ok(self.setup.gradient(x)?.iter().map(|g| self.in_d * g).collect())
    }

    fn mirror_map(&self, dual: &[f64], shape: &mut [f64]) -> f64 {
        self.in_map * self.setup.mirror_map(dual, shape)
    }
}

#[test]
fn a_mirror_step_with_the_wrong_constant() {
    let prox = |setup| Box::new(Misscaled { setup, in_d: 1.0, in_map: 1.001 }) as _;
    assert_caught(Subject { prox, ..Subject::paper() }, &["exact:mirror-step-optimality"]);
    // The same wrong constant throughout is consistent with itself, but not with the paper.
    let prox = |setup| Box::new(Misscaled { setup, in_d: 0.5, in_map: 2.0 }) as _;
    assert_caught(Subject { prox, ..Subject::paper() }, &["exact:prox-function", "eq:VStrConv"]);
}

/// A forward difference whose every value has a sample of its own.
struct Unpaired(Difference);

impl Estimator for Unpaired {
    fn smoothing(&self) -> f64 {
        self.0.smoothing()
    }

    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
        self.0.queries(direction, seeds, queries);
        queries.iter_mut().for_each(|query| query.sample = seeds.sample());
    }

    fn slope(&self, values: &[f64]) -> f64 {
        self.0.slope(values)
    }
}

#[test]
fn an_estimator_whose_points_do_not_share_a_sample() {
    let estimator = |difference| Box::new(Unpaired(difference)) as _;
    let names = ["exact:finite-difference", "Lm:FinDiffToGrad/eq:nf-tnfm22", "Lm:GradStep"];
    assert_caught(Subject { estimator, ..Subject::paper() }, &names);
}

/// A forward difference with one sample for a whole mini-batch, or if `FOR_GOOD` for the whole run.
struct Stale<const FOR_GOOD: bool>(Difference);

impl<const FOR_GOOD: bool> Estimator for Stale<FOR_GOOD> {
    fn smoothing(&self) -> f64 {
        self.0.smoothing()
    }

    fn queries(&self, direction: u64, seeds: &mut Seeds, queries: &mut Vec<Query>) {
        let sample = if FOR_GOOD { 7 } else { seeds.sample() };
        self.0.queries(direction, seeds, queries);
        queries.iter_mut().for_each(|query| query.sample = sample);
    }

    fn slope(&self, values: &[f64]) -> f64 {
        self.0.slope(values)
    }
}

#[test]
fn an_estimator_that_reuses_a_sample() {
    let names = ["exact:independent-samples", "exact:batch-variance"];
    assert_caught(
        Subject { estimator: |inner| Box::new(Stale::<false>(inner)), ..Subject::paper() },
        &names,
    );
    assert_caught(
        Subject { estimator: |inner| Box::new(Stale::<true>(inner)), ..Subject::paper() },
        &names,
    );
}

/// ARDFDS written from outside the workspace's solvers, with τ = 2/(k + `SHIFT`).
struct Outside<'a, const SHIFT: u8> {
    parts: &'a Parts,
    seeds: Seeds,
    queries: Vec<Query>,
    k: f64,
    x: Vec<f64>,
    y: Vec<f64>,
    z: Mirror<&'a dyn Prox>,
}

impl<const SHIFT: u8> Solver for Outside<'_, SHIFT> {
    fn dim(&self) -> usize {
        self.y.len()
    }

    fn ask(&mut self, _allowance: u64) -> Option<Batch<'_>> {
        if self.queries.is_empty() {
            let tau = 2.0 / (self.k + f64::from(SHIFT));
            self.x = add(&self.y, tau, &add(&self.z.point(), -1.0, &self.y));
            self.parts.estimator.queries(self.seeds.draw(), &mut self.seeds, &mut self.queries);
        }
        Some(Batch::new(&self.x, self.parts.law, &self.queries))
    }

    fn tell(&mut self, values: &[f64]) -> Result<Option<Stop>, Error> {
        let Parts { law, rho, lipschitz, .. } = *self.parts;
        let e = direction(law, self.dim(), self.queries[0].direction);
        let slope = self.parts.estimator.slope(values);
        self.y = add(&self.x, -slope / (2.0 * lipschitz), &e);
        self.z.step((self.k + 2.0) / (96.0 * self.dim() as f64 * rho * lipschitz) * slope, &e)?;
        self.queries.clear();
        self.k += 1.0;
        Ok(None)
    }

    fn write_point(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.y);
    }
}

fn outside<const SHIFT: u8>() -> Subject {
    Subject {
        ardfds: |parts, x0, seed| {
            let (z, seeds) = (Mirror::new(&*parts.prox, x0)?, Seeds::new(seed));
            let (x, y, queries) = (x0.to_vec(), x0.to_vec(), Vec::new());
            Ok(Box::new(Outside::<SHIFT> { parts, seeds, queries, k: 0.0, x, y, z }))
        },
        ..Subject::paper()
    }
}

#[test]
fn ardfds_with_the_wrong_tau() {
    let options = Options { filter: Some("exact:Alg:ARDFDS".into()), ..Options::default() };
    assert_eq!(rows(&[outside::<2>()], &options)[0].verdict, "holds");
    assert_caught(outside::<3>(), &["exact:Alg:ARDFDS"]);
}

/// Stages made of whole runs, whose batch grows by `GROWTH`, and which lose their progress if `FORGETS`.
fn in_stages<const GROWTH: usize, const FORGETS: bool>(
    settings: &Settings,
    bowl: &Bowl,
    x0: &[f64],
) -> anyhow::Result<Vec<f64>> {
    let mut stage = settings.clone();
    stage.limits.iterations = settings.limits.iterations.map(|all| all / u64::from(STAGES));
    stage.strong_convexity = None;
    (0..STAGES).try_fold(x0.to_vec(), |x, _| {
        let end = stage.minimize(bowl, if FORGETS { x0 } else { &x })?.x;
        stage.batch = stage.batch.map(|batch| GROWTH * batch);
        stage.seed = Seeds::new(!stage.seed).draw();
        Ok(end)
    })
}

#[test]
fn restarts_that_keep_their_batch_or_lose_their_point() {
    let name = "exact:restart/RDFDS/p=2";
    let options = Options { filter: Some(name.into()), ..Options::default() };
    let sound = Subject { staged: in_stages::<2, false>, ..Subject::paper() };
    assert_eq!(rows(&[sound], &options)[0].verdict, "holds");
    assert_caught(Subject { staged: in_stages::<1, false>, ..sound }, &[name]);
    assert_caught(Subject { staged: in_stages::<2, true>, ..sound }, &[name]);
}
