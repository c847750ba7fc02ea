//! What a part needs around it to be tested alone.

use ardfds_estimators::{Batch, Scratch, Seeds};
use ardfds_geometry::Frame;

use crate::context::Context;
use crate::engines::{Engine, Status, Verdict};
use crate::evidence::Values;
use crate::sizes::Sizes;

/// A run at the origin with sizes of 1, whose values are in a unit of 1 and exact so far.
pub fn exact(dim: usize) -> Context {
    let mut context = Context::new(Frame::default(), &vec![0.0; dim], Sizes::new(vec![1.0]));
    context.values = Values::new(&[1.0]);
    context.best.begin(f64::MAX);
    context.values.read(0.1);
    context
}

/// The same once a repeat has differed.
pub fn noisy(dim: usize) -> Context {
    let mut context = exact(dim);
    context.values.repeated(0.0, 1.0);
    context
}

/// The values of `f` that `batch` wants.
pub fn evaluate(batch: Batch<'_>, mut f: impl FnMut(&[f64]) -> f64) -> Vec<f64> {
    batch.queries().iter().map(|&query| f(batch.point(query, &mut Scratch::new()))).collect()
}

/// Runs an engine on `f` until it stalls or has had `budget` values, with reviews that show nothing.
/// Returns it and its candidate.
pub fn run<E: Engine>(
    context: &mut Context,
    budget: u64,
    mut f: impl FnMut(&[f64]) -> f64,
) -> (E, Vec<f64>) {
    (context.budget.left, context.budget.allowance) = (budget, budget);
    let (mut engine, mut x) =
        (E::start(&mut context.view()).expect("it starts"), vec![0.0; context.dim()]);
    while context.budget.left >= 2 {
        let mut queries = Vec::new();
        engine.ask(&mut context.view(), &mut queries);
        let read = evaluate(engine.batch(&queries), |x| {
            let value = f(x);
            context.archive.push(x, value, 0);
            if value < context.level() && context.values.are_exact() {
                context.best.offer(x, value);
            }
            value
        });
        context.budget.used += read.len() as u64;
        (context.budget.left, context.budget.allowance) =
            (budget - context.budget.used, budget - context.budget.used);
        match engine.tell(&queries, &read, &mut context.view()) {
            Status::Due => engine.heed(Verdict::EVEN, 0, &mut context.view()),
            Status::Stalled => break,
            _ => {}
        }
    }
    engine.write_candidate(0, &mut x);
    (engine, x)
}

/// A source of noise that is uniform from −`size` to `size`.
pub fn noise(size: f64, seed: u64) -> impl FnMut() -> f64 {
    let mut seeds = Seeds::new(seed);
    move || size * seeds.draw() as i64 as f64 / i64::MAX as f64
}
