//! 5. A loop of your own, in which four evaluations are under way and end in any order.

use std::error::Error;

use ardfds_solvers::{Seeds, Settings};

const WORKERS: usize = 4;

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut run = Settings::new().budget(2000).width(WORKERS / 2).start(&[0.0; 5])?;
    let (mut under_way, mut luck) = (Vec::new(), Seeds::new(0));
    while !run.is_done() {
        while under_way.len() < WORKERS
            && let Some(trial) = run.ask_one()?
        {
            under_way.push(trial);
        }
        // Here a real program would wait for whichever worker ends first.
        if !under_way.is_empty() {
            let trial = under_way.swap_remove(luck.draw() as usize % under_way.len());
            run.tell_one(trial.id, bowl(&trial.x))?;
        }
    }
    let outcome = run.outcome();
    println!("{:.4?}: {}", outcome.x, outcome.message());
    assert!(bowl(&outcome.x) < 1e-8);
    Ok(())
}
