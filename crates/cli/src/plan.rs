//! `ardfds plan`.

use anyhow::Result;
use ardfds_solvers::{Bound, Directions, Exponent, Plan, Theorem};
use serde::Serialize;

use crate::args::PlanArgs;
use crate::message::{self, short};

/// Below this smoothing, rounding usually makes values less exact than the plan's Δ.
const RESOLVABLE: f64 = 1e-8;

#[derive(Serialize)]
struct Printed {
    iterations: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stages: Option<u32>,
    batch: u64,
    smoothing: f64,
    delta: f64,
    bound: f64,
    evaluations: u128,
    terms: Bound,
    directions: Directions,
    exponent: Exponent,
    notes: Vec<&'static str>,
}

pub fn print(args: &PlanArgs) -> Result<()> {
    let PlanArgs { method, norm, directions, exponent, dim, lipschitz, theta, .. } = *args;
    let theorem =
        Theorem::new(method, norm, directions, dim, lipschitz, theta)?.sigma(args.sigma)?;
    let staged = args.strong_convexity.map(|mu| theorem.strongly_convex(mu, exponent));
    let delta = args.delta.unwrap_or_default();
    let plan = match (staged.transpose()?, args.accuracy) {
        (None, Some(accuracy)) => theorem.plan_for_accuracy(accuracy),
        (None, None) => theorem.plan_for_noise(delta),
        (Some(staged), Some(accuracy)) => staged.plan_for_accuracy(accuracy),
        (Some(staged), None) => staged.plan_for_noise(delta),
    }?;
    let stages = args.strong_convexity.map(|_| plan.stages);
    let Plan { iterations, batch, smoothing, delta, bound: terms, .. } = plan;
    let (bound, evaluations) = (terms.total(), plan.evaluations());
    let notes = [
        (bound >= lipschitz * theta, "the start already meets this bound: its gap is at most L₂Θ"),
        (smoothing < RESOLVABLE, "double precision may not give values as exact as this delta"),
    ];
    let notes: Vec<_> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();

    message::print(|out| {
        if args.json {
            let printed = Printed {
                iterations,
                stages,
                batch,
                smoothing,
                delta,
                bound,
                evaluations,
                terms,
                directions,
                exponent,
                notes,
            };
            return message::write_json(out, &printed);
        }
        writeln!(out, "iterations   {iterations}")?;
        stages.iter().try_for_each(|stages| writeln!(out, "stages       {stages}"))?;
        writeln!(out, "batch        {batch}")?;
        writeln!(out, "smoothing    {}", short(smoothing))?;
        writeln!(out, "delta        {}", short(delta))?;
        writeln!(out, "evaluations  {evaluations}")?;
        writeln!(out, "bound        {}", short(bound))?;
        for (name, term) in [
            ("distance", terms.distance),
            ("variance", terms.variance),
            ("bias", terms.bias),
            ("step error", terms.step_error),
            ("drift", terms.drift),
        ] {
            writeln!(out, "  {name:<11}{term:.2e}")?;
        }
        let set_up = format!("--directions {directions:?} --exponent {exponent:?}").to_lowercase();
        let p = norm.exponent();
        writeln!(
            out,
            "run with     --method {method} --norm {p} {set_up} --lipschitz {lipschitz} \\"
        )?;
        if let Some(mu) = args.strong_convexity {
            writeln!(out, "             --strong-convexity {mu} \\")?;
        }
        writeln!(
            out,
            "             --iterations {iterations} --batch {batch} --smoothing {smoothing:e}"
        )?;
        notes.iter().try_for_each(|note| writeln!(out, "note         {note}"))
    })
}
