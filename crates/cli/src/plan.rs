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
    let plan = match args.accuracy {
        Some(accuracy) => theorem.plan_for_accuracy(accuracy)?,
        None => theorem.plan_for_noise(args.delta.unwrap_or_default())?,
    };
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
        writeln!(
            out,
            "             --iterations {iterations} --batch {batch} --smoothing {smoothing:e}"
        )?;
        notes.iter().try_for_each(|note| writeln!(out, "note         {note}"))
    })
}
