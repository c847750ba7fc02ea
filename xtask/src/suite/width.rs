//! What wider rounds gain on two of the suite's problems.

use ardfds_problems::{Nesterov, Problem};
use ardfds_solvers::Settings;
use rayon::prelude::*;

fn median_gap(problem: &Nesterov, width: usize, rounds: u64) -> f64 {
    let gap = |seed| {
        let settings = Settings::new().width(width).iterations(rounds).seed(seed);
        let outcome = settings.minimize(&mut problem.clone(), &problem.start()).unwrap();
        problem.gap(&outcome.x).unwrap().unwrap()
    };
    let mut gaps: Vec<f64> = (0..21).into_par_iter().map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    gaps[10]
}

#[test]
fn sixteen_directions_a_round_need_about_an_eighth_of_the_rounds() {
    for sigma in [0.0, 1.87] {
        let problem = Nesterov::new(1000).unwrap().sigma(sigma).unwrap();
        for rounds in [8000, 48_000] {
            let narrow = median_gap(&problem, 1, rounds);
            let wide = median_gap(&problem, 16, rounds / 8);
            assert!(wide <= 1.5 * narrow, "σ = {sigma}, {rounds}: {wide:e} against {narrow:e}");
        }
    }
}
